//! Algebra on one instruction. What the ranges alone decide needs no rule here.

use crate::analysis::{Definitions, is_mask, ring};
use langc_ssa::*;

/// Gives a value that equals the result, or brings `op` into its usual form: a constant on the
/// right, and an addition for the subtraction of a constant.
pub fn fold(
    body: &mut Body,
    definitions: &Definitions,
    op: &mut Op,
    result: Value,
) -> Option<Value> {
    normalize(body, definitions, op);
    match *op {
        Op::Narrow(value) => body.range_of(result).covers(body.range_of(value)).then_some(value),
        Op::Int(operator, left, right) => identity(body, definitions, operator, left, right)
            .or_else(|| {
                *op = regrouped(body, definitions, operator, left, right)?;
                None
            }),
        Op::Wrap { bits, signed, value } => {
            ring(bits, signed).covers(body.range_of(value)).then_some(value)
        }
        Op::Compare(comparison, left, right) => compare(body, definitions, comparison, left, right),
        Op::Select { condition, then, otherwise } => match body.as_int(condition) {
            Some(number) => Some(if number == 0 { otherwise } else { then }),
            None => (then == otherwise).then_some(then),
        },
        Op::Offset { base, index, stride } => {
            (stride == 0 || body.as_int(index) == Some(0)).then_some(base)
        }
        _ => None,
    }
}

fn normalize(body: &mut Body, definitions: &Definitions, op: &mut Op) {
    use IntOp::*;
    if let Op::Wrapping { op: operator, bits, left, right } = *op
        && ring(bits, false).covers(operator.range(body.range_of(left), body.range_of(right)))
    {
        *op = Op::Int(operator, left, right);
    }
    let key = |value| (body.as_constant(value).is_some(), definitions.unnarrowed(value));
    *op = match *op {
        Op::Int(operator @ (Add | Mul | And | Or | Xor | Min | Max), left, right)
            if key(left) > key(right) =>
        {
            Op::Int(operator, right, left)
        }
        Op::Int(Sub, left, right) => match body.as_int(right).and_then(i128::checked_neg) {
            Some(negated) => Op::Int(Add, left, body.int(negated)),
            None => return,
        },
        Op::Int(MulCapped, left, right)
            if body.range_of(left).times(body.range_of(right)).max() <= 1 << 64 =>
        {
            Op::Int(Mul, left, right)
        }
        Op::Compare(comparison, left, right) if key(left).0 && !key(right).0 => {
            Op::Compare(comparison.swapped(), right, left)
        }
        _ => return,
    }
}

fn identity(
    body: &mut Body,
    definitions: &Definitions,
    op: IntOp,
    left: Value,
    right: Value,
) -> Option<Value> {
    use IntOp::*;
    let (a, b) = (body.range_of(left), body.range_of(right));
    let same = definitions.unnarrowed(left) == definitions.unnarrowed(right);
    match (op, b.as_single()) {
        (Add | Or | Xor | Shl | Shr, Some(0)) | (Mul | Div, Some(1)) => Some(left),
        (And, Some(mask)) if is_mask(mask) && Interval::new(0, mask).covers(a) => Some(left),
        (Mod, _) if !a.is_signed() && a.max() < b.min() => Some(left),
        (And | Or | Min | Max, _) if same => Some(left),
        (Sub | Xor, _) if same => Some(body.int(0)),
        (Min | Max, _) if a.max() <= b.min() => Some(if op == Min { left } else { right }),
        (Min | Max, _) if b.max() <= a.min() => Some(if op == Min { right } else { left }),
        _ => None,
    }
}

/// Merges an operation that has a constant operand with the one that gave its other operand.
fn regrouped(
    body: &mut Body,
    definitions: &Definitions,
    op: IntOp,
    left: Value,
    right: Value,
) -> Option<Op> {
    match (op, body.as_int(right)?, definitions.op(left)?) {
        (IntOp::Add, outer, &Op::Int(IntOp::Add, inner, addend)) => {
            let sum = body.as_int(addend)?.checked_add(outer)?;
            Some(if sum == 0 { Op::Narrow(inner) } else { Op::Int(op, inner, body.int(sum)) })
        }
        (IntOp::Xor, 1, &Op::Compare(comparison, a, b)) => {
            let is_float = matches!(body.type_of(a), Type::F32 | Type::F64);
            (!is_float).then(|| Op::Compare(comparison.negated(), a, b))
        }
        _ => None,
    }
}

fn compare(
    body: &mut Body,
    definitions: &Definitions,
    comparison: Comparison,
    left: Value,
    right: Value,
) -> Option<Value> {
    let order = match body.type_of(left) {
        Type::F32 | Type::F64 => return None,
        _ if definitions.unnarrowed(left) == definitions.unnarrowed(right) => 0,
        Type::Int(range) => {
            let tests_truth = matches!(
                (comparison, body.as_int(right)?),
                (Comparison::Ne, 0) | (Comparison::Eq, 1)
            );
            return (tests_truth && range == Interval::BOOL).then_some(left);
        }
        // Two objects may have one address if they are empty or constant, but none is at null.
        Type::Ptr | Type::Counted => {
            let is_object = body.as_constant(definitions.object(left))? != Constant::Null;
            let is_null = |value| body.as_constant(value) == Some(Constant::Null);
            (is_object && is_null(right) || is_null(left) && body.as_constant(right).is_some())
                .then_some(1)?
        }
    };
    let holds = comparison.decide(Interval::single(order), Interval::single(0))?;
    Some(body.int(holds.into()))
}
