//! Objects that hold any number of packed items.

use super::{Class, Code, Field, Layout};
use crate::*;

/// No buffer has room for more items.
const MAX_ITEMS: i128 = 1 << 40;
/// The type of a buffer's capacity, and of positions in it.
pub const LENGTH: Type = Type::Int(Interval::new(0, MAX_ITEMS));
const LEAST_GROWN_CAPACITY: u64 = 4;

/// One kind of buffer. It has room for `capacity` items, which start as zeros. Those from `first`
/// up to `end` are in use, and only those are released with it. The language moves these two
/// marks, so a buffer can grow at either end.
#[derive(Clone, Debug)]
pub struct Buffer {
    pub class: Class,
    pub capacity: Field,
    pub first: Field,
    pub end: Field,
    pub item: Layout,
}

impl ModuleBuilder {
    /// The kind of buffer whose items each have fields of these types. Kinds whose items are
    /// stored alike can read each other's objects.
    pub fn buffer(&mut self, item: &[Type]) -> Buffer {
        if let Some(buffer) = self.counted.buffers.get(item) {
            return buffer.clone();
        }
        let layout = self.lay_out("buffer", super::HEADER_BYTES, 8, &[LENGTH; 3]);
        let buffer = Buffer {
            capacity: layout.fields[0],
            first: layout.fields[1],
            end: layout.fields[2],
            class: Class { global: self.add_table(".buffer", &[None]), layout },
            item: self.lay_out("item", 0, 1, item),
        };
        let dispose = self.disposer(|code, object, pending| {
            if buffer.item.counted_fields().next().is_some() {
                let (first, end) =
                    (code.field(object, buffer.first), code.field(object, buffer.end));
                code.for_range(first, end, |code, index| {
                    let item = code.item_address(&buffer, object, index);
                    code.release_fields_later(item, &buffer.item, pending);
                });
            }
            let capacity = code.field(object, buffer.capacity);
            code.buffer_size(&buffer, capacity)
        });
        self.module.globals[buffer.class.global].pointers.push((0, Symbol::Function(dispose)));
        self.counted.buffers.insert(item.to_vec(), buffer.clone());
        buffer
    }

    /// A full, read-only buffer that lasts as long as the program. Each item gives its fields, as
    /// for [`ModuleBuilder::static_record`].
    pub fn static_buffer<I: AsRef<[Constant]>>(&mut self, kind: &Buffer, items: &[I]) -> GlobalId {
        let count = Constant::Int(items.len() as i128);
        let id = self.static_record(".items", &kind.class, &[count, Constant::Int(0), count]);
        let global = &mut self.module.globals[id];
        for item in items {
            kind.item.write(global, global.size, item.as_ref());
            global.size += kind.item.size;
        }
        id
    }
}

impl Code<'_> {
    /// No item is in use yet. `capacity` is not negative; too large a one is fatal.
    pub fn new_buffer(&mut self, kind: &Buffer, capacity: Value) -> Value {
        let is_possible = self.compare_with(Comparison::Le, capacity, MAX_ITEMS);
        self.require_memory(is_possible);
        let capacity = self.narrow(capacity, Interval::new(0, MAX_ITEMS));
        let size = self.buffer_size(kind, capacity);
        let buffer = self.new_object(&kind.class, size);
        self.initialize_field(buffer, kind.capacity, capacity);
        buffer
    }

    /// A full buffer with a copy of `count` items from plain memory. They hold nothing counted.
    pub fn buffer_from(&mut self, kind: &Buffer, items: Value, count: Value) -> Value {
        let (buffer, zero) = (self.new_buffer(kind, count), self.int(0));
        let to = self.item_address(kind, buffer, zero);
        self.copy_items(kind, to, items, count);
        self.initialize_field(buffer, kind.end, count);
        buffer
    }

    /// The address of an item, which counts from the start of the buffer and not from `first`.
    /// It is the base for [`Code::field`] and its relatives, with the fields of `kind.item`.
    pub fn item_address(&mut self, kind: &Buffer, buffer: Value, index: Value) -> Value {
        let items = self.offset(buffer, kind.class.layout.size);
        self.element_address(items, index, kind.item.size)
    }

    /// Copies items, given by their addresses, to unused places. Both then hold their counts.
    pub fn copy_items(&mut self, kind: &Buffer, to: Value, from: Value, count: Value) {
        if kind.item.counted_fields().next().is_none() {
            return self.move_items(kind, to, from, count);
        }
        let zero = self.int(0);
        self.for_range(zero, count, |code, index| {
            let [to, from] = [to, from].map(|it| code.element_address(it, index, kind.item.size));
            for &field in &kind.item.fields {
                let value = code.field(from, field);
                code.initialize_field(to, field, value);
            }
        });
    }

    /// Moves items with their counts, within one buffer. The places that they leave keep stale
    /// words, and are to be zeroed, initialized or put out of use.
    pub fn move_items(&mut self, kind: &Buffer, to: Value, from: Value, count: Value) {
        let bytes = self.items_size(kind, count);
        self.copy(to, from, bytes, None);
    }

    /// Releases what the items hold, and makes them zero again.
    pub fn clear_items(&mut self, kind: &Buffer, start: Value, count: Value) {
        let (zero, null) = (self.int(0), self.null());
        for field in kind.item.counted_fields() {
            self.for_range(zero, count, |code, index| {
                let item = code.element_address(start, index, kind.item.size);
                code.set_field(item, field, null);
            });
        }
        let bytes = self.items_size(kind, count);
        self.zero(start, bytes);
    }

    /// A new buffer with a copy of the `count` items at the address `from`, in use from its start.
    /// It has room for `wanted` items, and for at least twice `count`.
    pub fn grown_buffer(
        &mut self,
        kind: &Buffer,
        from: Value,
        count: Value,
        wanted: Value,
    ) -> Value {
        let doubled = self.binary_with(IntOp::Mul, count, 2);
        let roomy = self.binary_with(IntOp::Max, doubled, LEAST_GROWN_CAPACITY);
        let capacity = self.binary(IntOp::Max, roomy, wanted);
        let (buffer, zero) = (self.new_buffer(kind, capacity), self.int(0));
        let to = self.item_address(kind, buffer, zero);
        self.copy_items(kind, to, from, count);
        self.initialize_field(buffer, kind.end, count);
        buffer
    }

    fn items_size(&mut self, kind: &Buffer, count: Value) -> Value {
        let count = self.narrow(count, Interval::new(0, MAX_ITEMS));
        self.binary_with(IntOp::Mul, count, kind.item.size)
    }

    fn buffer_size(&mut self, kind: &Buffer, capacity: Value) -> Value {
        let items = self.items_size(kind, capacity);
        self.binary_with(IntOp::Add, items, kind.class.layout.size)
    }
}
