//! Declarations, assignments and swaps.

use super::Tracer;
use super::one_statement::Role;
use super::ownership::Passed;
use super::paths::{Origin, Path};
use super::scopes::Entry;
use crate::flow::events::*;

use crate::tree::{
    Access, Construction, Expr, ExprKind, Fit, GlobalId, Holding, Initializer, LocalId, Root, Type,
    TypeId,
};
use langc_frontend::{Diagnostic, Span};

/// What an `owner` or `strong` place is given.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    NewObject,
    Empty,
    Other,
}

impl Source {
    fn of(value: &Expr) -> Self {
        match &value.kind {
            ExprKind::Pass(value) => Self::of(value),
            ExprKind::Create { .. } => Self::NewObject,
            ExprKind::Empty => Self::Empty,
            _ => Self::Other,
        }
    }
}

impl Tracer<'_, '_> {
    pub(super) fn declare(&mut self, root: Root, initializer: &Initializer, span: Span) {
        match root {
            Root::Local(local) => self.declare_local(local, initializer, span),
            Root::Global(global) => self.declare_global(global, initializer, span),
        }
    }

    fn declare_local(&mut self, local: LocalId, initializer: &Initializer, span: Span) {
        let variable = &self.code.locals[local];
        let passed = self.initialize(Root::Local(local), initializer, span);
        if matches!(initializer, Initializer::Default)
            && self.local_starts_unassigned(variable.holding)
        {
            self.declare_unassigned(local, Subject::Local(variable.name));
        } else if let Some(watch) = self.declare_assigned(local, Tie::Nothing)
            && let Some(passed) = passed
        {
            match passed.access {
                Access::User => self.view(watch, &passed.path, span),
                Access::Temp => self.lend(local, &passed.path, span),
                _ => {}
            }
        }
        self.own_local(local);
    }

    fn view(&mut self, user: WatchId, object: &Path, span: Span) {
        self.makes_views = true;
        self.tie_to(user, object, span);
    }

    /// Makes what the variable owns an object of the current block.
    pub(super) fn own_local(&mut self, local: LocalId) {
        let variable = &self.code.locals[local];
        let holding = variable.holding;
        let owns = holding.access.is_owner() || holding.access.is_in_place();
        if owns && self.program.types[holding.ty].is_object() {
            let shape = self.shapes.of(holding.ty.id);
            self.add_entry(Entry::Object(shape), variable.span);
        }
    }

    fn declare_global(&mut self, global: GlobalId, initializer: &Initializer, span: Span) {
        let (events, mentions) = (self.trace.events.len(), self.trace.mentions.len());
        let (changes, entries) = (self.trace.changes.len(), self.entries_at_escape);
        self.initialize(Root::Global(global), initializer, span);
        let (events, endangered) =
            (events..self.trace.events.len(), self.endangered_objects(entries));
        let Holding { access, ty } = self.program.globals[global].variable.holding;
        let replaces =
            access.is_owner() && ty.conditional && matches!(initializer, Initializer::Value(_));
        let replaced = replaces.then(|| self.shapes.of(ty.id));
        replaced.into_iter().for_each(|shape| self.run_cleanups(shape, span));
        let has_arguments = match initializer {
            Initializer::Default => false,
            Initializer::Value(_) => true,
            Initializer::Construct(construction) => !construction.arguments.is_empty(),
        };
        self.trace.initializers.push(GlobalInitializer {
            global,
            has_arguments,
            events,
            mentions: mentions..self.trace.mentions.len(),
            changes: changes..self.trace.changes.len(),
            endangered,
            replaced,
        });
    }

    fn initialize(&mut self, root: Root, initializer: &Initializer, span: Span) -> Option<Passed> {
        let holding = self.variable(root).holding;
        if holding.access == Access::SVar {
            self.may_raise();
        }
        match initializer {
            Initializer::Default => None,
            Initializer::Construct(construction) => {
                self.construct_in_place(root, construction, span);
                None
            }
            Initializer::Value(value) => {
                let passed = self.pass(value)?;
                self.deliver(&passed);
                let source = Source::of(value);
                if holding.access.is_owner() && source != Source::NewObject {
                    self.delete_type(
                        holding.ty,
                        Action::Initializer,
                        source == Source::Other,
                        span,
                    );
                }
                Some(passed)
            }
        }
    }

    fn construct_in_place(&mut self, root: Root, construction: &Construction, span: Span) {
        let variable = self.variable(root);
        let can_fail_late = variable.holding.access == Access::SVar;
        let arguments = self.construct(variable.holding.ty, construction, can_fail_late, span);
        let Root::Global(global) = root else { return };
        let (code, span) = (Runnable::Construct(construction.constructor), variable.span);
        self.trace.exclusive.push(Exclusive { global, span, code, is_output: false });
        for Passed { path, .. } in arguments.iter().filter(|it| it.access == Access::Temp) {
            if path.origin == Origin::Variable(root) {
                let (part, name) = (self.describe(path), variable.name);
                let title = format!("`{part}` cannot be lent to the constructor of `{name}`");
                self.report(
                    Diagnostic::error(path.span, title)
                        .cause(span, format!("the constructor already has all of `{name}`"))
                        .hint("let the constructor reach it through `self`"),
                );
            }
        }
    }

    fn deliver(&mut self, passed: &Passed) {
        if passed.needs_cell {
            self.may_raise();
        }
        self.finish_move(passed);
    }

