//! Which instructions can change what a load reads.

use super::{Definitions, Footprints, MAX_CHAIN, direct_callee, written};
use langc_ssa::*;

/// An address as `base + index * stride + offset`, with what is accessed there.
#[derive(Clone, Copy)]
pub struct Place {
    pub base: Value,
    pub index: Option<(Value, u64)>,
    pub offset: i128,
    pub access: Access,
}

impl Place {
    pub fn new(body: &Body, definitions: &Definitions, address: Value, access: Access) -> Self {
        let mut place = Self { base: address, index: None, offset: 0, access };
        for _ in 0..MAX_CHAIN {
            let Some(&Op::Offset { base, index, stride }) = definitions.op(place.base) else {
                break;
            };
            let (rest, steps) = match body.as_int(index) {
                Some(steps) => (None, steps),
                None if place.index.is_some() => break,
                None => {
                    let (rest, steps) = definitions.without_addend(body, index);
                    (Some((rest, stride)), steps)
                }
            };
            let Ok(bytes) = i64::try_from(steps.saturating_mul(stride.into())) else { break };
            let offset = place.offset + i128::from(bytes);
            place = Self { base, index: place.index.or(rest), offset, access };
        }
        place
    }

    /// The place that a load or a store accesses, unless it is volatile.
    pub fn of(body: &Body, definitions: &Definitions, op: &Op) -> Option<Self> {
        let (Op::Load { address, access } | Op::Store { address, access, .. }) = *op else {
            return None;
        };
        (access.mode != AccessMode::Volatile).then(|| Self::new(body, definitions, address, access))
    }

    pub fn end(&self) -> i128 {
        self.offset + i128::from(self.access.scalar.bytes())
    }

    /// Whether the offsets alone tell the two apart.
    pub fn is_beside(&self, other: &Self) -> bool {
        (self.base, self.index) == (other.base, other.index)
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.is_beside(other)
            && (self.offset, self.access.scalar) == (other.offset, other.access.scalar)
    }
}

/// Answers for two accesses between which the values in their addresses are not defined anew.
pub struct Aliasing<'a> {
    pub module: &'a Module,
    pub writes: &'a Footprints,
    pub body: &'a Body,
    pub definitions: &'a Definitions,
}

impl Aliasing<'_> {
    pub fn may_change(&self, op: &Op, place: &Place) -> bool {
        if let Op::Call(call) = op {
            return self.call_may_change(call, place);
        }
        let Some((address, region)) = written(op) else { return false };
        if !self.module.regions_overlap(region, place.access.region) {
            return false;
        }
        match Place::of(self.body, self.definitions, op) {
            Some(stored) if stored.is_beside(place) => {
                stored.offset < place.end() && place.offset < stored.end()
            }
            _ => self.may_share_object(address, place.base),
        }
    }

    pub fn call_may_change(&self, call: &Call, place: &Place) -> bool {
        let Some(callee) = direct_callee(call) else { return true };
        if self.module.functions[callee].effects == Effects::WritesArguments {
            let mut pointers = call.args.iter().filter(|&&arg| self.body.type_of(arg) == Type::Ptr);
            return pointers.any(|&arg| self.may_share_object(arg, place.base));
        }
        self.writes[callee].overlaps(self.module, place.access.region)
    }

    /// The size of the slot or global that starts at `base`. These can be loaded at any time.
    pub fn lasting_size(&self, base: Value) -> Option<u64> {
        match self.body.as_constant(base)? {
            Constant::Slot(slot) => Some(self.body.slots[slot].size),
            Constant::Global(id) => Some(self.module.globals[id].size),
            _ => None,
        }
    }

    pub fn may_share_object(&self, a: Value, b: Value) -> bool {
        let (a, b) = (self.definitions.object(a), self.definitions.object(b));
        let is_local = |value| {
            matches!(self.body.as_constant(value), Some(Constant::Slot(_)))
                || matches!(self.definitions.op(value), Some(Op::Allocate { .. }))
        };
        let is_named = |value| {
            is_local(value)
                || self.body.as_constant(value).is_some()
                || self.body.blocks[Body::ENTRY].params.contains(&value)
        };
        let both_constant = self.body.as_constant(a).and(self.body.as_constant(b)).is_some();
        a == b || !(both_constant || (is_local(a) && is_named(b)) || (is_local(b) && is_named(a)))
    }
}

/// What a global holds at `offset` when the program starts.
pub fn initial_value(global: &Global, offset: i128, scalar: Scalar) -> Option<Constant> {
    let start = u64::try_from(offset).ok()?;
    let end = start.checked_add(scalar.bytes()).filter(|&end| end <= global.size)?;
    let next = global.pointers.partition_point(|&(at, _)| at + 8 <= start);
    if let Some(&(at, symbol)) = global.pointers.get(next).filter(|&&(at, _)| at < end) {
        return (at == start && scalar == Scalar::Ptr).then(|| symbol.into());
    }
    let byte = |at: u64| global.bytes.get(at as usize).copied().unwrap_or(0);
    from_bits(scalar, (start..end).rev().fold(0, |bits, at| bits << 8 | u64::from(byte(at))))
}

/// The value that these bits in memory stand for.
pub fn from_bits(scalar: Scalar, bits: u64) -> Option<Constant> {
    match scalar.full_type() {
        Type::Int(ring) => Some(Constant::Int(Interval::single(bits.into()).wrapped(ring).min())),
        Type::F32 => Some(Constant::F32(bits as u32)),
        Type::F64 => Some(Constant::F64(bits)),
        Type::Ptr | Type::Counted => (bits == 0).then_some(Constant::Null),
    }
}

/// The type of a place that holds only these values.
pub fn stored_type(body: &Body, scalar: Scalar, values: impl Iterator<Item = Value>) -> Type {
    let Type::Int(full) = scalar.full_type() else { return scalar.full_type() };
    let all = values.map(|value| body.range_of(value)).reduce(Interval::union);
    Type::Int(all.map_or(full, |all| super::narrowed(full, all)))
}
