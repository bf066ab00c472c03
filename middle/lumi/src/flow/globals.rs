//! Globals that a call changes while it borrows them, or reaches before they have a value.

use super::effects::Effects;
use super::events::{Deleted, GlobalInitializer, Runnable, Trace, deletions};
use super::sets::Set;
use crate::tree::{GlobalId, Program, Symbol, TypeKind};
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
    if trace.initializers.is_empty() {
        return Vec::new();
    }
    let globals = |wanted: &dyn Fn(&&GlobalInitializer) -> bool| {
        let mut set = FixedBitSet::with_capacity(program.globals.len());
        set.extend(trace.initializers.iter().filter(wanted).map(|it| it.global.index()));
        set
    };
    let mut start = Start {
        program,
        trace,
        effects,
        waiting: globals(&|initializer| must_wait(program, initializer)),
        invalid: globals(&|initializer| is_unsafe_early(program, initializer.global)),
        changed: Set::default(),
    };
    trace.initializers.iter().filter_map(|initializer| start.run(initializer)).collect()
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

/// The start of the program, between two initializers.
struct Start<'s> {
    program: &'s Program,
    trace: &'s Trace,
    effects: &'s Effects<'s>,
    /// The globals that no initializer may reach yet.
    waiting: FixedBitSet,
    /// Those of them that hold what their type rules out.
    invalid: FixedBitSet,
    /// The globals that the initializers so far can have changed.
    changed: Set,
}

impl Start<'_> {
    fn run(&mut self, initializer: &GlobalInitializer) -> Option<Diagnostic> {
        let own = initializer.global.index();
        self.waiting.set(own, self.invalid.contains(own));
        let error = self.early_use(initializer).or_else(|| self.cleanup_after_error(initializer));
        self.waiting.remove(own);
        self.invalid.remove(own);
        self.note_changes(initializer);
        error.or_else(|| self.cleanup_of_replaced(initializer))
    }

    fn note_changes(&mut self, initializer: &GlobalInitializer) {
        for (global, _) in &self.trace.changes[initializer.changes.clone()] {
            self.changed.insert(global.index());
        }
        for (code, _) in calls(self.trace, initializer) {
            self.effects.changed_by(code).into_iter().for_each(|set| self.changed.union_with(set));
        }
    }

    fn early_use(&self, initializer: &GlobalInitializer) -> Option<Diagnostic> {
        let (program, own) = (self.program, initializer.global);
        let mut mentions = self.trace.mentions[initializer.mentions.clone()].iter();
        if let Some(&(global, span)) = mentions.find(|(g, _)| self.waiting.contains(g.index())) {
            return Some(too_early(program, global, own, span));
        }
        calls(self.trace, initializer).find_map(|(code, span)| {
            let global = self.reached(code, &self.waiting)?;
            let label = format!("this can reach `{}`", self.name(global));
            Some(self.with_use(too_early(program, global, own, span).label(label), code, global))
        })
    }

    /// The temporaries of all initializers last until the last one has ended, or one raises.
    fn cleanup_after_error(&self, initializer: &GlobalInitializer) -> Option<Diagnostic> {
        initializer.endangered.iter().find_map(|&(shape, span)| {
            let code = Runnable::Destroy(shape);
            let global = self.reached(code, &self.invalid)?;
            let name = self.name(global);
            let failing = self.program.globals[initializer.global].variable.span;
            let error = Diagnostic::error(span, early_title(name))
                .label(format!("a `cleanup` of this temporary can reach `{name}`"))
                .cause(failing, "it is destroyed early if this initializer raises")
                .hint(format!("initialise `{name}` first, or let the `cleanup` do without it"));
            Some(self.with_use(error, code, global))
        })
    }

    fn cleanup_of_replaced(&self, initializer: &GlobalInitializer) -> Option<Diagnostic> {
        let own = initializer.global;
        let shape = initializer.replaced.filter(|_| self.changed.contains(own.index()))?;
        let (code, span) = (Runnable::Destroy(shape), self.program.globals[own].variable.span);
        let global = self.reached(code, &self.invalid)?;
        let name = self.name(global);
        let error = too_early(self.program, global, own, span)
            .label(format!("this may replace an object whose `cleanup` can reach `{name}`"));
        Some(self.with_use(error, code, global))
    }

    fn reached(&self, code: Runnable, among: &FixedBitSet) -> Option<GlobalId> {
        self.effects.mentions(code)?.first_in(among).map(GlobalId::new)
    }

    fn with_use(&self, error: Diagnostic, code: Runnable, global: GlobalId) -> Diagnostic {
        match self.effects.who_touches(code, global, |trace| &trace.mentions) {
            Some((function, span)) => {
                let function = &self.program.functions[function].name;
                error.cause(span, format!("`{function}` uses it here"))
            }
            None => error,
        }
    }

    fn name(&self, global: GlobalId) -> Symbol {
        self.program.globals[global].variable.name
    }
}

/// The code that the initializer starts.
fn calls<'t>(
    trace: &'t Trace,
    initializer: &GlobalInitializer,
) -> impl Iterator<Item = (Runnable, Span)> + use<'t> {
    deletions(&trace.events[initializer.events.clone()]).filter_map(|deletion| {
        match deletion.what {
            Deleted::Set { code, .. } => Some((code, deletion.span)),
            _ => None,
        }
    })
}

fn early_title(name: Symbol) -> String {
    format!("the global `{name}` is used before it is initialised")
}

fn too_early(program: &Program, global: GlobalId, user: GlobalId, span: Span) -> Diagnostic {
    let variable = &program.globals[global].variable;
    let (name, user_name) = (variable.name, program.globals[user].variable.name);
    let error = Diagnostic::error(span, early_title(name));
    if global == user {
        return error.hint(format!("compute the value of `{name}` without using `{name}`"));
    }
    error
        .cause(variable.span, "its initializer runs later")
        .hint(format!("declare `{name}` before `{user_name}`"))
}
