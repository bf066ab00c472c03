//! Exact and wrapping integer operations, and comparisons.
//!
//! A result's range may be narrower than its operands' ranges imply. The low bits of a sum, a
//! product or a bit operation depend only on the operands' low bits, so any width that holds the
//! result will do for those.

use super::emitter::Emitter;
use super::integer::{Int, fits_signed, fits_unsigned, width_of};
use crate::raw::{self, Flags};
use inkwell::IntPredicate;
use inkwell::values::{InstructionOpcode as Opcode, IntValue};
use langc_ssa::{Comparison, IntOp, Interval};

const NOT_NEGATIVE: Interval = Interval::unsigned(127);

impl<'c> Emitter<'_, 'c> {
    /// `left op right`, which lies in `range`, in the register for that range.
    pub fn exact(&self, op: IntOp, left: Int<'c>, right: Int<'c>, range: Interval) -> IntValue<'c> {
        match op {
            IntOp::Add | IntOp::Sub | IntOp::Mul => self.ring(op, left, right, range),
            IntOp::MulCapped => self.capped_product(left, right, range),
            IntOp::Div => self.quotient(left, right, range),
            IntOp::Mod => self.remainder(left, right, range),
            IntOp::And | IntOp::Or | IntOp::Xor => {
                let width = working_width(left, right, range);
                let (left, right) = (self.resize(left, width), self.resize(right, width));
                self.fit(Int { bits: self.binary(opcode(op), left, right), range }, range)
            }
            IntOp::Shl => self.shift_left(left, right, range),
            IntOp::Shr => self.shift_right(left, right, range),
            IntOp::Min | IntOp::Max => self.extreme(op, left, right, range),
        }
    }

    fn ring(&self, op: IntOp, left: Int<'c>, right: Int<'c>, range: Interval) -> IntValue<'c> {
        let width = working_width(left, right, range).max(8);
        let bits = self.binary(opcode(op), self.resize(left, width), self.resize(right, width));
        raw::set_flags(bits, no_wrap(left.range.union(right.range).union(range), width));
        self.fit(Int { bits, range }, range)
    }

    fn capped_product(&self, left: Int<'c>, right: Int<'c>, range: Interval) -> IntValue<'c> {
        let (left, right) = (self.assume(left, Interval::U64), self.assume(right, Interval::U64));
        if range.max() < 1 << 64 {
            return self.ring(IntOp::Mul, left, right, range);
        }
        let product = self.binary(Opcode::Mul, self.resize(left, 128), self.resize(right, 128));
        self.int_intrinsic("llvm.umin", product, self.constant(128, 1 << 64)).into_int_value()
    }

    fn shift_left(&self, value: Int<'c>, count: Int<'c>, range: Interval) -> IntValue<'c> {
        let width = range.width();
        let count = self.assume(count, NOT_NEGATIVE);
        let mut places = self.resize(count, width);
        if count.range.max() >= width.into() {
            // The result fits, so only 0 is ever shifted that far, and any count will do for it.
            places = self.binary(Opcode::And, places, self.like(places, (width - 1).into()));
        }
        let bits = self.binary(Opcode::Shl, self.resize(value, width), places);
        raw::set_flags(bits, no_wrap(range, width));
        self.fit(Int { bits, range }, range)
    }

    fn shift_right(&self, value: Int<'c>, count: Int<'c>, range: Interval) -> IntValue<'c> {
        let width = value.width().max(8);
        let count = self.assume(count, NOT_NEGATIVE);
        let bits = self.resize(value, width);
        let bits = if value.range.is_signed() {
            let last = self.constant(width, (width - 1).into());
            let places = self.select(self.is_below(count, width), self.resize(count, width), last);
            self.binary(Opcode::AShr, bits, places)
        } else {
            self.shift_or_clear(Opcode::LShr, bits, count)
        };
        self.fit(Int { bits, range: value.range.union(Interval::single(0)) }, range)
    }

    /// LLVM leaves a shift by the whole width undefined.
    fn shift_or_clear(&self, opcode: Opcode, bits: IntValue<'c>, count: Int<'c>) -> IntValue<'c> {
        let width = bits.get_type().get_bit_width();
        let shifted = self.binary(opcode, bits, self.resize(count, width));
        self.select(self.is_below(count, width), shifted, self.like(bits, 0))
    }

    fn is_below(&self, value: Int<'c>, limit: u32) -> IntValue<'c> {
        self.compare(Comparison::Lt, value, self.number(limit.into()))
    }

    fn extreme(&self, op: IntOp, left: Int<'c>, right: Int<'c>, range: Interval) -> IntValue<'c> {
        let both = left.range.union(right.range);
        let width = width_of(both);
        if width > 64 {
            let keeps_left = if op == IntOp::Min { Comparison::Le } else { Comparison::Ge };
            let keeps_left = self.compare(keeps_left, left, right);
            return self.select(keeps_left, self.fit(left, range), self.fit(right, range));
        }
        let name = match (op, both.is_signed()) {
            (IntOp::Min, true) => "llvm.smin",
            (IntOp::Min, false) => "llvm.umin",
            (_, true) => "llvm.smax",
            (_, false) => "llvm.umax",
        };
        let bits = self.int_intrinsic(name, self.resize(left, width), self.resize(right, width));
        self.fit(Int { bits: bits.into_int_value(), range: both }, range)
    }

    /// The low `bits` of `left op right`, unsigned.
    pub fn wrapping(&self, op: IntOp, bits: u32, left: Int<'c>, right: Int<'c>) -> Int<'c> {
        let width = Interval::unsigned(bits).width();
        let left = self.resize(left, width);
        let result = match op {
            IntOp::Shl => self.shift_or_clear(Opcode::Shl, left, self.assume(right, NOT_NEGATIVE)),
            _ => self.binary(opcode(op), left, self.resize(right, width)),
        };
        self.wrap(Int { bits: result, range: Interval::unsigned(width) }, bits, false)
    }

    /// The low `bits` of `value`, as a number of their own.
    pub fn wrap(&self, value: Int<'c>, bits: u32, signed: bool) -> Int<'c> {
        let range = if signed { Interval::signed(bits) } else { Interval::unsigned(bits) };
        let width = range.width();
        let low = self.resize(value, width);
        let bits = if bits == width {
            low
        } else if signed {
            let spare = self.like(low, (width - bits).into());
            self.binary(Opcode::AShr, self.binary(Opcode::Shl, low, spare), spare)
        } else {
            self.binary(Opcode::And, low, self.like(low, range.max()))
        };
        Int { bits, range }
    }

    pub fn compare(&self, test: Comparison, left: Int<'c>, right: Int<'c>) -> IntValue<'c> {
        if let Some(outcome) = test.decide(left.range, right.range) {
            return self.truth(outcome);
        }
        let both = left.range.union(right.range);
        if both.width() > 64 && left.range.is_representable() && right.range.is_representable() {
            return self.compare_mixed(test, left, right);
        }
        let width = width_of(both);
        let (left, right) = (self.resize(left, width), self.resize(right, width));
        self.icmp(predicate(test, both.is_signed()), left, right)
    }

    /// Compares a signed with an unsigned 64-bit integer.
    fn compare_mixed(&self, test: Comparison, left: Int<'c>, right: Int<'c>) -> IntValue<'c> {
        if right.range.is_signed() {
            return self.compare_mixed(test.swapped(), right, left);
        }
        let unsigned =
            self.icmp(predicate(test, false), self.resize(left, 64), self.resize(right, 64));
        self.select(self.is_negative(left), self.truth(holds_if_less(test)), unsigned)
    }
}

