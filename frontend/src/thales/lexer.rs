//! Splits text into tokens, and reads and writes strings.

use crate::syntax::{Gap, Scanner, Stream};
use crate::{Diagnostic, FileId, SourceFile};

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

pub fn lex(file: FileId, source: &SourceFile) -> Stream<'_, Kind> {
    let mut scan = Scanner::new(file, source);
    while let Some(first) = scan.rest().chars().next().filter(|_| !scan.is_done()) {
        match first {
            ';' => scan.skip_to_line_end(),
            '\n' => scan.skip(1, Gap::LineBreak),
            _ if first.is_whitespace() => scan.skip(first.len_utf8(), Gap::Space),
            _ => token(first, &mut scan),
        }
    }
    scan.finish(Kind::End)
}

fn token(first: char, scan: &mut Scanner<Kind>) {
    let (kind, length) = match first {
        '"' => (Kind::String, string_length(scan)),
        _ => punctuation(first).map_or_else(|| word(scan.rest()), |kind| (kind, 1)),
    };
    if kind == Kind::String {
        scan.check_decoded(length);
    } else {
        scan.check_word(length);
    }
    scan.push(kind, length);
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

fn word(text: &str) -> (Kind, usize) {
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
    (kind, word.len())
}

/// A string that is not closed takes the rest of its line.
fn string_length(scan: &mut Scanner<Kind>) -> usize {
    let text = scan.rest();
    let mut characters = text.char_indices().skip(1).take_while(|&(_, it)| it != '\n');
    while let Some((at, character)) = characters.next() {
        if character == '"' {
            return at + 1;
        }
        if character == '\\'
            && let Some((_, letter)) = characters.next()
            && ESCAPES.iter().all(|&(known, _)| known != letter)
        {
            let (span, title) =
                (scan.span_at(scan.position + at, 1 + letter.len_utf8()), "unknown escape");
            scan.report(Diagnostic::error(span, title).hint(r#"the escapes are \n \t \" and \\"#));
        }
    }
    let error = Diagnostic::error(scan.span(1), "this string is not closed on its line");
    scan.report(error.hint(r#"end it with `"`, and write a line break in it as \n"#));
    scan.line_length()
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
