//! Calls and creations.

use super::Tracer;
use super::outputs::Target;
use super::ownership::Passed;
use super::paths::{Origin, Path};
use crate::flow::events::*;
use crate::flow::types::ShapeId;
use crate::tree::{Access, Body, Call, Callee, Construction, Expr, FunctionId, Root, Type, TypeId};
use langc_frontend::Span;

impl Tracer<'_, '_> {
    /// Gives the path of the call's value.
    pub(super) fn call(&mut self, expr: &Expr, call: &Call, is_used: bool) -> Path {
        let span = expr.span;
        if let Callee::Value(function) = &call.callee {
            self.value(function);
        }
        let in_flight = self.in_flight.len();
        let (arguments, constructed) = self.call_arguments(call);
        let targets = self.targets(call);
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
        self.store_foreign_outputs(&call.callee, &targets, span);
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
            let shape = self.shapes.of(target.declared.ty.id);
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

    pub(super) fn temporary(&mut self, expr: &Expr) -> Path {
        let shape = self.add_temporary(expr.holding(), expr.span);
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

    /// With `allocates`, it can fail even if the constructor cannot. Gives the arguments.
    pub(super) fn construct(
        &mut self,
        ty: Type,
        construction: &Construction,
        allocates: bool,
        span: Span,
    ) -> Vec<Passed> {
        let constructor = construction.constructor;
        let in_flight = self.in_flight.len();
        let arguments = self.arguments(&construction.arguments);
        let code = Runnable::Construct(constructor);
        self.reserve(code, &arguments, &[]);
        if allocates {
            self.may_raise();
        }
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
        arguments
    }
}
