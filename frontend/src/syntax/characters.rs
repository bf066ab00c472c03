//! Errors for characters that start no token. Many are invisible or look like another, so the
//! message names them.

use crate::{Diagnostic, FileId, SourceFile, Span};

/// Whether this looks like a space but is neither a space nor a line end.
pub fn is_odd_space(character: char) -> bool {
    character.is_whitespace() && !matches!(character, ' ' | '\n')
}

/// The offset of a character that cannot be seen, or that a word processor put for a quote.
pub fn find_deceptive(word: &str) -> Option<usize> {
    // Further on in a word, this one is an apostrophe.
    if word.starts_with('’') { Some(0) } else { word.find(is_deceptive) }
}

fn is_deceptive(character: char) -> bool {
    // Some scripts, and emoji, are spelled with the two joiners.
    let is_joiner = matches!(character, '\u{200c}' | '\u{200d}');
    character.is_control()
        || is_odd_space(character)
        || (is_invisible(character) && !is_joiner)
        || matches!(character, '\u{feff}' | '“' | '”' | '„' | '‘' | '‚')
}

fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}'
    )
}

/// The one error for a file that is not text at all, which would else have one in every line.
pub fn binary_content(file: FileId, source: &SourceFile) -> Diagnostic {
    let start = Span { file, start: 0, end: 0 };
    match source.text().as_bytes() {
        [0, 1..=0x7f, 0, 1..=0x7f, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => {
            Diagnostic::error(start, "this file looks like UTF-16 without a byte order mark")
                .hint("save it as UTF-8")
        }
        _ => Diagnostic::error(start, "this file is not text")
            .hint("it has NUL bytes or many control characters; source files are UTF-8"),
    }
}

/// The error for the character at the start of `span`.
pub fn stray_character(source: &SourceFile, span: Span) -> Diagnostic {
    if let Err(error) = source.check_decoded(span) {
        return *error;
    }
    let character = source.text()[span.start as usize..].chars().next().unwrap_or_default();
    let code = format!("U+{:04X}", u32::from(character));
    let (name, hint) = match character {
        '\t' => ("tab".into(), "use spaces"),
        '\r' => ("carriage return".into(), "save the file with LF or CRLF line ends"),
        '\0' => ("NUL byte".into(), "delete it"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => {
            (format!("non-breaking space ({code})"), "replace it with an ordinary space")
        }
        '\u{feff}' => (format!("byte order mark ({code})"), "delete it; it can only start a file"),
        _ if is_invisible(character) => (format!("invisible character ({code})"), "delete it"),
        '“' | '”' | '„' => {
            (format!("smart quote `{character}`"), "use the straight quote `\"`")
        }
        '‘' | '’' | '‚' => {
            (format!("smart quote `{character}`"), "use the straight quote `'`")
        }
        '\u{2010}'..='\u{2015}' | '\u{2212}' => {
            (format!("dash `{character}` ({code})"), "use the ASCII hyphen `-`")
        }
        _ if character.is_control() => (format!("control character ({code})"), "delete it"),
        _ if character.is_whitespace() => {
            (format!("Unicode space ({code})"), "replace it with an ordinary space")
        }
        _ if character.is_ascii() => {
            return Diagnostic::error(span, format!("unexpected character `{character}`"));
        }
        _ => (
            format!("character `{character}` ({code})"),
            "outside strings and comments, source text is ASCII",
        ),
    };
    Diagnostic::error(span, format!("unexpected {name}")).hint(hint)
}
