//! The grammar, as nom parsers over tokens.

mod expression;
mod statement;
mod types;

use super::ast::{Arrow, Body, Expr, ExprKind, Name};
use super::lexer::Kind;
use crate::syntax::{self, Tokens};
use crate::{Diagnostic, Span};
use std::rc::Rc;

type Input<'a> = Tokens<'a, Kind>;
type Parsed<'a, T> = syntax::Parsed<'a, Kind, T>;

pub fn file(start: Input) -> Body {
    let (mut input, mut statements) = (start, Vec::new());
    loop {
        let (rest, more) = statement::statements(input);
        statements.extend(more);
        if rest.kind() == Kind::End || rest.has_given_up() {
            return Body { statements, span: rest.span() };
        }
        rest.report(Diagnostic::error(rest.span(), "this `}` closes nothing"));
        input = rest.skip(1);
    }
}

/// Whether the next token is this keyword or symbol.
fn is(input: Input, text: &str) -> bool {
    matches!(input.kind(), Kind::Word | Kind::Symbol) && input.text() == text
}

/// The keyword or symbol that `quoted` has in backticks.
fn exactly<'a>(quoted: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, Span> {
    move |input| {
        if is(input, quoted.trim_matches('`')) {
            Ok((input.skip(1), input.span()))
        } else {
            input.expected(quoted)
        }
    }
}

/// An optional part that starts with this keyword or symbol, and that must then be whole.
fn after<'a, T>(
    text: &str,
    input: Input<'a>,
    part: impl FnOnce(Input<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, Option<T>> {
    if is(input, text) {
        part(input.skip(1)).map(|(rest, it)| (rest, Some(it)))
    } else {
        Ok((input, None))
    }
}

/// Parts with commas between them, and perhaps one after them, and then `closer`.
fn separated<'a, T>(
    mut input: Input<'a>,
    closer: &'static str,
    part: impl Fn(Input<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let mut parts = Vec::new();
    while !is(input, closer.trim_matches('`')) {
        let (rest, next) = part(input)?;
        parts.push(next);
        input = if is(rest, ",") { rest.skip(1) } else { exactly(closer)(rest).map(|_| rest)? };
    }
    Ok((input.skip(1), parts))
}

fn name(input: Input) -> Parsed<Name> {
    let text = match input.kind() {
        Kind::Word => input.text(),
        Kind::Quoted if input.text() == "``" => input.text(),
        Kind::Quoted => input.text().trim_matches('`'),
        _ => return input.expected("a name"),
    };
    Ok((input.skip(1), Name { text: text.into(), span: input.span() }))
}

/// The name in `name =` or `name:`.
fn label<'a>(input: Input<'a>, separator: &str) -> (Input<'a>, Option<Name>) {
    match name(input) {
        Ok((rest, name)) if is(rest, separator) => (rest.skip(1), Some(name)),
        _ => (input, None),
    }
}

fn janus_arrow(input: Input) -> Option<Arrow> {
    Arrow::JANUSES.into_iter().find(|arrow| is(input, arrow.symbol()))
}

/// The expression that the tokens from `start` to `rest` make.
fn node<'a>(start: Input<'a>, rest: Input<'a>, kind: ExprKind) -> Parsed<'a, Expr> {
    Ok((rest, Expr { kind: Rc::new(kind), span: start.span_to(rest) }))
}

fn explain(input: Input, what: &str) -> Diagnostic {
    let is_string = matches!(input.kind(), Kind::String | Kind::TextStart);
    let error = input.unexpected(what, is_string.then_some("a string"));
    let before = input.previous();
    match what {
        "`;`" if is(before, "}") => {
            Diagnostic::error(before.span(), error.title).hint("a `;` is needed after `}` too")
        }
        "`;`" if input.kind() == Kind::Word => Diagnostic::error(before.span(), error.title),
        "a statement" => error
            .hint("a statement starts with a keyword, such as `let`, `def`, `yield` or `return`"),
        "a type" if input.kind() == Kind::Word => {
            error.hint("the name of a type starts with a capital, or stands in backticks")
        }
        _ => error,
    }
}
