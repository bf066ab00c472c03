//! Finds where a program needs an operating system.

use crate::Goal;
use crate::tree::{Body, Builtin, FunctionId, Mention, Program, SystemGlobal};
use langc_frontend::{Diagnostic, FileId, Span};
use langc_ssa::runtime::Runtime;
use rustc_hash::FxHashSet;

/// An error for each place in the user's code that the program can reach and that leads to the
/// system, directly or through the standard library.
pub fn uses_of_system(program: &Program, goal: &Goal, library_files: &[FileId]) -> Vec<Diagnostic> {
    let in_library = |span: Span| library_files.contains(&span.file);
    // A function of the library is followed once for each place of the user's that leads to it.
    let roots = roots(program, goal).filter(|&id| !in_library(program.functions[id].span));
    let mut pending: Vec<(FunctionId, Option<Span>)> = roots.map(|id| (id, None)).collect();
    pending.extend(program.initializer.map(|id| (id, None)));
    let (mut seen, mut uses) = (FxHashSet::default(), Vec::new());
    while let Some((id, entered_at)) = pending.pop() {
        if !seen.insert((id, entered_at)) {
            continue;
        }
        let function = &program.functions[id];
        pending.extend(function.mock.map(|mock| (mock, None)));
        for (mention, span) in program.mentions_in(id) {
            let place = entered_at.unwrap_or(span);
            uses.extend(service(program, mention).map(|service| (place, service)));
            if let Mention::Function(callee) = mention {
                pending.push((callee, in_library(program.functions[callee].span).then_some(place)));
            }
        }
    }
    uses.sort();
    uses.dedup_by_key(|(place, _)| *place);
    let error = |(place, service): (Span, &str)| {
        Diagnostic::error(place, "this needs an operating system, and the target has none")
            .label(format!("it uses {service}"))
            .hint("bare metal has memory, a steady clock, and a console as the standard streams")
    };
    uses.into_iter().map(error).collect()
}

/// What can run without being named. If nothing starts the program, that is all of it.
fn roots(program: &Program, goal: &Goal) -> impl Iterator<Item = FunctionId> {
    let mut starts: Vec<_> = program.exports().collect();
    match goal {
        Goal::Tests(_) => starts.extend(&program.tests),
        _ => starts.extend(program.main),
    }
    if starts.is_empty() {
        starts.extend(program.functions.keys());
    }
    let implicit = program.records.values().flat_map(|record| {
        let supported = record.supports.iter().flat_map(|(_, versions)| versions);
        (record.dynamic_methods.iter().chain(supported))
            .chain(&record.cleanup)
            .chain(&record.delete_mock)
    });
    starts
        .into_iter()
        .chain(implicit.chain(&program.allocation_mock).chain(&program.cell_mock).copied())
}

fn service(program: &Program, mention: Mention) -> Option<&'static str> {
    let function = match mention {
        Mention::Function(id) => &program.functions[id],
        Mention::Global(id) | Mention::Items(id) => {
            let is_argv = program.globals[id].system == Some(SystemGlobal::Argv);
            return is_argv.then_some("the command line");
        }
    };
    Some(match &function.body {
        Body::Builtin(Builtin::Open) => "a file",
        Body::Builtin(Builtin::System) => "a shell",
        Body::Builtin(Builtin::GetEnv) => "the environment",
        Body::Native { c_name } => {
            match Runtime::HOSTED.iter().find(|it| it.declaration().name == *c_name)? {
                Runtime::CalendarClock => "the date",
                Runtime::Entropy => "the system's random numbers",
                _ => "the file system",
            }
        }
        _ => return None,
    })
}
