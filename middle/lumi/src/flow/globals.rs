//! Globals that a call changes while it borrows them, or reaches before they have a value.

use super::effects::Effects;
use super::events::{Deleted, GlobalInitializer, Trace, deletions};
use crate::tree::{GlobalId, Program, TypeKind};
use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;
use langc_frontend::{Diagnostic, Span};

pub fn check_exclusive(program: &Program, trace: &Trace, effects: &Effects) -> Vec<Diagnostic> {
    let changed = trace.exclusive.iter().filter(|path| effects.changes(path.code, path.global));
    changed
        .map(|path| {
            let name = program.globals[path.global].variable.name;
            let (verb, label) = match path.is_output {
                true => ("be an output of", "the callee writes straight into this place"),
                false => ("be lent to", "the callee must have this to itself"),
            };
            let title = format!("the global `{name}` cannot {verb} a call that changes it");
            let error = Diagnostic::error(path.span, title)
                .label(label)
                .hint(format!("work on a local, or let the callee reach `{name}` in one way only"));
            match effects.who_touches(path.code, path.global, |trace| &trace.changes) {
                Some((function, span)) => {
                    let function = &program.functions[function].name;
                    error.cause(span, format!("`{function}` changes `{name}` here"))
                }
                None => error,
            }
        })
        .collect()
}

pub fn check_initializers(program: &Program, trace: &Trace, effects: &Effects) -> Vec<Diagnostic> {
    let mut waiting: FixedBitSet = (trace.initializers.iter())
        .filter(|initializer| must_wait(program, initializer))
        .map(|initializer| initializer.global.index())
        .collect();
    let mut diagnostics = Vec::new();
    for initializer in &trace.initializers {
        let own = initializer.global;
        if waiting.contains(own.index()) && !is_unsafe_early(program, own) {
            waiting.remove(own.index());
        }
        diagnostics.extend(early_use(program, trace, effects, initializer, &waiting));
        if waiting.contains(own.index()) {
            waiting.remove(own.index());
        }
    }
    diagnostics
}

/// Whether an earlier initializer may not reach this global.
fn must_wait(program: &Program, initializer: &GlobalInitializer) -> bool {
    let holding = program.globals[initializer.global].variable.holding;
    let is_object = program.types[holding.ty].is_object();
    is_unsafe_early(program, initializer.global)
        || (initializer.has_arguments && is_object && !holding.ty.conditional)
}

/// Whether the global, until its initializer has ended, holds what its type rules out.
fn is_unsafe_early(program: &Program, global: GlobalId) -> bool {
    let holding = program.globals[global].variable.holding;
    match program.types[holding.ty] {
        TypeKind::Record(record, _) if holding.access.is_in_place() => {
            program.fields_without_default(record).next().is_some()
        }
        TypeKind::File(_) if holding.access.is_in_place() => false,
        _ => !program.has_default(holding),
    }
}

fn early_use(
    program: &Program,
    trace: &Trace,
    effects: &Effects,
    initializer: &GlobalInitializer,
    waiting: &FixedBitSet,
) -> Option<Diagnostic> {
    let mentions = &trace.mentions[initializer.mentions.clone()];
    if let Some(&(global, span)) = mentions.iter().find(|(g, _)| waiting.contains(g.index())) {
        return Some(too_early(program, global, initializer.global, span));
    }
    deletions(&trace.events[initializer.events.clone()]).find_map(|deletion| {
        let Deleted::Set { code, .. } = deletion.what else { return None };
        let global = GlobalId::new(effects.mentions(code)?.first_in(waiting)?);
        let name = program.globals[global].variable.name;
        let error = too_early(program, global, initializer.global, deletion.span)
            .label(format!("this can reach `{name}`"));
        Some(match effects.who_touches(code, global, |trace| &trace.mentions) {
            Some((function, span)) => {
                error.cause(span, format!("`{}` uses it here", program.functions[function].name))
            }
            None => error,
        })
    })
}

fn too_early(program: &Program, global: GlobalId, user: GlobalId, span: Span) -> Diagnostic {
    let variable = &program.globals[global].variable;
    let (name, user_name) = (variable.name, program.globals[user].variable.name);
    let error =
        Diagnostic::error(span, format!("the global `{name}` is used before it is initialised"));
    if global == user {
        return error.hint(format!("compute the value of `{name}` without using `{name}`"));
    }
    error
        .cause(variable.span, "its initializer runs later")
        .hint(format!("declare `{name}` before `{user_name}`"))
}
