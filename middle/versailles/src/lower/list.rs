//! Lists and strings: views into counted buffers, which grow in place at either end.
//!
//! A view may take cells beyond its end if its buffer has never used them, whoever else holds that
//! buffer: no other view can see them.

use super::value::Val;
use super::{Body, Job};
use crate::types::{Kind, Type};
use langc_ssa::counted::{Buffer, LENGTH};
use langc_ssa::{Callee, Comparison, Constant, IntOp, Type as Ssa, Value};
use std::rc::Rc;

const LEAST_SPARE_ROOM: u64 = 4;

#[derive(Clone, Copy)]
pub struct List {
    pub buffer: Value,
    pub start: Value,
    pub length: Value,
}

impl List {
    pub const PARTS: [Ssa; 3] = [Ssa::Counted, LENGTH, LENGTH];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

impl Body<'_, '_> {
    /// That of a string is `Byte`.
    pub(super) fn item_type(&self, list: &Type) -> Type {
        if let Kind::List(item, _) = &*self.program.kind(list) {
            item.clone()
        } else {
            Type::byte()
        }
    }

    fn buffer_kind(&mut self, item: &Type) -> Buffer {
        self.code.out.buffer(&self.unit.parts(item))
    }

    fn whole(&mut self, buffer: Value, length: Value) -> List {
        List { buffer, start: self.int(0), length: self.as_length(length) }
    }

    pub(super) fn empty_list(&mut self) -> List {
        let out = &mut *self.code.out;
        let global = *self.unit.empty_list.get_or_insert_with(|| {
            let kind = out.buffer(&[]);
            out.static_buffer::<[Constant; 0]>(&kind, &[])
        });
        let (buffer, zero) = (self.global(global), self.int(0));
        self.whole(buffer, zero)
    }

