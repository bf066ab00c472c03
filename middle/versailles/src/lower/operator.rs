//! Binary operators.

use super::Lowerer;
use super::call::Position;
use super::runtime::Support;
use super::value::Val;
use crate::tree::*;
use langc_frontend::versailles::ast::Operator;
use langc_ssa::{Comparison, IntOp, Interval, Value};

enum Operation {
    Arithmetic(IntOp),
    Comparison(Comparison),
    Other,
}

fn operation(operator: Operator) -> Operation {
    use Operation::{Arithmetic, Comparison as Compare};
    match operator {
        Operator::Add => Arithmetic(IntOp::Add),
        Operator::Subtract => Arithmetic(IntOp::Sub),
        Operator::Multiply => Arithmetic(IntOp::Mul),
        Operator::Div => Arithmetic(IntOp::Div),
        Operator::Mod => Arithmetic(IntOp::Mod),
        Operator::BitAnd => Arithmetic(IntOp::And),
        Operator::BitOr => Arithmetic(IntOp::Or),
        Operator::Xor => Arithmetic(IntOp::Xor),
        Operator::ShiftLeft => Arithmetic(IntOp::Shl),
        Operator::ShiftRight => Arithmetic(IntOp::Shr),
        Operator::Equal => Compare(Comparison::Eq),
        Operator::NotEqual => Compare(Comparison::Ne),
        Operator::Less => Compare(Comparison::Lt),
        Operator::LessOrEqual => Compare(Comparison::Le),
        Operator::Greater => Compare(Comparison::Gt),
        Operator::GreaterOrEqual => Compare(Comparison::Ge),
        Operator::And | Operator::Or | Operator::Join | Operator::Ratio => Operation::Other,
    }
}

/// The mask that `x & constant` or `x mod constant` applies, if it is one within a machine word.
fn constant_mask(operator: Operator, right: &Expr) -> Option<u64> {
    let Some(Constant::Number(number)) = right.as_constant() else { return None };
    let number = u128::try_from(number.numerator()).ok()?;
    match operator {
        Operator::BitAnd => number.try_into().ok(),
        Operator::Mod if number.is_power_of_two() => (number - 1).try_into().ok(),
        _ => None,
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: &Expr,
        right: &Expr,
        whole: &Expr,
    ) -> Val {
        let decided = Expr::boolean(operator == Operator::Or, whole.span);
        match operator {
            Operator::And => {
                return self.choose(left, [right, &decided], &whole.ty, Position::Inner);
            }
            Operator::Or => {
                return self.choose(left, [&decided, right], &whole.ty, Position::Inner);
            }
            _ => {}
        }
        if let Some(mask) = constant_mask(operator, right) {
            let low = self.low_bits(left);
            return Val::Scalar(self.binary_with(IntOp::And, low, mask));
        }
        let (a, b) = (self.value(left), self.value(right));
        self.locate(whole.span);
        Val::Scalar(match operation(operator) {
            Operation::Arithmetic(op) => self.arithmetic(op, a.scalar(), b.scalar()),
            Operation::Comparison(comparison) => {
                self.compare_values(comparison, (&a, &left.ty), (&b, &right.ty))
            }
            Operation::Other if operator == Operator::Join => {
                return Val::List(self.concatenate(a.list(), b.list(), &self.item_type(&whole.ty)));
            }
            Operation::Other => {
                self.demand_divisor(b.scalar());
                self.call_exact(Support::Ratio, &[a.scalar(), b.scalar()])
            }
        })
    }

    /// A plain integer that agrees with this one modulo 2^64, so that no big integer is needed.
    fn low_bits(&mut self, integer: &Expr) -> Value {
        if let ExprKind::Binary(operator, left, right) = integer.bare()
            && let Operation::Arithmetic(op @ (IntOp::Add | IntOp::Sub | IntOp::Mul | IntOp::Xor)) =
                operation(*operator)
        {
            let (left, right) = (self.low_bits(left), self.low_bits(right));
            if op.range(self.range_of(left), self.range_of(right)).is_representable() {
                return self.binary(op, left, right);
            }
            let [left, right] = [left, right].map(|it| self.wrap(it, Interval::U64));
            return self.wrapping(op, left, right, Interval::U64);
        }
        let value = self.scalar(integer);
        if self.plain_range(value).is_some() { value } else { self.low_word(value) }
    }
}
