//! The values of literal tokens.

use super::ast::{CText, ExprKind, Format};
use super::token::Input;
use crate::syntax::literal::{check_number_length, hex_byte};
use crate::{Diagnostic, Span};
use dashu_int::UBig;

type Decoded<T> = Result<T, Box<Diagnostic>>;

const MAX_DIGITS: u32 = 100_000;
const MAX_DECIMALS: u8 = 30;

fn invalid<T>(span: Span, title: impl Into<String>, hint: impl Into<String>) -> Decoded<T> {
    Err(Box::new(Diagnostic::error(span, title).hint(hint)))
}

/// The character at `offset` in `span`.
fn character_at(input: Input, span: Span, offset: usize) -> Span {
    let end = input.text_of(span).ceil_char_boundary(offset + 1);
    Span { start: span.start + offset as u32, end: span.start + end as u32, ..span }
}

fn inside_quotes(span: Span) -> Span {
    Span { start: span.start + 1, end: span.end - 1, ..span }
}

pub fn number(input: Input) -> Decoded<ExprKind> {
    let (text, span) = (input.text(), input.span());
    check_number_length(span, MAX_DIGITS)?;
    if text.contains('.') {
        return real(text, span);
    }
    let unsigned = text.trim_start_matches('-');
    let (radix, base, digits) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, "a hexadecimal", &unsigned[2..]),
        [b'0', b'b' | b'B', ..] => (2, "a binary", &unsigned[2..]),
        [b'0', _, ..] => (8, "an octal", &unsigned[1..]),
        _ => (10, "a decimal", unsigned),
    };
    if let Some((offset, digit)) = digits.char_indices().find(|(_, c)| !c.is_digit(radix)) {
        let hint = match digit {
            '_' => "numbers have no separators",
            '8' | '9' if radix == 8 => "a leading `0` makes a number octal",
            'e' | 'E' if radix == 10 => {
                "a real number has digits on both sides of a point: `1.0e6`"
            }
            _ => "write numbers as `42`, `0x2a`, `052` or `0b101010`, without a suffix",
        };
        let span = character_at(input, span, text.len() - digits.len() + offset);
        return invalid(span, format!("`{digit}` is not {base} digit"), hint);
    }
    let sign = &text[..text.len() - unsigned.len()];
    if let Ok(magnitude) = u64::from_str_radix(digits, radix) {
        return Ok(ExprKind::Int { magnitude, negative: !sign.is_empty() && magnitude != 0 });
    }
    match UBig::from_str_radix(digits, radix) {
        Ok(magnitude) => Ok(ExprKind::BigInt(format!("{sign}{magnitude}").into())),
        Err(_) => invalid(span, format!("`{text}` has no digits"), format!("zero is `{text}0`")),
    }
}

fn real(text: &str, span: Span) -> Decoded<ExprKind> {
    match text.parse::<f64>() {
        Ok(_) => Ok(ExprKind::Real(text.into())),
        Err(_) => invalid(
            span,
            "malformed real number",
            "write it as `2.5` or `-1.0e-6`, without a suffix",
        ),
    }
}

pub fn character(input: Input) -> Decoded<u8> {
    let span = input.span();
    let inside = inside_quotes(span);
    match text(input, inside, 0)?[..] {
        [byte] => Ok(byte),
        [] => invalid(span, "empty character literal", "the quote itself is `'\\''`"),
        ref bytes if input.text_of(inside).chars().count() == 1 => invalid(
            span,
            format!("this character takes {} bytes, and a `Char` holds one", bytes.len()),
            "put it in a string",
        ),
        _ => {
            invalid(span, "a character literal holds one character", "a string stands between `\"`")
        }
    }
}

pub fn string(input: Input, margin: u16) -> Decoded<Vec<u8>> {
    text(input, inside_quotes(input.span()), margin)
}

/// Resolves the escapes in `span`, and drops up to `margin` spaces after each line break.
pub fn text(input: Input, span: Span, margin: u16) -> Decoded<Vec<u8>> {
    input.source().check_decoded(span)?;
    let raw = input.text_of(span).as_bytes();
    let dropped = |line: &[u8]| line.iter().take(margin.into()).take_while(|&&b| b == b' ').count();
    let mut bytes = Vec::with_capacity(raw.len());
    let mut offset = 0;
    loop {
        let (byte, length) = match &raw[offset..] {
            [] => return Ok(bytes),
            [b'\\', b'\n', line @ ..] => (None, 2 + dropped(line)),
            [b'\n', line @ ..] => (Some(b'\n'), 1 + dropped(line)),
            [b'\\', rest @ ..] => match escape(rest) {
                Some((byte, length)) => (Some(byte), 1 + length),
                None => return bad_escape(input, span, offset),
            },
            [byte, ..] => (Some(*byte), 1),
        };
        bytes.extend(byte);
        offset += length;
    }
}

