//! Operators, from the loosest to the tightest.

use super::atom::{infix, space};
use super::primary::postfixed;
use crate::Diagnostic;
use crate::lumi::ast::{BinaryOp, Expr, ExprKind, Operator, Simple, UnaryOp};
use crate::lumi::token::{Input, Kind, Parsed};
use crate::syntax::fail;

/// An expression or an assignment.
pub fn simple(input: Input) -> Parsed<Simple> {
    let (input, target) = expression(input)?;
    let kind = input.kind();
    if !kind.is_assignment() {
        return Ok((input, Simple::Expr(target)));
    }
    let (input, span) = infix(input)?;
    let (input, value) = if kind == Kind::Assign { value(input) } else { expression(input) }?;
    let simple = match kind {
        Kind::Swap => Simple::Swap(target, value),
        Kind::Update(op, overflow) => {
            Simple::Update { target, operator: Operator { op, overflow, span }, value }
        }
        _ => Simple::Assign { target, value },
    };
    Ok((input, simple))
}

/// An expression that has a target, and so may start with `clamp` or `wraparound`.
pub fn value(input: Input) -> Parsed<Expr> {
    match input.kind() {
        Kind::Fit(overflow) => prefixed(input, logical, |value| ExprKind::Fit(overflow, value)),
        _ => expression(input),
    }
}

pub fn expression(input: Input) -> Parsed<Expr> {
    input.nested(logical)
}

fn logical(input: Input) -> Parsed<Expr> {
    let (mut input, mut left) = comparison(input)?;
    let first = input;
    while let kind @ (Kind::And | Kind::Or) = input.kind() {
        if kind != first.kind() {
            return fail(mixed(first, input));
        }
        let (rest, right) = right_side(input, comparison)?;
        let join = if kind == Kind::And { ExprKind::And } else { ExprKind::Or };
        (input, left) = (rest, joined(left, right, join));
    }
    Ok((input, left))
}

fn comparison(input: Input) -> Parsed<Expr> {
    let (first, left) = arithmetic(input)?;
    let (input, whole) = match first.kind() {
        Kind::Compare(_) => comparison_chain(first, left)?,
        Kind::Is if first.skip(1).kind() == Kind::Not => {
            let error = Diagnostic::error(first.span_to(first.skip(2)), "Lumi has no `is not`");
            return fail(error.hint("write `is-not`"));
        }
        kind @ (Kind::Is | Kind::IsNot) => {
            let (input, right) = right_side(first, arithmetic)?;
            let negated = kind == Kind::IsNot;
            (input, joined(left, right, |left, right| ExprKind::Is { negated, left, right }))
        }
        _ => return Ok((first, left)),
    };
    if matches!(input.kind(), Kind::Compare(_) | Kind::Is | Kind::IsNot) {
        let error = Diagnostic::error(input.span(), "`is` and `is-not` do not chain");
        return fail(error.hint("join the comparisons with `and`"));
    }
    Ok((input, whole))
}

fn comparison_chain(mut input: Input, left: Expr) -> Parsed<Expr> {
    let mut links = Vec::with_capacity(1);
    let mut span = left.span;
    while let Kind::Compare(comparison) = input.kind() {
        let (rest, right) = right_side(input, arithmetic)?;
        span = span.to(right.span);
        links.push((comparison, right));
        input = rest;
    }
    Ok((input, Expr { kind: ExprKind::Compare(Box::new(left), links.into()), span }))
}

fn arithmetic(input: Input) -> Parsed<Expr> {
    let (mut input, mut left) = operand(input)?;
    let first = input;
    while let Kind::Arithmetic(op, overflow) = input.kind() {
        if matches!(first.kind(), Kind::Arithmetic(first, _) if group(first) != group(op)) {
            return fail(mixed(first, input));
        }
        let operator = Operator { op, overflow, span: input.span() };
        let (rest, right) = right_side(input, operand)?;
        left = joined(left, right, |left, right| ExprKind::Binary(operator, left, right));
        input = rest;
    }
    Ok((input, left))
}

#[derive(PartialEq)]
enum Group {
    Additive,
    Multiplicative,
    Bitwise,
}

fn group(op: BinaryOp) -> Group {
    use BinaryOp::*;
    match op {
        Add | Sub => Group::Additive,
        Mul | RealDiv | Div | Mod => Group::Multiplicative,
        BitAnd | BitOr | Xor | Shl | Shr => Group::Bitwise,
    }
}

#[cold]
fn mixed(first: Input, second: Input) -> Diagnostic {
    let (a, b) = (first.text(), second.text());
    Diagnostic::error(second.span(), format!("`{a}` and `{b}` are mixed without parentheses"))
        .cause(first.span(), "neither binds tighter than the other")
        .hint(format!("write `(a {a} b) {b} c` or `a {a} (b {b} c)`"))
}

fn operand(input: Input) -> Parsed<Expr> {
    let unary = |op| move |operand| ExprKind::Unary(op, operand);
    match input.kind() {
        Kind::Arithmetic(BinaryOp::Sub, None) => prefixed(input, operand, unary(UnaryOp::Negate)),
        Kind::BitNot => prefixed(input, operand, unary(UnaryOp::BitNot)),
        Kind::Not => prefixed(input, comparison, unary(UnaryOp::Not)),
        _ => postfixed(input),
    }
}

fn prefixed<'a>(
    operator: Input<'a>,
    operand: fn(Input<'a>) -> Parsed<'a, Expr>,
    kind: impl FnOnce(Box<Expr>) -> ExprKind,
) -> Parsed<'a, Expr> {
    let (input, operand) = space(operator.skip(1))?.0.nested(operand)?;
    Ok((input, Expr { span: operator.span_to(input), kind: kind(Box::new(operand)) }))
}

/// A binary operator and its right operand.
fn right_side<'a>(
    operator: Input<'a>,
    operand: fn(Input<'a>) -> Parsed<'a, Expr>,
) -> Parsed<'a, Expr> {
    infix(operator.chained()?)?.0.nested(operand)
}

fn joined(left: Expr, right: Expr, kind: impl FnOnce(Box<Expr>, Box<Expr>) -> ExprKind) -> Expr {
    Expr { span: left.span.to(right.span), kind: kind(Box::new(left), Box::new(right)) }
}
