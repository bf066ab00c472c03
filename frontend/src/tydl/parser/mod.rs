//! Items, lists and calls.

mod expression;

use super::ast::{Brackets, Call, Expr, ExprKind, Item, Key};
use super::lexer::Kind;
use crate::Diagnostic;
use crate::syntax::{Tokens, token};
use expression::{expression, name, number, starts_expression};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::cut;
use nom::sequence::{delimited, terminated};

type Input<'a> = Tokens<'a, Kind>;
type Parsed<'a, T> = crate::syntax::Parsed<'a, Kind, T>;

pub fn file(mut input: Input) -> Vec<Item> {
    let mut found = Vec::new();
    loop {
        input = skip_separators(input);
        if input.kind() == Kind::End || input.has_given_up() {
            return found;
        }
        match terminated(line, end_of_line).parse(input) {
            Ok((rest, items)) => {
                found.extend(items);
                input = rest;
            }
            Err(failure) => {
                input.report_failure(failure, unexpected);
                input = skip_line(input);
            }
        }
    }
}

fn is_separator(kind: Kind) -> bool {
    matches!(kind, Kind::Newline | Kind::Semicolon)
}

fn skip_separators(mut input: Input) -> Input {
    while is_separator(input.kind()) {
        input = input.skip(1);
    }
    input
}

fn end_of_line(input: Input) -> Parsed<()> {
    match input.kind() {
        Kind::Newline | Kind::Semicolon | Kind::End => Ok((input, ())),
        _ => input.expected("the end of the line"),
    }
}

/// Moves past a top-level line and all that is indented under it.
fn skip_line(mut input: Input) -> Input {
    let mut depth = 0;
    loop {
        match input.kind() {
            Kind::End => return input,
            Kind::Newline if depth == 0 => return input,
            Kind::Indent => depth += 1,
            Kind::Dedent => depth -= 1,
            _ => {}
        }
        input = input.skip(1);
    }
}

fn unexpected(at: Input, expected: &str) -> Diagnostic {
    let error = match at.kind() {
        Kind::Newline | Kind::Dedent => at.unexpected(expected, Some("the end of the line")),
        Kind::Indent => at.skip(1).unexpected(expected, Some("an indented line")),
        kind => at.unexpected(expected, (kind == Kind::String).then_some("a string")),
    };
    match (at.previous().kind(), at.kind()) {
        (Kind::Dedent, _) => {
            error.hint("line it up with the lines of the block that it belongs to")
        }
        (_, Kind::Operator(op)) if op.is_comparison() => {
            error.hint("comparisons do not chain; join them with `and`")
        }
        (Kind::Name | Kind::Number | Kind::Close(_), _) if starts_expression(at) => error.hint(
            "a call that is an argument needs parentheses, as in `of: (UInt 4)` or `is: return(n)`",
        ),
        _ => error,
    }
}

/// Lines up to a token that starts none.
fn items(mut input: Input) -> Parsed<Vec<Item>> {
    let mut found = Vec::new();
    loop {
        input = skip_separators(input);
        if !starts_item(input) {
            return Ok((input, found));
        }
        let (rest, items) = line(input)?;
        found.extend(items);
        if !is_separator(rest.kind()) {
            return Ok((rest, found));
        }
        input = rest;
    }
}

fn line(mut input: Input) -> Parsed<Vec<Item>> {
    let mut found = Vec::new();
    loop {
        let (rest, item) = item(input)?;
        found.push(item);
        if rest.kind() != Kind::Comma {
            return Ok((rest, found));
        }
        input = rest.skip(1);
        if !starts_item(input) {
            return Ok((input, found));
        }
    }
}

fn starts_item(input: Input) -> bool {
    input.kind() == Kind::Indent || starts_expression(input)
}

fn starts_key(input: Input) -> bool {
    matches!(input.kind(), Kind::Name | Kind::Number) && input.skip(1).kind() == Kind::Colon
}

fn key(input: Input) -> Parsed<Key> {
    let word = alt((name.map(Key::Name), number.map(Key::Number)));
    terminated(word, token(Kind::Colon, "`:`")).parse(input)
}

fn item(input: Input) -> Parsed<Item> {
    if !starts_key(input) {
        let value = |input| alt((block, call)).parse(input);
        let (rest, value) = input.nested(value)?;
        return Ok((rest, Item { key: None, span: value.span, value: Some(value) }));
    }
    let (rest, key) = key(input)?;
    let (rest, value) = match starts_item(rest) {
        true => rest.nested(item).map(|(rest, inner)| (rest, as_value(inner)))?,
        false => (rest, None),
    };
    Ok((rest, Item { key: Some(key), value, span: input.span_to(rest) }))
}

/// A keyed item as the value of a key is a list of one.
fn as_value(item: Item) -> Option<Expr> {
    match item.key {
        Some(_) => {
            Some(Expr { span: item.span, kind: ExprKind::List(Brackets::Group, vec![item]) })
        }
        None => item.value,
    }
}

fn block(input: Input) -> Parsed<Expr> {
    let end = cut(token(Kind::Dedent, "the end of the line"));
    let (rest, items) = delimited(token(Kind::Indent, "a value"), cut(items), end).parse(input)?;
    let span = input.skip(1).span_to(rest);
    Ok((rest, Expr { kind: ExprKind::List(Brackets::Block, items), span }))
}

fn argument(input: Input) -> Parsed<Expr> {
    input.nested(|input| alt((block, expression)).parse(input))
}

fn keyed_argument(input: Input) -> Parsed<Item> {
    let (rest, key) = key(input)?;
    let (rest, value) = match starts_key(rest) {
        true => rest.nested(keyed_argument).map(|(rest, inner)| (rest, as_value(inner)))?,
        false => argument(rest).map(|(rest, value)| (rest, Some(value)))?,
    };
    Ok((rest, Item { key: Some(key), value, span: input.span_to(rest) }))
}

/// An expression, and the arguments that follow it if there are any.
fn call(input: Input) -> Parsed<Expr> {
    let (mut rest, head) = expression(input)?;
    if !starts_item(rest) {
        return Ok((rest, head));
    }
    let mut call = match head.kind {
        // `f(...)` with more arguments reads as `f (...)`.
        ExprKind::Call(call) => call,
        _ => Box::new(Call { callee: head, first: None, rest: Vec::new() }),
    };
    if call.first.is_none() && !starts_key(rest) {
        (rest, call.first) = argument.map(Some).parse(rest)?;
    }
    while starts_key(rest) {
        let (after, argument) = keyed_argument(rest)?;
        call.rest.push(argument);
        rest = after;
    }
    if rest.kind() == Kind::Indent {
        let (after, last) = argument(rest)?;
        if let ExprKind::List(_, items) = last.kind {
            call.rest.extend(items);
        }
        rest = after;
    }
    Ok((rest, Expr { kind: ExprKind::Call(call), span: input.span_to(rest) }))
}
