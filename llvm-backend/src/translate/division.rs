//! Division that rounds down.
//!
//! The machine only ever divides unsigned numbers here, so the least integer over -1 is no special
//! case, and the division is as narrow as the magnitudes. Signs cost code only where the ranges
//! allow them.

use super::emitter::Emitter;
use super::integer::Int;
use crate::raw::Flags;
use inkwell::IntPredicate;
use inkwell::values::{InstructionOpcode as Opcode, IntValue};
use langc_ssa::{IntOp, Interval};

/// `a div b` as an unsigned division. With `d = |b|`, it is `n div d` for `n = a * sign(b)`; and
/// for a negative `n` that is the complement of `(-n - 1) div d`.
struct Unsigned<'c> {
    /// `n`, or `-n - 1` if that is negative.
    dividend: IntValue<'c>,
    divisor: IntValue<'c>,
    /// Whether `n` is negative.
    complemented: IntValue<'c>,
    divisor_is_negative: IntValue<'c>,
}

impl<'c> Emitter<'_, 'c> {
    pub fn quotient(&self, left: Int<'c>, right: Int<'c>, range: Interval) -> IntValue<'c> {
        if let Some(places) = power_of_two(right) {
            return self.exact(IntOp::Shr, left, self.number(places.into()), range);
        }
        let parts = self.unsigned(left, right);
        let quotient = self.binary(Opcode::UDiv, parts.dividend, parts.divisor);
        let quotient = self.resize_unsigned(quotient, range.width());
        self.fit(Int { bits: self.complement_if(parts.complemented, quotient), range }, range)
    }

    pub fn remainder(&self, left: Int<'c>, right: Int<'c>, range: Interval) -> IntValue<'c> {
        if let Some(places) = power_of_two(right) {
            return self.exact(IntOp::And, left, self.number((1 << places) - 1), range);
        }
        let parts = self.unsigned(left, right);
        let mut rest = self.binary(Opcode::URem, parts.dividend, parts.divisor);
        if !is_false(parts.complemented) {
            let from_the_top = self.binary(Opcode::Add, parts.divisor, self.not(rest));
            rest = self.select(parts.complemented, from_the_top, rest);
        }
        let rest = self.resize_unsigned(rest, range.width());
        self.fit(Int { bits: self.negate_if(parts.divisor_is_negative, rest), range }, range)
    }

    fn unsigned(&self, left: Int<'c>, right: Int<'c>) -> Unsigned<'c> {
        let width = magnitude_width(left.range).max(magnitude_width(right.range));
        let divisor_is_negative = self.is_negative(right);
        let mut complemented = self.is_negative(left);
        if right.range.is_signed() {
            let is_zero = self.icmp(IntPredicate::EQ, left.bits, self.like(left.bits, 0));
            let signs_differ = self.binary(Opcode::Xor, complemented, divisor_is_negative);
            complemented = self.binary(Opcode::And, signs_differ, self.not(is_zero));
        }
        let n = self.negate_if(divisor_is_negative, self.resize(left, width));
        Unsigned {
            dividend: self.complement_if(complemented, n),
            divisor: self.negate_if(divisor_is_negative, self.resize(right, width)),
            complemented,
            divisor_is_negative,
        }
    }

    fn complement_if(&self, condition: IntValue<'c>, value: IntValue<'c>) -> IntValue<'c> {
        if is_false(condition) {
            return value;
        }
        let width = value.get_type().get_bit_width();
        self.binary(Opcode::Xor, value, self.cast(Opcode::SExt, condition, width, Flags::default()))
    }

    fn negate_if(&self, condition: IntValue<'c>, value: IntValue<'c>) -> IntValue<'c> {
        if is_false(condition) {
            return value;
        }
        self.select(condition, self.binary(Opcode::Sub, self.like(value, 0), value), value)
    }
}

fn is_false(condition: IntValue) -> bool {
    condition.get_zero_extended_constant() == Some(0)
}

fn magnitude_width(range: Interval) -> u32 {
    Interval::new(0, range.max().max(range.min().saturating_neg())).width()
}

/// The exponent, if `value` is a constant power of two.
fn power_of_two(value: Int) -> Option<u32> {
    let value = u128::try_from(value.range.as_single()?).ok()?;
    value.is_power_of_two().then(|| value.trailing_zeros())
}