    pub(super) fn delete_type(&mut self, ty: Type, by: Action, escapes: bool, span: Span) {
        let shape = self.shapes.of(ty.id);
        self.delete(Deleted::Whole { shape, by, escapes }, span);
    }

    /// Replaces the object of an `owner` or `strong` place.
    pub(super) fn replace(&mut self, place: &Path, by: Action, escapes: bool, span: Span) {
        let mut shape = self.shapes.of(place.ty.id);
        // The parameter of an erased holder is not that of `self`, even if both have one record.
        if place.holder.is_some_and(|holder| self.program.is_erased(holder.id)) {
            shape = self.shapes.substitute(shape, None);
        }
        self.delete(Deleted::Whole { shape, by, escapes }, span);
        self.run_cleanups(shape, span);
    }

    /// Evaluates a place that is written without being read.
    pub(super) fn target(&mut self, expr: &Expr) -> Path {
        let path = self.path(expr);
        self.forbid_unfinished_self(&path);
        self.forbid_lent(&path);
        path
    }

    pub(super) fn assign(&mut self, target: &Expr, value: &Expr, span: Span) {
        let mut passed = self.pass(value);
        if let Some(passed) = &mut passed
            && !matches!(target.kind, ExprKind::Variable(_))
        {
            self.keep(passed);
        }
        let place = self.target(target);
        self.mention(&place, Role::Target);
        let Some(passed) = passed else { return self.mark_assigned(&place, Tie::Nothing, span) };
        self.release(passed.held, Usage::Operand);
        self.deliver(&passed);
        match (passed.access, self.watch_of(&place), place.whole_local()) {
            (Access::User, Some(watch), _) => {
                self.trace.watched[watch].steady = false;
                return self.view(watch, &passed.path, span);
            }
            (Access::Temp, _, Some(temp)) => {
                self.locals[temp].is_redirected = true;
                self.lend(temp, &passed.path, span);
            }
            (Access::Owner | Access::Strong, ..) => {
                self.assign_owner(&place, Source::of(value), span);
            }
            _ => {}
        }
        self.mark_assigned(&place, Tie::Nothing, span);
    }

    /// Whether the object in the place is the function's own, and none of its caller's.
    pub(super) fn is_own(&self, place: &Path) -> bool {
        match place.origin {
            Origin::Variable(Root::Local(local)) => {
                self.locals[local].depth > 0
                    && self.code.locals[local].holding.access != Access::Temp
            }
            Origin::Object(..) => true,
            _ => false,
        }
    }

    fn assign_owner(&mut self, place: &Path, source: Source, span: Span) {
        self.change(place, "assign");
        let renewed = place
            .whole_local()
            .filter(|&local| source == Source::NewObject && !self.is_parameter(local));
        let output = renewed.and_then(|local| self.output_index(local));
        self.trace.renewed_outputs.extend(output);
        let by = if renewed.is_some() { Action::Renewal } else { Action::Assignment };
        self.replace(place, by, !self.is_own(place) || source == Source::Other, span);
    }

    pub(super) fn mark_assigned(&mut self, place: &Path, tie: Tie, span: Span) {
        if let Some(watch) = self.watch_of(place) {
            self.trace.watched[watch].steady = false;
            self.emit(Event::Assign(watch, tie, span));
        }
    }

    pub(super) fn update(&mut self, target: &Expr, fit: Fit<TypeId>, value: &Expr) {
        self.value(value);
        let place = self.read_path(target);
        self.mention(&place, Role::Target);
        self.fit(fit);
    }

    pub(super) fn swap(&mut self, left: &Expr, right: &Expr, span: Span) {
        let first = self.read_path(left);
        let held = self.hold_holder(&first, left);
        let second = self.read_path(right);
        self.release(held, Usage::Holder);
        self.mention(&first, Role::Read);
        self.mention(&second, Role::Read);
        match left.access {
            Access::Owner | Access::Strong => {
                if self.change(&first, "swap") & self.change(&second, "swap") {
                    self.forbid_nested_swap(&first, &second);
                    self.forbid_nested_swap(&second, &first);
                }
                self.delete_type(left.ty, Action::Swap, true, span);
            }
            Access::User => {
                let Some(other) = self.watch_of(&second) else { return };
                let spare = self.unnamed_user(&first, span);
                self.mark_assigned(&first, Tie::Like(other), span);
                self.mark_assigned(&second, Tie::Like(spare), span);
            }
            // Both loans last at least as long as the current block.
            Access::Temp => {
                for temp in [&first, &second].into_iter().filter_map(Path::whole_local) {
                    self.locals[temp].is_redirected = true;
                    self.limit_to_block(temp, span);
                }
            }
            _ => {}
        }
    }

    fn forbid_nested_swap(&mut self, outer: &Path, inner: &Path) {
        let is_inside = outer.origin == inner.origin
            && inner.fields.len() > outer.fields.len()
            && inner.fields.starts_with(&outer.fields);
        if is_inside {
            let (outer_name, inner_name) = (self.describe(outer), self.describe(inner));
            self.report(
                Diagnostic::error(
                    inner.span,
                    format!("cannot swap `{outer_name}` with `{inner_name}`, which it owns"),
                )
                .cause(outer.span, "this object would end up owning itself")
                .hint(format!("move `{inner_name}` into a variable first")),
            );
        }
    }
}
