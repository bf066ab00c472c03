//! Operations on integers, truth values and floats.

use super::Builder;
use crate::{
    Comparison, Constant, FloatOp, FloatUnaryOp, IntOp, Interval, Op, Scalar, Type, Value,
};

impl Builder {
    /// The exact result, except that a product too large for any range is capped at 2^64.
    pub fn binary(&mut self, op: IntOp, left: Value, right: Value) -> Value {
        let (a, b) = (self.range_of(left), self.range_of(right));
        match (op, a.as_single(), b.as_single()) {
            (IntOp::Add | IntOp::Sub | IntOp::Shl | IntOp::Shr, _, Some(0)) => return left,
            (IntOp::Mul | IntOp::Div, _, Some(1)) => return left,
            (IntOp::Add, Some(0), _) | (IntOp::Mul, Some(1), _) => return right,
            (IntOp::Min, ..) if a.max() <= b.min() => return left,
            (IntOp::Max, ..) if a.min() >= b.max() => return left,
            (IntOp::And, Some(1), _) if Interval::BOOL.covers(b) => return right,
            (IntOp::And, _, Some(1)) if Interval::BOOL.covers(a) => return left,
            _ => {}
        }
        let op = if op == IntOp::Mul && a.times(b).is_saturated() { IntOp::MulCapped } else { op };
        self.compute(Op::Int(op, left, right), Type::Int(op.range(a, b)))
    }

    pub fn binary_with(&mut self, op: IntOp, left: Value, right: impl Into<i128>) -> Value {
        let right = self.int(right);
        self.binary(op, left, right)
    }

    /// The result of `op` wrapped into `ring`, the range of a signed or unsigned machine integer.
    pub fn wrapping(&mut self, op: IntOp, left: Value, right: Value, ring: Interval) -> Value {
        let exact = op.range(self.range_of(left), self.range_of(right));
        let has_wrapping_form = matches!(op, IntOp::Add | IntOp::Sub | IntOp::Mul | IntOp::Shl);
        let result = if has_wrapping_form && !ring.covers(exact) {
            let range = exact.wrapped(Interval::unsigned(ring.bits()));
            self.compute(
                Op::Wrapping { op, bits: ring.bits() as u8, left, right },
                Type::Int(range),
            )
        } else {
            self.binary(op, left, right)
        };
        self.wrap(result, ring)
    }

    /// `ring` is as for [`Builder::wrapping`].
    pub fn wrap(&mut self, value: Value, ring: Interval) -> Value {
        let range = self.range_of(value);
        if ring.covers(range) {
            return value;
        }
        let op = Op::Wrap { bits: ring.bits() as u8, signed: ring.is_signed(), value };
        self.compute(op, Type::Int(range.wrapped(ring)))
    }

    pub fn clamp(&mut self, value: Value, bounds: Interval) -> Value {
        let not_below = self.binary_with(IntOp::Max, value, bounds.min());
        self.binary_with(IntOp::Min, not_below, bounds.max())
    }

    /// Promises that the integer lies in `range` whenever this place is reached.
    pub fn narrow(&mut self, value: Value, range: Interval) -> Value {
        let known = self.range_of(value);
        if range.covers(known) {
            return value;
        }
        self.compute(Op::Narrow(value), Type::Int(known.clamped(range)))
    }

    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        let (left, right) = (self.address(left), self.address(right));
        let known = match (self.type_of(left), self.type_of(right)) {
            (Type::Int(a), Type::Int(b)) => comparison.decide(a, b),
            _ => None,
        };
        match known {
            Some(holds) => self.int(holds),
            None => self.compute(Op::Compare(comparison, left, right), Type::BOOL),
        }
    }

    pub fn compare_with(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: impl Into<i128>,
    ) -> Value {
        let right = self.int(right);
        self.compare(comparison, left, right)
    }

    pub fn is_within(&mut self, value: Value, range: Interval) -> Value {
        let not_below = self.compare_with(Comparison::Ge, value, range.min());
        let not_above = self.compare_with(Comparison::Le, value, range.max());
        self.and(not_below, not_above)
    }

    pub fn is_not_null(&mut self, pointer: Value) -> Value {
        match self.body.as_constant(pointer) {
            Some(constant) => self.int(constant != Constant::Null),
            None => {
                let null = self.null();
                self.compare(Comparison::Ne, pointer, null)
            }
        }
    }

    /// Of two truth values that are both computed already.
    pub fn and(&mut self, left: Value, right: Value) -> Value {
        self.binary(IntOp::And, left, right)
    }

    pub fn not(&mut self, truth: Value) -> Value {
        self.binary_with(IntOp::Xor, truth, 1)
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        if let Some(known) = self.as_int(condition) {
            return if known == 0 { otherwise } else { then };
        }
        let ty = match (self.type_of(then), self.type_of(otherwise)) {
            (Type::Int(a), Type::Int(b)) => Type::Int(a.union(b)),
            (Type::Counted, _) | (_, Type::Counted) => {
                return self.select_counted(condition, then, otherwise);
            }
            (ty, _) => ty,
        };
        self.compute(Op::Select { condition, then, otherwise }, ty)
    }

    /// The absolute value of an integer, and whether it is negative.
    pub fn magnitude_and_sign(&mut self, value: Value) -> (Value, Value) {
        let zero = self.int(0);
        let negated = self.binary(IntOp::Sub, zero, value);
        let magnitude = self.binary(IntOp::Max, value, negated);
        (self.narrow(magnitude, Interval::U64), self.compare(Comparison::Lt, value, zero))
    }

    /// Rounds toward zero. The divisor is not 0, and both operands fit 64 bits.
    pub fn truncated_quotient(&mut self, left: Value, right: Value) -> Value {
        let (left, right) = (self.magnitude_and_sign(left), self.magnitude_and_sign(right));
        let is_negative = self.binary(IntOp::Xor, left.1, right.1);
        self.divide_magnitudes(IntOp::Div, left.0, right.0, is_negative)
    }

    /// The remainder of [`Builder::truncated_quotient`], which has the sign of `left`.
    pub fn truncated_remainder(&mut self, left: Value, right: Value) -> Value {
        let (left, right) = (self.magnitude_and_sign(left), self.magnitude_and_sign(right));
        self.divide_magnitudes(IntOp::Mod, left.0, right.0, left.1)
    }

    fn divide_magnitudes(&mut self, op: IntOp, left: Value, right: Value, negate: Value) -> Value {
        let (right, zero) = (self.narrow(right, Interval::new(1, u64::MAX.into())), self.int(0));
        let magnitude = self.binary(op, left, right);
        let negated = self.binary(IntOp::Sub, zero, magnitude);
        self.select(negate, negated, magnitude)
    }

    pub fn float_binary(&mut self, op: FloatOp, left: Value, right: Value) -> Value {
        self.compute(Op::Float(op, left, right), self.type_of(left))
    }

    pub fn float_unary(&mut self, op: FloatUnaryOp, value: Value) -> Value {
        self.compute(Op::FloatUnary(op, value), self.type_of(value))
    }

    /// An integer or a float, as the nearest float of type `ty`.
    pub fn round_to_float(&mut self, value: Value, ty: Type) -> Value {
        if self.type_of(value) == ty { value } else { self.compute(Op::ToFloat(value), ty) }
    }

    pub fn truncate_to_int(&mut self, value: Value, scalar: Scalar) -> Value {
        self.compute(Op::ToInt(scalar, value), scalar.full_type())
    }

    pub fn reinterpret(&mut self, value: Value, ty: Type) -> Value {
        self.compute(Op::Reinterpret(value), ty)
    }
}
