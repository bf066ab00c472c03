//! Splits text into tokens, and reads numbers and strings.

use super::ast::ItemKind;
use crate::syntax::{Gap, Token, binary_content, is_odd_space, stray_character};
use crate::{Diagnostic, FileId, SourceFile, Span};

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

pub fn lex(file: FileId, source: &SourceFile) -> (Vec<Token<Kind>>, Vec<Diagnostic>) {
    let mut errors = Vec::from_iter(binary_content(file, source));
    let text = if errors.is_empty() { source.text() } else { "" };
    let (mut tokens, mut start, mut gap) = (Vec::<Token<Kind>>::new(), 0, Gap::LineBreak);
    while start < text.len() {
        let follows_step = gap == Gap::None
            && tokens.last().is_some_and(|last| {
                matches!(last.kind, Kind::Word | Kind::Number | Kind::CloseParen)
            });
        let (kind, length) = next(&text[start..], follows_step);
        let span = Span { file, start: start as u32, end: (start + length) as u32 };
        if let Some(kind) = kind {
            errors.extend(fault(kind, span, source));
            tokens.push(Token { kind, gap, start: span.start, end: span.end });
        }
        gap = if kind.is_some() { Gap::None } else { Gap::Space };
        start += length;
    }
    let end = tokens.last().map_or(0, |last| last.end);
    tokens.push(Token { kind: Kind::End, gap, start: end, end });
    (tokens, errors)
}

/// The kind and the length of the first token; no kind for white space or a comment.
fn next(text: &str, follows_step: bool) -> (Option<Kind>, usize) {
    let ends_word =
        |character: char| character.is_ascii_whitespace() || "[]()\";:/'".contains(character);
    let run = || text.find(ends_word).unwrap_or(text.len());
    let (kind, length) = match text.as_bytes() {
        [b';', ..] => return (None, text.find('\n').unwrap_or(text.len())),
        [first, ..] if first.is_ascii_whitespace() => return (None, 1),
        [b'[', ..] => (Kind::OpenBlock, 1),
        [b']', ..] => (Kind::CloseBlock, 1),
        [b'(', ..] => (Kind::OpenParen, 1),
        [b')', ..] => (Kind::CloseParen, 1),
        [b':', ..] => (Kind::Colon, 1),
        [b'\'', ..] => (Kind::Quote, 1),
        [b'/', ..] if follows_step => (Kind::Slash, 1),
        [b'/', b'/', ..] => (Kind::Word, 2),
        [b'/', ..] => (Kind::Word, 1),
        [b'"', ..] => (Kind::String, quoted_length(text)),
        [b'#', b'"', ..] => (Kind::Char, 1 + quoted_length(&text[1..])),
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => (Kind::Number, run()),
        _ => (Kind::Word, run()),
    };
    (Some(kind), length)
}

/// Up to the closing quote, or else the end of the line.
fn quoted_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (index, byte) in text.bytes().enumerate().skip(1) {
        match byte {
            b'\n' => return index,
            b'"' if !is_escaped => return index + 1,
            _ => is_escaped = byte == b'^' && !is_escaped,
        }
    }
    text.len()
}

fn fault(kind: Kind, span: Span, source: &SourceFile) -> Option<Diagnostic> {
    if let Err(error) = source.check_decoded(span) {
        return Some(*error);
    }
    let text = &source.text()[span.start as usize..span.end as usize];
    match kind {
        Kind::String | Kind::Char => {
            let problem = match unquote(text) {
                Ok(content) if kind == Kind::Char && content.chars().count() != 1 => {
                    "a char holds exactly one character"
                }
                Ok(_) => return None,
                Err(problem) => problem,
            };
            Some(Diagnostic::error(span, problem))
        }
        _ => {
            let is_stray = |character| {
                is_odd_space(character) || "“”‘’".contains(character) || character.is_control()
            };
            let offset = text.find(is_stray)? as u32;
            Some(stray_character(source, Span { start: span.start + offset, ..span }))
        }
    }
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
