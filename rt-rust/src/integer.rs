//! The operations on big integers that dashu lacks.

use dashu_int::ops::DivRem;
use dashu_int::{IBig, Sign};

pub fn floor_div(left: IBig, right: &IBig) -> IBig {
    if left.sign() == right.sign() {
        return left / right;
    }
    let (quotient, rest) = left.div_rem(right);
    if rest.is_zero() { quotient } else { quotient - 1 }
}

/// Turns the remainder of a truncating division into that of one that rounds down.
pub fn with_sign_of(rest: IBig, divisor: &IBig) -> IBig {
    if rest.is_zero() || rest.sign() == divisor.sign() { rest } else { rest + divisor }
}

/// The number modulo 2^64.
pub fn low_word(number: &IBig) -> u64 {
    let (sign, words) = number.as_sign_words();
    let low = words.first().copied().unwrap_or(0);
    if sign == Sign::Negative { low.wrapping_neg() } else { low }
}

/// `digits` are decimal, after an optional minus.
pub fn from_digits(digits: &[u8]) -> IBig {
    let number = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
    number.expect("the caller has checked the digits")
}
