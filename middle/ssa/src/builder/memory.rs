//! Addresses, and what reads and writes through them.

use super::Builder;
use crate::{Access, Constant, Op, Region, Scalar, SlotData, Type, Value};

impl Builder {
    /// The address of a new stack slot.
    pub fn slot(&mut self, size: u64, align: u64) -> Value {
        let slot = self.body.slots.push(SlotData { size, align });
        self.constant(Constant::Slot(slot))
    }

    /// `base` may be a counted object.
    pub fn element_address(&mut self, base: Value, index: Value, stride: u64) -> Value {
        let base = self.address(base);
        if self.as_int(index) == Some(0) {
            return base;
        }
        self.compute(Op::Offset { base, index, stride }, Type::Ptr)
    }

    pub fn offset(&mut self, base: Value, bytes: u64) -> Value {
        let index = self.int(bytes);
        self.element_address(base, index, 1)
    }

    /// Loads from the smallest scalar that holds `ty`, which the value is promised to have.
    pub fn load(&mut self, address: Value, ty: Type, region: Option<Region>) -> Value {
        self.load_with(address, ty, Access::plain(Scalar::holding(ty), region))
    }

    pub fn load_with(&mut self, address: Value, ty: Type, access: Access) -> Value {
        self.push(Op::Load { address, access }, &[ty])[0]
    }

    /// Stores where [`Builder::load`] finds a `ty`. A counted value that was there is not
    /// released: see [`Builder::replace`].
    pub fn store(&mut self, address: Value, ty: Type, value: Value, region: Option<Region>) {
        self.store_with(address, value, Access::plain(Scalar::holding(ty), region));
    }

    pub fn store_with(&mut self, address: Value, value: Value, access: Access) {
        self.push(Op::Store { address, value, access }, &[]);
    }

    pub fn copy(&mut self, to: Value, from: Value, bytes: Value, region: Option<Region>) {
        self.push(Op::Copy { to, from, bytes, region }, &[]);
    }

    pub fn zero(&mut self, to: Value, bytes: Value) {
        self.push(Op::Zero { to, bytes, region: None }, &[]);
    }

    pub fn allocate(&mut self, bytes: Value) -> Value {
        self.push(Op::Allocate { bytes }, &[Type::Ptr])[0]
    }

    pub fn free(&mut self, address: Value, bytes: Value) {
        self.push(Op::Free { address, bytes }, &[]);
    }
}
