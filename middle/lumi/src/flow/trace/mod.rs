//! Turns each function into events, and applies the rules that need no more than one block.

mod calls;
mod constructors;
mod control;
mod expressions;
mod foreign;
mod one_statement;
mod outputs;
mod ownership;
mod paths;
mod scopes;
mod stores;
mod temporaries;

use super::events::*;
use super::types::{ShapeId, Shapes};
use crate::tree::{
    Access, Body, Code, Function, FunctionId, Holding, LocalId, Program, Signature, TypeKind,
};
use constructors::Constructor;
use cranelift_entity::{EntityRef, SecondaryMap};
use foreign::{Slot, Views};
use langc_frontend::{Diagnostic, Span};
use one_statement::Mention;
use scopes::{Entry, Exit, Handler, Scope};
use temporaries::Temporary;

pub fn trace_all<'a>(program: &'a Program, shapes: &mut Shapes<'a>) -> Traces {
    let context = Context {
        has_cleanups: program.records.values().any(|record| record.cleanup.is_some()),
        has_exports: program.exports().next().is_some(),
        foreign: (program.functions.values())
            .filter(|function| matches!(function.body, Body::Foreign(..)))
            .map(|function| &function.signature)
            .collect(),
    };
    let mut views = Views::default();
    let trace = |(id, function): (_, &'a Function)| match &function.body {
        Body::Code(code) | Body::Export { code, .. } => {
            Tracer::new(shapes, &context, &mut views, id, code).function()
        }
        Body::Native { .. } | Body::Builtin(_) | Body::Foreign(..) | Body::Abstract => {
            Trace::default()
        }
    };
    let mut traces = program.functions.iter().map(trace).collect();
    views.spare_unviewed(&mut traces);
    traces
}

/// What most programs lack, and so need no events for.
struct Context<'a> {
    has_cleanups: bool,
    has_exports: bool,
    /// Of the functions of other languages.
    foreign: Vec<&'a Signature>,
}

#[derive(Clone, Default)]
struct Local {
    watch: Option<WatchId>,
    depth: Depth,
    /// While it is lent: to which variable, and where.
    lent: Option<(LocalId, Span)>,
    /// A `temp` that is given a value after its declaration.
    is_redirected: bool,
    /// The message of a `catch`.
    is_message: bool,
}

struct Tracer<'a, 's> {
    program: &'a Program,
    shapes: &'s mut Shapes<'a>,
    context: &'s Context<'a>,
    views: &'s mut Views,
    id: FunctionId,
    function: &'a Function,
    code: &'a Code,
    trace: Trace,
    locals: SecondaryMap<LocalId, Local>,
    constructor: Option<Constructor>,

    labels: usize,
    scopes: Vec<Scope>,
    handlers: Vec<Handler>,
    /// Where `break` and `continue` go.
    loops: Vec<(Exit, Exit)>,
    /// Where `return` goes, if the function has `user` outputs.
    exit: Option<Exit>,
    /// What must be assigned when the function ends.
    owed: Vec<WatchId>,

    /// The paths of the current statement.
    mentions: Vec<Mention>,
    /// The temporaries that are still to be moved or kept.
    in_flight: Vec<Temporary>,
    /// The current statement gives a `user` or a `temp` variable its value.
    makes_views: bool,
    /// What the users of the current statement point into, and `deletions` at that time.
    used_slots: Vec<(Slot, usize)>,
    deletions: usize,
    /// The events that tie a `user` through a `temp`, with the depth at which they stand.
    ties_through_temps: Vec<(usize, LocalId, Depth)>,
    /// How many entries the current block had when an error could last leave the function.
    entries_at_escape: usize,
}

impl<'a, 's> Tracer<'a, 's> {
    fn new(
        shapes: &'s mut Shapes<'a>,
        context: &'s Context<'a>,
        views: &'s mut Views,
        id: FunctionId,
        code: &'a Code,
    ) -> Self {
        let program = shapes.program;
        Self {
            program,
            shapes,
            context,
            views,
            id,
            function: &program.functions[id],
            code,
            trace: Trace::default(),
            locals: SecondaryMap::with_capacity(code.locals.len()),
            constructor: None,
            labels: 0,
            scopes: vec![Scope::default()],
            handlers: Vec::new(),
            loops: Vec::new(),
            exit: None,
            owed: Vec::new(),
            mentions: Vec::new(),
            in_flight: Vec::new(),
            makes_views: false,
            used_slots: Vec::new(),
            deletions: 0,
            ties_through_temps: Vec::new(),
            entries_at_escape: 0,
        }
    }

