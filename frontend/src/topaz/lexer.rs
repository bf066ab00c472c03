//! Splits text into tokens, and reads numbers and strings.

use super::ast::ItemKind;
use crate::syntax::literal::quoted_length;
use crate::syntax::{Gap, Scanner, Stream};
use crate::{Diagnostic, FileId, SourceFile};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    OpenBlock,
    CloseBlock,
    OpenParen,
    CloseParen,
    Colon,
    /// Inside a path.
    Slash,
    Quote,
    Number,
    Char,
    String,
    Word,
    End,
}

pub fn lex(file: FileId, source: &SourceFile) -> Stream<'_, Kind> {
    let mut scan = Scanner::new(file, source);
    while !scan.is_done() {
        match scan.bytes()[0] {
            b';' => scan.skip(scan.line_length(), Gap::Space),
            first if first.is_ascii_whitespace() => scan.skip(1, Gap::Space),
            _ => {
                let (kind, length) = next(&scan);
                check(kind, length, &mut scan);
                scan.push(kind, length);
            }
        }
    }
    scan.finish(Kind::End)
}

/// The kind and the length of the next token.
fn next(scan: &Scanner<Kind>) -> (Kind, usize) {
    let text = scan.rest();
    let is_step = |kind| matches!(kind, Kind::Word | Kind::Number | Kind::CloseParen);
    let follows_step =
        scan.gap == Gap::None && scan.tokens.last().is_some_and(|last| is_step(last.kind));
    let quoted = |start: usize| match quoted_length(&text.as_bytes()[start..], Some(b'^')) {
        Some(length) => start + length,
        None => scan.line_length(),
    };
    let ends_word =
        |character: char| character.is_ascii_whitespace() || "[]()\";:/'".contains(character);
    let run = || text.find(ends_word).unwrap_or(text.len());
    match text.as_bytes() {
        [b'[', ..] => (Kind::OpenBlock, 1),
        [b']', ..] => (Kind::CloseBlock, 1),
        [b'(', ..] => (Kind::OpenParen, 1),
        [b')', ..] => (Kind::CloseParen, 1),
        [b':', ..] => (Kind::Colon, 1),
        [b'\'', ..] => (Kind::Quote, 1),
        [b'/', ..] if follows_step => (Kind::Slash, 1),
        [b'/', b'/', ..] => (Kind::Word, 2),
        [b'/', ..] => (Kind::Word, 1),
        [b'"', ..] => (Kind::String, quoted(0)),
        [b'#', b'"', ..] => (Kind::Char, quoted(1)),
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => (Kind::Number, run()),
        _ => (Kind::Word, run()),
    }
}

fn check(kind: Kind, length: usize, scan: &mut Scanner<Kind>) {
    if !matches!(kind, Kind::String | Kind::Char) {
        return scan.check_word(length);
    }
    if !scan.check_decoded(length) {
        return;
    }
    let problem = match unquote(&scan.rest()[..length]) {
        Ok(content) if kind == Kind::Char && content.chars().count() != 1 => {
            "a char holds exactly one character"
        }
        Ok(_) => return,
        Err(problem) => problem,
    };
    scan.report(Diagnostic::error(scan.span(length), problem));
}

/// The content of a string or a char.
pub fn unquote(text: &str) -> Result<String, &'static str> {
    let mut content = String::new();
    let mut rest = text.trim_start_matches('#')[1..].chars();
    loop {
        content.push(match rest.next().ok_or("this text has no closing `\"` on its line")? {
            '"' => return Ok(content),
            '^' => match rest.next() {
                Some('/') => '\n',
                Some('-') => '\t',
                Some(same @ ('"' | '^')) => same,
                Some('(') => {
                    let problem = "`^(...)` takes a Unicode scalar value in hexadecimal";
                    let (digits, after) = rest.as_str().split_once(')').ok_or(problem)?;
                    rest = after.chars();
                    let code =
                        u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
                    code.and_then(char::from_u32).ok_or(problem)?
                }
                _ => return Err("unknown escape; there are `^/`, `^-`, `^\"`, `^^` and `^(hex)`"),
            },
            other => other,
        });
    }
}

pub fn number(text: &str) -> ItemKind {
    let are_digits =
        |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    if are_digits(unsigned) {
        return ItemKind::Integer(text.parse().unwrap_or(i128::MAX));
    }
    let mantissa = unsigned.split(['e', 'E']).next().and_then(|mantissa| mantissa.split_once('.'));
    match (mantissa, text.parse()) {
        (Some((whole, fraction)), Ok(value)) if are_digits(whole) && are_digits(fraction) => {
            ItemKind::Float(value)
        }
        _ => ItemKind::Odd(text.into()),
    }
}