pub fn holds_if_less(test: Comparison) -> bool {
    matches!(test, Comparison::Lt | Comparison::Le | Comparison::Ne)
}

/// A width that holds the operands and the result, but is past 64 bits only for the result's sake.
fn working_width(left: Int, right: Int, result: Interval) -> u32 {
    left.width().max(right.width()).min(64).max(width_of(result))
}

fn no_wrap(range: Interval, width: u32) -> Flags {
    Flags {
        no_unsigned_wrap: fits_unsigned(range, width),
        no_signed_wrap: fits_signed(range, width),
        ..Flags::default()
    }
}

pub fn opcode(op: IntOp) -> Opcode {
    match op {
        IntOp::Add => Opcode::Add,
        IntOp::Sub => Opcode::Sub,
        IntOp::Mul | IntOp::MulCapped => Opcode::Mul,
        IntOp::And => Opcode::And,
        IntOp::Or => Opcode::Or,
        IntOp::Xor => Opcode::Xor,
        _ => unreachable!("{op:?} is not one instruction"),
    }
}

pub fn predicate(test: Comparison, signed: bool) -> IntPredicate {
    match (test, signed) {
        (Comparison::Eq, _) => IntPredicate::EQ,
        (Comparison::Ne, _) => IntPredicate::NE,
        (Comparison::Lt, true) => IntPredicate::SLT,
        (Comparison::Lt, false) => IntPredicate::ULT,
        (Comparison::Le, true) => IntPredicate::SLE,
        (Comparison::Le, false) => IntPredicate::ULE,
        (Comparison::Gt, true) => IntPredicate::SGT,
        (Comparison::Gt, false) => IntPredicate::UGT,
        (Comparison::Ge, true) => IntPredicate::SGE,
        (Comparison::Ge, false) => IntPredicate::UGE,
    }
}
