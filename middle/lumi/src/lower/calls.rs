//! Calls: what they run, and how their arguments and outputs travel.

use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::outputs::{Delivery, Receiver, Returned, need_addresses};
use super::passing::Pending;
use super::unit::{Instance, Job};
use crate::tree::{Body, Call, Callee, Expr, FunctionId, Signature, TypeKind};
use langc_ssa::{self as ssa, Failure, Value, Values};

/// What a call runs, once that has been evaluated.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// A built-in, native or foreign function, whose body stands at the call.
    Expanded {
        function: FunctionId,
        spelled_as: Option<FunctionId>,
    },
    Direct {
        function: FunctionId,
        with_mock: bool,
    },
    Dynamic(FunctionId),
    Address(Value, &'a Signature),
}

impl<'a> Lowerer<'a, '_> {
    /// Gives the last output.
    pub fn call(&mut self, whole: &Expr, call: &Call) -> Option<Returned> {
        self.call_with(whole, call, self.may_lose_value(call))
    }

    pub fn call_for_effect(&mut self, whole: &Expr, call: &Call) {
        self.call_with(whole, call, false);
    }

    fn call_with(&mut self, whole: &Expr, call: &Call, copies_value: bool) -> Option<Returned> {
        let mut target = self.target(&call.callee);
        if let Target::Expanded { spelled_as, .. } = &mut target {
            *spelled_as = call.spelled_as;
        }
        if self.sets_pointer(target, &call.arguments) {
            return None;
        }
        let arguments = self.prepare_arguments(target, &call.arguments, 0);
        let receivers: Vec<_> = (call.outputs.iter().enumerate())
            .map(|(index, output)| {
                let place = output.target.as_ref().map(|target| self.place(target));
                Receiver {
                    declared: output.declared,
                    is_place: self.program.is_target(call, index),
                    is_copied: copies_value && index + 1 == call.outputs.len(),
                    target_type: output.target.as_ref().map_or(output.declared.ty, |it| it.ty),
                    place,
                }
            })
            .collect();
        self.locate(whole.span);
        let arguments = self.secure_all(arguments);
        self.hand_over(arguments, |this, arguments| this.perform(target, &arguments, &receivers))
            .pop()
    }

    pub fn target(&mut self, callee: &Callee) -> Target<'a> {
        match *callee {
            Callee::Dynamic(method) if self.unit.tables.has_versions(method) => {
                Target::Dynamic(method)
            }
            Callee::Function(function) | Callee::Dynamic(function) => {
                self.direct_target(function, true)
            }
            Callee::Original(function) => self.direct_target(function, false),
            Callee::Value(ref value) => {
                let TypeKind::Func(signature) = self.kind(value.ty) else {
                    unreachable!("only a Func is called")
                };
                let address = self.primitive(value)[0];
                let is_set = self.ssa.is_not_null(address);
                self.check(is_set, Problem::Empty, Severity::Fatal);
                Target::Address(address, signature)
            }
        }
    }

    pub fn direct_target(&self, function: FunctionId, with_mock: bool) -> Target<'a> {
        let declared = &self.program.functions[function];
        match declared.body {
            Body::Builtin(_) | Body::Native { .. } | Body::Foreign(..)
                if !with_mock || declared.mock.is_none() =>
            {
                Target::Expanded { function, spelled_as: None }
            }
            _ => Target::Direct { function, with_mock },
        }
    }

    /// `first` is the index of the parameter that the first argument is for.
    pub fn prepare_arguments(
        &mut self,
        target: Target,
        arguments: &[Expr],
        first: usize,
    ) -> Vec<Pending> {
        let prepare = |(index, argument)| {
            self.constant_argument(target, first + index, argument)
                .unwrap_or_else(|| self.prepare(argument))
        };
        arguments.iter().enumerate().map(prepare).collect()
    }

    /// Calls with arguments that have moved.
    pub fn perform(
        &mut self,
        target: Target<'a>,
        arguments: &[Values],
        receivers: &[Receiver],
    ) -> Vec<Returned> {
        if let Target::Expanded { function, spelled_as } = target {
            let outer = self.expanding.replace(spelled_as.unwrap_or(function));
            let results = self.expand(function, arguments);
            self.expanding = outer;
            let holders = self.output_holders(receivers);
            return self.receive(receivers, &holders, results, Delivery::Expanded);
        }
        let (callee, signature, by_address) =
            self.resolve(target, arguments, need_addresses(receivers));
        let mut args: Values = arguments.iter().flatten().copied().collect();
        let addresses = by_address.then(|| self.output_addresses(receivers));
        match &addresses {
            Some(addresses) => args.extend_from_slice(addresses),
            None => {
                receivers.iter().for_each(|receiver| args.extend(self.initial_output(receiver)))
            }
        }
        args.extend(signature.can_fail.then(|| self.is_caught()));
        let holders = self.output_holders(receivers);
        let (results, failure) = self.ssa.call(callee, &signature, &args);
        self.on_failure(failure, |this, Failure { error, results, .. }| {
            let results = this.outputs_after(receivers, addresses.as_deref(), &results);
            this.receive(receivers, &holders, results, Delivery::Raised);
            this.propagate(error);
        });
        let results = self.outputs_after(receivers, addresses.as_deref(), &results);
        self.receive(receivers, &holders, results, Delivery::Returned)
    }

    /// The callee, its signature, and whether it takes its outputs by address.
    fn resolve(
        &mut self,
        target: Target<'a>,
        arguments: &[Values],
        by_address: bool,
    ) -> (ssa::Callee, ssa::Signature, bool) {
        let (address, signature) = match target {
            Target::Expanded { .. } => unreachable!("nothing is called"),
            Target::Direct { function, with_mock } => {
                let id = self
                    .unit
                    .function(Job::Function(self.unit.instance(function, with_mock, by_address)));
                return (
                    ssa::Callee::Direct(id),
                    self.unit.out.module.functions[id].signature.clone(),
                    by_address,
                );
            }
            Target::Dynamic(method) => {
                (self.load_method(&arguments[0], method), &self.program.functions[method].signature)
            }
            Target::Address(address, signature) => (address, signature),
        };
        if by_address {
            self.unit
                .findings
                .indirect_by_address
                .insert((signature.parameters.len(), signature.outputs.len()));
        }
        let by_address = self.unit.is_indirect_by_address(signature);
        let signature = self.unit.signature(signature, by_address);
        (ssa::Callee::Indirect(address, Box::new(signature.clone())), signature, by_address)
    }

    /// Ends the function with a call that has its signature, and leaves no line in a traceback.
    pub fn forward(&mut self, instance: Instance, args: &[Value], afterwards: impl Fn(&mut Self)) {
        let function = self.unit.function(Job::Function(instance));
        let (results, failure) = self.call_direct(function, args);
        self.on_failure(failure, |this, failure| {
            afterwards(this);
            this.ssa.fail(failure.error, &failure.results);
        });
        afterwards(self);
        self.ssa.return_values(&results);
    }
}
