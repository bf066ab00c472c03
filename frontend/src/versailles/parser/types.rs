//! Types.

use super::expression::{paren, suffixes, variable};
use super::statement::body;
use super::{Input, Parsed, is, janus_arrow, label, node, separated};
use crate::Diagnostic;
use crate::syntax::fail;
use crate::versailles::ast::*;
use crate::versailles::lexer::Kind;

pub fn is_type_name(input: Input) -> bool {
    let is_capital = input.text().starts_with(|first: char| first.is_ascii_uppercase());
    input.kind() == Kind::Quoted || (input.kind() == Kind::Word && is_capital)
}

pub fn type_expression(input: Input) -> Parsed<Expr> {
    input.nested(|input| {
        let (rest, head) = head(input)?;
        if is(input, "(") && is(rest, "-->") {
            let (rest, result) = type_expression(rest.skip(1))?;
            return node(input, rest, ExprKind::DependentType(head, result));
        }
        if is(input, "(") && matches!(*head.kind, ExprKind::Typed(..) | ExprKind::Tuple(_)) {
            return fail(misplaced_parameters(input, rest));
        }
        let (rest, first) = suffixes(input, rest, head)?;
        let Some(arrow) = janus_arrow(rest).or(is(rest, "->").then_some(Arrow::Plain)) else {
            return Ok((rest, first));
        };
        let (rest, result) = type_expression(rest.skip(1))?;
        node(input, rest, ExprKind::FunctionType(first, arrow, result))
    })
}

fn misplaced_parameters(input: Input, rest: Input) -> Diagnostic {
    let title = if janus_arrow(rest).is_some() {
        "the type of a janus cannot name its argument"
    } else {
        "in a type, parameters in parentheses need `-->` after them"
    };
    Diagnostic::error(input.span_to(rest), title).hint("a tuple type is written `{A, B}`")
}

fn head(input: Input) -> Parsed<Expr> {
    if is(input, "(") {
        paren(input)
    } else if is(input, "{") {
        braces(input)
    } else if is(input, "tuple") && is(input.skip(1), "{") {
        let (rest, body) = body(input.skip(1))?;
        node(input, rest, ExprKind::LongTupleType(body))
    } else if is_type_name(input) || (input.kind() == Kind::Word && is(input.skip(1), ".")) {
        variable(input)
    } else {
        input.expected("a type")
    }
}

/// With one unnamed field and no comma, it is that type.
pub fn braces(input: Input) -> Parsed<Expr> {
    let (rest, fields) = separated(input.skip(1), "`}`", |input| {
        let (rest, name) = label(input, ":");
        type_expression(rest).map(|(rest, value)| (rest, Part { name, value }))
    })?;
    match &fields[..] {
        [] => {
            let error = Diagnostic::error(input.span_to(rest), "these braces are empty");
            fail(error.hint("the empty tuple is `()`, and its type is `Unit`"))
        }
        [Part { name: None, value }] if !is(rest.previous().previous(), ",") => {
            Ok((rest, value.clone()))
        }
        _ => node(input, rest, ExprKind::TupleType(fields)),
    }
}
