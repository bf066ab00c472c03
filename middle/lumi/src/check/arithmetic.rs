//! The integer operators, with the range of each result and its narrowed range.

use super::checker::{Checker, Fallible};
use super::display::show_range;
use super::marks::{Failure, Need};
use super::shifts::cut_shift_in;
use super::value::{Form, Value};
use crate::tree::{ExprKind, Fit};
use langc_frontend::lumi::ast::{self, BinaryOp, Operator, Overflow};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::{IntOp, Interval};

const STORE_UNSIGNED: &str = "first store it in an unsigned variable, with `wraparound` or `clamp`";
const DIVIDE_INSTEAD: &str =
    "`div` by a power of 2 rounds down as a signed shift does: write `x div 8` for `x shr 3`";

/// What is known of an operation's result.
struct Outcome {
    fit: Fit,
    /// `None` if only narrowing makes the operands legal.
    range: Option<Interval>,
    narrowed: Interval,
}

pub fn int_op(op: BinaryOp) -> IntOp {
    match op {
        BinaryOp::Add => IntOp::Add,
        BinaryOp::Sub => IntOp::Sub,
        BinaryOp::Mul => IntOp::Mul,
        BinaryOp::RealDiv | BinaryOp::Div => IntOp::Div,
        BinaryOp::Mod => IntOp::Mod,
        BinaryOp::BitAnd => IntOp::And,
        BinaryOp::BitOr => IntOp::Or,
        BinaryOp::Xor => IntOp::Xor,
        BinaryOp::Shl => IntOp::Shl,
        BinaryOp::Shr => IntOp::Shr,
    }
}

fn is_bitwise(op: IntOp) -> bool {
    matches!(op, IntOp::And | IntOp::Or | IntOp::Xor | IntOp::Shl | IntOp::Shr)
}

/// All the unsigned integers of the width of `range`.
fn ring_of(range: Interval) -> Interval {
    Interval::unsigned(range.width().min(64))
}

fn nominal_width(value: &Value) -> u32 {
    match value.form {
        Form::Bits(width) => width,
        _ => value.range.width(),
    }
}

