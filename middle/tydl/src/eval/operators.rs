//! Operators on constants, and the formulas that they make of fields.

use super::expression::Expected;
use super::term::{Env, Term};
use super::value::{bit_length, integer_of};
use super::{Choices, Evaluator, Value};
use crate::error::{Outcome, fail, fail_with_hint};
use crate::formula::{Formula, FormulaKind};
use dashu_ratio::RBig;
use langc_frontend::Span;
use langc_frontend::tydl::ast::{self, BinaryOp, Expr, UnaryOp};
use std::rc::Rc;

/// The most bits that the numerator and the denominator of a number have together.
const MAX_NUMBER_BITS: u64 = 1 << 20;
const MAX_FORMULA_WEIGHT: u32 = 10_000;

fn is_data(value: &Value) -> bool {
    matches!(value.single(), Value::Data(_))
}

impl Evaluator<'_> {
    pub(super) fn literal(&mut self, number: &ast::Number, span: Span) -> Outcome<Rc<RBig>> {
        let digits = RBig::from(number.digits.clone());
        self.pay_for_number(bit_length(&digits), span)?;
        Ok(Rc::new(match number.exponent {
            0 => digits,
            exponent => digits * self.power(&10.into(), &exponent.into(), span)?,
        }))
    }

    pub(super) fn unary(
        &mut self,
        op: UnaryOp,
        operand: &'static Expr,
        env: &Env,
        span: Span,
    ) -> Outcome<Value> {
        let value = self.evaluate_in(operand, env)?;
        match (op, value.single()) {
            (UnaryOp::Not, Value::Data(formula)) => {
                self.data(FormulaKind::Not(formula.clone()), span)
            }
            (UnaryOp::Not, _) => Ok(Value::Bool(!self.boolean(&value, operand.span)?)),
            (UnaryOp::Negate, _) => self.negated(&value, span),
            (UnaryOp::Plus, _) => self.apply(BinaryOp::Add, [&Value::number(0), &value], [span; 3]),
        }
    }

    pub(super) fn negated(&mut self, value: &Value, span: Span) -> Outcome<Value> {
        self.apply(BinaryOp::Sub, [&Value::number(0), value], [span; 3])
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        operands: [&'static Expr; 2],
        env: &Env,
        expected: Expected,
        span: Span,
    ) -> Outcome<Value> {
        let spans = [operands[0].span, operands[1].span, span];
        let [left, right] = operands.map(|operand| Term::Code(operand, env.clone()));
        let (left, right) = match op {
            BinaryOp::And | BinaryOp::Or => {
                let left = self.evaluate(&left)?;
                if !is_data(&left) && self.boolean(&left, spans[0])? == (op == BinaryOp::Or) {
                    return Ok(left);
                }
                (left, self.evaluate(&right)?)
            }
            _ if op.is_comparison() => self.compared(&left, &right)?,
            BinaryOp::Range => (
                self.evaluate_expecting(&left, expected)?,
                self.evaluate_expecting(&right, expected)?,
            ),
            _ => (self.evaluate(&left)?, self.evaluate(&right)?),
        };
        self.apply(op, [&left, &right], spans)
    }

    /// A bare name on either side may be a choice of the Enum on the other.
    fn compared(&mut self, left: &Term, right: &Term) -> Outcome<(Value, Value)> {
        let starts_left = left.bare_name().is_none()
            || (right.bare_name().is_some()
                && self
                    .evaluate(left)
                    .and_then(|it| self.choices_of(&it))
                    .is_ok_and(|it| it.is_some()));
        let (first, second) = if starts_left { (left, right) } else { (right, left) };
        let first = match self.evaluate(first) {
            // If neither name means anything, the fault is more likely with the left one.
            Err(stop) if !starts_left && right.bare_name().is_some() => {
                return self.evaluate(left).and(Err(stop));
            }
            first => first?,
        };
        let choices = self.choices_of(&first)?;
        let second = self.evaluate_expecting(second, choices.as_ref())?;
        if let (Some(choices), Value::Choice(other, index), true) =
            (&choices, &second, is_data(&first))
            && !choices.list.contains(&other.list[*index])
        {
            return fail(right.span(), format!("{} is of another Enum", self.describe(&second)));
        }
        Ok(if starts_left { (first, second) } else { (second, first) })
    }

    fn choices_of(&mut self, value: &Value) -> Outcome<Option<Rc<Choices>>> {
        match (value.single(), value.as_field()) {
            (Value::Choice(choices, _), _) => Ok(Some(choices.clone())),
            (_, Some(path)) => self.choices_of_field(path),
            _ => Ok(None),
        }
    }

    /// The spans are those of the operands and of the whole.
    fn apply(
        &mut self,
        op: BinaryOp,
        [left, right]: [&Value; 2],
        spans: [Span; 3],
    ) -> Outcome<Value> {
        use BinaryOp::*;
        let [left_span, right_span, span] = spans;
        if op == Range {
            if left.as_field().is_none() || right.as_field().is_none() {
                self.number(left, left_span).and(self.number(right, right_span))?;
            }
            return Ok(Value::Range(Rc::new([left.single().clone(), right.single().clone()])));
        }
        if is_data(left) || is_data(right) {
            let (left, right) = (self.formula(left, left_span)?, self.formula(right, right_span)?);
            return self.data(FormulaKind::Binary(op, left, right), span);
        }
        match op {
            And | Or => self.boolean(right, right_span).map(Value::Bool),
            Eq | Ne => Ok(Value::Bool(self.equal(left, right)? == (op == Eq))),
            _ => {
                let (a, b) = (self.number(left, left_span)?, self.number(right, right_span)?);
                self.arithmetic(op, &a, &b, span)
            }
        }
    }

    fn arithmetic(&mut self, op: BinaryOp, a: &RBig, b: &RBig, span: Span) -> Outcome<Value> {
        use BinaryOp::*;
        if op == Power {
            return self.power(a, b, span).map(Value::number);
        }
        if matches!(op, Div | FloorDiv | Mod) && b.is_zero() {
            return fail(span, "division by zero");
        }
        self.pay_for_number(bit_length(a) + bit_length(b), span)?;
        Ok(match op {
            Lt => Value::Bool(a < b),
            Le => Value::Bool(a <= b),
            Gt => Value::Bool(a > b),
            Ge => Value::Bool(a >= b),
            Add => Value::number(a + b),
            Sub => Value::number(a - b),
            Mul => Value::number(a * b),
            Div => Value::number(a / b),
            FloorDiv => Value::number((a / b).floor()),
            Mod => Value::number(a - b * RBig::from((a / b).floor())),
            And | Or | Eq | Ne | Range | Power => {
                unreachable!("`{}` is no arithmetic", op.symbol())
            }
        })
    }

    fn power(&mut self, base: &RBig, exponent: &RBig, span: Span) -> Outcome<RBig> {
        let is_negative = *exponent < RBig::ZERO;
        if !exponent.is_int() {
            return fail(span, "an exponent must be an integer");
        }
        if base.is_zero() && is_negative {
            return fail(span, "division by zero");
        }
        let is_small = base.is_int() && (RBig::NEG_ONE..=RBig::ONE).contains(base);
        let count = match integer_of(exponent) {
            // Of the exponent of -1, 0 and 1, only its parity matters, and whether it is 0.
            _ if is_small && !exponent.is_zero() => {
                1 + u64::from((exponent / RBig::from(2)).is_int())
            }
            count => count.and_then(|it| it.unsigned_abs().try_into().ok()).unwrap_or(u64::MAX),
        };
        self.pay_for_number(bit_length(base).saturating_sub(2).saturating_mul(count), span)?;
        let power = base.pow(count as _);
        Ok(if is_negative { RBig::ONE / power } else { power })
    }

    /// Reducing a fraction takes quadratic time.
    fn pay_for_number(&mut self, bits: u64, span: Span) -> Outcome<()> {
        if bits > MAX_NUMBER_BITS {
            return fail(span, format!("this number needs more than {MAX_NUMBER_BITS} bits"));
        }
        self.spend(bits / 256 + (bits / 512).pow(2))
    }

    /// A value as a part of a data expression.
    pub fn formula(&self, value: &Value, span: Span) -> Outcome<Rc<Formula>> {
        let kind = match value.single() {
            Value::Data(formula) => return Ok(formula.clone()),
            Value::Bool(truth) => FormulaKind::Bool(*truth),
            _ => FormulaKind::Int(self.integer(
                value,
                span,
                "an integer that fits 64 signed bits",
            )?),
        };
        Ok(Formula::new(kind, span))
    }

    pub(super) fn data(&mut self, kind: FormulaKind, span: Span) -> Outcome<Value> {
        let formula = Formula::new(kind, span);
        if formula.weight > MAX_FORMULA_WEIGHT {
            let title = format!("this data expression has more than {MAX_FORMULA_WEIGHT} parts");
            return fail_with_hint(self.focus, title, "look for a macro that doubles its argument");
        }
        self.spend(8)?;
        Ok(Value::Data(formula))
    }
}
