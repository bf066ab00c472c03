//! Calls and creations.

use super::Tracer;
use super::one_statement::Role;
use super::ownership::Passed;
use super::paths::{Fields, Held, Origin, Path};
use super::scopes::Entry;
use crate::flow::events::*;
use crate::flow::types::ShapeId;
use crate::tree::{
    Access, Body, Call, Callee, Construction, Expr, FunctionId, Output, Root, Type, TypeId,
};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;

/// An output with a target.
struct Target<'e> {
    index: usize,
    output: &'e Output,
    place: Path,
    holder: Option<Held>,
}

impl Target<'_> {
    fn access(&self) -> Access {
        self.output.declared.access
    }

    /// Whether the place's old object is destroyed after the call.
    fn replaces_later(&self) -> bool {
        self.access().is_owner() && !self.output.is_target
    }
}

impl Tracer<'_, '_> {
    /// Gives the path of the call's value.
    pub(super) fn call(&mut self, expr: &Expr, call: &Call, is_used: bool) -> Path {
        let span = expr.span;
        if let Callee::Value(function) = &call.callee {
            self.value(function);
        }
        let in_flight = self.in_flight.len();
        let (arguments, constructed) = self.call_arguments(call);
        let targets = self.targets(&call.outputs);
        let code = self.runnable(&call.callee);
        if let Some(code) = code {
            self.reserve(code, &arguments, &targets);
        }
        self.hand_over(&arguments, in_flight);
        self.run(&call.callee, call.arguments.first().map(|receiver| receiver.ty.id), span);
        for target in &targets {
            self.release(target.holder, Usage::Holder);
        }
        if call.raises {
            self.call_may_raise(call, &targets, span);
        }
        for watch in constructed {
            self.emit(Event::Assign(watch, Tie::Nothing, span));
        }

        let value = self.results(expr, call, &targets);
        let at_risk = is_used && expr.access == Access::User;
        let held = if at_risk { self.hold(&value) } else { None };
        self.store_outputs(&targets, call.outputs.len().checked_sub(1).filter(|_| is_used), span);
        self.release(held, Usage::Operand);
        value
    }

    /// Also gives the fields of `self` that the call constructs.
    fn call_arguments(&mut self, call: &Call) -> (Vec<Passed>, Vec<WatchId>) {
        match self.constructor_receiver(call) {
            Some((receiver, constructed)) => {
                let mut arguments = self.arguments(&call.arguments[1..]);
                arguments.push(receiver);
                (arguments, constructed)
            }
            None => (self.arguments(&call.arguments), Vec::new()),
        }
    }

    fn arguments(&mut self, arguments: &[Expr]) -> Vec<Passed> {
        let evaluate = |argument| {
            let mut passed = self.pass(argument)?;
            self.keep(&mut passed);
            Some(passed)
        };
        arguments.iter().filter_map(evaluate).collect()
    }

