//! The outputs of a call: their targets, and what storing into those destroys.

use super::Tracer;
use super::one_statement::Role;
use super::paths::{Fields, Held, Origin, Path};
use crate::flow::events::*;
use crate::tree::{Access, Call, Expr, Holding, Root};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;

/// An output with a target.
pub struct Target {
    pub index: usize,
    pub declared: Holding,
    pub place: Path,
    pub holder: Option<Held>,
    /// The output is the place itself.
    is_direct: bool,
}

impl Target {
    pub fn access(&self) -> Access {
        self.declared.access
    }

    /// Whether the place's old object is destroyed during the call.
    pub fn replaces_at_once(&self) -> bool {
        self.access().is_owner() && self.is_direct
    }

    /// Whether the place's old object is destroyed after the call.
    fn replaces_later(&self) -> bool {
        self.access().is_owner() && !self.is_direct
    }
}

impl Tracer<'_, '_> {
    pub(super) fn targets(&mut self, call: &Call) -> Vec<Target> {
        let mut targets = Vec::new();
        for (index, output) in call.outputs.iter().enumerate() {
            let Some(expr) = &output.target else { continue };
            let place = self.target(expr);
            let owns = output.declared.access.is_owner();
            if owns {
                self.change(&place, "output to");
            }
            self.mention(&place, if owns { Role::Output } else { Role::Read });
            let holder = self.hold_holder(&place, expr);
            let is_direct = self.program.is_target(call, index);
            targets.push(Target { index, declared: output.declared, place, holder, is_direct });
        }
        if targets.len() > 1 {
            self.forbid_shared_targets(&targets);
        }
        self.note_targets(call, &targets);
        targets
    }

    /// Owners are covered by the rule for one statement.
    fn forbid_shared_targets(&mut self, targets: &[Target]) {
        let mut seen = FxHashMap::<(Root, &Fields), Span>::default();
        for Target { place, .. } in
            targets.iter().filter(|target| matches!(target.access(), Access::User | Access::Weak))
        {
            if let (Origin::Variable(root), false) = (place.origin, place.indexed)
                && let Some(first) = seen.insert((root, &place.fields), place.span)
            {
                let name = self.describe(place);
                self.report(
                    Diagnostic::error(place.span, format!("`{name}` is the target of two outputs"))
                        .cause(first, "it is first given here")
                        .hint("give each reference output a variable of its own"),
                );
            }
        }
    }

    pub(super) fn call_may_raise(&mut self, call: &Call, targets: &[Target], span: Span) {
        for target in targets.iter().filter(|target| target.access() == Access::User) {
            if let Some(watch) = self.watch_of(&target.place) {
                self.emit(Event::Lose(watch, Loss::CallRaised, span));
            }
        }
        let (program, in_flight) = (self.program, self.in_flight.len());
        let undelivered: Vec<_> = (call.outputs.iter().enumerate())
            .filter(|&(index, it)| it.declared.access.is_owner() && !program.is_target(call, index))
            .map(|(_, output)| self.add_temporary(output.declared, span))
            .collect();
        self.may_raise_destroying(&undelivered, span);
        self.in_flight.truncate(in_flight);
    }

    /// Assigns the targets, and gives the path of the last output.
    pub(super) fn results(&mut self, expr: &Expr, call: &Call, targets: &[Target]) -> Path {
        let value = self.last_output(expr, call, targets);
        for target in targets {
            let mut tie = Tie::Nothing;
            if target.access() == Access::User {
                tie = Tie::Block(self.depth());
                self.makes_views = true;
                self.view_temporaries();
            }
            self.mark_assigned(&target.place, tie, expr.span);
        }
        value
    }

    fn last_output(&mut self, expr: &Expr, call: &Call, targets: &[Target]) -> Path {
        let Some(last) = call.outputs.last().filter(|_| self.program.types[expr.ty].is_object())
        else {
            return Path::new(Origin::Literal, expr);
        };
        match targets.last().filter(|_| last.target.is_some()) {
            Some(target) => target.place.as_value_of(expr),
            None if last.declared.access.is_owner() => self.temporary(expr),
            None => Path::new(Origin::Returned(last.declared.access), expr),
        }
    }

    /// Stores the outputs that are not their targets. `value` is the index of the output that is
    /// read afterwards.
    pub(super) fn store_outputs(&mut self, targets: &[Target], value: Option<usize>, span: Span) {
        let value = targets.last().filter(|target| Some(target.index) == value);
        let mut has_replaced = false;
        for target in targets {
            let is_value = value.is_some_and(|value| value.index == target.index);
            if has_replaced && (!target.is_direct || is_value) {
                self.release(target.holder, Usage::Holder);
            }
            if target.replaces_later() {
                self.replace(&target.place, Action::OutputConversion, true, span);
                has_replaced = true;
                if let Some(value) = value.filter(|value| value.is_direct || is_value) {
                    self.guard_value(value, target);
                }
            }
        }
    }

    /// The value of the call is in its target already, and must outlast the replaced object.
    fn guard_value(&mut self, value: &Target, replaced: &Target) {
        if let Origin::Variable(Root::Global(global)) = value.place.origin
            && value.access().is_owner()
        {
            let code = Runnable::Destroy(self.shapes.of(replaced.place.ty.id));
            let span = value.place.span;
            self.trace.exclusive.push(Exclusive { global, span, code, is_output: true });
        }
    }
}
