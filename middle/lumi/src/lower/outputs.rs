//! The outputs of a call, from their targets to the callee and back.

use super::function::Lowerer;
use super::places::{Place, Storage};
use super::references::Origin;
use super::scopes::Temporary;
use crate::tree::{Access, Call, Expr, Holding, Type, TypeKind};
use langc_ssa::{Value, Values};

/// Where an output goes.
pub struct Receiver {
    pub declared: Holding,
    pub place: Option<Place>,
    /// The type of the place as the caller sees it. A field may be declared with a generic one.
    pub target_type: Type,
    /// The output is the place itself.
    pub is_place: bool,
    /// It is also the value of the call, which needs a count of its own.
    pub is_copied: bool,
}

impl Receiver {
    pub fn temporary(declared: Holding) -> Self {
        Self { declared, place: None, target_type: declared.ty, is_place: false, is_copied: false }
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    Returned,
    Raised,
    /// The body stood at the call, and has written no output yet.
    Expanded,
}

/// Whether the callee could see a target in another way than through its output.
pub fn need_addresses(receivers: &[Receiver]) -> bool {
    receivers.iter().enumerate().any(|(index, receiver)| {
        receiver.shared_address().is_some()
            || receivers[..index].iter().any(|other| other.is_same_place(receiver))
    })
}

impl Lowerer<'_, '_> {
    /// Whether the value of the call is counted by a target that can be overwritten as the call
    /// ends: by another output that is assigned then, or by a cleanup that this runs.
    pub fn may_lose_value(&self, call: &Call) -> bool {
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

    pub fn initial_output(&mut self, receiver: &Receiver) -> Values {
        match &receiver.place {
            Some(place) if receiver.is_place => self.read(place),
            _ => self.defaults(receiver.declared),
        }
    }

    pub fn output_addresses(&mut self, receivers: &[Receiver]) -> Values {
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

    pub fn outputs_after(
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
    pub fn output_holders(&mut self, receivers: &[Receiver]) -> Vec<Option<(Temporary, Place)>> {
        let holder = |receiver: &Receiver| {
            let needs_one = (!receiver.is_place || receiver.is_copied)
                && self.unit.layouts.duties(receiver.declared).needs_destruction;
            needs_one.then(|| self.new_temporary(receiver.declared))
        };
        receivers.iter().map(holder).collect()
    }

    pub fn receive(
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
                    self.assign_output(place, receiver.target_type, output);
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
    fn assign_output(&mut self, place: &Place, ty: Type, output: &Returned) {
        let (from, to) = (output.holding, Holding { ty, ..place.holding });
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
}