    fn function(mut self) -> Trace {
        let user_outputs = self.parameters_and_outputs();
        self.note_signature();
        self.start_constructor();
        if !user_outputs.is_empty() {
            self.exit = Some(self.new_exit());
        }

        self.enter();
        self.statements(&self.code.block);
        self.require_owed(Usage::End, self.function.span);
        if self.exit.is_some() {
            self.delete_outermost_objects();
        }
        self.leave();
        if let Some(exit) = self.exit {
            self.land(exit);
        }
        self.leave();
        for (watch, span) in user_outputs {
            self.emit(Event::Use(watch, Usage::HandedBack, span));
        }
        self.retie_through_temps();
        // Every trace is kept until the last one is made.
        self.trace.events.shrink_to_fit();
        self.trace
    }

    /// Gives the `user` outputs.
    fn parameters_and_outputs(&mut self) -> Vec<(WatchId, Span)> {
        let signature = &self.function.signature;
        let mut locals = self.code.locals.iter();
        for (local, variable) in locals.by_ref().take(signature.parameters.len()) {
            if let Some(watch) = self.declare_assigned(local, Tie::Nothing) {
                self.trace.watched[watch].steady = true;
            }
            if variable.holding.access.is_owner() {
                let shape = self.shapes.of(variable.holding.ty.id);
                self.add_entry(Entry::Parameter(shape), variable.span);
            }
        }
        let is_export = matches!(self.function.body, Body::Export { .. });
        let mut user_outputs = Vec::new();
        for (local, variable) in locals.take(signature.outputs.len()) {
            if is_export || self.output_starts_unassigned(variable.holding) {
                let subject =
                    if is_export { Subject::Result } else { Subject::Output(variable.name) };
                let watch = self.declare_unassigned(local, subject);
                self.owed.push(watch);
                if variable.holding.access == Access::User {
                    user_outputs.push((watch, variable.span));
                }
            } else {
                self.declare_assigned(local, Tie::Nothing);
            }
        }
        user_outputs
    }

    fn output_starts_unassigned(&self, holding: Holding) -> bool {
        let needs_value = self.program.is_reference(holding)
            || matches!(self.program.types[holding.ty], TypeKind::Func(_) | TypeKind::Ref);
        holding.access == Access::User || (needs_value && !holding.ty.conditional)
    }

    fn local_starts_unassigned(&self, holding: Holding) -> bool {
        match self.program.types[holding.ty] {
            TypeKind::Func(_) => !holding.ty.conditional,
            TypeKind::Int(..) => !self.program.has_default(holding),
            _ => self.program.is_reference(holding) && !holding.ty.conditional,
        }
    }

    /// A variable that starts with a value is watched only if it can lose it.
    fn declare_assigned(&mut self, local: LocalId, tie: Tie) -> Option<WatchId> {
        let variable = &self.code.locals[local];
        let Holding { access, ty } = variable.holding;
        self.locals[local].depth = self.depth();
        let can_lose =
            matches!(access, Access::User | Access::Temp) || (access.is_owner() && !ty.conditional);
        if !can_lose {
            return None;
        }
        let watch = self.watch(Subject::Local(variable.name), variable.holding);
        self.locals[local].watch = Some(watch);
        self.emit(Event::Assign(watch, tie, variable.span));
        Some(watch)
    }

    fn declare_unassigned(&mut self, local: LocalId, subject: Subject) -> WatchId {
        let variable = &self.code.locals[local];
        let watch = self.watch(subject, variable.holding);
        self.locals[local].depth = self.depth();
        self.locals[local].watch = Some(watch);
        self.emit(Event::Lose(watch, Loss::Declared, variable.span));
        watch
    }

    fn watch(&mut self, subject: Subject, holding: Holding) -> WatchId {
        let is_user = holding.access == Access::User;
        self.trace.watched.push(Watched { subject, ty: holding.ty.id, is_user, steady: false })
    }

    fn require_owed(&mut self, usage: Usage, span: Span) {
        self.trace.events.extend(self.owed.iter().map(|&watch| Event::Use(watch, usage, span)));
    }

    /// A `temp` that is redirected may point into a block deeper than its own.
    fn retie_through_temps(&mut self) {
        for &(index, temp, depth) in &self.ties_through_temps {
            if self.locals[temp].is_redirected
                && let Event::Assign(_, tie, _) = &mut self.trace.events[index]
            {
                *tie = Tie::Block(depth);
            }
        }
    }

    fn is_parameter(&self, local: LocalId) -> bool {
        local.index() < self.function.signature.parameters.len()
    }

    fn output_index(&self, local: LocalId) -> Option<usize> {
        let signature = &self.function.signature;
        let index = local.index().checked_sub(signature.parameters.len())?;
        (index < signature.outputs.len()).then_some(index)
    }

    fn emit(&mut self, event: Event) {
        self.trace.events.push(event);
    }

    fn delete(&mut self, what: Deleted, span: Span) {
        self.deletions += 1;
        self.emit(Event::Delete(Deletion { what, span }));
    }

    fn run_cleanups(&mut self, shape: ShapeId, span: Span) {
        if self.context.has_cleanups {
            self.delete(Deleted::Set { code: Runnable::Destroy(shape), receiver: None }, span);
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.trace.diagnostics.push(diagnostic);
    }
}
