//! The meaning of the operations on numbers. It shares no code with the folding of constants or
//! with intervals, which it is there to check.

use crate::stop::{Step, fault};
use crate::word::{Word, from_f64, to_f64};
use langc_ssa::{Comparison, FloatOp, FloatUnaryOp, IntOp, Scalar, Type};
use std::cmp::Ordering;

/// A divisor is not 0.
pub fn exact(op: IntOp, a: i128, b: i128) -> Step<i128> {
    let result = match op {
        IntOp::Shl | IntOp::Shr if b < 0 => return fault(format!("shifts by {b}")),
        IntOp::MulCapped if u64::try_from(a | b).is_err() => {
            return fault(format!("takes {a} and {b} for unsigned words"));
        }
        IntOp::Add => a.checked_add(b),
        IntOp::Sub => a.checked_sub(b),
        IntOp::Mul => a.checked_mul(b),
        IntOp::MulCapped => Some(a.saturating_mul(b).min(1 << 64)),
        IntOp::Div => Some(a / b - i128::from(a % b != 0 && (a < 0) != (b < 0))),
        IntOp::Mod => Some(if a % b != 0 && (a < 0) != (b < 0) { a % b + b } else { a % b }),
        IntOp::And => Some(a & b),
        IntOp::Or => Some(a | b),
        IntOp::Xor => Some(a ^ b),
        IntOp::Shl if a == 0 => Some(0),
        IntOp::Shl => (b < 127).then(|| a.checked_mul(1 << b)).flatten(),
        IntOp::Shr => Some(a >> b.min(127)),
        IntOp::Min => Some(a.min(b)),
        IntOp::Max => Some(a.max(b)),
    };
    match result {
        Some(result) if result != i128::MIN => Ok(result),
        _ => fault(format!("computes more than 128 bits from {a} and {b}")),
    }
}

pub fn wrapping(op: IntOp, bits: u8, a: i128, b: i128) -> Step<i128> {
    let result = match op {
        IntOp::Add => a.wrapping_add(b),
        IntOp::Sub => a.wrapping_sub(b),
        IntOp::Mul => a.wrapping_mul(b),
        IntOp::Shl if b >= 0 => a << b.min(64),
        _ => exact(op, a, b)?,
    };
    Ok(wrap(result, bits, false))
}

pub fn wrap(integer: i128, bits: u8, signed: bool) -> i128 {
    let unused = 128 - u32::from(bits);
    if signed { integer << unused >> unused } else { integer & ((1 << bits) - 1) }
}

pub fn compare(comparison: Comparison, ty: Type, a: Word, b: Word) -> bool {
    let order = match ty {
        Type::Int(_) => Some(a.cmp(&b)),
        Type::F32 | Type::F64 => widened(ty, a).partial_cmp(&widened(ty, b)),
        Type::Ptr | Type::Counted => Some((a as u64).cmp(&(b as u64))),
    };
    match comparison {
        Comparison::Eq => order == Some(Ordering::Equal),
        Comparison::Ne => order != Some(Ordering::Equal),
        Comparison::Lt => order.is_some_and(Ordering::is_lt),
        Comparison::Le => order.is_some_and(Ordering::is_le),
        Comparison::Gt => order.is_some_and(Ordering::is_gt),
        Comparison::Ge => order.is_some_and(Ordering::is_ge),
    }
}

// A double has more than twice the digits of a single, so for these operations rounding to a
// double first changes nothing.
fn widened(ty: Type, float: Word) -> f64 {
    if ty == Type::F32 { f32::from_bits(float as u32).into() } else { to_f64(float) }
}

fn rounded(ty: Type, number: f64) -> Word {
    if ty == Type::F32 { (number as f32).to_bits().into() } else { from_f64(number) }
}

pub fn float(op: FloatOp, ty: Type, a: Word, b: Word) -> Word {
    let (a, b) = (widened(ty, a), widened(ty, b));
    let result = match op {
        FloatOp::Add => a + b,
        FloatOp::Sub => a - b,
        FloatOp::Mul => a * b,
        FloatOp::Div => a / b,
    };
    rounded(ty, result)
}

pub fn float_unary(op: FloatUnaryOp, ty: Type, float: Word) -> Word {
    let sign = if ty == Type::F32 { 1 << 31 } else { 1 << 63 };
    let function = match op {
        FloatUnaryOp::Negate => return float ^ sign,
        FloatUnaryOp::Abs => return float & !sign,
        FloatUnaryOp::Sqrt => f64::sqrt,
        FloatUnaryOp::Floor => f64::floor,
        FloatUnaryOp::Ceil => f64::ceil,
        FloatUnaryOp::Round => f64::round,
        FloatUnaryOp::Truncate => f64::trunc,
    };
    rounded(ty, function(widened(ty, float)))
}

pub fn to_float(from: Type, to: Type, number: Word) -> Word {
    match (from, to) {
        (Type::Int(_), Type::F32) => (number as f32).to_bits().into(),
        (Type::Int(_), _) => from_f64(number as f64),
        _ => rounded(to, widened(from, number)),
    }
}

pub fn to_int(from: Type, to: Scalar, float: Word) -> i128 {
    let range = to.full_type().range().expect("the verifier demands an integer");
    (widened(from, float) as i128).clamp(range.min(), range.max())
}
