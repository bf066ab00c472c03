//! An array is an object that holds a buffer, which it alone refers to and replaces as it grows.
//! Empty arrays share one static buffer, and the items beyond an array's length are zero.

use super::{Job, Lowerer, lower_type};
use crate::tree::{Operation, Ty};
use langc_ssa::counted::{Buffer, Field, LENGTH};
use langc_ssa::{
    CheckKind, Comparison, Constant, CountedOp, IntOp, Interval, Structured, Type, Value,
};

/// Outside loops, further assignments to elements are calls. A function that has so many fills a
/// table, and each is long.
const MAX_EXPANDED_ASSIGNMENTS: usize = 64;

/// The address of some items, and their count.
pub type Items = [Value; 2];

pub fn item_type(array: &Ty) -> Type {
    lower_type(array.item().expect("only an array has items"))
}

impl Lowerer<'_, '_, '_> {
    pub fn kind(&mut self, item: Type) -> Buffer {
        self.code.out.buffer(&[item])
    }

    pub fn empty_array(&mut self, item: Type) -> Value {
        let kind = self.kind(item);
        let empty = *self
            .unit
            .empty_buffers
            .entry(item)
            .or_insert_with(|| self.code.out.static_buffer::<[Constant; 1]>(&kind, &[]));
        let address = self.code.global(empty);
        let buffer = self.code.convert(CountedOp::Uncounted, address);
        self.array_around(buffer)
    }

    pub fn array_around(&mut self, buffer: Value) -> Value {
        self.code.new_record(&self.unit.array_class, &[buffer])
    }

    /// An array of that many zero items, which `fill` gives their values from their address on.
    pub fn new_array(
        &mut self,
        item: Type,
        count: Value,
        fill: impl FnOnce(&mut Self, &Buffer, Value),
    ) -> Value {
        let (kind, zero) = (self.kind(item), self.code.int(0));
        let buffer = self.code.new_buffer(&kind, count);
        self.code.initialize_field(buffer, kind.end, count);
        let items = self.code.item_address(&kind, buffer, zero);
        fill(self, &kind, items);
        self.array_around(buffer)
    }

    pub fn initialize_item(&mut self, kind: &Buffer, items: Value, index: Value, value: Value) {
        let address = self.code.element_address(items, index, kind.item.size);
        self.code.initialize_field(address, kind.item.fields[0], value);
    }

    pub fn array_of(&mut self, ty: &Ty, values: &[Value]) -> Value {
        let count = self.code.int(values.len() as u64);
        self.new_array(item_type(ty), count, |this, kind, items| {
            for (index, &value) in values.iter().enumerate() {
                let index = this.code.int(index as u64);
                this.initialize_item(kind, items, index, value);
            }
        })
    }

    pub fn copy_to_array(&mut self, item: Type, from: Value, count: Value) -> Value {
        self.new_array(item, count, |this, kind, items| {
            this.code.copy_items(kind, items, from, count)
        })
    }

    fn buffer_field(&self) -> Field {
        self.unit.array_class.layout.fields[0]
    }

    /// The buffer lasts while the address is in use.
    pub fn items(&mut self, item: Type, array: Value) -> Items {
        let (kind, zero, buffer) =
            (self.kind(item), self.code.int(0), self.code.field(array, self.buffer_field()));
        [self.code.item_address(&kind, buffer, zero), self.code.field(buffer, kind.end)]
    }

    /// Runs `access` on the buffer, which must not outlive it. That of scalars is not counted.
    fn with_buffer<T>(
        &mut self,
        item: Type,
        array: Value,
        access: impl FnOnce(&mut Self, &Buffer, Value) -> T,
    ) -> T {
        let (kind, ty) =
            (self.kind(item), if item == Type::Counted { Type::Counted } else { Type::Ptr });
        let buffer = self.code.field(array, Field { ty, ..self.buffer_field() });
        let result = access(self, &kind, buffer);
        self.code.keep_alive(array);
        result
    }

    fn length(&mut self, item: Type, array: Value) -> Value {
        let (kind, buffer) = (
            self.kind(item),
            self.code.field(array, Field { ty: Type::Ptr, ..self.buffer_field() }),
        );
        let length = self.code.field(buffer, kind.end);
        self.code.keep_alive(array);
        length
    }

    fn is_index(&mut self, index: Value, comparison: Comparison, length: Value) -> Value {
        let (not_negative, not_beyond) = (
            self.code.compare_with(Comparison::Ge, index, 0),
            self.code.compare(comparison, index, length),
        );
        self.code.and(not_negative, not_beyond)
    }

    fn require_in_range(&mut self, condition: Value) {
        self.code.require(CheckKind::Bounds, condition, "index out of range");
    }

    fn checked_index(&mut self, index: Value, comparison: Comparison, length: Value) -> Value {
        let is_valid = self.is_index(index, comparison, length);
        self.require_in_range(is_valid);
        self.as_length(index)
    }

    fn checked_count(&mut self, count: Value) -> Value {
        let not_negative = self.code.compare_with(Comparison::Ge, count, 0);
        self.require_in_range(not_negative);
        self.code.narrow(count, Interval::unsigned(63))
    }

    fn as_length(&mut self, value: Value) -> Value {
        self.code.narrow(value, LENGTH.range().expect("a length is an integer"))
    }

    pub fn element(&mut self, item: Type, array: Value, index: Value) -> Value {
        self.with_buffer(item, array, |this, kind, buffer| {
            let length = this.code.field(buffer, kind.end);
            let index = this.checked_index(index, Comparison::Lt, length);
            let address = this.code.item_address(kind, buffer, index);
            this.code.field(address, kind.item.fields[0])
        })
    }

    /// At the length, this appends.
    pub fn set_element(&mut self, item: Type, array: Value, index: Value, value: Value) {
        if self.loop_ends.is_empty() {
            self.single_assignments += 1;
            if self.single_assignments > MAX_EXPANDED_ASSIGNMENTS {
                return drop(self.helper(Job::SetElement(item), &[array, index, value]));
            }
        }
        let store = |this: &mut Self| {
            this.with_buffer(item, array, |this, kind, buffer| {
                let index = this.as_length(index);
                let address = this.code.item_address(kind, buffer, index);
                this.store(address, kind.item.fields[0], value);
            });
        };
        let (length, after) = (self.length(item, array), self.code.new_block());
        let exists = self.is_index(index, Comparison::Lt, length);
        if let Some(beyond) = self.code.check(CheckKind::Bounds, exists) {
            self.fill(beyond, |this| {
                let appends = this.code.compare(Comparison::Eq, index, length);
                this.require_in_range(appends);
                let longer = this.code.binary_with(IntOp::Add, length, 1);
                this.lengthen(item, array, longer);
                store(this);
                this.code.jump(after);
            });
        }
        store(self);
        self.code.enter(after);
    }

    /// Adds items that are zero or null, up to a length that is greater than the current one.
    fn lengthen(&mut self, item: Type, array: Value, length: Value) {
        let capacity = self
            .with_buffer(item, array, |this, kind, buffer| this.code.field(buffer, kind.capacity));
        let is_short = self.code.compare(Comparison::Gt, length, capacity);
        self.when(is_short, |this| _ = this.helper(Job::Reserve(item), &[array, length]));
        self.with_buffer(item, array, |this, kind, buffer| {
            this.code.initialize_field(buffer, kind.end, length)
        });
    }

    pub fn grow(&mut self, item: Type, array: Value, wanted: Value) {
        let (kind, [items, count]) = (self.kind(item), self.items(item, array));
        let grown = self.code.grown_buffer(&kind, items, count, wanted);
        self.code.set_field(array, self.buffer_field(), grown);
    }

    pub fn array_operation(
        &mut self,
        operation: Operation,
        args: &[Value],
        ty: &Ty,
    ) -> Option<Value> {
        let (array, item) = (args[0], item_type(ty));
        let length = self.length(item, array);
        match operation {
            Operation::Shift => {
                let (position, count) = (
                    self.checked_index(args[1], Comparison::Le, length),
                    self.checked_count(args[2]),
                );
                self.insert_zeros(ty, array, [position, length], count);
                Some(array)
            }
            Operation::Copy => {
                let position = self.checked_index(args[1], Comparison::Le, length);
                let (left, wanted) = (
                    self.code.binary(IntOp::Sub, length, position),
                    self.code.binary_with(IntOp::Max, args[2], 0),
                );
                let (count, start) = (
                    self.code.binary(IntOp::Min, wanted, left),
                    self.item_at(item, array, position),
                );
                Some(self.helper(Job::ArrayOf(item), &[start, count])[0])
            }
            Operation::Resize => {
                let wanted = self.checked_count(args[1]);
                let change = self.code.binary(IntOp::Sub, wanted, length);
                self.insert_zeros(ty, array, [length, length], change);
                let shrinks = self.code.compare(Comparison::Lt, wanted, length);
                self.when(shrinks, |this| this.truncate(item, array, wanted, length));
                None
            }
            _ => Some(length),
        }
    }

    fn item_at(&mut self, item: Type, array: Value, index: Value) -> Value {
        let (size, [items, _]) = (self.kind(item).item.size, self.items(item, array));
        self.code.element_address(items, index, size)
    }

    fn truncate(&mut self, item: Type, array: Value, shorter: Value, length: Value) {
        let (kind, shorter) = (self.kind(item), self.as_length(shorter));
        let (start, count) =
            (self.item_at(item, array, shorter), self.code.binary(IntOp::Sub, length, shorter));
        self.code.clear_items(&kind, start, count);
        self.with_buffer(item, array, |this, kind, buffer| {
            this.code.initialize_field(buffer, kind.end, shorter)
        });
    }

    /// Does nothing unless `count` is positive.
    fn insert_zeros(
        &mut self,
        ty: &Ty,
        array: Value,
        [position, length]: [Value; 2],
        count: Value,
    ) {
        let (item, is_positive) = (item_type(ty), self.code.compare_with(Comparison::Gt, count, 0));
        self.when(is_positive, |this| {
            let (kind, longer) = (this.kind(item), this.code.binary(IntOp::Add, length, count));
            this.lengthen(item, array, longer);
            let (count, gap) = (this.as_length(count), this.item_at(item, array, position));
            let (after, later) = (
                this.code.element_address(gap, count, kind.item.size),
                this.code.binary(IntOp::Sub, length, position),
            );
            this.code.move_items(&kind, after, gap, later);
            let stale = this.code.binary(IntOp::Min, count, later);
            let stale = this.as_length(stale);
            let bytes = this.code.binary_with(IntOp::Mul, stale, kind.item.size);
            this.code.zero(gap, bytes);
            if let Some(container @ (Ty::Array(_) | Ty::Map(_))) = ty.item() {
                this.for_each_index(count, |this, index| {
                    let zero = this.zero(container);
                    this.initialize_item(&kind, gap, index, zero);
                });
            }
        });
    }

    /// -1, 0 or 1, as the first items are before, equal to or after the second.
    pub fn order(
        &mut self,
        item: Type,
        [left, left_count]: Items,
        [right, right_count]: Items,
    ) -> Value {
        let sign = |this: &mut Self, left, right| {
            let difference = this.code.binary(IntOp::Sub, left, right);
            this.code.clamp(difference, Interval::new(-1, 1))
        };
        let (kind, common) =
            (self.kind(item), self.code.binary(IntOp::Min, left_count, right_count));
        self.for_each_index(common, |this, index| {
            let [left, right] = [left, right].map(|items| {
                let address = this.code.element_address(items, index, kind.item.size);
                this.code.field(address, kind.item.fields[0])
            });
            let differs = this.code.compare(Comparison::Ne, left, right);
            this.when(differs, |this| {
                let order = sign(this, left, right);
                this.code.return_values(&[order]);
            });
        });
        sign(self, left_count, right_count)
    }
}
