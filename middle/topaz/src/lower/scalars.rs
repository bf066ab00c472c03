//! Arithmetic, and conversions from scalars.

use super::{CODE_POINTS, Lowerer, lower_type};
use crate::tree::Ty;
use langc_ssa::counted::OVERFLOW;
use langc_ssa::{CheckKind, Comparison, FloatOp, IntOp, Interval, Scalar, Type, Value};

const SURROGATES: Interval = Interval::new(0xd800, 0xdfff);

impl Lowerer<'_, '_, '_> {
    pub fn arithmetic(&mut self, op: IntOp, [left, right]: [Value; 2], ty: &Ty) -> Value {
        let Type::Int(range) = lower_type(ty) else {
            return self.float_arithmetic(op, left, right);
        };
        if let IntOp::Div | IntOp::Mod = op {
            self.code.require_divisor(right);
        }
        let exact = match op {
            IntOp::Div => self.code.truncated_quotient(left, right),
            IntOp::Mod => self.code.truncated_remainder(left, right),
            _ => self.code.binary(op, left, right),
        };
        self.code.fit(exact, range)
    }

    fn float_arithmetic(&mut self, op: IntOp, left: Value, right: Value) -> Value {
        let op = match op {
            IntOp::Add => FloatOp::Add,
            IntOp::Sub => FloatOp::Sub,
            IntOp::Mul => FloatOp::Mul,
            IntOp::Div => FloatOp::Div,
            _ => {
                let better = if op == IntOp::Min { Comparison::Lt } else { Comparison::Gt };
                let wins = self.code.compare(better, right, left);
                return self.code.select(wins, right, left);
            }
        };
        self.code.float_binary(op, left, right)
    }

    /// Also for any value that has the type already.
    pub fn convert_scalar(&mut self, value: Value, from: &Ty, to: &Ty) -> Value {
        match (from, to) {
            _ if from == to => value,
            (Ty::Float, &Ty::Integer(range)) => {
                let [above, below] = [(i64::MIN as f64).next_down(), -(i64::MIN as f64)]
                    .map(|bound| self.code.float(Type::F64, bound));
                let (is_above, is_below) = (
                    self.code.compare(Comparison::Gt, value, above),
                    self.code.compare(Comparison::Lt, value, below),
                );
                let fits = self.code.and(is_above, is_below);
                self.code.require(CheckKind::Overflow, fits, OVERFLOW);
                let integer = self.code.truncate_to_int(value, Scalar::holding(Type::I64));
                self.code.fit(integer, range)
            }
            (_, &Ty::Integer(range)) => self.code.fit(value, range),
            (_, Ty::Float) => self.code.round_to_float(value, Type::F64),
            (_, Ty::Bit) => self.code.compare_with(Comparison::Ne, value, 0),
            (_, Ty::Char) => {
                let (is_code, is_surrogate) = (
                    self.code.is_within(value, CODE_POINTS),
                    self.code.is_within(value, SURROGATES),
                );
                let is_other = self.code.not(is_surrogate);
                let is_scalar = self.code.and(is_code, is_other);
                self.require_convertible(is_scalar, from, to);
                self.code.narrow(value, CODE_POINTS)
            }
            _ => self.scalar_to_text(value, from),
        }
    }

    pub fn require_convertible(&mut self, condition: Value, from: &Ty, to: &Ty) {
        let [from, to] = [from, to].map(|ty| ty.name().unwrap_or_default());
        self.code.require(
            CheckKind::Assertion,
            condition,
            &format!("cannot convert {from} to {to}"),
        );
    }
}
