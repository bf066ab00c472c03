//! Operators and operands.

use super::{Input, Parsed, items, line, starts_item};
use crate::syntax::token;
use crate::tydl::ast::{BinaryOp, Brackets, Call, Expr, ExprKind, Item, Number, UnaryOp};
use crate::tydl::lexer::Kind;
use crate::tydl::literal;
use nom::Parser;
use nom::sequence::terminated;
use ustr::Ustr;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Or,
    And,
    Not,
    Comparison,
    Range,
    Sum,
    Product,
    Sign,
    Power,
}

/// The level of an operator, and the loosest level in its right operand.
fn levels(op: BinaryOp) -> (Level, Level) {
    use BinaryOp::*;
    match op {
        Or => (Level::Or, Level::And),
        And => (Level::And, Level::Not),
        Eq | Ne | Lt | Le | Gt | Ge => (Level::Comparison, Level::Range),
        Range => (Level::Range, Level::Sum),
        Add | Sub => (Level::Sum, Level::Product),
        Mul | Div | FloorDiv | Mod => (Level::Product, Level::Sign),
        Power => (Level::Power, Level::Sign),
    }
}

pub fn starts_expression(input: Input) -> bool {
    matches!(input.kind(), Kind::Name | Kind::Number | Kind::String | Kind::Bool(_) | Kind::Open(_))
        || prefix_operator(input).is_some()
}

pub fn expression(input: Input) -> Parsed<Expr> {
    operation(input, Level::Or)
}

fn prefix_operator(input: Input) -> Option<(UnaryOp, Level)> {
    match input.kind() {
        Kind::Not => Some((UnaryOp::Not, Level::Not)),
        Kind::Operator(BinaryOp::Sub) => Some((UnaryOp::Negate, Level::Sign)),
        Kind::Operator(BinaryOp::Add) => Some((UnaryOp::Plus, Level::Sign)),
        _ => None,
    }
}

fn infix_operator(input: Input) -> Option<BinaryOp> {
    let Kind::Operator(op) = input.kind() else { return None };
    // `f -1` is a call.
    let starts_argument =
        prefix_operator(input).is_some() && input.is_spaced() && !input.skip(1).is_spaced();
    (!starts_argument).then_some(op)
}

/// An expression whose operators bind at least as tightly as `loosest`.
fn operation(input: Input, loosest: Level) -> Parsed<Expr> {
    let prefix = prefix_operator(input).filter(|&(_, level)| level >= loosest);
    let (mut rest, mut left) = match prefix {
        Some((op, level)) => {
            let (rest, operand) = input.skip(1).nested(|input| operation(input, level))?;
            (rest, Expr { kind: ExprKind::Unary(op, Box::new(operand)), span: input.span_to(rest) })
        }
        None => postfix(input)?,
    };
    let mut last = prefix.map(|(_, level)| level);
    while let Some(op) = infix_operator(rest) {
        let (level, operand_level) = levels(op);
        let chains = !matches!(level, Level::Comparison | Level::Range);
        if level < loosest || last.is_some_and(|last| level > last || (level == last && !chains)) {
            break;
        }
        let (after, right) =
            rest.chained()?.skip(1).nested(|input| operation(input, operand_level))?;
        let kind = ExprKind::Binary(op, Box::new(left), Box::new(right));
        (rest, left, last) = (after, Expr { kind, span: input.span_to(after) }, Some(level));
    }
    Ok((rest, left))
}

fn postfix(input: Input) -> Parsed<Expr> {
    let (mut rest, mut operand) = primary(input)?;
    loop {
        let (after, kind) = match rest.kind() {
            Kind::Dot => {
                let (after, name) = name(rest.chained()?.skip(1))?;
                (after, ExprKind::Member(Box::new(operand), name))
            }
            Kind::Open(b'(') if !rest.is_spaced() => {
                let (after, first) = primary.map(Some).parse(rest.chained()?)?;
                (after, ExprKind::Call(Box::new(Call { callee: operand, first, rest: Vec::new() })))
            }
            Kind::Open(b'[') if !rest.is_spaced() => {
                let mut index = terminated(expression, token(Kind::Close(b'['), "`]`"));
                let (after, index) = rest.chained()?.skip(1).nested(|input| index.parse(input))?;
                (after, ExprKind::Index(Box::new(operand), Box::new(index)))
            }
            _ => return Ok((rest, operand)),
        };
        (rest, operand) = (after, Expr { kind, span: input.span_to(after) });
    }
}

fn primary(input: Input) -> Parsed<Expr> {
    let (rest, kind) = match input.kind() {
        Kind::Name => name.map(ExprKind::Name).parse(input)?,
        Kind::Number => number.map(ExprKind::Number).parse(input)?,
        Kind::String => {
            (input.skip(1), ExprKind::String(literal::string(input.text(), input.span())?))
        }
        Kind::Bool(truth) => (input.skip(1), ExprKind::Bool(truth)),
        Kind::Open(b'(') => group(input.skip(1))?,
        Kind::Open(b'[') => terminated(optional_line, token(Kind::Close(b'['), "`,` or `]`"))
            .map(|items| ExprKind::List(Brackets::Square, items))
            .parse(input.skip(1))?,
        Kind::Open(_) => terminated(items, token(Kind::Close(b'{'), "`,`, `;` or `}`"))
            .map(|items| ExprKind::List(Brackets::Group, items))
            .parse(input.skip(1))?,
        _ => return input.expected("a value"),
    };
    Ok((rest, Expr { kind, span: input.span_to(rest) }))
}

fn optional_line(input: Input) -> Parsed<Vec<Item>> {
    if starts_item(input) { line(input) } else { Ok((input, Vec::new())) }
}

/// What follows a `(`.
fn group(input: Input) -> Parsed<ExprKind> {
    let (closing, mut items) = optional_line(input)?;
    let (rest, _) = token(Kind::Close(b'('), "`,` or `)`")(closing)?;
    let only = match &mut items[..] {
        [Item { key: None, value, .. }] if closing.previous().kind() != Kind::Comma => value.take(),
        _ => None,
    };
    let list = || ExprKind::List(Brackets::Group, items);
    Ok((rest, only.map(Box::new).map_or_else(list, ExprKind::Parenthesized)))
}

pub fn name(input: Input) -> Parsed<Ustr> {
    let (rest, _) = token(Kind::Name, "a name")(input)?;
    Ok((rest, input.text().trim_matches('\'').into()))
}

pub fn number(input: Input) -> Parsed<Number> {
    let (rest, span) = token(Kind::Number, "a number")(input)?;
    Ok((rest, literal::number(input.text(), span)?))
}
