//! Names, required spaces, brackets and lists.

use crate::lumi::ast::{Name, Symbol};
use crate::lumi::explain::unexpected;
use crate::lumi::naming::Convention;
use crate::lumi::token::{Fault, Input, Kind, Parsed};
use crate::syntax::{Gap, SyntaxError, fail, token};
use crate::{Diagnostic, Span};
use nom::Parser;
use nom::combinator::opt;

/// Takes the next token as a name, whatever it is.
pub fn as_name(input: Input) -> Name {
    Name { text: Symbol::from(input.text()), span: input.span() }
}

pub fn name(input: Input) -> Parsed<Name> {
    following(Convention::Name, "a name", input)
}

pub fn type_name(input: Input) -> Parsed<Name> {
    following(Convention::Type, "a type name", input)
}

pub fn const_name(input: Input) -> Parsed<Name> {
    following(Convention::Const, "a constant name", input)
}

fn following<'a>(wanted: Convention, what: &'static str, input: Input<'a>) -> Parsed<'a, Name> {
    let found = match input.kind() {
        kind if kind.is_name() => Some(Convention::Name),
        Kind::TypeName => Some(Convention::Type),
        Kind::ConstName => Some(Convention::Const),
        Kind::Invalid(Fault::Misnamed) => None,
        kind if kind.is_operator() && Convention::of(input.text()).is_some() => {
            Some(Convention::Name)
        }
        _ => return input.expected(what),
    };
    if found != Some(wanted) {
        return fail(wanted.broken_by(input.text(), input.span()));
    }
    Ok((input.skip(1), as_name(input)))
}

/// Consumes nothing, and fails unless a space comes next.
pub fn space(input: Input) -> Parsed<()> {
    // After any other fault, the missing space is the lesser news.
    if input.has_required_space()
        || matches!(input.kind(), Kind::Invalid(_))
        || input.kind().is_closing()
    {
        return Ok((input, ()));
    }
    let before = input.previous();
    let error =
        Diagnostic::error(before.span(), format!("missing space after `{}`", before.text()));
    fail(match before.text() {
        "-" => error.hint("only a number's sign touches it: write `- x` and `a - b`"),
        _ => error,
    })
}

/// What `parser` reads, after a space.
pub fn spaced<'a, T>(
    mut parser: impl Parser<Input<'a>, Output = T, Error = SyntaxError>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, T> {
    move |input| parser.parse(space(input)?.0)
}

/// Consumes a binary operator, which has a space on both sides.
pub fn infix(input: Input) -> Parsed<Span> {
    if !input.has_required_space() || space(input.skip(1)).is_err() {
        let title = format!("`{}` needs a space on both sides", input.text());
        return fail(Diagnostic::error(input.span(), title));
    }
    Ok((input.skip(1), input.span()))
}

/// An optional `!`.
pub fn mark(input: Input) -> Parsed<Option<Span>> {
    let (rest, mark) = opt(token(Kind::Mark, "`!`")).parse(input)?;
    if rest.kind() == Kind::Mark {
        let error = Diagnostic::error(rest.span(), "a second `!`");
        return fail(error.hint("one `!` covers every check on its operand"));
    }
    Ok((rest, mark))
}

/// Whether a token of this kind comes next, which is then consumed.
pub fn flag<'a>(kind: Kind) -> impl Parser<Input<'a>, Output = bool, Error = SyntaxError> {
    opt(token(kind, "")).map(|found| found.is_some())
}

/// Consumes the bracket that matches the one at `opening`.
pub fn closing<'a>(opening: Input<'a>, what: &'static str, input: Input<'a>) -> Parsed<'a, ()> {
    let matches = matches!(
        (opening.kind(), input.kind()),
        (Kind::OpenParen, Kind::CloseParen)
            | (Kind::OpenBracket, Kind::CloseBracket)
            | (Kind::OpenBrace, Kind::CloseBrace)
    );
    if matches {
        return Ok((input.skip(1), ()));
    }
    if input.token().gap != Gap::LineBreak || matches!(input.kind(), Kind::Invalid(_)) {
        return fail(unexpected(input, what));
    }
    let before = input.previous().span();
    let error = Diagnostic::error(
        Span { start: before.end, ..before },
        format!("expected {what} at the end of the line"),
    );
    fail(error.cause(opening.span(), "this is still open"))
}

/// One or more of `element`. A comma is followed by a space; a colon need not be.
pub fn separated<'a, T>(
    separator: Kind,
    element: impl Fn(Input<'a>) -> Parsed<'a, T>,
) -> impl Fn(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |input| {
        let (mut input, first) = element(input)?;
        let mut elements = vec![first];
        while input.kind() == separator {
            input = input.skip(1);
            if separator == Kind::Comma {
                space(input)?;
            }
            let (rest, next) = element(input)?;
            elements.push(next);
            input = rest;
        }
        elements.shrink_to_fit();
        Ok((input, elements))
    }
}

/// `(a, b)`, with any number of `element`.
pub fn parenthesized_list<'a, T>(
    element: impl Fn(Input<'a>) -> Parsed<'a, T> + Copy,
) -> impl Fn(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |opening| {
        let (input, _) = token(Kind::OpenParen, "`(`")(opening)?;
        let (input, elements) = match input.kind() {
            Kind::CloseParen | Kind::Newline => (input, Vec::new()),
            _ => separated(Kind::Comma, element)(input)?,
        };
        let what = if elements.is_empty() { "`)`" } else { "`,` or `)`" };
        Ok((closing(opening, what, input)?.0, elements))
    }
}

/// `{a:b}`, with one or more of `element`.
pub fn braced_list<'a, T>(
    element: impl Fn(Input<'a>) -> Parsed<'a, T>,
    opening: Input<'a>,
) -> Parsed<'a, Vec<T>> {
    let (input, elements) = separated(Kind::Colon, element)(opening.skip(1))?;
    Ok((closing(opening, "`:` or `}`", input)?.0, elements))
}

/// Fails at the next token as [`Input::expected`] does, with a hint unless there is a better one.
pub fn expected_with_hint<'a, T>(input: Input<'a>, what: &str, hint: &str) -> Parsed<'a, T> {
    let error = unexpected(input, what);
    fail(if error.hint.is_some() { error } else { error.hint(hint) })
}
