//! Reads and writes bits. A cell is an unsigned integer of 1 to 64 bits somewhere in the data.

use super::planner::Planner;
use super::sites::{Position, SiteId};
use super::{Expr, Op, Statement};
use crate::shape::Order;
use langc_ssa::{Interval, Type};
use std::rc::Rc;

#[derive(Clone)]
pub struct Cell {
    pub width: u32,
    kind: Rc<CellKind>,
}

enum CellKind {
    /// 1, 2, 4 or 8 bytes that start `offset` after `base`.
    Bytes {
        base: Expr,
        offset: u64,
        order: Order,
    },
    /// The bits of another cell above its lowest `shift`.
    Slice {
        of: Cell,
        shift: Expr,
    },
    /// The most significant comes first, and is written first.
    Joined(Vec<Cell>),
    /// Another cell with its chunks in reverse order.
    Reversed {
        of: Cell,
        chunk: u32,
    },
    Constant(u64),
}

fn ones(width: u32) -> i128 {
    Interval::unsigned(width).max()
}

/// `value` has `width` bits, and is cheap to repeat.
pub fn reverse_chunks(value: &Expr, width: u32, chunk: u32) -> Expr {
    let moved = |shift| value.shr(shift).low_bits(chunk).shl(width - chunk - shift);
    (0..width).step_by(chunk as usize).map(moved).fold(0.into(), |all, part| all.or(part))
}

impl Cell {
    fn new(width: u32, kind: CellKind) -> Self {
        Self { width, kind: Rc::new(kind) }
    }

    pub fn constant(value: u64, width: u32) -> Self {
        Self::new(width, CellKind::Constant(value))
    }

    pub fn slice(&self, shift: impl Into<Expr>, width: u32) -> Self {
        if width == self.width {
            return self.clone();
        }
        let shift = shift.into().narrowed(Interval::new(0, (self.width - width).into()));
        Self::new(width, CellKind::Slice { of: self.clone(), shift })
    }

    pub fn joined(mut parts: Vec<Self>) -> Self {
        match parts.len() {
            1 => parts.remove(0),
            _ => Self::new(parts.iter().map(|part| part.width).sum(), CellKind::Joined(parts)),
        }
    }

    /// `parts` are in the order of their positions.
    fn in_order(mut parts: Vec<Self>, order: Order) -> Self {
        if order == Order::Little {
            parts.reverse();
        }
        Self::joined(parts)
    }

    pub fn reversed(&self, chunk: u32) -> Self {
        Self::new(self.width, CellKind::Reversed { of: self.clone(), chunk })
    }

    /// Up to 8 bytes.
    fn bytes(base: &Expr, mut offset: u64, count: u32, order: Order) -> Self {
        let part = |size: u32| {
            offset += u64::from(size);
            Self::new(
                8 * size,
                CellKind::Bytes { base: base.clone(), offset: offset - u64::from(size), order },
            )
        };
        Self::in_order(
            [8, 4, 2, 1].into_iter().filter(|size| count & size != 0).map(part).collect(),
            order,
        )
    }

    /// The `width` bits that come after the first `lead` in storage order.
    fn after(&self, lead: &Expr, width: u32, order: Order) -> Self {
        match order {
            Order::Little => self.slice(lead, width),
            Order::Big => self.slice(Expr::from(self.width - width).minus(lead), width),
        }
    }

    /// The byte and the bit in it that hold a bit of the cell, unless that depends on an index.
    pub fn place_of(&self, bit: u32) -> Option<(Position, u32)> {
        match &*self.kind {
            CellKind::Bytes { base, offset, order } => {
                let byte =
                    if *order == Order::Little { bit / 8 } else { (self.width - 1 - bit) / 8 };
                Some((Position::at(base).plus(8 * (offset + u64::from(byte))), bit % 8))
            }
            CellKind::Slice { of, shift } => of.place_of(bit + shift.as_int()? as u32),
            CellKind::Joined(parts) => {
                let mut below = self.width;
                let part = parts.iter().find(|part| {
                    below -= part.width;
                    below <= bit
                });
                part?.place_of(bit - below)
            }
            CellKind::Reversed { of, chunk } => {
                of.place_of(self.width - chunk - bit / chunk * chunk + bit % chunk)
            }
            CellKind::Constant(_) => None,
        }
    }
}

