//! Operators: their types, and their values where the operands are constant.

use super::{Checker, Expected};
use crate::tree::*;
use crate::types::{Kind, Type};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use langc_frontend::Span;
use langc_frontend::versailles::ast::{self, Operator};
use std::cmp::Ordering;

/// Larger results are left to the program, so that a short file cannot keep the compiler busy.
const MAX_FOLDED_BITS: usize = 1 << 16;

impl Checker<'_> {
    pub(super) fn operation(
        &mut self,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
        expected: Option<&Expected>,
        span: Span,
    ) -> Expr {
        let (left, right) = match operator {
            Operator::Join => {
                let list =
                    expected.and_then(|it| Some(it.part(&Type::list(self.expected_item(it)?.ty))));
                let left = self.fitted(left, list.as_ref());
                let ty = self.widened(&left.ty);
                (left, self.fitted(right, Some(&list.unwrap_or(Expected::new(&ty)))))
            }
            Operator::And | Operator::Or => {
                (self.check(left, &Kind::Boolean.into()), self.check(right, &Kind::Boolean.into()))
            }
            _ => (self.infer(left), self.infer(right)),
        };
        self.binary(operator, left, right, span)
    }

    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Expr {
        let ty = self.result_type(operator, &left, &right, span);
        let is_sound = !matches!(*self.kind(&ty), Kind::Error);
        let kind = match (left.bare(), right.bare()) {
            (ExprKind::Constant(a), ExprKind::Constant(b)) if is_sound => fold(operator, a, b),
            (ExprKind::Type(a), ExprKind::Type(b))
                if matches!(operator, Operator::Equal | Operator::NotEqual) =>
            {
                self.deferred.comparisons.pop();
                Some(Constant::Boolean(
                    (self.resolved(a) == self.resolved(b)) == (operator == Operator::Equal),
                ))
            }
            _ => None,
        };
        Expr::new(
            kind.map_or(ExprKind::Binary(operator, left, right), ExprKind::Constant),
            ty,
            span,
        )
    }

    pub(super) fn not(&mut self, operand: Expr, span: Span) -> Expr {
        let operand = self.convert(operand, &Kind::Boolean.into());
        match operand.as_constant() {
            Some(Constant::Boolean(holds)) => Expr::boolean(!holds, span),
            _ => Expr::new(ExprKind::Not(operand), Kind::Boolean.into(), span),
        }
    }

    pub(super) fn is_integer(&self, ty: &Type) -> bool {
        matches!(*self.kind(ty), Kind::Integer(..))
    }

    fn result_type(&mut self, operator: Operator, left: &Expr, right: &Expr, span: Span) -> Type {
        let is_number = |kind: &Kind| matches!(kind, Kind::Integer(..) | Kind::Number);
        let is_text = *self.kind(&left.ty) == Kind::String;
        let (result, needed, suits): (Type, _, fn(&Kind) -> bool) = match operator {
            Operator::And | Operator::Or => return Kind::Boolean.into(),
            Operator::Equal | Operator::NotEqual => {
                self.require_comparable(&left.ty, &right.ty, span);
                return Kind::Boolean.into();
            }
            Operator::Join => (self.widened(&left.ty), "a string or a list", |kind| {
                matches!(kind, Kind::String | Kind::List(..))
            }),
            _ if operator.is_comparison() && is_text => {
                (Kind::Boolean.into(), "a string", |kind| *kind == Kind::String)
            }
            _ if operator.is_comparison() => (Kind::Boolean.into(), "a number", is_number),
            Operator::Add | Operator::Subtract | Operator::Multiply
                if self.is_integer(&left.ty) && self.is_integer(&right.ty) =>
            {
                return Type::integer();
            }
            Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Ratio => {
                (Kind::Number.into(), "a number", is_number)
            }
            _ => (Type::integer(), "an integer", |kind| matches!(kind, Kind::Integer(..))),
        };
        match [left, right].into_iter().find(|operand| !suits(&self.kind(&operand.ty))) {
            Some(operand) => self
                .unsuitable(operand, &format!("{needed} for `{}`", operator.symbol()))
                .ty
                .clone(),
            None => result,
        }
    }
}

/// Gives nothing where the operation fails.
fn fold(operator: Operator, left: &Constant, right: &Constant) -> Option<Constant> {
    let order = match (left, right, operator) {
        (Constant::Boolean(a), Constant::Boolean(b), Operator::And) => {
            return Some(Constant::Boolean(*a && *b));
        }
        (Constant::Boolean(a), Constant::Boolean(b), Operator::Or) => {
            return Some(Constant::Boolean(*a || *b));
        }
        (Constant::String(a), Constant::String(b), Operator::Join) => {
            return (a.len() + b.len() <= MAX_FOLDED_BITS)
                .then(|| Constant::String(format!("{a}{b}").into()));
        }
        (Constant::Number(a), Constant::Number(b), _) if !operator.is_comparison() => {
            return arithmetic(operator, a, b).map(Constant::Number);
        }
        (Constant::Boolean(a), Constant::Boolean(b), _) => a.cmp(b),
        (Constant::String(a), Constant::String(b), _) => a.cmp(b),
        (Constant::Number(a), Constant::Number(b), _) => a.cmp(b),
        _ => return None,
    };
    let holds: fn(Ordering) -> bool = match operator {
        Operator::Equal => Ordering::is_eq,
        Operator::NotEqual => Ordering::is_ne,
        Operator::Less => Ordering::is_lt,
        Operator::LessOrEqual => Ordering::is_le,
        Operator::Greater => Ordering::is_gt,
        Operator::GreaterOrEqual => Ordering::is_ge,
        _ => return None,
    };
    Some(Constant::Boolean(holds(order)))
}

fn arithmetic(operator: Operator, a: &RBig, b: &RBig) -> Option<RBig> {
    let bits = |number: &RBig| number.numerator().bit_len() + number.denominator().bit_len();
    if bits(a) + bits(b) > MAX_FOLDED_BITS && !a.is_zero() {
        return None;
    }
    let (x, y): (&IBig, &IBig) = (a.numerator(), b.numerator());
    let shift = || usize::try_from(y).ok().filter(|&count| count <= MAX_FOLDED_BITS);
    Some(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Ratio | Operator::Div | Operator::Mod if b.is_zero() => return None,
        Operator::Ratio => a / b,
        Operator::Div => (a / b).floor().into(),
        Operator::Mod => (x - (a / b).floor() * y).into(),
        Operator::BitAnd => (x & y).into(),
        Operator::BitOr => (x | y).into(),
        Operator::Xor => (x ^ y).into(),
        Operator::ShiftLeft => (x << shift()?).into(),
        Operator::ShiftRight => (x >> shift()?).into(),
        _ => return None,
    })
}
