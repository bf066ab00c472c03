//! The range of a result, from the ranges of the operands.

use langc_ssa::{IntOp, Interval, Op, Value};

/// Holds every result of `op`, wherever it stands. `None` if the operands do not tell.
pub fn natural_range(op: &Op, range_of: impl Fn(Value) -> Option<Interval>) -> Option<Interval> {
    Some(match *op {
        Op::Int(op, left, right) => tight_range(op, range_of(left)?, range_of(right)?),
        Op::Wrapping { op, bits, left, right } => {
            op.range(range_of(left)?, range_of(right)?).wrapped(ring(bits, false))
        }
        Op::Wrap { bits, signed, value } => range_of(value)?.wrapped(ring(bits, signed)),
        Op::Narrow(value) => range_of(value)?,
        Op::Compare(comparison, left, right) => {
            truth(range_of(left).zip(range_of(right)).and_then(|(a, b)| comparison.decide(a, b)))
        }
        Op::Select { condition, then, otherwise } => match range_of(condition)?.as_single() {
            Some(0) => range_of(otherwise)?,
            Some(_) => range_of(then)?,
            None => range_of(then)?.union(range_of(otherwise)?),
        },
        Op::ToInt(scalar, _) => scalar.full_type().range()?,
        _ => return None,
    })
}

/// [`IntOp::range`] gives the languages' typing rules, which are not always the best bounds.
pub fn tight_range(op: IntOp, left: Interval, right: Interval) -> Interval {
    let plain = op.range(left, right);
    let unsigned = !left.is_signed() && !right.is_signed();
    let sum = left.plus(right);
    let better = match op {
        IntOp::Mod if unsigned && left.max() < right.min() => left,
        IntOp::Or if unsigned => Interval::new(left.greater(right).min(), sum.max()),
        IntOp::Xor if unsigned => Interval::new(0, sum.max()),
        _ => plain,
    };
    narrowed(plain, better)
}

/// What two true ranges say together. They are disjoint only in code that never runs.
pub fn narrowed(range: Interval, other: Interval) -> Interval {
    range.intersect(other).unwrap_or(range)
}

pub fn ring(bits: u8, signed: bool) -> Interval {
    if signed { Interval::signed(bits.into()) } else { Interval::unsigned(bits.into()) }
}

pub fn truth(outcome: Option<bool>) -> Interval {
    outcome.map_or(Interval::BOOL, |holds| Interval::single(holds.into()))
}

/// Whether the number is `2^n - 1`.
pub fn is_mask(number: i128) -> bool {
    number >= 0 && number & number.wrapping_add(1) == 0
}

/// Whether the number is as far from 0 as the ends of 32-bit types, which real data seldom reach.
pub fn is_word_limit(number: i128) -> bool {
    number.unsigned_abs() >= i32::MAX as u128
}

/// The greatest distance of a member from 0.
pub fn magnitude(range: Interval) -> i128 {
    range.max().max(range.min().saturating_neg())
}
