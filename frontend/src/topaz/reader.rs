//! Builds nested blocks from tokens.

use super::ast::{Item, ItemKind, Symbol, Word};
use super::lexer::{Kind, number, unquote};
use crate::syntax::{Parsed, Tokens, fail};
use crate::{Diagnostic, Span};
use nom::Parser;
use nom::branch::alt;
use nom::combinator::opt;
use nom::multi::many0;
use nom::sequence::preceded;

type Input<'a> = Tokens<'a, Kind>;

/// The items of a file, and where it ends.
pub fn file(input: Input) -> (Vec<Item>, Span) {
    match many0(item).parse(input) {
        Ok((rest, items)) if rest.kind() == Kind::End => return (items, rest.span()),
        Ok((rest, _)) => input.report(Diagnostic::error(
            rest.span(),
            format!("this `{}` closes nothing", rest.text()),
        )),
        Err(failure) => input.report_failure(failure, |at, wanted| at.unexpected(wanted, None)),
    }
    (Vec::new(), input.span())
}

fn item(input: Input) -> Parsed<Kind, Item> {
    let content = || unquote(input.text()).unwrap_or_default();
    let (rest, kind) = match input.kind() {
        Kind::End | Kind::CloseBlock | Kind::CloseParen => return input.expected("an item"),
        Kind::OpenBlock | Kind::OpenParen => nested(input)?,
        Kind::Number => (input.skip(1), number(input.text())),
        Kind::String => (input.skip(1), ItemKind::String(content())),
        Kind::Char => (input.skip(1), ItemKind::Char(content().chars().next().unwrap_or_default())),
        Kind::Word => word_or_path(input)?,
        Kind::Quote if touching(Kind::Word)(input.skip(1)).is_ok() => {
            (input.skip(2), ItemKind::LitWord(word(input.skip(1)).text))
        }
        Kind::Quote | Kind::Colon | Kind::Slash => {
            (input.skip(1), ItemKind::Odd(input.text().into()))
        }
    };
    Ok((rest, Item { kind, span: input.span_to(rest) }))
}

fn nested(input: Input) -> Parsed<Kind, ItemKind> {
    let (rest, items) = input.skip(1).nested(|input| many0(item).parse(input))?;
    match (input.kind(), rest.kind()) {
        (Kind::OpenBlock, Kind::CloseBlock) => Ok((rest.skip(1), ItemKind::Block(items))),
        (Kind::OpenParen, Kind::CloseParen) => Ok((rest.skip(1), ItemKind::Paren(items))),
        (_, Kind::End) => fail(Diagnostic::error(
            input.span(),
            format!("this `{}` is never closed", input.text()),
        )),
        _ => {
            let title = format!("`{}` does not close `{}`", rest.text(), input.text());
            fail(Diagnostic::error(rest.span(), title).cause(input.span(), "opened here"))
        }
    }
}

fn word_or_path(input: Input) -> Parsed<Kind, ItemKind> {
    let step = |input| {
        alt((touching(Kind::Word), touching(Kind::Number), touching(Kind::OpenParen)))
            .parse(input)?;
        match input.kind() {
            Kind::Word => Ok((
                input.skip(1),
                Item { kind: ItemKind::Word(word(input).text), span: input.span() },
            )),
            _ => item(input),
        }
    };
    let mut tail = (many0(preceded(touching(Kind::Slash), step)), opt(touching(Kind::Colon)));
    let (rest, (steps, colon)) = tail.parse(input.skip(1))?;
    let kind = match (word(input), colon.is_some()) {
        (head, false) if steps.is_empty() => ItemKind::Word(head.text),
        (head, true) if steps.is_empty() => ItemKind::SetWord(head.text),
        (head, is_set) => ItemKind::Path { head, steps, is_set },
    };
    Ok((rest, kind))
}

fn word(input: Input) -> Word {
    Word { text: Symbol::from(&input.text().to_ascii_lowercase()), span: input.span() }
}

/// A token with no white space before it.
fn touching<'a>(kind: Kind) -> impl Fn(Input<'a>) -> Parsed<'a, Kind, ()> {
    move |input| match input.kind() == kind && !input.is_spaced() {
        true => Ok((input.skip(1), ())),
        false => input.expected("more of this word"),
    }
}
