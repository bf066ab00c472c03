//! The methods of strings and buffers. Their checks are SSA instructions, for the optimizer to see.

use super::Given;
use crate::lower::errors::Problem;
use crate::lower::function::Lowerer;
use crate::lower::references::Reference;
use crate::tree::{Bounds, Builtin, Type};
use langc_ssa::runtime::Runtime;
use langc_ssa::{self as ssa, Comparison, IntOp, Interval, Value, Values};
use smallvec::smallvec;

impl Lowerer<'_, '_> {
    pub(super) fn sequence_method(&mut self, method: Builtin, given: Given) -> Values {
        let (this, ty) = (self.reference(given, 0), given.ty(0));
        let output = match method {
            Builtin::Length => self.length(&this, ty),
            Builtin::MaxLength => self.capacity(&this, ty),
            Builtin::Equal => self.search(Runtime::BytesEqual, given),
            Builtin::Compare => self.search(Runtime::BytesCompare, given),
            Builtin::Find => self.search(Runtime::BytesFind, given),
            Builtin::Has => {
                let length = self.length(&this, ty);
                let index =
                    self.runtime(Runtime::BytesIndex, &[this.address, length, given.value(1)])[0];
                self.ssa.compare(Comparison::Lt, index, length)
            }
            Builtin::Get => {
                let index = self.check_index(&this, ty, given.value(1), Bounds::Raises);
                let (address, region) =
                    (self.element_at(&this, ty, index).address, self.unit.byte_region());
                self.ssa.load(address, ssa::Type::U8, region)
            }
            _ => {
                self.change_sequence(method, &this, given);
                return Values::new();
            }
        };
        smallvec![output]
    }

    fn change_sequence(&mut self, method: Builtin, this: &Reference, given: Given) {
        let ty = given.ty(0);
        match method {
            Builtin::Clear => self.clear_sequence(this, ty),
            Builtin::Set => {
                let index = self.check_index(this, ty, given.value(1), Bounds::Raises);
                self.store_byte(this, index, given.value(2));
            }
            Builtin::Append => {
                let (length, room) = (self.length(this, ty), self.room(this, ty));
                let has_room = self.ssa.compare(Comparison::Lt, length, room);
                self.require(has_room, Problem::TooShort);
                let length = self.narrow_below(length, room);
                self.store_byte(this, length, given.value(1));
                let longer = self.ssa.binary_with(IntOp::Add, length, 1);
                self.set_length(this, self.is_string(ty), longer);
            }
            Builtin::ConcatInt => {
                let length = self.length(this, ty);
                self.write_decimal(this, ty, length, given.value(1));
            }
            Builtin::Assign | Builtin::Concat => {
                let start =
                    if method == Builtin::Concat { self.length(this, ty) } else { self.ssa.int(0) };
                let source = self.contents(given, 1);
                self.write_sequence(this, ty, start, source);
            }
            _ => unreachable!("`expand` gives this to another group"),
        }
    }

    fn search(&mut self, function: Runtime, given: Given) -> Value {
        let args = [self.contents(given, 0), self.contents(given, 1)].concat();
        self.runtime(function, &args)[0]
    }

    pub(super) fn clear_sequence(&mut self, sequence: &Reference, ty: Type) {
        let zero = self.ssa.int(0);
        self.set_length(sequence, self.is_string(ty), zero);
    }

    /// Makes the bytes the end of the sequence, from `start` on, or raises and changes nothing.
    pub(super) fn write_sequence(
        &mut self,
        sequence: &Reference,
        ty: Type,
        start: Value,
        [bytes, count]: [Value; 2],
    ) {
        let (end, room) = (self.ssa.binary(IntOp::Add, start, count), self.room(sequence, ty));
        let has_room = self.ssa.compare(Comparison::Le, end, room);
        self.require(has_room, Problem::TooShort);
        let (to, region) =
            (self.ssa.element_address(sequence.address, start, 1), self.unit.byte_region());
        self.ssa.copy(to, bytes, count, region);
        self.set_length(sequence, self.is_string(ty), end);
    }

    /// As `write_sequence`, for the digits of an integer.
    pub(super) fn write_decimal(
        &mut self,
        string: &Reference,
        ty: Type,
        start: Value,
        number: Value,
    ) {
        let (to, room) =
            (self.ssa.element_address(string.address, start, 1), self.room(string, ty));
        let left = self.ssa.binary(IntOp::Sub, room, start);
        let left = self.ssa.narrow(left, Interval::U32);
        let (magnitude, is_negative) = self.ssa.magnitude_and_sign(number);
        let count = self.runtime(Runtime::FormatInt, &[to, left, magnitude, is_negative])[0];
        let has_room = self.ssa.compare_with(Comparison::Ne, count, 0);
        self.require(has_room, Problem::TooShort);
        let end = self.ssa.binary(IntOp::Add, start, count);
        self.set_length(string, true, end);
    }
}
