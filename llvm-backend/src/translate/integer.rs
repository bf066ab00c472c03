//! How a mathematical integer sits in a register, and how it moves between widths.

use super::emitter::Emitter;
use crate::raw::Flags;
use inkwell::IntPredicate;
use inkwell::values::{InstructionOpcode as Opcode, IntValue};
use langc_ssa::Interval;

/// An integer in a register that holds all of `range`. The bits are two's complement if the range
/// has a negative member, and unsigned if not.
#[derive(Clone, Copy)]
pub struct Int<'c> {
    pub bits: IntValue<'c>,
    pub range: Interval,
}

impl Int<'_> {
    pub fn width(self) -> u32 {
        self.bits.get_type().get_bit_width()
    }
}

/// The width of the register for a value of this range.
pub fn width_of(range: Interval) -> u32 {
    if Interval::BOOL.covers(range) { 1 } else { range.width() }
}

pub fn fits_unsigned(range: Interval, width: u32) -> bool {
    !range.is_signed() && range.bits() <= width
}

pub fn fits_signed(range: Interval, width: u32) -> bool {
    Interval::signed(width).covers(range)
}

/// The start and the exclusive end by which LLVM states a range. It has none for all values.
pub fn half_open(range: Interval, width: u32) -> Option<(i128, i128)> {
    let is_full = range.max().abs_diff(range.min()) >= u128::MAX >> (128 - width);
    (!is_full).then(|| (range.min(), range.max().wrapping_add(1)))
}

impl<'c> Emitter<'_, 'c> {
    pub fn number(&self, value: i128) -> Int<'c> {
        let range = Interval::single(value);
        Int { bits: self.constant(width_of(range), value), range }
    }

    /// The low `width` bits of a value. Whatever its range proves about the change is stated.
    pub fn resize(&self, value: Int<'c>, width: u32) -> IntValue<'c> {
        let Int { bits, range } = value;
        let (opcode, flags) = if width < value.width() {
            let no_unsigned_wrap = fits_unsigned(range, width);
            let no_signed_wrap = fits_signed(range, width);
            (Opcode::Trunc, Flags { no_unsigned_wrap, no_signed_wrap, ..Flags::default() })
        } else if range.is_signed() {
            (Opcode::SExt, Flags::default())
        } else {
            let non_negative = fits_signed(range, value.width());
            (Opcode::ZExt, Flags { non_negative, ..Flags::default() })
        };
        self.cast(opcode, bits, width, flags)
    }

    /// The same register, with the promise that its value lies in `range`.
    pub fn assume(&self, value: Int<'c>, range: Interval) -> Int<'c> {
        match value.range.intersect(range) {
            Some(range) => Int { range, ..value },
            // The promise cannot be kept, so this code never runs.
            None => self.number(range.nearest(0)),
        }
    }

    /// A value that is promised to lie in `range`, in the register for that range.
    pub fn fit(&self, value: Int<'c>, range: Interval) -> IntValue<'c> {
        self.resize(self.assume(value, range), width_of(range))
    }

    pub fn is_negative(&self, value: Int<'c>) -> IntValue<'c> {
        if !value.range.is_signed() || value.range.max() < 0 {
            return self.truth(value.range.is_signed());
        }
        self.icmp(IntPredicate::SLT, value.bits, self.like(value.bits, 0))
    }
}