/// The value and the length of what follows a backslash.
fn escape(rest: &[u8]) -> Option<(u8, usize)> {
    let byte = match *rest {
        [b'x', high, low, ..] => return Some((hex_byte(high, low)?, 3)),
        [high @ b'0'..=b'3', middle @ b'0'..=b'7', low @ b'0'..=b'7', ..] => {
            return Some(((high - b'0') << 6 | (middle - b'0') << 3 | (low - b'0'), 3));
        }
        [b'0', ..] => 0,
        [b'a', ..] => 0x07,
        [b'b', ..] => 0x08,
        [b't', ..] => b'\t',
        [b'n', ..] => b'\n',
        [b'v', ..] => 0x0b,
        [b'f', ..] => 0x0c,
        [b'r', ..] => b'\r',
        [same @ (b'\'' | b'"' | b'?' | b'\\'), ..] => same,
        _ => return None,
    };
    Some((byte, 1))
}

fn bad_escape<T>(input: Input, literal: Span, offset: usize) -> Decoded<T> {
    let span = character_at(input, literal, offset).to(character_at(input, literal, offset + 1));
    let escape = input.text_of(span);
    let hint = match escape.as_bytes() {
        [_, b'x'] => "`\\x` takes exactly two hexadecimal digits",
        [_, b'1'..=b'9'] => "an octal escape has exactly three digits, up to `\\377`",
        _ => r#"the escapes are \' \" \? \\ \a \b \f \n \r \t \v \0 \xHH and \ooo"#,
    };
    invalid(span, format!("invalid escape `{escape}`"), hint)
}

pub fn buffer(input: Input) -> Decoded<Vec<u8>> {
    let inside = inside_quotes(input.span());
    input.source().check_decoded(inside)?;
    let mut digits = Vec::new();
    let mut line_start = 0;
    for line in input.text_of(inside).split_inclusive('\n') {
        let unindented = if line_start == 0 { line } else { line.trim_ascii_start() };
        let content = if line.ends_with('\n') { unindented.trim_ascii_end() } else { unindented };
        for (offset, byte) in content.bytes().enumerate() {
            if !byte.is_ascii_hexdigit() {
                let offset = line_start + line.len() - unindented.len() + offset;
                let span = character_at(input, inside, offset);
                let title = format!("`{}` is not a hexadecimal digit", input.text_of(span));
                return invalid(span, title, "a buffer literal holds only digits, as in `00ff`");
            }
            digits.push(byte);
        }
        line_start += line.len();
    }
    match digits.as_chunks() {
        (pairs, []) => Ok(pairs.iter().filter_map(|&[high, low]| hex_byte(high, low)).collect()),
        _ => {
            invalid(input.span(), "odd number of digits in a buffer literal", "each byte takes two")
        }
    }
}

pub fn c_text(input: Input) -> Decoded<CText> {
    let span = input.span();
    input.source().check_decoded(span)?;
    Ok(CText { text: input.text_of(inside_quotes(span)).replace("\\\"", "\""), span })
}

pub fn format(input: Input) -> Decoded<Format> {
    parse_format(&input.text()[1..]).map_or_else(
        || {
            let hint = format!(
                "a format is a width of 1 to 255, then `x` or `.` and 0 to {MAX_DECIMALS} decimals: \
                 `{{n:8}}`, `{{n:08x}}`, `{{r:.2}}`"
            );
            invalid(input.span(), "invalid format", hint)
        },
        Ok,
    )
}

fn parse_format(text: &str) -> Option<Format> {
    let suffix = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let width = &text[..text.len() - suffix.len()];
    let mut format = Format { zeros: width.starts_with('0'), ..Format::default() };
    if !width.is_empty() {
        format.width = width.parse().ok().filter(|&width| width > 0)?;
    }
    match suffix.as_bytes() {
        [] if !width.is_empty() => {}
        [b'x'] => format.hexadecimal = true,
        [b'.', b'0'..=b'9', ..] => {
            format.decimals = Some(suffix[1..].parse().ok().filter(|&n| n <= MAX_DECIMALS)?);
        }
        _ => return None,
    }
    Some(format)
}
