//! The parts of words, numbers and strings that are alike in all languages.

use crate::{Diagnostic, Span};

/// Changing the base of a number takes more than linear time, so each language has a `limit`.
pub fn check_number_length(span: Span, limit: u32) -> Result<(), Box<Diagnostic>> {
    if span.end - span.start <= limit {
        return Ok(());
    }
    let error = Diagnostic::error(span, "this number is too long");
    Err(Box::new(error.hint(format!("the limit is {limit} characters"))))
}

/// The length of the letters, digits and underscores that `text` starts with.
pub fn word_length(text: &[u8]) -> usize {
    text.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}

pub fn hex_byte(high: u8, low: u8) -> Option<u8> {
    let digit = |byte| char::from(byte).to_digit(16);
    Some((digit(high)? << 4 | digit(low)?) as u8)
}

/// The offset of the first of `ends` that is not escaped. A line end cannot be.
pub fn find_unescaped(text: &[u8], escape: Option<u8>, ends: &[u8]) -> Option<usize> {
    let mut is_escaped = false;
    text.iter().position(|&byte| {
        let is_end = ends.contains(&byte) && (!is_escaped || byte == b'\n');
        is_escaped = Some(byte) == escape && !is_escaped;
        is_end
    })
}

/// The length of the literal that `text` starts with, if its quote is closed in the same line.
pub fn quoted_length(text: &[u8], escape: Option<u8>) -> Option<usize> {
    let end = 1 + find_unescaped(&text[1..], escape, &[text[0], b'\n'])?;
    (text[end] != b'\n').then_some(end + 1)
}
