//! Decodes the text of numbers and strings.

use super::ast::Number;
use crate::syntax::literal::{check_number_length, hex_byte};
use crate::{Diagnostic, Span};
use dashu_int::UBig;

const MAX_DIGITS: u32 = 100_000;

pub fn number(text: &str, span: Span) -> Result<Number, Box<Diagnostic>> {
    check_number_length(span, MAX_DIGITS)?;
    let plain = text.replace('_', "").to_ascii_lowercase();
    let whole = |radix| {
        Some(Number { digits: UBig::from_str_radix(&plain[2..], radix).ok()?, exponent: 0 })
    };
    let number = match plain.as_bytes() {
        [b'0', b'x', ..] => whole(16),
        [b'0', b'o', ..] => whole(8),
        [b'0', b'b', ..] => whole(2),
        _ => decimal(&plain),
    };
    number.ok_or_else(|| {
        let error = Diagnostic::error(span, format!("`{text}` is not a number"));
        Box::new(error.hint("numbers look like `12`, `0xFF`, `0o17`, `0b101`, `2.5` and `1e-3`"))
    })
}

fn decimal(text: &str) -> Option<Number> {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    Some(Number {
        digits: [whole, fraction].concat().parse().ok()?,
        exponent: exponent.parse::<i32>().ok()?.checked_sub(fraction.len() as i32)?,
    })
}

/// `text` includes its quotes.
pub fn string(text: &str, span: Span) -> Result<Vec<u8>, Box<Diagnostic>> {
    if let Some(raw) = text.strip_prefix(r#"""""#) {
        return Ok(raw[..raw.len() - 3].into());
    }
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = &text[1..text.len() - 1];
    while let Some((plain, escape)) = rest.split_once('\\') {
        let Some((byte, length)) = escaped(escape.as_bytes()) else {
            let start = span.end - escape.len() as u32 - 2;
            let end = start + 1 + escape.ceil_char_boundary(1) as u32;
            let error = Diagnostic::error(Span { start, end, ..span }, "unknown escape");
            return Err(Box::new(error.hint(r#"the escapes are \\ \" \n \r \t and \xHH"#)));
        };
        bytes.extend(plain.bytes().chain([byte]));
        rest = &escape[length..];
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}

/// The byte that the text after a backslash stands for, and the length of that text.
fn escaped(text: &[u8]) -> Option<(u8, usize)> {
    Some(match *text {
        [byte @ (b'\\' | b'"'), ..] => (byte, 1),
        [b'n', ..] => (b'\n', 1),
        [b'r', ..] => (b'\r', 1),
        [b't', ..] => (b'\t', 1),
        [b'x', high, low, ..] => (hex_byte(high, low)?, 3),
        _ => return None,
    })
}
