//! Resolves names and checks types, turning syntax into the checked tree.
//!
//! `collect` gives every item an id. Its type is worked out when something first needs it, so
//! items may stand in any order; `checker` runs that work, and then the bodies. Whatever fails
//! gives `Err(Reported)`, which its users pass on without a further message.

mod arguments;
mod arithmetic;
mod assignments;
mod bodies;
mod builtins;
mod c_types;
mod calls;
mod checker;
mod classes;
mod collect;
mod conditions;
mod conversions;
mod covariance;
mod creation;
mod declarations;
mod display;
mod expressions;
mod facts;
mod finish;
mod fitting;
mod foreign;
mod frame;
mod generics;
mod handlers;
mod handover;
mod instances;
mod interfaces;
mod interpolation;
mod loops;
mod marks;
mod members;
mod method_bodies;
mod mocks;
mod modules;
mod names;
mod natives;
mod pointers;
mod reals;
mod records;
mod sequences;
mod shifts;
mod statements;
mod switch;
mod type_syntax;
mod types;
mod value;
mod variables;

use crate::Host;
use crate::tree::Program;
use crate::tree::type_names;
use checker::Checker;
use langc_frontend::{Diagnostic, FileId};
use langc_shared::in_text_order;
use modules::Files;
use typed_arena::Arena;

/// What the program is checked for, which decides what it must contain.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Goal {
    Check,
    Object,
    /// The exports, without `main`.
    Library,
    Executable,
    /// The tests, with the module that they must cover.
    Tests(String),
}

/// Parses and checks `roots` and the modules that they name. Gives the program only if there is
/// no error. The diagnostics are sorted by place.
pub fn check(
    roots: &[FileId],
    host: &mut dyn Host,
    goal: &Goal,
) -> (Option<Program>, Vec<Diagnostic>) {
    let arena = Arena::new();
    let mut files = Files::new(&arena, host, roots);
    let (mut program, mut diagnostics) = loop {
        let known = files.sources.len();
        let mut checker = Checker::new(files);
        checker.run();
        files = checker.files;
        // A module that was found late may hold the mock or the `support` that an error missed.
        if files.sources.len() == known || !has_error(&checker.diagnostics) {
            break (checker.program, checker.diagnostics);
        }
    };
    diagnostics.append(&mut files.diagnostics);
    // Freeing the syntax trees node by node would take a tenth of the time.
    drop(files);
    std::mem::forget(arena);
    if !has_error(&diagnostics) {
        diagnostics.extend(finish::unmet_goal(&program, goal));
        diagnostics.extend(crate::lower::oversized_globals(&program));
    }
    diagnostics.extend(crate::flow::check(&program));
    program.main.take_if(|_| *goal == Goal::Library);
    ((!has_error(&diagnostics)).then_some(program), in_text_order(diagnostics))
}

fn has_error(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}
