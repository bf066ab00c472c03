//! The rules that make Lumi memory safe: definite assignment, moves, loans and stale `user`s.
//!
//! 1. `trace` reduces each function to a list of events, and applies the rules that need no more
//!    than one statement or block.
//! 2. `effects` finds what each call can delete, change and reach, over the whole program.
//! 3. `solve` follows every path through the events of a function, and `globals` applies the
//!    rules about globals.

mod call_graph;
mod effects;
mod events;
mod globals;
mod sets;
mod solve;
mod trace;
mod types;

use crate::tree::Program;
use effects::Effects;
use langc_frontend::Diagnostic;
use types::Shapes;

/// The program may have had errors. A function that had one has no body.
pub fn check(program: &Program) -> Vec<Diagnostic> {
    let mut shapes = Shapes::new(program);
    let traces = trace::trace_all(program, &mut shapes);
    let mut effects = Effects::new(program, &traces, shapes);

    let mut diagnostics = Vec::new();
    for (function, trace) in traces.iter() {
        let first = diagnostics.len();
        diagnostics.extend_from_slice(&trace.diagnostics);
        diagnostics.extend(globals::check_exclusive(program, trace, &effects));
        diagnostics.extend(globals::check_initializers(program, trace, &effects));
        diagnostics.extend(solve::check(program, function, trace, &mut effects));
        let record = program.functions[function].record;
        let instance = record.and_then(|record| program.records[record].instance.as_ref());
        for diagnostic in &mut diagnostics[first..] {
            diagnostic.causes.extend(instance.cloned());
        }
    }
    diagnostics
}
