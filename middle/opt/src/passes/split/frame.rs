//! The memory that the pieces of a function share: its slots, and a cell for each value that
//! passes from one piece to another.

use crate::edit::Emitter;
use cranelift_entity::SecondaryMap;
use langc_ssa::*;

const WORD: u64 = 8;

pub struct Frame {
    pub layout: SlotData,
    slots: SecondaryMap<Slot, u64>,
    cells: SecondaryMap<Value, Option<u64>>,
    region: Region,
}

/// Where a value is kept. An integer beyond 64 bits takes two words.
#[derive(Clone, Copy)]
pub struct Cell {
    offset: u64,
    ty: Type,
    region: Region,
}

impl Frame {
    /// `region` is for the cells alone.
    pub fn new(body: &Body, region: Region) -> Self {
        let layout = SlotData { size: 0, align: WORD };
        let (slots, cells) = (SecondaryMap::new(), SecondaryMap::new());
        let mut frame = Self { layout, slots, cells, region };
        for (slot, &data) in &body.slots {
            frame.slots[slot] = frame.reserve(data);
        }
        frame
    }

    /// The size stops growing far beyond any stack.
    fn reserve(&mut self, SlotData { size, align }: SlotData) -> u64 {
        let offset = self.layout.size.next_multiple_of(align);
        self.layout.size = offset.saturating_add(size).min(1 << 62);
        self.layout.align = self.layout.align.max(align);
        offset
    }

    pub fn slot_address(&self, at: &mut Emitter, frame: Value, slot: Slot) -> Value {
        at.bytes_after(frame, self.slots[slot])
    }

    pub fn cell(&mut self, body: &Body, value: Value) -> Cell {
        let ty = body.type_of(value);
        let size = if is_wide(ty) { 2 * WORD } else { WORD };
        let offset =
            self.cells[value].unwrap_or_else(|| self.reserve(SlotData { size, align: WORD }));
        self.cells[value] = Some(offset);
        Cell { offset, ty, region: self.region }
    }
}

fn is_wide(ty: Type) -> bool {
    ty.range().is_some_and(|range| !range.is_representable())
}

impl Cell {
    pub fn store(self, at: &mut Emitter, frame: Value, value: Value) {
        if is_wide(self.ty) {
            let (low, high) = self.halves();
            let bits = at.typed(Op::Wrap { bits: 64, signed: false, value }, low.ty);
            low.store(at, frame, bits);
            let bits = at.with_number(IntOp::Shr, value, 64);
            return high.store(at, frame, bits);
        }
        let address = at.bytes_after(frame, self.offset);
        at.effect(Op::Store { address, value, access: self.access() });
    }

    pub fn load(self, at: &mut Emitter, frame: Value) -> Value {
        if is_wide(self.ty) {
            let (low, high) = self.halves();
            let (low, high) = (low.load(at, frame), high.load(at, frame));
            let high = at.with_number(IntOp::Shl, high, 64);
            let sum = at.int(IntOp::Add, high, low);
            return at.typed(Op::Narrow(sum), self.ty);
        }
        let address = at.bytes_after(frame, self.offset);
        at.typed(Op::Load { address, access: self.access() }, self.ty)
    }

    fn halves(self) -> (Self, Self) {
        let high = Self { offset: self.offset + WORD, ty: Type::I64, ..self };
        (Self { ty: Type::U64, ..self }, high)
    }

    fn access(self) -> Access {
        Access::plain(Scalar::holding(self.ty), Some(self.region))
    }
}
