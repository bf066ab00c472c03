//! The three naming conventions.

use crate::{Diagnostic, SourceFile, Span};
use std::collections::HashSet;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Convention {
    Name,
    Type,
    Const,
}

/// Whether a lexer should take this as part of a word, so that a bad name is one error.
pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '-' | '_')
}

impl Convention {
    /// The convention that `word` follows.
    pub fn of(word: &str) -> Option<Self> {
        let hyphenated = |is_letter: fn(&u8) -> bool| {
            let mut previous = 0;
            word.bytes().all(|byte| {
                let doubled = std::mem::replace(&mut previous, byte) == b'-';
                is_letter(&byte) || byte.is_ascii_digit() || (byte == b'-' && !doubled)
            })
        };
        match word.as_bytes() {
            [b'a'..=b'z', ..] => hyphenated(u8::is_ascii_lowercase).then_some(Self::Name),
            [b'A'..=b'Z', b'a'..=b'z', rest @ ..] => {
                rest.iter().all(u8::is_ascii_alphanumeric).then_some(Self::Type)
            }
            [b'A'..=b'Z', b'A'..=b'Z' | b'-', ..] => {
                hyphenated(u8::is_ascii_uppercase).then_some(Self::Const)
            }
            _ => None,
        }
    }

    /// The convention that a word which follows none comes closest to.
    pub fn nearest(word: &str) -> Self {
        if !word.starts_with(char::is_uppercase) {
            Self::Name
        } else if word.contains(char::is_lowercase) {
            Self::Type
        } else {
            Self::Const
        }
    }

    /// The error for `word`, which should follow this convention.
    pub fn broken_by(self, word: &str, span: Span) -> Diagnostic {
        let (noun, rule) = match self {
            Self::Name => ("name", "a name has lower-case ASCII letters, digits and single `-`"),
            Self::Type => (
                "type name",
                "a type name starts with a capital and a small letter, and has only ASCII letters and digits",
            ),
            Self::Const => (
                "constant name",
                "a constant's name starts with two capitals, and has only capitals, digits and single `-`",
            ),
        };
        let error = Diagnostic::error(span, format!("`{word}` is not a valid {noun}"));
        if let Some(counter) = word.strip_suffix("--") {
            return error.hint(format!("there is no `--`: write `{counter} -=! 1`"));
        }
        match self.respell(word) {
            Some(fixed) => error.hint(format!("{rule}: write `{fixed}`")),
            None => error.hint(rule),
        }
    }

    fn respell(self, word: &str) -> Option<String> {
        let mut separated = String::new();
        let mut after_small_letter = false;
        for character in word.chars() {
            if after_small_letter && character.is_uppercase() {
                separated.push('-');
            }
            after_small_letter = character.is_lowercase();
            separated.push(character.to_ascii_lowercase());
        }
        let parts: Vec<_> = separated.split(['-', '_']).filter(|part| !part.is_empty()).collect();
        let fixed = match self {
            Self::Name => parts.join("-"),
            Self::Const => parts.join("-").to_ascii_uppercase(),
            Self::Type => parts.into_iter().flat_map(capitalized).collect(),
        };
        (Self::of(&fixed) == Some(self)).then_some(fixed)
    }
}

fn capitalized(word: &str) -> impl Iterator<Item = char> {
    let mut characters = word.chars();
    characters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(characters)
}

/// A name that follows no convention is one fault, however often it is used.
pub fn keep_first_of_each_misspelling(errors: &mut Vec<Diagnostic>, source: &SourceFile) {
    let mut seen = HashSet::new();
    errors.retain(|error| {
        let Some(span) = error.primary.as_ref().map(|label| label.span) else { return true };
        let text = &source.text()[span.start as usize..span.end as usize];
        let is_word = text.starts_with(char::is_alphabetic) && text.chars().all(is_word_character);
        !is_word || Convention::of(text).is_some() || seen.insert(text)
    });
}