impl Checker<'_> {
    pub fn binary(
        &mut self,
        operator: Operator,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Fallible<Value> {
        let (left, right) = (self.value(left), self.value(right));
        let (left, right) = (self.expect_number(left?), self.expect_number(right?));
        let (mut left, mut right) = (left?, right?);
        if !matches!(operator.op, BinaryOp::Shl | BinaryOp::Shr) {
            self.check_shift_beside(&mut left, &right);
            self.check_shift_beside(&mut right, &left);
        }
        if self.range_of(left.ty()).and(self.range_of(right.ty())).is_none() {
            return self.unbounded_binary(operator, left, right, span);
        }
        if operator.op == BinaryOp::RealDiv {
            let error = Diagnostic::error(operator.span, "`/` needs a real operand");
            return self
                .fail(error.hint("divide integers with `div`, or convert one with `.real64()`"));
        }
        if let (Form::CharLiterals(a), Form::CharLiterals(b), BinaryOp::Add, None) =
            (left.form, right.form, operator.op, operator.overflow)
        {
            let sum = left.range.min() + right.range.min();
            self.finish(left);
            self.finish(right);
            let sum = self.integer_constant(if a || b { sum % 256 } else { sum }, span);
            return Ok(Value { form: Form::CharLiterals(a || b), ..sum });
        }
        self.integer_binary(operator, left, right, span)
    }

    fn integer_binary(
        &mut self,
        operator: Operator,
        left: Value,
        mut right: Value,
        span: Span,
    ) -> Fallible<Value> {
        let op = int_op(operator.op);
        let (mut form, mut may_divide_by_zero) = (Form::Other, false);
        let outcome = if is_bitwise(op) {
            let (a, b) = (nominal_width(&left), nominal_width(&right));
            form = Form::Bits(if matches!(op, IntOp::Shl | IntOp::Shr) { a } else { a.max(b) });
            let word = operator.op.symbol();
            let hint = if op == IntOp::Shr { DIVIDE_INSTEAD } else { STORE_UNSIGNED };
            let left_is_unsigned = self.expect_unsigned(&left, word, hint);
            left_is_unsigned.and(self.expect_unsigned(&right, word, STORE_UNSIGNED))?;
            self.bitwise(op, &left, &right)
        } else {
            if matches!(op, IntOp::Div | IntOp::Mod) {
                (right, may_divide_by_zero) = self.divisor(right)?;
            }
            self.ranged(operator, &left, &right)?
        };
        let is_constant = left.as_constant().and(right.as_constant()).is_some()
            && !may_divide_by_zero
            && !matches!(outcome.fit, Fit::Check(_));
        let cut_shift = cut_shift_in(op, outcome.fit, [&left, &right], span);
        let (left, right) = (self.boxed(left), self.boxed(right));
        let kind = match outcome.narrowed.as_single().filter(|_| is_constant) {
            Some(value) => ExprKind::Int(value),
            None => ExprKind::Arithmetic {
                op,
                fit: self.stored_fit(outcome.fit),
                left,
                right,
                may_divide_by_zero,
            },
        };
        let hint = match op {
            IntOp::Add | IntOp::Sub | IntOp::Mul => {
                "use `{}!`, `clamp{}` or `wraparound{}`, or compute with `Long`"
            }
            _ => "narrow the operands, or compute with `Long`",
        };
        let value =
            self.result(kind, &outcome, span, || hint.replace("{}", operator.op.symbol()))?;
        Ok(Value { form, cut_shift, ..value })
    }

    fn result(
        &mut self,
        kind: ExprKind,
        outcome: &Outcome,
        span: Span,
        hint: impl Fn() -> String,
    ) -> Fallible<Value> {
        let narrowed = outcome.narrowed;
        if !narrowed.is_representable() {
            let label = match narrowed.is_saturated() {
                true => "this can exceed 2^127".into(),
                false => self.describe_range(narrowed),
            };
            let error = Diagnostic::error(span, "no 64-bit integer holds this result").label(label);
            return self.fail(error.hint(hint()));
        }
        let range = outcome.range.filter(|range| range.is_representable()).unwrap_or(narrowed);
        Ok(self.integer_value(kind, range, narrowed, span))
    }

    /// Gives the integer with its check, and whether it can be 0.
    pub fn divisor(&mut self, divisor: Value) -> Fallible<(Value, bool)> {
        if divisor.range == Interval::single(0) {
            return self.fail(
                Diagnostic::error(divisor.span(), "division by zero").label("this is always 0"),
            );
        }
        let may_be_zero = self.narrowed(&divisor).contains(0);
        let need = Need::of(divisor.range.contains(0), may_be_zero);
        Ok((divisor.at_risk(need, Failure::ZeroDivision), may_be_zero))
    }

    /// `+`, `-` and `*` in each of their forms, `div` and `mod`.
    fn ranged(&mut self, operator: Operator, left: &Value, right: &Value) -> Fallible<Outcome> {
        let op = int_op(operator.op);
        let exact = op.range(left.range, right.range);
        let narrowed = op.range(self.narrowed(left), self.narrowed(right));
        let is_constant = left.as_constant().and(right.as_constant()).is_some();
        let (fit, range, result) = match operator.overflow {
            None => (Fit::Exact, exact, narrowed.intersect(exact).unwrap_or(exact)),
            Some(Overflow::Clamp) => {
                let is_known_better = is_constant || narrowed != exact;
                let result =
                    if is_known_better { narrowed.clamped(left.range) } else { left.range };
                (Fit::Clamp(left.range), left.range, result)
            }
            Some(Overflow::Wraparound) => {
                let ring = ring_of(left.range);
                self.expect_unsigned(left, "wraparound", STORE_UNSIGNED)?;
                if ring.covers(exact) {
                    let warning = Diagnostic::warning(operator.span, "needless `wraparound`")
                        .label(format!("the result, {}, never wraps", show_range(exact)));
                    self.report(warning.hint(format!("write `{}`", operator.op.symbol())));
                }
                (Fit::Wrap(ring), ring, if is_constant { narrowed.wrapped(ring) } else { ring })
            }
            Some(spelling @ (Overflow::Propagate | Overflow::Handle)) => {
                let cut = if exact.is_signed() { Interval::I64 } else { Interval::U64 };
                let can_raise = !cut.covers(narrowed);
                self.settle_checked(
                    spelling,
                    Need::of(!cut.covers(exact), can_raise),
                    operator.span,
                );
                let fit = if can_raise { Fit::Check(cut) } else { Fit::Exact };
                (fit, exact.clamped(cut), narrowed.clamped(cut))
            }
        };
        Ok(Outcome { fit, range: Some(range), narrowed: result })
    }

    fn bitwise(&self, op: IntOp, left: &Value, right: &Value) -> Outcome {
        let (a, b) = (left.range, right.range);
        let exact = op.range(self.narrowed(left), self.narrowed(right));
        let highest = a.shifted_left(b).max();
        let range = match op {
            IntOp::Shl if a.width() != 32 && highest <= Interval::U64.max() => {
                Interval::new(0, highest.max(ring_of(a).max()))
            }
            IntOp::Shl if a.width() >= 64 => Interval::U64,
            IntOp::Shl => Interval::U32,
            IntOp::Shr => ring_of(a),
            _ => ring_of(a).union(ring_of(b)),
        };
        let (fit, narrowed) = match (left.as_constant(), right.as_constant()) {
            _ if range.covers(exact) => (Fit::Exact, exact),
            (Some(value), Some(count)) => {
                let shifted = (value as u128) << count.min(64);
                (Fit::Wrap(range), Interval::single(shifted as i128 & range.max()))
            }
            _ => (Fit::Wrap(range), range),
        };
        Outcome { fit, range: (!a.is_signed() && !b.is_signed()).then_some(range), narrowed }
    }

    fn expect_unsigned(&mut self, value: &Value, operator: &str, hint: &str) -> Fallible<()> {
        let narrowed = self.narrowed(value);
        if !narrowed.is_signed() {
            return Ok(());
        }
        self.fail(
            Diagnostic::error(
                value.span(),
                format!("this operand of `{operator}` must be unsigned"),
            )
            .label(self.describe_range(narrowed))
            .hint(hint),
        )
    }

    pub fn negation(&mut self, operand: &ast::Expr, span: Span) -> Fallible<Value> {
        let value = self.value(operand)?;
        let value = self.expect_number(value)?;
        let Some(narrowed) = self.range_of(value.ty()) else {
            return Ok(self.unbounded_negation(value, span));
        };
        let outcome = Outcome {
            fit: Fit::Exact,
            range: Some(value.range.negated()),
            narrowed: narrowed.negated(),
        };
        let cut_shift = value.cut_shift;
        let (constant, operand) = (value.as_constant(), self.boxed(value));
        let kind = constant.map_or(ExprKind::Negate(operand), |value| ExprKind::Int(-value));
        let hint = || "write `0 -! x`, or compute with `Long`".into();
        Ok(Value { cut_shift, ..self.result(kind, &outcome, span, hint)? })
    }

    /// `bnot`
    pub fn complement(&mut self, operand: &ast::Expr, span: Span) -> Fallible<Value> {
        let value = self.integer(operand)?;
        self.expect_unsigned(&value, "bnot", STORE_UNSIGNED)?;
        let (ring, form) = (ring_of(value.range), Form::Bits(nominal_width(&value)));
        let cut_shift = value.cut_shift;
        let (constant, left) = (value.as_constant(), self.boxed(value));
        let value = match constant {
            Some(value) => Value { range: ring, ..self.integer_constant(ring.max() - value, span) },
            None => {
                let right = Box::new(self.integer_constant(ring.max(), span).expr);
                let kind = ExprKind::Arithmetic {
                    op: IntOp::Xor,
                    fit: Fit::Exact,
                    left,
                    right,
                    may_divide_by_zero: false,
                };
                self.integer_value(kind, ring, ring, span)
            }
        };
        Ok(Value { form, cut_shift, ..value })
    }
}
