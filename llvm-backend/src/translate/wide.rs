//! Sums, differences and products of 64-bit integers whose exact result needs more bits.
//!
//! Such a result is nearly always compared with limits or clamped, and then narrowed. So it is
//! kept as the machine gives it, a word and an overflow flag, and only a use that those cannot
//! serve computes all 128 bits.

use super::arithmetic::{holds_if_less, opcode, predicate};
use super::emitter::Emitter;
use super::integer::{Int, width_of};
use inkwell::IntPredicate;
use inkwell::values::{InstructionOpcode as Opcode, IntValue};
use langc_ssa::{Comparison, IntOp, Interval};

#[derive(Clone, Copy)]
pub struct Wide<'c> {
    op: IntOp,
    left: Int<'c>,
    right: Int<'c>,
    range: Interval,
    /// The low 64 bits. Their range, the *window*, is all signed or all unsigned words.
    low: Int<'c>,
    /// Whether the result lies outside the window.
    overflow: IntValue<'c>,
}

/// The `Min` or `Max` of a wide result and a bound in its window: the first half of a clamp.
#[derive(Clone, Copy)]
pub struct HalfClamped<'c> {
    pub wide: Wide<'c>,
    pub op: IntOp,
    pub bound: Int<'c>,
}

impl Wide<'_> {
    pub fn window_covers(self, range: Interval) -> bool {
        self.low.range.covers(range)
    }
}

impl<'c> Emitter<'_, 'c> {
    /// `left op right`, if it is an operation of this kind.
    pub fn wide(
        &self,
        op: IntOp,
        left: Int<'c>,
        right: Int<'c>,
        range: Interval,
    ) -> Option<Wide<'c>> {
        let name = match op {
            IntOp::Add => "add",
            IntOp::Sub => "sub",
            IntOp::Mul | IntOp::MulCapped => "mul",
            _ => return None,
        };
        let (left, right) = match op {
            IntOp::MulCapped => {
                (self.assume(left, Interval::U64), self.assume(right, Interval::U64))
            }
            _ => (left, right),
        };
        let operands = left.range.union(right.range);
        if width_of(range) <= 64 || !operands.is_representable() {
            return None;
        }
        let signed = operands.is_signed();
        let (a, b) = (self.resize(left, 64), self.resize(right, 64));
        let (bits, overflow) = if signed || name == "mul" {
            let sign = if signed { 's' } else { 'u' };
            let pair = self.int_intrinsic(&format!("llvm.{sign}{name}.with.overflow"), a, b);
            (self.field(pair, 0).into_int_value(), self.field(pair, 1).into_int_value())
        } else {
            // LLVM reasons better about these plain forms, and still selects the carry flag.
            let bits = self.binary(opcode(op), a, b);
            let (less, more) = if op == IntOp::Add { (bits, a) } else { (a, b) };
            (bits, self.icmp(IntPredicate::ULT, less, more))
        };
        let low = Int { bits, range: if signed { Interval::I64 } else { Interval::U64 } };
        Some(Wide { op, left, right, range, low, overflow })
    }

    /// All 128 bits.
    pub fn expand(&self, wide: Wide<'c>) -> Int<'c> {
        Int { bits: self.exact(wide.op, wide.left, wide.right, wide.range), range: wide.range }
    }

    /// A number with the same low 64 bits.
    pub fn low_word(&self, wide: Wide<'c>) -> Int<'c> {
        if wide.op != IntOp::MulCapped {
            return wide.low;
        }
        Int { bits: self.select(wide.overflow, self.constant(64, 0), wide.low.bits), ..wide.low }
    }

    /// The result, which is promised to lie in `range`, of at most 64 bits.
    pub fn narrow(&self, wide: Wide<'c>, range: Interval) -> IntValue<'c> {
        self.fit(Int { bits: wide.low.bits, range }, range)
    }

    /// Whether a result outside the window lies below it.
    fn is_below_window(&self, wide: Wide<'c>) -> IntValue<'c> {
        let window = wide.low.range;
        if wide.range.min() >= window.min() || wide.range.max() <= window.max() {
            return self.truth(wide.range.min() < window.min());
        }
        match wide.op {
            IntOp::Add | IntOp::Sub if window.is_signed() => self.not(self.is_negative(wide.low)),
            IntOp::Sub => self.truth(true),
            _ => {
                self.binary(Opcode::Xor, self.is_negative(wide.left), self.is_negative(wide.right))
            }
        }
    }

    /// The member of the window that is nearest to the result.
    pub fn saturate(&self, wide: Wide<'c>) -> Int<'c> {
        let window = wide.low.range;
        let sign = if window.is_signed() { 's' } else { 'u' };
        let bits = if let IntOp::Add | IntOp::Sub = wide.op {
            let name = if wide.op == IntOp::Add { "add" } else { "sub" };
            let (left, right) = (self.resize(wide.left, 64), self.resize(wide.right, 64));
            self.int_intrinsic(&format!("llvm.{sign}{name}.sat"), left, right).into_int_value()
        } else {
            let (min, max) = (self.constant(64, window.min()), self.constant(64, window.max()));
            let limit = self.select(self.is_below_window(wide), min, max);
            self.select(wide.overflow, limit, wide.low.bits)
        };
        Int { bits, range: window }
    }

    /// The member of the window that is nearest to a half-clamped result.
    pub fn saturate_half(&self, half: HalfClamped<'c>) -> Int<'c> {
        let inner = self.saturate(half.wide);
        Int { bits: self.exact(half.op, inner, half.bound, inner.range), ..inner }
    }

    pub fn expand_half(&self, half: HalfClamped<'c>) -> Int<'c> {
        let range = half.op.range(half.wide.range, half.bound.range);
        Int { bits: self.exact(half.op, self.expand(half.wide), half.bound, range), range }
    }

    pub fn compare_wide(&self, test: Comparison, wide: Wide<'c>, other: Int<'c>) -> IntValue<'c> {
        let window = wide.low.range;
        // A limit just outside the window has a twin just inside it.
        let (test, other) = match (test, other.range.as_single()) {
            (Comparison::Lt | Comparison::Ge, Some(limit)) if limit == window.max() + 1 => {
                let test = if test == Comparison::Lt { Comparison::Le } else { Comparison::Gt };
                (test, self.number(window.max()))
            }
            (Comparison::Gt | Comparison::Le, Some(limit)) if limit == window.min() - 1 => {
                let test = if test == Comparison::Gt { Comparison::Ge } else { Comparison::Lt };
                (test, self.number(window.min()))
            }
            _ => (test, other),
        };
        if !wide.window_covers(other.range) {
            return self.compare(test, self.expand(wide), other);
        }
        let if_below = self.truth(holds_if_less(test));
        let if_above = self.truth(holds_if_less(test.swapped()));
        let outside = self.select(self.is_below_window(wide), if_below, if_above);
        let test = predicate(test, window.is_signed());
        self.select(wide.overflow, outside, self.icmp(test, wide.low.bits, self.resize(other, 64)))
    }

    /// Whether the result lies in `limits`, which are inside the window.
    pub fn is_within(&self, wide: Wide<'c>, limits: Interval) -> IntValue<'c> {
        let from_min = self.compare(Comparison::Ge, wide.low, self.number(limits.min()));
        let to_max = self.compare(Comparison::Le, wide.low, self.number(limits.max()));
        self.binary(
            Opcode::And,
            self.not(wide.overflow),
            self.binary(Opcode::And, from_min, to_max),
        )
    }
}
