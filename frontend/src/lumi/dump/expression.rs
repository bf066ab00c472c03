//! Expressions as text.

use crate::lumi::ast::*;
use crate::syntax::outline::{Node, Outline, Tagged};

impl Node for Expr {
    fn write(&self, out: &mut Outline) {
        match &self.kind {
            ExprKind::Int { magnitude, negative: true } => out.word(format_args!("-{magnitude}")),
            ExprKind::Int { magnitude, negative: false } => out.word(magnitude),
            ExprKind::BigInt(digits) | ExprKind::Real(digits) => out.word(digits),
            ExprKind::Char(byte) => out.word(format_args!("'{}'", byte.escape_ascii())),
            ExprKind::Bool(value) => out.word(value),
            ExprKind::String(bytes) => Text(bytes).write(out),
            ExprKind::Buffer(bytes) => {
                let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
                out.word(format_args!("`{digits}`"));
            }
            ExprKind::Interpolated(pieces) => out.list("text", &[pieces]),
            ExprKind::Empty => out.word("_"),
            ExprKind::Base => out.list("base", &[]),
            ExprKind::Name(name) => out.word(name),
            ExprKind::Type(ty) => ty.write(out),
            ExprKind::Member(holder, name) => out.list(".", &[holder, name]),
            ExprKind::Index { sequence, index, count } => out.list("[]", &[sequence, index, count]),
            ExprKind::Call(call) => {
                let outputs = call.outputs.as_ref().map(|outputs| Tagged("->", outputs));
                out.list("call", &[&call.callee, &call.arguments, &outputs]);
            }
            ExprKind::Parenthesized(inner) => out.list("group", &[inner]),
            ExprKind::Mark(operand) => out.list("!", &[operand]),
            ExprKind::IsPresent(operand) => out.list("?", &[operand]),
            ExprKind::Unary(UnaryOp::Negate, operand) => out.list("-", &[operand]),
            ExprKind::Unary(UnaryOp::BitNot, operand) => out.list("bnot", &[operand]),
            ExprKind::Unary(UnaryOp::Not, operand) => out.list("not", &[operand]),
            ExprKind::Binary(operator, left, right) => {
                out.list(spelling(*operator, ""), &[left, right])
            }
            ExprKind::Compare(first, links) => out.list("compare", &[first, links]),
            ExprKind::Is { negated: false, left, right } => out.list("is", &[left, right]),
            ExprKind::Is { negated: true, left, right } => out.list("is-not", &[left, right]),
            ExprKind::And(left, right) => out.list("and", &[left, right]),
            ExprKind::Or(left, right) => out.list("or", &[left, right]),
            ExprKind::Fit(Overflow::Clamp, value) => out.list("clamp", &[value]),
            ExprKind::Fit(Overflow::Propagate, value) => out.list("clamp!", &[value]),
            ExprKind::Fit(Overflow::Handle, value) => out.list("clamp?", &[value]),
            ExprKind::Fit(Overflow::Wraparound, value) => out.list("wraparound", &[value]),
        }
    }
}

/// The operator as written, with `assignment` where an update has its `=`.
pub fn spelling(operator: Operator, assignment: &str) -> String {
    let (prefix, mark) = match operator.overflow {
        None => ("", ""),
        Some(Overflow::Clamp) => ("clamp", ""),
        Some(Overflow::Wraparound) => ("wraparound", ""),
        Some(Overflow::Propagate) => ("", "!"),
        Some(Overflow::Handle) => ("", "?"),
    };
    [prefix, operator.op.symbol(), assignment, mark].concat()
}

pub struct Text<'a>(pub &'a [u8]);

impl Node for Text<'_> {
    fn write(&self, out: &mut Outline) {
        out.word(format_args!("\"{}\"", self.0.escape_ascii()));
    }
}

impl Node for Argument {
    fn write(&self, out: &mut Outline) {
        out.list(self.access.word(), &[&self.value]);
    }
}

impl Node for (Comparison, Expr) {
    fn write(&self, out: &mut Outline) {
        out.word(match self.0 {
            Comparison::Eq => "=",
            Comparison::Ne => "<>",
            Comparison::Lt => "<",
            Comparison::Le => "<=",
            Comparison::Gt => ">",
            Comparison::Ge => ">=",
        });
        self.1.write(out);
    }
}

impl Node for Piece {
    fn write(&self, out: &mut Outline) {
        match self {
            Self::Text(bytes) => Text(bytes).write(out),
            Self::Hole(value, format) => out.list("hole", &[value, format]),
        }
    }
}

impl Node for Format {
    fn write(&self, out: &mut Outline) {
        if self.width > 0 {
            out.word(format_args!("width={}", self.width));
        }
        [self.zeros.then_some("zeros"), self.hexadecimal.then_some("hexadecimal")].write(out);
        if let Some(decimals) = self.decimals {
            out.word(format_args!("decimals={decimals}"));
        }
    }
}
