//! Lengths, elements, slices and literals of arrays, strings and buffers.

use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::layout::MAX_OBJECT_SIZE;
use super::references::Reference;
use crate::tree::{Bounds, Expr, Type, TypeKind};
use langc_ssa::{self as ssa, Comparison, IntOp, Interval, Value};
use smallvec::smallvec;

pub const OBJECT_SIZES: Interval = Interval::new(0, MAX_OBJECT_SIZE as i128);

impl Lowerer<'_, '_> {
    /// The number of elements that the sequence has now.
    pub fn length(&mut self, sequence: &Reference, ty: Type) -> Value {
        if self.program.element_of(ty).is_some() {
            return sequence.lengths[0];
        }
        let room = self.ssa.range_of(sequence.lengths[0]).max() - self.terminator_size(ty);
        let (address, region) = (self.length_address(sequence), self.unit.hidden_region("length"));
        let access = ssa::Access::plain(ssa::Scalar::holding(ssa::Type::U32), region);
        self.ssa.load_with(address, ssa::Type::Int(Interval::new(0, room.max(0))), access)
    }

    /// The most bytes that a string or buffer can hold.
    pub fn room(&mut self, sequence: &Reference, ty: Type) -> Value {
        let capacity = self.capacity(sequence, ty);
        let capacity =
            self.ssa.narrow(capacity, Interval::new(self.terminator_size(ty), u32::MAX.into()));
        self.ssa.binary_with(IntOp::Sub, capacity, self.terminator_size(ty))
    }

    /// For a string or a buffer that has the room.
    pub fn set_length(&mut self, sequence: &Reference, is_string: bool, length: Value) {
        let length = self.ssa.narrow(length, Interval::U32);
        if is_string {
            let zero = self.ssa.int(0);
            self.store_byte(sequence, length, zero);
        }
        let (address, region) = (self.length_address(sequence), self.unit.hidden_region("length"));
        self.ssa.store(address, ssa::Type::U32, length, region);
    }

    pub fn store_byte(&mut self, sequence: &Reference, index: Value, byte: Value) {
        let (address, region) =
            (self.ssa.element_address(sequence.address, index, 1), self.unit.byte_region());
        self.ssa.store(address, ssa::Type::U8, byte, region);
    }

    pub fn is_string(&self, ty: Type) -> bool {
        *self.kind(ty) == TypeKind::String
    }

    fn terminator_size(&self, ty: Type) -> i128 {
        self.is_string(ty).into()
    }

    fn length_address(&mut self, sequence: &Reference) -> Value {
        let words = self.words_for(sequence.lengths[0]);
        self.ssa.element_address(sequence.address, words, 4)
    }

    /// How many four-byte words hold that many bytes.
    fn words_for(&mut self, bytes: Value) -> Value {
        let padded = self.ssa.binary_with(IntOp::Add, bytes, 3);
        self.ssa.binary_with(IntOp::Shr, padded, 2)
    }

    pub fn words_with_length(&mut self, capacity: Value) -> Value {
        let words = self.words_for(capacity);
        self.ssa.binary_with(IntOp::Add, words, 1)
    }

    /// The size of a string or buffer.
    pub fn size_of_bytes(&mut self, capacity: Value) -> Value {
        let words = self.words_with_length(capacity);
        self.ssa.binary_with(IntOp::Mul, words, 4)
    }

    /// The size of an object, as a number of units and their size in bytes. The number is exact,
    /// or else at least [`MAX_OBJECT_SIZE`].
    pub fn extent(&mut self, ty: Type, lengths: &[Value]) -> (Value, u64) {
        match *self.kind(ty) {
            TypeKind::String | TypeKind::Buffer => (self.words_with_length(lengths[0]), 4),
            TypeKind::Array(element) => {
                let (count, unit) = self.extent(element, &lengths[1..]);
                let count = self.ssa.clamp(count, OBJECT_SIZES);
                (self.ssa.binary(IntOp::Mul, count, lengths[0]), unit)
            }
            _ => (self.ssa.int(1), self.unit.layouts.in_place(ty, &[]).size),
        }
    }

    /// In bytes; as for `extent`, it may be too large for an object.
    pub fn size_of(&mut self, ty: Type, lengths: &[Value]) -> Value {
        let (count, unit) = self.extent(ty, lengths);
        self.ssa.binary_with(IntOp::Mul, count, unit)
    }

