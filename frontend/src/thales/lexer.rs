//! Splits text into tokens, and reads and writes strings.

use crate::syntax::{Gap, Token, binary_content};
use crate::{Diagnostic, FileId, SourceFile, Span};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Open,
    Close,
    Caret,
    At,
    Colon,
    String,
    Int,
    Dimension,
    Name,
    End,
}

/// What follows a backslash, and what that stands for.
const ESCAPES: [(char, char); 4] = [('n', '\n'), ('t', '\t'), ('"', '"'), ('\\', '\\')];

pub fn lex(file: FileId, source: &SourceFile) -> (Vec<Token<Kind>>, Vec<Diagnostic>) {
    let mut errors = Vec::from_iter(binary_content(file, source));
    let text = if errors.is_empty() { source.text() } else { "" };
    let (mut tokens, mut rest, mut gap) = (Vec::new(), text, Gap::LineBreak);
    while let Some(first) = rest.chars().next() {
        let start = (text.len() - rest.len()) as u32;
        let span = |from: usize, to: usize| Span {
            file,
            start: start + from as u32,
            end: start + to as u32,
        };
        let (kind, length) = match first {
            ';' => (None, rest.find('\n').unwrap_or(rest.len())),
            '"' => (Some(Kind::String), string_length(rest, span, &mut errors)),
            _ if first.is_whitespace() => (None, first.len_utf8()),
            _ => punctuation(first).map_or_else(|| word(rest), |kind| (Some(kind), 1)),
        };
        if let Some(kind) = kind {
            errors.extend(source.check_decoded(span(0, length)).err().map(|error| *error));
            tokens.push(Token { kind, gap, start, end: start + length as u32 });
        }
        gap = match (kind, first) {
            (Some(_), _) => Gap::None,
            (None, '\n') => Gap::LineBreak,
            (None, _) => Gap::Space,
        };
        rest = &rest[length..];
    }
    let end = tokens.last().map_or(0, |last| last.end);
    tokens.push(Token { kind: Kind::End, gap, start: end, end });
    (tokens, errors)
}

fn punctuation(character: char) -> Option<Kind> {
    Some(match character {
        '(' => Kind::Open,
        ')' => Kind::Close,
        '^' => Kind::Caret,
        '@' => Kind::At,
        ':' => Kind::Colon,
        _ => return None,
    })
}

fn word(text: &str) -> (Option<Kind>, usize) {
    let ends =
        |it: char| it.is_whitespace() || matches!(it, ';' | '"') || punctuation(it).is_some();
    let word = &text[..text.find(ends).unwrap_or(text.len())];
    let digits = word.strip_prefix('-').unwrap_or(word);
    let kind = if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        Kind::Int
    } else if word.starts_with("d.") {
        Kind::Dimension
    } else {
        Kind::Name
    };
    (Some(kind), word.len())
}

/// A string that is not closed takes the rest of its line.
fn string_length(
    text: &str,
    span: impl Fn(usize, usize) -> Span,
    errors: &mut Vec<Diagnostic>,
) -> usize {
    let mut characters = text.char_indices().skip(1).take_while(|&(_, it)| it != '\n');
    while let Some((at, character)) = characters.next() {
        if character == '"' {
            return at + 1;
        }
        if character == '\\'
            && let Some((_, letter)) = characters.next()
            && ESCAPES.iter().all(|&(known, _)| known != letter)
        {
            let (span, title) = (span(at, at + 1 + letter.len_utf8()), "unknown escape");
            errors.push(Diagnostic::error(span, title).hint(r#"the escapes are \n \t \" and \\"#));
        }
    }
    let error = Diagnostic::error(span(0, 1), "this string is not closed on its line");
    errors.push(error.hint(r#"end it with `"`, and write a line break in it as \n"#));
    text.find('\n').unwrap_or(text.len())
}

/// The text that a string token stands for.
pub fn unquoted(token: &str) -> String {
    let (mut characters, mut text) = (token.chars().skip(1), String::new());
    while let Some(character) = characters.next().filter(|&it| it != '"') {
        let letter = (character == '\\').then(|| characters.next()).flatten();
        let escape = ESCAPES.iter().find(|&&(known, _)| Some(known) == letter);
        text.push(escape.map_or(character, |&(_, meaning)| meaning));
    }
    text
}

/// The string token that stands for a text.
pub fn quoted(text: &str) -> String {
    let mut token = String::from('"');
    for character in text.chars() {
        match ESCAPES.iter().find(|&&(_, meaning)| meaning == character) {
            Some(&(letter, _)) => token.extend(['\\', letter]),
            None => token.push(character),
        }
    }
    token + "\""
}
