//! Lists and strings: views into counted buffers.

use super::Lowerer;
use super::value::Val;
use crate::types::{Kind, Type};
use langc_ssa::counted::{Buffer, LENGTH};
use langc_ssa::{Constant, IntOp, Type as Ssa, Value};
use std::rc::Rc;

#[derive(Clone, Copy)]
pub struct List {
    pub buffer: Value,
    pub start: Value,
    pub length: Value,
}

impl List {
    pub const PARTS: [Ssa; 3] = [Ssa::Counted, LENGTH, LENGTH];
}

impl Lowerer<'_, '_> {
    /// That of a string is `Byte`.
    pub(super) fn item_type(&self, list: &Type) -> Type {
        if let Kind::List(item, _) = &*self.program.kind(list) {
            item.clone()
        } else {
            Type::byte()
        }
    }

    pub(super) fn buffer_kind(&mut self, item: &Type) -> Buffer {
        self.code.out.buffer(&self.unit.parts(item))
    }

    pub(super) fn whole(&mut self, buffer: Value, length: Value) -> List {
        List { buffer, start: self.int(0), length: self.as_length(length) }
    }

    pub(super) fn empty_list(&mut self) -> List {
        let out = &mut *self.code.out;
        let global = *self.unit.empty_list.get_or_insert_with(|| {
            let kind = out.buffer(&[]);
            out.static_buffer::<[Constant; 0]>(&kind, &[])
        });
        self.static_list(global, 0)
    }

    pub(super) fn string(&mut self, text: &Rc<str>) -> List {
        let (kind, out) = (self.buffer_kind(&Type::byte()), &mut *self.code.out);
        let bytes = || text.bytes().map(|byte| [Constant::Int(byte.into())]).collect::<Vec<_>>();
        let global = *self
            .unit
            .strings
            .entry(text.clone())
            .or_insert_with(|| out.static_buffer(&kind, &bytes()));
        self.static_list(global, text.len())
    }

    /// A copy of bytes in plain memory.
    pub(super) fn copied_bytes(&mut self, bytes: Value, length: Value) -> List {
        let kind = self.buffer_kind(&Type::byte());
        let buffer = self.buffer_from(&kind, bytes, length);
        self.whole(buffer, length)
    }

    /// The address of the first byte, and their count.
    pub(super) fn bytes_of(&mut self, list: List) -> [Value; 2] {
        let kind = self.buffer_kind(&Type::byte());
        [self.item_address(&kind, list.buffer, list.start), list.length]
    }

    pub(super) fn list_of(&mut self, items: &[Val], item: &Type) -> List {
        if items.is_empty() {
            return self.empty_list();
        }
        let (kind, length) = (self.buffer_kind(item), self.int(items.len() as u64));
        let rows: Option<Vec<_>> = items.iter().map(|it| self.static_words(it, item)).collect();
        if let Some(rows) = rows {
            let global = self.code.out.static_buffer(&kind, &rows);
            return self.static_list(global, rows.len());
        }
        let buffer = self.new_buffer(&kind, length);
        for (index, value) in (0u64..).zip(items) {
            let index = self.int(index);
            self.initialize_item(buffer, index, value, item);
        }
        self.initialize_field(buffer, kind.end, length);
        self.whole(buffer, length)
    }

    /// A list of `count` items, each made from its index.
    pub(super) fn generate(
        &mut self,
        count: Value,
        item: &Type,
        make: impl FnOnce(&mut Self, Value) -> Val,
    ) -> List {
        let kind = self.buffer_kind(item);
        let (buffer, holds_counts) =
            (self.new_buffer(&kind, count), self.unit.parts(item).contains(&Ssa::Counted));
        let count = self.as_length(count);
        self.count_to(count, |this, index| {
            let value = make(this, index);
            this.initialize_item(buffer, index, &value, item);
            // A failure releases the items that are marked as used by then.
            if holds_counts {
                let end = this.binary_with(IntOp::Add, index, 1);
                this.initialize_field(buffer, kind.end, end);
            }
        });
        self.initialize_field(buffer, kind.end, count);
        self.whole(buffer, count)
    }

    pub(super) fn initialize_item(
        &mut self,
        buffer: Value,
        position: Value,
        value: &Val,
        item: &Type,
    ) {
        let (kind, words) = (self.buffer_kind(item), self.pack(value, item));
        let address = self.item_address(&kind, buffer, position);
        kind.item
            .fields
            .iter()
            .zip(words)
            .for_each(|(&field, word)| self.initialize_field(address, field, word));
    }

    /// The index is known to be in range.
    pub(super) fn item(&mut self, list: List, index: Value, item: &Type) -> Val {
        let (kind, position) = (self.buffer_kind(item), self.add_lengths(list.start, index));
        let address = self.item_address(&kind, list.buffer, position);
        let words: Vec<_> =
            kind.item.fields.iter().map(|&field| self.field(address, field)).collect();
        self.unpack(item, &mut words.into_iter())
    }

    /// The list is known to have these items.
    pub(super) fn slice(&mut self, list: List, from: Value, count: Value) -> List {
        List {
            buffer: list.buffer,
            start: self.add_lengths(list.start, from),
            length: self.as_length(count),
        }
    }

    pub(super) fn add_lengths(&mut self, a: Value, b: Value) -> Value {
        let sum = self.binary(IntOp::Add, a, b);
        self.as_length(sum)
    }
}