impl Planner {
    /// The cell of `width` adjacent positions.
    pub fn cell_at(&mut self, position: &Position, width: u32, order: Order) -> Cell {
        let lead = (position.bits % 8) as u32;
        let first = match &position.drift {
            None if lead + width <= 64 => {
                let bytes = Cell::bytes(
                    &position.bytes,
                    position.bits / 8,
                    (lead + width).div_ceil(8),
                    order,
                );
                return bytes.after(&lead.into(), width, order);
            }
            None => 8 - lead,
            Some((drift, grain)) if width <= 8 => {
                let start = self.bind("bit", drift.plus(position.bits));
                let stays_in_byte = position.bits % grain + u64::from(width) <= *grain;
                return self.drifting_cell(&position.bytes, &start, stays_in_byte, width, order);
            }
            Some(_) => 8,
        };
        let parts = vec![
            self.cell_at(position, first, order),
            self.cell_at(&position.plus(first.into()), width - first, order),
        ];
        Cell::in_order(parts, order)
    }

    /// Up to 8 bits that start `start` bits after the byte `base`.
    fn drifting_cell(
        &mut self,
        base: &Expr,
        start: &Expr,
        stays_in_byte: bool,
        width: u32,
        order: Order,
    ) -> Cell {
        let mut byte_of =
            |bit: &Expr| Cell::bytes(&self.bind("at", base.plus(bit.shr(3))), 0, 1, order);
        let first = byte_of(start);
        if stays_in_byte {
            return first.after(&start.and(7), width, order);
        }
        // The two may be one byte. The first is written last, so that its bits stay.
        let both = Cell::joined(vec![byte_of(&start.plus(width - 1)), first]);
        (if order == Order::Big { both.reversed(8) } else { both }).after(
            &start.and(7),
            width,
            order,
        )
    }

    /// Requires that the data has every byte of the cell.
    pub fn require_cell(&mut self, cell: &Cell, site: SiteId) {
        let (mut pending, mut ends) = (vec![cell], Vec::new());
        while let Some(cell) = pending.pop().filter(|_| !self.is_exhausted()) {
            match &*cell.kind {
                CellKind::Bytes { base, offset, .. } => {
                    ends.push(Position::at(base).plus(8 * offset + u64::from(cell.width)))
                }
                CellKind::Slice { of, .. } | CellKind::Reversed { of, .. } => pending.push(of),
                CellKind::Joined(parts) => pending.extend(parts),
                CellKind::Constant(_) => {}
            }
        }
        ends.sort_by_key(|end| std::cmp::Reverse(end.bits));
        let name = self.sites[site].name.clone();
        ends.iter().for_each(|end| self.require_reach(end, &name));
    }

    pub fn load(&mut self, offset: Expr, bytes: u8, order: Order) -> Expr {
        self.mode.has_loaded = true;
        let ty = Type::Int(Interval::unsigned(8 * u32::from(bytes)));
        self.bind("raw", Expr::new(Op::Load { offset, bytes, order }, ty))
    }

    pub fn read(&mut self, cell: &Cell) -> Expr {
        let value = match &*cell.kind {
            _ if self.is_exhausted() => 0.into(),
            CellKind::Bytes { base, offset, order } => {
                self.load(base.plus(*offset), (cell.width / 8) as u8, *order)
            }
            CellKind::Slice { of, shift } => self.read(of).shr(shift).low_bits(cell.width),
            CellKind::Joined(parts) => parts
                .iter()
                .fold(Expr::from(0), |high, part| high.shl(part.width).or(self.read(part))),
            CellKind::Reversed { of, chunk } => reverse_chunks(&self.read(of), cell.width, *chunk),
            CellKind::Constant(value) => (*value).into(),
        };
        self.bind("bits", value)
    }

    /// Writes the low bits of `value`.
    pub fn write(&mut self, cell: &Cell, value: &Expr) {
        let value = value.low_bits(cell.width);
        match &*cell.kind {
            _ if self.is_exhausted() => {}
            CellKind::Bytes { base, offset, order } => {
                self.push(Statement::Store {
                    offset: base.plus(*offset),
                    bytes: (cell.width / 8) as u8,
                    order: *order,
                    value,
                });
            }
            CellKind::Slice { of, shift } => {
                let others = Expr::from(ones(cell.width)).shl(shift).xor(ones(of.width));
                let merged = self.read(of).and(others).or(value.shl(shift));
                self.write(of, &merged);
            }
            CellKind::Joined(parts) => {
                let (value, mut below) = (self.bind("bits", value), cell.width);
                for part in parts {
                    below -= part.width;
                    self.write(part, &value.shr(below));
                }
            }
            CellKind::Reversed { of, chunk } => {
                let value = self.bind("bits", value);
                self.write(of, &reverse_chunks(&value, cell.width, *chunk));
            }
            CellKind::Constant(_) => {}
        }
    }
}
