//! Literals and names, and the fields, indices, calls and marks that follow them.

use super::atom::{as_name, closing, expected_with_hint, mark, name, parenthesized_list, spaced};
use super::declaration::{starts_qualified_type, ty};
use super::expression::{expression, value};
use crate::lumi::ast::{Argument, Call, Expr, ExprKind, Piece};
use crate::lumi::literal;
use crate::lumi::token::{Input, Keyword, Kind, Parsed};
use crate::syntax::after;
use nom::Parser;

pub fn postfixed(start: Input) -> Parsed<Expr> {
    let (mut input, mut kind) = primary(start)?;
    loop {
        let operand = Expr { kind, span: start.span_to(input) };
        let postfix = match input.kind() {
            Kind::Mark => marked,
            Kind::Question => is_present,
            Kind::Dot => member,
            Kind::OpenBracket => index,
            Kind::OpenParen => call,
            _ => return Ok((input, operand)),
        };
        (input, kind) = postfix(input.chained()?, operand)?;
    }
}

fn marked(input: Input, operand: Expr) -> Parsed<ExprKind> {
    Ok((mark(input)?.0, ExprKind::Mark(Box::new(operand))))
}

fn is_present(input: Input, operand: Expr) -> Parsed<ExprKind> {
    Ok((input.skip(1), ExprKind::IsPresent(Box::new(operand))))
}

fn member(dot: Input, holder: Expr) -> Parsed<ExprKind> {
    let input = dot.skip(1);
    let (input, name) = match input.kind() {
        Kind::ConstName => (input.skip(1), as_name(input)),
        _ => name(input)?,
    };
    Ok((input, ExprKind::Member(Box::new(holder), name)))
}

fn index(opening: Input, sequence: Expr) -> Parsed<ExprKind> {
    let (input, (index, count)) =
        (expression, after(Kind::Colon, expression)).parse(opening.skip(1))?;
    let (sequence, index, count) = (Box::new(sequence), Box::new(index), count.map(Box::new));
    Ok((closing(opening, "`]`", input)?.0, ExprKind::Index { sequence, index, count }))
}

fn call(input: Input, callee: Expr) -> Parsed<ExprKind> {
    (arguments, after(Kind::Arrow, arguments)).parse(input).map(|(input, (arguments, outputs))| {
        (input, ExprKind::Call(Box::new(Call { callee, arguments, outputs })))
    })
}

pub fn arguments(input: Input) -> Parsed<Vec<Argument>> {
    parenthesized_list(argument)(input)
}

fn argument(start: Input) -> Parsed<Argument> {
    let Kind::Access(access) = start.kind() else {
        let hint = "an argument repeats the access of its parameter, as in `f(copy 1, user text)`";
        return expected_with_hint(start, "an access word", hint);
    };
    let (input, value) = spaced(value)(start.skip(1))?;
    Ok((input, Argument { access, value, span: start.span_to(input) }))
}

fn primary(input: Input) -> Parsed<ExprKind> {
    let kind = match input.kind() {
        Kind::Keyword(Keyword::True) => ExprKind::Bool(true),
        Kind::Keyword(Keyword::False) => ExprKind::Bool(false),
        Kind::Keyword(Keyword::Base) => ExprKind::Base,
        Kind::Underscore => ExprKind::Empty,
        kind if kind == Kind::TypeName || starts_qualified_type(input) => {
            return ty.map(|ty| ExprKind::Type(Box::new(ty))).parse(input);
        }
        kind if kind.is_name() || kind == Kind::ConstName => ExprKind::Name(as_name(input).text),
        Kind::Number => literal::number(input)?,
        Kind::Char => ExprKind::Char(literal::character(input)?),
        Kind::String { margin } => ExprKind::String(literal::string(input, margin)?.into()),
        Kind::Buffer => ExprKind::Buffer(literal::buffer(input)?.into()),
        Kind::TextStart => return interpolated(input.skip(1)),
        Kind::OpenParen => return parenthesized(input),
        _ => return input.expected("an expression"),
    };
    Ok((input.skip(1), kind))
}

fn parenthesized(opening: Input) -> Parsed<ExprKind> {
    let (input, inner) = expression(opening.skip(1))?;
    Ok((closing(opening, "`)`", input)?.0, ExprKind::Parenthesized(Box::new(inner))))
}

fn interpolated(mut input: Input) -> Parsed<ExprKind> {
    let mut pieces = Vec::new();
    loop {
        match input.kind() {
            Kind::TextEnd => return Ok((input.skip(1), ExprKind::Interpolated(pieces.into()))),
            Kind::Text { margin } => {
                let text = literal::text(input, input.span(), margin)?;
                match pieces.last_mut() {
                    Some(Piece::Text(earlier)) => earlier.extend(text),
                    _ => pieces.push(Piece::Text(text)),
                }
                input = input.skip(1);
            }
            Kind::OpenBrace => {
                let (rest, piece) = hole(input)?;
                pieces.push(piece);
                input = rest;
            }
            _ => return input.expected("text"),
        }
    }
}

fn hole(opening: Input) -> Parsed<Piece> {
    let (input, value) = expression(opening.skip(1))?;
    let (input, format) = match input.kind() {
        Kind::Format => (input.skip(1), literal::format(input)?),
        _ => (input, Default::default()),
    };
    Ok((closing(opening, "`}`", input)?.0, Piece::Hole(value, format)))
}
