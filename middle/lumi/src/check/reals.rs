//! The numbers without a range: `Real`, `Real64` and `Long`.

use super::arithmetic::int_op;
use super::checker::{Checker, Fallible};
use super::conversions::Target;
use super::marks::{Failure, REQUIRED};
use super::value::{Form, Value};
use crate::tree::{ExprKind, Fit, Type};
use langc_frontend::lumi::ast::{BinaryOp, Operator};
use langc_frontend::{Diagnostic, Span};

impl Checker<'_> {
    pub fn is_number(&self, ty: Type) -> bool {
        self.range_of(ty).is_some() || self.is_real(ty) || ty == self.known.long
    }

    pub fn expect_number(&mut self, value: Value) -> Fallible<Value> {
        if self.is_number(value.ty()) {
            return Ok(value);
        }
        let error = self.mismatch("a number", value.ty(), value.span());
        match value.ty().id == self.known.string.id {
            true => self.fail(error.hint(
                "strings have `concat`, `compare` and `equal`, and `f\"{a}{b}\"` joins them",
            )),
            false => self.fail(error),
        }
    }

    pub fn real_literal(&mut self, text: &str, span: Span) -> Fallible<Value> {
        match (text.parse::<f64>(), text.parse::<f32>()) {
            (Ok(double), Ok(single)) if double.is_finite() => {
                let value = Value::primitive(ExprKind::Real(double), self.known.real64, span);
                Ok(Value { form: Form::RealLiteral(single), ..value })
            }
            _ => self.fail(Diagnostic::error(span, "this number is too large for `Real64`")),
        }
    }

    /// Makes a literal a `Real`; any other value stays as it is.
    pub fn round_literal(&mut self, value: &mut Value) -> Fallible<()> {
        if let Form::RealLiteral(single) = value.form {
            if !single.is_finite() {
                return self
                    .fail(Diagnostic::error(value.span(), "this number is too large for `Real`"));
            }
            (value.expr.kind, value.expr.ty) = (ExprKind::Real(single.into()), self.known.real);
            value.form = Form::Other;
        }
        Ok(())
    }

    /// The type in which two numbers meet, when one of them is not an integer.
    pub fn common_type(&self, left: &Value, right: &Value) -> Type {
        let is_literal = |value: &Value| matches!(value.form, Form::RealLiteral(_));
        let has = |ty| left.ty() == ty || right.ty() == ty;
        if has(self.known.real)
            && (!has(self.known.real64) || is_literal(left) || is_literal(right))
        {
            self.known.real
        } else if has(self.known.real64) {
            self.known.real64
        } else {
            self.known.long
        }
    }

    pub fn unbounded_binary(
        &mut self,
        operator: Operator,
        left: Value,
        mut right: Value,
        span: Span,
    ) -> Fallible<Value> {
        let ty = self.common_type(&left, &right);
        let is_long = ty == self.known.long;
        let hint = match operator.op {
            _ if operator.overflow.is_some() => Some("it cannot overflow: use the plain operator"),
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => None,
            BinaryOp::RealDiv => is_long.then_some("divide it with `div`"),
            BinaryOp::Div | BinaryOp::Mod => (!is_long).then_some("divide reals with `/`"),
            _ => Some("the bit operators take unsigned integers"),
        };
        if let Some(hint) = hint {
            let form = if operator.overflow.is_some() { "this form of " } else { "" };
            let title = format!(
                "{form}`{}` does not take `{}` operands",
                operator.op.symbol(),
                self.show(ty)
            );
            return self.fail(Diagnostic::error(operator.span, title).hint(hint));
        }
        let mut may_divide_by_zero = false;
        if is_long && matches!(operator.op, BinaryOp::Div | BinaryOp::Mod) {
            if right.ty() != ty {
                (right, may_divide_by_zero) = self.divisor(right)?;
            } else if !matches!(right.expr.kind, ExprKind::Long(_)) {
                (right, may_divide_by_zero) =
                    (right.at_risk(REQUIRED, Failure::ZeroDivision), true);
            }
        }
        let (left, right) =
            (self.pass(left, Target::primitive(ty)), self.pass(right, Target::primitive(ty)));
        let (op, left, right) = (int_op(operator.op), Box::new(left?), Box::new(right?));
        let kind = ExprKind::Arithmetic { op, fit: Fit::Exact, left, right, may_divide_by_zero };
        Ok(Value::primitive(kind, ty, span))
    }

    pub fn unbounded_negation(&mut self, value: Value, span: Span) -> Value {
        let (ty, form, operand) = (value.ty(), value.form, self.boxed(value));
        match (form, &operand.kind) {
            (Form::RealLiteral(single), ExprKind::Real(double)) => Value {
                form: Form::RealLiteral(-single),
                ..Value::primitive(ExprKind::Real(-double), ty, span)
            },
            _ => Value::primitive(ExprKind::Negate(operand), ty, span),
        }
    }
}
