//! How a list grows at either end.
//!
//! A view may take cells beyond its end if its buffer has never used them, whoever else holds that
//! buffer: no other view can see them.

use super::list::List;
use super::value::Val;
use super::{Job, Lowerer};
use crate::types::{Kind, Type};
use langc_ssa::counted::{Buffer, LENGTH};
use langc_ssa::{Callee, Comparison, IntOp, Structured, Type as Ssa, Value};

const LEAST_SPARE_ROOM: u64 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

impl Lowerer<'_, '_> {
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