    pub(super) fn string(&mut self, text: &Rc<str>) -> List {
        let (kind, out) = (self.buffer_kind(&Type::byte()), &mut *self.code.out);
        let bytes = || text.bytes().map(|byte| [Constant::Int(byte.into())]).collect::<Vec<_>>();
        let global = *self
            .unit
            .strings
            .entry(text.clone())
            .or_insert_with(|| out.static_buffer(&kind, &bytes()));
        let (buffer, length) = (self.global(global), self.int(text.len() as u64));
        self.whole(buffer, length)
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
        let is_small = |value: &i128| {
            !self.unit.parts(item).contains(&Ssa::Counted)
                || langc_ssa::counted::SMALL.contains(*value)
        };
        let constant = |it: &Val| {
            if let Val::Scalar(it) = it { self.as_int(*it).filter(is_small) } else { None }
        };
        if let Some(constants) =
            items.iter().map(|it| Some([Constant::Int(constant(it)?)])).collect::<Option<Vec<_>>>()
        {
            let global = self.code.out.static_buffer(&kind, &constants);
            let buffer = self.global(global);
            return self.whole(buffer, length);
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
        self.count_to(count, |body, index| {
            let value = make(body, index);
            body.initialize_item(buffer, index, &value, item);
            // A failure releases the items that are marked as used by then.
            if holds_counts {
                let end = body.binary_with(IntOp::Add, index, 1);
                body.initialize_field(buffer, kind.end, end);
            }
        });
        self.initialize_field(buffer, kind.end, count);
        self.whole(buffer, count)
    }

    fn initialize_item(&mut self, buffer: Value, position: Value, value: &Val, item: &Type) {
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

    fn add_lengths(&mut self, a: Value, b: Value) -> Value {
        let sum = self.binary(IntOp::Add, a, b);
        self.as_length(sum)
    }

    /// An item that is written into a shared buffer might refer to it, and no count would free them.
    fn can_form_cycle(&self, item: &Type) -> bool {
        let program = self.program;
        let is_own = |kind: &Kind| match kind {
            Kind::Algebraic(id, _) => {
                program.contains(item, &|own| matches!(own, Kind::Algebraic(it, _) if it == id))
            }
            _ => false,
        };
        program.holds(item, |kind| match kind {
            Kind::List(inner, _) => {
                program.contains(inner, &is_own) && self.unit.parts(inner) == self.unit.parts(item)
            }
            other => matches!(other, Kind::Function(..)),
        })
    }

    /// The list with `count` more cells, not 0, at one end. Also gives the position of the first of
    /// them; all are to be initialized at once.
    fn extend(&mut self, list: List, end: End, count: Value, item: &Type) -> (List, Value) {
        let (kind, slow, ready) = (self.buffer_kind(item), self.new_block(), self.new_block());
        let (buffer, start) =
            (self.variable_with(Ssa::Counted, list.buffer), self.variable_with(LENGTH, list.start));
        if self.can_form_cycle(item) {
            self.jump(slow);
        } else {
            let (mark, edge, room) = self.edge(list, end, &kind);
            let (is_at_mark, fits) = (
                self.compare(Comparison::Eq, mark, edge),
                self.compare(Comparison::Le, count, room),
            );
            let can_stay = self.and(is_at_mark, fits);
            self.expect(can_stay, slow);
            self.jump(ready);
        }
        self.switch_to(slow);
        let (zero, helper) = (self.int(0), self.function(Job::MakeRoom(self.unit.parts(item))));
        let [front, back] = if end == End::Front { [count, zero] } else { [zero, count] };
        let moved = self
            .invoke(Callee::Direct(helper), &[list.buffer, list.start, list.length, front, back]);
        self.set(buffer, moved[0]);
        self.set(start, moved[1]);
        self.enter(ready);

        let (buffer, start, length) =
            (self.get(buffer), self.get(start), self.add_lengths(list.length, count));
        if end == End::Back {
            let mark = self.add_lengths(start, length);
            self.initialize_field(buffer, kind.end, mark);
            return (List { buffer, start, length }, self.add_lengths(start, list.length));
        }
        let start = self.binary(IntOp::Sub, start, count);
        let start = self.as_length(start);
        self.initialize_field(buffer, kind.first, start);
        (List { buffer, start, length }, start)
    }

    /// At one end: the buffer's mark, the view's edge, and the cells beyond that edge.
    fn edge(&mut self, list: List, end: End, kind: &Buffer) -> (Value, Value, Value) {
        if end == End::Front {
            return (self.field(list.buffer, kind.first), list.start, list.start);
        }
        let (edge, capacity) =
            (self.add_lengths(list.start, list.length), self.field(list.buffer, kind.capacity));
        (self.field(list.buffer, kind.end), edge, self.binary(IntOp::Sub, capacity, edge))
    }

    pub(super) fn push(&mut self, list: List, end: End, items: &[Val], item: &Type) -> List {
        if items.is_empty() {
            return list;
        }
        let count = self.int(items.len() as u64);
        let (longer, first) = self.extend(list, end, count, item);
        for (index, value) in (0u64..).zip(items) {
            let position = self.binary_with(IntOp::Add, first, index);
            self.initialize_item(longer.buffer, position, value, item);
        }
        longer
    }

    /// Adds the shorter to the longer.
    pub(super) fn concatenate(&mut self, left: List, right: List, item: &Type) -> List {
        let (kind, blocks) = (self.buffer_kind(item), [self.new_block(), self.new_block()]);
        let left_is_longer = self.compare(Comparison::Ge, left.length, right.length);
        self.branch(left_is_longer, blocks[0], blocks[1]);
        let mut arms = Vec::new();
        for (block, (base, end, added)) in
            blocks.into_iter().zip([(left, End::Back, right), (right, End::Front, left)])
        {
            self.switch_to(block);
            let (unchanged, has_items) =
                (self.new_block(), self.compare_with(Comparison::Ne, added.length, 0));
            self.continue_if(has_items, unchanged);
            let (longer, first) = self.extend(base, end, added.length, item);
            let (to, from) = (
                self.item_address(&kind, longer.buffer, first),
                self.item_address(&kind, added.buffer, added.start),
            );
            self.copy_items(&kind, to, from, added.length);
            arms.extend([
                (unchanged, vec![Val::List(base)]),
                (self.current_block(), vec![Val::List(longer)]),
            ]);
        }
        self.join(arms, &[Type::list(item.clone())])[0].list()
    }

    /// `(buffer, start, length, front, back)`: the same items, with that many unused cells next to them.
    pub(super) fn define_make_room(&mut self, item: &[Ssa]) {
        let (kind, params) = (self.code.out.buffer(item), self.params());
        let ((buffer, is_unshared), shared, full) =
            (self.claim(params[0]), self.new_block(), self.new_block());
        let list = List { buffer, start: params[1], length: params[2] };
        let [(first, _, front_room), (last, edge, back_room)] =
            [End::Front, End::Back].map(|end| self.edge(list, end, &kind));
        let ends = [(params[3], front_room), (params[4], back_room)];
        self.continue_if(is_unshared, shared);
        for (from, to) in
            [(first, list.start), (edge, last)].into_iter().filter(|_| item.contains(&Ssa::Counted))
        {
            let (address, count) =
                (self.item_address(&kind, buffer, from), self.binary(IntOp::Sub, to, from));
            let count = self.as_length(count);
            self.clear_items(&kind, address, count);
        }
        for (wanted, room) in ends {
            let fits = self.compare(Comparison::Le, wanted, room);
            self.continue_if(fits, full);
        }
        self.mark_used(list, &kind);

        self.switch_to(full);
        let (moved, [to, from]) = self.larger(list, ends, &kind);
        self.move_items(&kind, to, from, list.length);
        // The counts have moved with the items.
        self.initialize_field(buffer, kind.end, first);
        self.mark_used(moved, &kind);

        self.switch_to(shared);
        let (copy, [to, from]) = self.larger(list, ends, &kind);
        self.copy_items(&kind, to, from, list.length);
        self.mark_used(copy, &kind);
    }

    /// A view for the items in a new buffer, and their new and old addresses. `ends` has the cells
    /// that are wanted and that exist at each end. One that grows gets the length again; the other
    /// keeps what it had, up to that much.
    fn larger(
        &mut self,
        list: List,
        ends: [(Value, Value); 2],
        kind: &Buffer,
    ) -> (List, [Value; 2]) {
        let spare = self.binary_with(IntOp::Max, list.length, LEAST_SPARE_ROOM);
        let [front, back] = ends.map(|(wanted, room)| {
            let (grows, more) = (
                self.compare_with(Comparison::Ne, wanted, 0),
                self.binary(IntOp::Add, wanted, spare),
            );
            let room = self.as_length(room);
            let kept = self.binary(IntOp::Min, room, list.length);
            self.select(grows, more, kept)
        });
        let both = self.binary(IntOp::Add, front, back);
        let capacity = self.binary(IntOp::Add, both, list.length);
        let new = List {
            buffer: self.new_buffer(kind, capacity),
            start: self.as_length(front),
            length: list.length,
        };
        (new, [new, list].map(|it| self.item_address(kind, it.buffer, it.start)))
    }

    /// Makes the view's items the only ones in use, and returns where they are.
    fn mark_used(&mut self, list: List, kind: &Buffer) {
        let end = self.add_lengths(list.start, list.length);
        self.initialize_field(list.buffer, kind.first, list.start);
        self.initialize_field(list.buffer, kind.end, end);
        self.return_values(&[list.buffer, list.start]);
    }
}
