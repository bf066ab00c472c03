//! The values of numbers and strings.

use super::ast::Number;
use crate::syntax::literal::check_number_length;
use crate::{Diagnostic, Span};
use dashu_int::UBig;

const MAX_DIGITS: u32 = 10_000_000;
const MAX_EXPONENT: u32 = 100_000;

pub fn number(text: &str, span: Span) -> Result<Number, Box<Diagnostic>> {
    check_number_length(span, MAX_DIGITS)?;
    let malformed = |hint: &str| {
        Box::new(Diagnostic::error(span, format!("`{text}` is not a number")).hint(hint))
    };
    let (radix, rest) = match text.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0b", rest)) => (2, rest),
        Some(("0d", rest)) => (10, rest),
        _ => (10, text),
    };
    let (mantissa, exponent) = rest.split_once('p').unwrap_or((rest, "0"));
    let (whole, fraction) =
        mantissa.split_once('.').map_or((mantissa, None), |(a, b)| (a, Some(b)));
    let in_base = |part, radix| {
        let hint = format!(
            "write digits of base {radix}, with `_` only between them; an exponent follows `p`"
        );
        digits(part, radix).ok_or_else(|| malformed(&hint))
    };
    let fraction = fraction.map(|part| in_base(part, radix)).transpose()?.unwrap_or_default();
    let all = in_base(whole, radix)? + &fraction;
    let magnitude = in_base(exponent.strip_prefix(['+', '-']).unwrap_or(exponent), 10)?;
    let magnitude = magnitude.parse::<u32>().ok().filter(|&it| it <= MAX_EXPONENT);
    let magnitude = magnitude.ok_or_else(|| malformed("an exponent is at most 100000"))? as usize;
    let (up, down) = if exponent.starts_with('-') { (0, magnitude) } else { (magnitude, 0) };
    let base = UBig::from(radix);
    Ok(Number {
        numerator: UBig::from_str_radix(&all, radix).unwrap_or_default() * base.pow(up),
        denominator: base.pow(fraction.len() + down),
        is_integer: !rest.contains(['.', 'p']),
    })
}

/// Without the underscores.
fn digits(text: &str, radix: u32) -> Option<String> {
    let is_digit = |character: char| character.is_digit(radix);
    let is_valid = text.starts_with(is_digit)
        && text.ends_with(is_digit)
        && text.chars().all(|character| is_digit(character) || character == '_');
    is_valid.then(|| text.replace('_', ""))
}

/// `span` is that of `text`, which has no quotes.
pub fn unescape(text: &str, span: Span) -> Result<String, Box<Diagnostic>> {
    let (mut value, mut rest) = (String::new(), text);
    while let Some((plain, escaped)) = rest.split_once('\\') {
        value += plain;
        let Some((character, after)) = escape(escaped) else {
            let start = span.end - escaped.len() as u32 - 1;
            let hint =
                r#"the escapes are \\ \" \' \$ \n \r \t, and \u{HEX} with a Unicode scalar value"#;
            let error = Diagnostic::error(Span { start, end: start + 1, ..span }, "invalid escape");
            return Err(Box::new(error.hint(hint)));
        };
        value.push(character);
        rest = after;
    }
    Ok(value + rest)
}

fn escape(text: &str) -> Option<(char, &str)> {
    let character = match text.chars().next()? {
        same @ ('\\' | '"' | '\'' | '$') => same,
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        _ => {
            let (code, rest) = text.strip_prefix("u{")?.split_once('}')?;
            let code = u32::from_str_radix(code, 16).ok().filter(|_| !code.starts_with('+'))?;
            return Some((char::from_u32(code)?, rest));
        }
    };
    Some((character, &text[1..]))
}