    /// The element at an index that is in bounds. For a primitive, only the address counts.
    pub fn element_at(&mut self, sequence: &Reference, ty: Type, index: Value) -> Reference {
        let inner = &sequence.lengths[1..];
        let (count, unit) = match self.program.element_of(ty) {
            Some(element) => self.extent(element, inner),
            None => (self.ssa.int(1), 1),
        };
        let address = match self.ssa.as_int(count) {
            Some(count) => {
                let stride = OBJECT_SIZES.nearest(count.saturating_mul(unit.into()));
                self.ssa.element_address(sequence.address, index, stride as u64)
            }
            None => {
                let count = self.ssa.narrow(count, OBJECT_SIZES);
                let units = self.ssa.binary(IntOp::Mul, index, count);
                let units = self.ssa.narrow(units, OBJECT_SIZES);
                self.ssa.element_address(sequence.address, units, unit)
            }
        };
        Reference { cell: sequence.cell, ..Reference::to(address, inner.into()) }
    }

    pub fn element(
        &mut self,
        whole: &Expr,
        sequence: &Expr,
        index: &Expr,
        bounds: Bounds,
    ) -> Reference {
        let reference = self.object(sequence).0;
        let index = self.int(index);
        self.locate(whole.span);
        let index = self.check_index(&reference, sequence.ty, index, bounds);
        self.item_of(&reference, sequence, index)
    }

    pub fn check_index(
        &mut self,
        sequence: &Reference,
        ty: Type,
        index: Value,
        bounds: Bounds,
    ) -> Value {
        let length = self.length(sequence, ty);
        let not_negative = self.ssa.compare_with(Comparison::Ge, index, 0);
        let before_end = self.ssa.compare(Comparison::Lt, index, length);
        let inside = self.ssa.and(not_negative, before_end);
        self.check_bounds(inside, bounds);
        self.narrow_below(index, length)
    }

    pub fn slice(
        &mut self,
        whole: &Expr,
        sequence: &Expr,
        operands: [&Expr; 2],
        bounds: Bounds,
    ) -> Reference {
        let reference = self.object(sequence).0;
        let [start, count] = operands.map(|operand| self.int(operand));
        self.locate(whole.span);
        let length = self.length(&reference, sequence.ty);
        let end = self.ssa.binary(IntOp::Add, start, count);
        let not_negative = self.ssa.compare_with(Comparison::Ge, start, 0);
        let not_empty = self.ssa.compare_with(Comparison::Gt, count, 0);
        let before_end = self.ssa.compare(Comparison::Le, end, length);
        let is_proper = self.ssa.and(not_negative, not_empty);
        let inside = self.ssa.and(is_proper, before_end);
        self.check_bounds(inside, bounds);
        let start = self.narrow_below(start, length);
        let mut slice = self.element_at(&reference, sequence.ty, start);
        slice.lengths.insert(0, self.ssa.narrow(count, Interval::new(1, u32::MAX.into())));
        slice
    }

    /// Promises that `0 <= index < end`.
    pub fn narrow_below(&mut self, index: Value, end: Value) -> Value {
        let last = self.ssa.range_of(end).max() - 1;
        self.ssa.narrow(index, Interval::new(0, last.max(0)))
    }

    fn check_bounds(&mut self, inside: Value, bounds: Bounds) {
        let severity = match bounds {
            Bounds::Raises => Severity::Raises,
            Bounds::Fatal => Severity::Fatal,
        };
        self.check(inside, Problem::OutOfBounds, severity);
    }

    /// Runs `body` on each innermost element of an array, first to last.
    pub fn for_each_leaf(
        &mut self,
        array: &Reference,
        ty: Type,
        body: &dyn Fn(&mut Self, &Reference, Type),
    ) {
        let Some(element) = self.program.element_of(ty) else { return body(self, array, ty) };
        self.for_each_index(array.lengths[0], |this, index| {
            let item = this.element_at(array, ty, index);
            this.for_each_leaf(&item, element, body);
        });
    }

    /// A literal's own writable object.
    pub fn literal(&mut self, literal: &Expr, bytes: &[u8]) -> Reference {
        let capacity = bytes.len() + self.terminator_size(literal.ty) as usize;
        let global =
            *self.unit.literals.entry((self.function, literal.span)).or_insert_with(|| {
                let mut image = bytes.to_vec();
                image.resize(capacity.next_multiple_of(4), 0);
                image.extend((bytes.len() as u32).to_le_bytes());
                self.unit.out.add_variable(".literal", image.len() as u64, 4, image)
            });
        Reference::to(self.address_of_global(global), smallvec![self.ssa.int(capacity as u64)])
    }
}