    fn targets<'e>(&mut self, outputs: &'e [Output]) -> Vec<Target<'e>> {
        let mut targets = Vec::new();
        for (index, output) in outputs.iter().enumerate() {
            let Some(expr) = &output.target else { continue };
            let place = self.target(expr);
            let owns = output.declared.access.is_owner();
            if owns {
                self.change(&place, "output to");
            }
            self.mention(&place, if owns { Role::Output } else { Role::Read });
            let holder = self.hold_holder(&place, expr);
            targets.push(Target { index, output, place, holder });
        }
        if targets.len() > 1 {
            self.forbid_shared_targets(&targets);
        }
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

    /// Records what the callee must have to itself, and what it may destroy unawares.
    fn reserve(&mut self, code: Runnable, arguments: &[Passed], targets: &[Target]) {
        let owners = targets.iter().filter(|target| target.access().is_owner());
        let lent = arguments.iter().filter(|argument| argument.access == Access::Temp);
        let places = (lent.map(|argument| (&argument.path, false)))
            .chain(owners.clone().map(|target| (&target.place, true)));
        for (place, is_output) in places {
            if let Origin::Variable(Root::Global(global)) = place.origin {
                self.trace.exclusive.push(Exclusive { global, span: place.span, code, is_output });
            }
        }
        for target in owners {
            let shape = self.shapes.of(target.output.declared.ty.id);
            self.delete(
                Deleted::Rest { shape, code, output: target.index as u32 },
                target.place.span,
            );
        }
    }

    /// Passes the arguments. The temporaries that they move are those after the first `in_flight`.
    fn hand_over(&mut self, arguments: &[Passed], in_flight: usize) {
        for argument in arguments {
            self.release(argument.held, Usage::Operand);
        }
        if arguments.iter().any(|argument| argument.needs_cell) {
            self.may_raise();
        }
        for argument in arguments {
            self.finish_move(argument);
        }
        self.in_flight.truncate(in_flight);
    }

    /// Gives `None` for a callee that runs no Lumi code.
    fn runnable(&self, callee: &Callee) -> Option<Runnable> {
        let (id, code) = match *callee {
            Callee::Value(ref function) => return Some(Runnable::Value(function.ty.id)),
            Callee::Function(id) | Callee::Dynamic(id) => (id, Runnable::Call(id)),
            Callee::Original(id) => (id, Runnable::Body(id)),
        };
        let function = &self.program.functions[id];
        let is_idle = match function.body {
            Body::Builtin(_) | Body::Foreign(..) => true,
            Body::Native { .. } => !self.context.has_exports,
            _ => false,
        };
        (!is_idle || function.mock.is_some()).then_some(code)
    }

    /// Deletes the callee's delete set. `first` is the type of its first argument.
    pub(super) fn run(&mut self, callee: &Callee, first: Option<TypeId>, span: Span) {
        let Some(code) = self.runnable(callee) else { return };
        let receiver = match code {
            Runnable::Call(id) | Runnable::Body(id) => first.and_then(|ty| self.receiver(id, ty)),
            _ => None,
        };
        self.delete(Deleted::Set { code, receiver }, span);
    }

    /// The type that gives a method of a generic type its arguments.
    fn receiver(&mut self, method: FunctionId, ty: TypeId) -> Option<ShapeId> {
        let record = self.program.functions[method].record?;
        if self.program.records[record].parameters.is_empty() {
            return None;
        }
        let shape = self.shapes.of(ty);
        self.shapes.as_base(shape, record)
    }

    fn call_may_raise(&mut self, call: &Call, targets: &[Target], span: Span) {
        for target in targets.iter().filter(|target| target.access() == Access::User) {
            if let Some(watch) = self.watch_of(&target.place) {
                self.emit(Event::Lose(watch, Loss::CallRaised, span));
            }
        }
        let undelivered: Vec<_> = (call.outputs.iter())
            .filter(|output| output.declared.access.is_owner())
            .filter(|output| output.target.is_none() || !output.is_target)
            .map(|output| self.shapes.of(output.declared.ty.id))
            .collect();
        self.in_flight.extend(undelivered.iter().map(|&shape| (shape, span)));
        self.may_raise_destroying(&undelivered, span);
        self.in_flight.truncate(self.in_flight.len() - undelivered.len());
    }

    /// Assigns the targets, and gives the path of the last output.
    fn results(&mut self, expr: &Expr, call: &Call, targets: &[Target]) -> Path {
        for target in targets {
            let mut tie = Tie::Nothing;
            if target.access() == Access::User {
                tie = Tie::Block(self.depth());
                // It may point into a temporary that an error then keeps from being moved.
                for (shape, span) in self.in_flight.clone() {
                    self.add_entry(Entry::Object(shape), span);
                }
            }
            self.mark_assigned(&target.place, tie, expr.span);
        }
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

    /// Stores the outputs of other types than their targets. `value` is the index of the output
    /// that is read afterwards.
    fn store_outputs(&mut self, targets: &[Target], value: Option<usize>, span: Span) {
        let mut has_replaced = false;
        for target in targets {
            if has_replaced && (!target.output.is_target || Some(target.index) == value) {
                self.release(target.holder, Usage::Holder);
            }
            if target.replaces_later() {
                self.replace(&target.place, Action::OutputConversion, true, span);
                has_replaced = true;
            }
        }
    }

    fn temporary(&mut self, expr: &Expr) -> Path {
        let shape = self.shapes.of(expr.ty.id);
        self.in_flight.push((shape, expr.span));
        Path::new(Origin::Object(shape, expr.span), expr)
    }

    pub(super) fn create(
        &mut self,
        expr: &Expr,
        lengths: &[Expr],
        construction: Option<&Construction>,
    ) -> Path {
        for length in lengths {
            self.length(length);
        }
        self.may_raise();
        if let Some(construction) = construction {
            self.construct(expr.ty, construction, true, expr.span);
        }
        self.temporary(expr)
    }

    /// With `allocates`, it can fail even if the constructor cannot.
    pub(super) fn construct(
        &mut self,
        ty: Type,
        construction: &Construction,
        allocates: bool,
        span: Span,
    ) {
        let constructor = construction.constructor;
        let in_flight = self.in_flight.len();
        let arguments = self.arguments(&construction.arguments);
        let code = Runnable::Construct(constructor);
        self.reserve(code, &arguments, &[]);
        self.hand_over(&arguments, in_flight);
        for argument in construction.arguments.iter().filter(|a| a.access.is_owner()) {
            self.delete_type(argument.ty, Action::ConstructorArgument, true, argument.span);
        }
        if self.runnable(&Callee::Function(constructor)).is_some() {
            let receiver = self.receiver(constructor, ty.id);
            self.delete(Deleted::Set { code, receiver }, span);
        }
        if self.program.functions[constructor].signature.raises {
            let shape = self.shapes.of(ty.id);
            self.may_raise_destroying(&[shape], span);
        } else if allocates {
            self.may_raise();
        }
    }
}
