//! Calls and their outputs.

use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::passing::Pending;
use super::places::{Place, Storage};
use super::references::Origin;
use super::scopes::Temporary;
use super::unit::{Instance, Job};
use crate::tree::{Access, Body, Call, Callee, Expr, FunctionId, Holding, Signature, TypeKind};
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

/// Where an output goes.
pub struct Receiver {
    pub declared: Holding,
    pub place: Option<Place>,
    /// The output is the place itself.
    pub is_place: bool,
    /// It is also the value of the call, which needs a count of its own.
    is_copied: bool,
}

impl Receiver {
    pub fn temporary(declared: Holding) -> Self {
        Self { declared, place: None, is_place: false, is_copied: false }
    }

    pub fn place(place: Place) -> Self {
        Self { is_place: true, place: Some(place.clone()), ..Self::temporary(place.holding) }
    }

    /// The address of the memory that the output is.
    fn shared_address(&self) -> Option<Value> {
        match self.place.as_ref().filter(|_| self.is_place)?.storage {
            Storage::Memory { address, .. } => Some(address),
            _ => None,
        }
    }

    fn is_same_place(&self, other: &Self) -> bool {
        let storages = self.place.as_ref().zip(other.place.as_ref());
        self.is_place && other.is_place && storages.is_some_and(|(a, b)| a.storage == b.storage)
    }
}

/// An output, after its call.
pub struct Returned {
    pub holding: Holding,
    pub parts: Values,
    pub origin: Origin,
}

impl<'a> Lowerer<'a, '_> {
    /// Gives the last output.
    pub fn call(&mut self, whole: &Expr, call: &Call) -> Option<Returned> {
        self.call_with(whole, call, self.may_lose_value(call))
    }

    pub fn call_for_effect(&mut self, whole: &Expr, call: &Call) {
        self.call_with(whole, call, false);
    }

    /// Whether the value of the call is counted by a target that can be overwritten as the call
    /// ends: by another output that is assigned then, or by a cleanup that this runs.
    fn may_lose_value(&self, call: &Call) -> bool {
        let Some((last, earlier)) = call.outputs.split_last() else { return false };
        let is_counted =
            |Holding { access, ty }| access == Access::Weak || *self.kind(ty) == TypeKind::Long;
        let releases = |target: &Expr| is_counted(target.holding()) || target.access.is_owner();
        let mut assigned = (earlier.iter().enumerate())
            .filter(|&(index, _)| !self.program.is_target(call, index))
            .flat_map(|(_, output)| &output.target);
        self.program.is_target(call, earlier.len())
            && is_counted(last.declared)
            && assigned.any(releases)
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
        let needs_addresses = receivers.iter().enumerate().any(|(index, receiver)| {
            receiver.shared_address().is_some()
                || receivers[..index].iter().any(|other| other.is_same_place(receiver))
        });
        let (callee, signature, by_address) = self.resolve(target, arguments, needs_addresses);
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

    fn initial_output(&mut self, receiver: &Receiver) -> Values {
        match &receiver.place {
            Some(place) if receiver.is_place => self.read(place),
            _ => self.defaults(receiver.declared),
        }
    }

    fn output_addresses(&mut self, receivers: &[Receiver]) -> Values {
        let mut addresses = Values::new();
        for (index, receiver) in receivers.iter().enumerate() {
            let twin = receivers[..index].iter().position(|other| other.is_same_place(receiver));
            let address = receiver
                .shared_address()
                .or(twin.map(|twin| addresses[twin]))
                .unwrap_or_else(|| {
                    let initial = self.initial_output(receiver);
                    self.spill(receiver.declared, &initial)
                });
            addresses.push(address);
        }
        addresses
    }

    fn outputs_after(
        &mut self,
        receivers: &[Receiver],
        addresses: Option<&[Value]>,
        results: &[Value],
    ) -> Vec<Values> {
        let mut results = results.iter().copied();
        let output = |(index, receiver): (usize, &Receiver)| match addresses {
            Some(addresses) => self.load_parts(addresses[index], receiver.declared, None),
            None => {
                results.by_ref().take(self.unit.layouts.parts(receiver.declared).len()).collect()
            }
        };
        receivers.iter().enumerate().map(output).collect()
    }

    /// A temporary for each output that must be destroyed, unless a place does that.
    fn output_holders(&mut self, receivers: &[Receiver]) -> Vec<Option<(Temporary, Place)>> {
        let holder = |receiver: &Receiver| {
            let needs_one = (!receiver.is_place || receiver.is_copied)
                && self.unit.layouts.duties(receiver.declared).needs_destruction;
            needs_one.then(|| self.new_temporary(receiver.declared))
        };
        receivers.iter().map(holder).collect()
    }

    fn receive(
        &mut self,
        receivers: &[Receiver],
        holders: &[Option<(Temporary, Place)>],
        results: Vec<Values>,
        delivery: Delivery,
    ) -> Vec<Returned> {
        // These writes belong to the call, so they precede the assignments at its end.
        for (receiver, parts) in receivers.iter().zip(&results) {
            let Some(place) = receiver.place.as_ref().filter(|_| receiver.is_place) else {
                continue;
            };
            if delivery == Delivery::Expanded {
                self.replace(place, parts);
            } else if receiver.shared_address().is_none() {
                self.write(place, parts);
            }
        }
        let mut outputs = Vec::new();
        for ((receiver, holder), parts) in receivers.iter().zip(holders).zip(results) {
            let mut origin = Origin::Borrowed;
            if let Some((temporary, place)) = holder
                && !(receiver.is_copied && delivery == Delivery::Raised)
            {
                if receiver.is_copied {
                    self.retain_parts(receiver.declared, &parts);
                }
                self.write(place, &parts);
                origin = Origin::Temporary(*temporary);
            }
            outputs.push(Returned { holding: receiver.declared, parts, origin });
        }
        for (receiver, output) in receivers.iter().zip(&mut outputs) {
            match &receiver.place {
                Some(_) if receiver.is_copied => {}
                Some(place) if receiver.is_place => output.origin = Origin::Place(place.clone()),
                Some(place)
                    if delivery != Delivery::Raised
                        || !self.kind(output.holding.ty).is_object() =>
                {
                    self.assign_output(place, output);
                    output.origin = Origin::Place(place.clone());
                }
                _ => {}
            }
        }
        outputs
    }

    /// Counts one more holder of a `Long` or a weak reference.
    fn retain_parts(&mut self, holding: Holding, parts: &[Value]) {
        match holding.access {
            Access::Weak => self.retain_cell(parts[parts.len() - 1]),
            _ => self.retain_long(parts),
        }
    }

    /// Assigns an output to a target of another type.
    fn assign_output(&mut self, place: &Place, output: &Returned) {
        let (from, to) = (output.holding, place.holding);
        let parts = if self.kind(from.ty).is_object() {
            let reference = self.assemble(from, &output.parts);
            let reference = self.convert_reference(reference, from.ty, to.ty);
            if let Origin::Temporary(temporary) = output.origin {
                self.forget(temporary);
            }
            self.disassemble(to, &reference)
        } else if *self.kind(to.ty) == TypeKind::Long {
            let value = self.as_integer(&output.parts, from.ty);
            let long = self.long_from_int(value, to.ty);
            let long = self.own(long, to.ty);
            self.forget(long.temporary);
            long.parts
        } else {
            self.convert_primitive(output.parts.clone(), from.ty, to.ty)
        };
        self.replace(place, &parts);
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Delivery {
    Returned,
    Raised,
    /// The body stood at the call, and has written no output yet.
    Expanded,
}
