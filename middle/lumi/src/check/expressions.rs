//! Sends each kind of expression to its rules, and checks literals and constants.

use super::checker::{Checker, Fallible};
use super::marks::Mark;
use super::value::{Form, Value};
use crate::tree::{ExprKind, IntName, Type, TypeKind};
use langc_frontend::lumi::ast::{self, ExprKind as Syntax, UnaryOp};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::Interval;

impl Checker<'_> {
    pub fn value(&mut self, expr: &ast::Expr) -> Fallible<Value> {
        self.deeper(|this| this.expression(expr))
    }

    fn expression(&mut self, expr: &ast::Expr) -> Fallible<Value> {
        let span = expr.span;
        let literal = |kind, ty| Ok(Value::primitive(kind, ty, span));
        match &expr.kind {
            &Syntax::Int { magnitude, negative } => {
                let value = if negative { -i128::from(magnitude) } else { magnitude.into() };
                match Interval::single(value).is_representable() {
                    true => Ok(self.integer_constant(value, span)),
                    false => literal(ExprKind::Long(value.to_string().into()), self.known.long),
                }
            }
            Syntax::BigInt(digits) => literal(ExprKind::Long(digits.clone()), self.known.long),
            Syntax::Real(text) => self.real_literal(text, span),
            &Syntax::Char(byte) => Ok(self.char_literal(byte, span)),
            &Syntax::Bool(value) => literal(ExprKind::Int(value.into()), self.known.bool),
            Syntax::String(bytes) => literal(ExprKind::Bytes(bytes.clone()), self.known.string),
            Syntax::Buffer(bytes) => literal(ExprKind::Bytes(bytes.clone()), self.known.buffer),
            Syntax::Empty => literal(ExprKind::Empty, self.known.empty),
            Syntax::Interpolated(_) => self.fail(
                Diagnostic::error(span, "interpolated text cannot stand here")
                    .label("it is only a whole `user` argument, or the text of `raise`")
                    .hint("to keep it, copy it: `var String{80} text(user f\"...\")!`"),
            ),
            Syntax::Name(_) | Syntax::Member(..) | Syntax::Base | Syntax::Type(_) => {
                let meaning = self.meaning(expr)?;
                self.meaning_as_value(meaning)
            }
            Syntax::Index { sequence, index, count } => {
                self.index(sequence, index, count.as_deref(), span)
            }
            Syntax::Call(call) => self.call(call, span),
            Syntax::Parenthesized(inner) => Ok(parenthesized(self.value(inner)?, span)),
            Syntax::Mark(inner) => {
                let value = self.value(inner)?;
                Ok(self.marked(value, span))
            }
            Syntax::Unary(UnaryOp::Negate, operand) => self.negation(operand, span),
            Syntax::Unary(UnaryOp::BitNot, operand) => self.complement(operand, span),
            Syntax::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            Syntax::Unary(UnaryOp::Not, _)
            | Syntax::IsPresent(_)
            | Syntax::Compare(..)
            | Syntax::Is { .. }
            | Syntax::And(..)
            | Syntax::Or(..) => self.test(expr).map(|(value, _)| value),
            Syntax::Fit(..) => {
                self.fail(Diagnostic::error(span, "`clamp` and `wraparound` need a target").hint(
                    "they stand only as a whole assigned value, initializer or `copy` argument",
                ))
            }
        }
    }

    fn char_literal(&mut self, byte: u8, span: Span) -> Value {
        let range = Interval::single(byte.into());
        let ty = self.intern(TypeKind::Int(range, IntName::Char));
        let form = Form::CharLiterals(byte > 127);
        Value { range, form, ..Value::primitive(ExprKind::Int(byte.into()), ty, span) }
    }

    /// Gives `value` the `!` that ends `span`.
    pub fn marked(&mut self, mut value: Value, span: Span) -> Value {
        let follows_call = matches!(value.expr.kind, ExprKind::Call(_));
        let mark = Mark { follows_call, ..Mark::ending(span) };
        match value.mark {
            Some(_) => self.needless_mark(mark.span, "one `!` covers every check"),
            None => value.mark = Some(mark),
        }
        value
    }

    pub fn integer(&mut self, expr: &ast::Expr) -> Fallible<Value> {
        let value = self.value(expr)?;
        self.expect_integer(value)
    }

    pub fn expect_integer(&mut self, value: Value) -> Fallible<Value> {
        if self.range_of(value.ty()).is_some() {
            return Ok(value);
        }
        let error = self.mismatch("an integer", value.ty(), value.span());
        match self.is_real(value.ty()) || value.ty() == self.known.long {
            true => self.fail(error.hint("first store it in an integer variable, with `clamp`")),
            false => self.fail(error),
        }
    }

    pub fn mismatch(&self, expected: &str, found: Type, span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("expected {expected}")).label(self.describe(found))
    }

    pub fn constant(&mut self, expr: &ast::Expr) -> Fallible<i128> {
        let value = self.integer(expr)?;
        let is_native = matches!(value.expr.kind, ExprKind::Native(_));
        if let Some(constant) =
            value.as_constant().or(value.range.as_single().filter(|_| !is_native))
        {
            self.finish(value);
            return Ok(constant);
        }
        let label = match is_native {
            true => "only C knows this value".into(),
            false => self.describe_range(value.range),
        };
        let error = Diagnostic::error(expr.span, "expected a constant").label(label);
        self.fail(error.hint("build it from literals, constants and integer operators"))
    }
}

pub fn parenthesized(mut value: Value, span: Span) -> Value {
    value.expr.span = span;
    value
}
