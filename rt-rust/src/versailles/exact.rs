//! Exact numbers in one counted word: a small integer, or a box with a big integer or a fraction.
//! Compiled code handles small integers itself, and comes here for the rest.

use crate::counted::{Class, Header};
use crate::integer::{floor_div, from_digits, low_word, with_sign_of};
use crate::text::Text;
use alloc::boxed::Box;
use alloc::string::ToString;
use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, Sign, UBig};
use dashu_ratio::RBig;

/// Each number has one form: a box never holds what a simpler form can.
enum Number {
    Integer(IBig),
    Fraction(RBig),
}

#[repr(C)]
struct Boxed {
    header: Header,
    number: Number,
}

static CLASS: Class = Class::of_box::<Boxed>();

/// `2n + 1`, or the address of a live box. An argument is lent, and a result is the caller's.
#[repr(transparent)]
#[derive(Clone, Copy)]
struct Exact(*const Boxed);

impl From<IBig> for Exact {
    fn from(value: IBig) -> Self {
        match i64::try_from(&value).ok().and_then(|word| word.checked_mul(2)) {
            Some(doubled) => Self(core::ptr::without_provenance((doubled | 1) as usize)),
            None => Self::boxed(Number::Integer(value)),
        }
    }
}

impl From<RBig> for Exact {
    fn from(value: RBig) -> Self {
        if value.denominator().is_one() {
            value.into_parts().0.into()
        } else {
            Self::boxed(Number::Fraction(value))
        }
    }
}

impl Exact {
    fn boxed(number: Number) -> Self {
        Self(Box::into_raw(Box::new(Boxed { header: Header::new(&CLASS), number })))
    }

    fn read<T>(self, reader: impl FnOnce(&Number) -> T) -> T {
        if self.0.addr() & 1 == 1 {
            return reader(&Number::Integer((self.0.addr() as i64 >> 1).into()));
        }
        // SAFETY: the box is live, and nothing ever changes its number.
        reader(unsafe { &(*self.0).number })
    }

    fn fraction(self) -> RBig {
        self.read(|number| match number {
            Number::Integer(value) => value.clone().into(),
            Number::Fraction(value) => value.clone(),
        })
    }

    /// For an operand that the type checker has found to be an integer.
    fn integer<T>(self, reader: impl FnOnce(&IBig) -> T) -> T {
        self.read(|number| match number {
            Number::Integer(value) => reader(value),
            Number::Fraction(value) => reader(&value.floor()),
        })
    }

    fn with<T>(self, other: Self, operation: impl FnOnce(&IBig, &IBig) -> T) -> T {
        self.integer(|left| other.integer(|right| operation(left, right)))
    }

    fn arithmetic(
        self,
        other: Self,
        on_integers: impl FnOnce(&IBig, &IBig) -> IBig,
        on_fractions: impl FnOnce(RBig, RBig) -> RBig,
    ) -> Self {
        if self.is_whole() && other.is_whole() {
            self.with(other, on_integers).into()
        } else {
            on_fractions(self.fraction(), other.fraction()).into()
        }
    }

    fn is_whole(self) -> bool {
        self.read(|number| matches!(number, Number::Integer(_)))
    }
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_add(left: Exact, right: Exact) -> Exact {
    left.arithmetic(right, |a, b| a + b, |a, b| a + b)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_sub(left: Exact, right: Exact) -> Exact {
    left.arithmetic(right, |a, b| a - b, |a, b| a - b)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_mul(left: Exact, right: Exact) -> Exact {
    left.arithmetic(right, |a, b| a * b, |a, b| a * b)
}

/// A divisor is never 0.
#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_div(left: Exact, right: Exact) -> Exact {
    left.with(right, |a, b| floor_div(a.clone(), b)).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_mod(left: Exact, right: Exact) -> Exact {
    left.with(right, |a, b| with_sign_of(a % b, b)).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_and(left: Exact, right: Exact) -> Exact {
    left.with(right, |a, b| a & b).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_or(left: Exact, right: Exact) -> Exact {
    left.with(right, |a, b| a | b).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_xor(left: Exact, right: Exact) -> Exact {
    left.with(right, |a, b| a ^ b).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_shl(left: Exact, right: Exact) -> Exact {
    left.with(right, |a, b| a << shift(b)).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_shr(left: Exact, right: Exact) -> Exact {
    left.with(right, |a, b| a >> shift(b)).into()
}

/// A count is never negative, and no memory holds a number with more bits than this allows.
fn shift(count: &IBig) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX).min(1 << 48)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_ratio(left: Exact, right: Exact) -> Exact {
    (left.fraction() / right.fraction()).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_compare(left: Exact, right: Exact) -> i64 {
    if left.is_whole() && right.is_whole() {
        left.with(right, Ord::cmp) as i64
    } else {
        left.fraction().cmp(&right.fraction()) as i64
    }
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_floor(number: Exact) -> Exact {
    number.integer(IBig::clone).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_from_words(low: u64, high: i64) -> Exact {
    IBig::from(i128::from(high) << 64 | i128::from(low)).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_low_word(number: Exact) -> u64 {
    number.integer(low_word)
}

/// # Safety
/// `digits` points at `length` bytes: decimal digits after an optional minus.
#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_versailles_from_digits(digits: *const u8, length: usize) -> Exact {
    // SAFETY: the caller promises it.
    from_digits(unsafe { core::slice::from_raw_parts(digits, length) }).into()
}

/// `real` is finite.
#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_from_real(real: f64) -> Exact {
    RBig::try_from(real).unwrap_or_default().into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_to_real(number: Exact) -> f64 {
    number.fraction().to_f64().value()
}

/// Writes an exact decimal if there is one, and else the lowest terms.
#[unsafe(no_mangle)]
extern "C" fn lang_rust_versailles_write_number(mut text: Text, number: Exact) {
    number.read(|number| match number {
        Number::Integer(value) => text.add(format_args!("{value}")),
        Number::Fraction(value) => write_fraction(text, value.numerator(), value.denominator()),
    });
}

fn write_fraction(mut text: Text, numerator: &IBig, denominator: &UBig) {
    let twos = denominator.trailing_zeros().unwrap_or(0);
    let mut rest = denominator >> twos;
    let fives = rest.remove(&UBig::from(5u8)).unwrap_or(0);
    if !rest.is_one() {
        return text.add(format_args!("{numerator}/{denominator}"));
    }
    let places = twos.max(fives);
    let scaled =
        (numerator.unsigned_abs() * UBig::from(5u8).pow(places - fives)) << (places - twos);
    let digits = scaled.to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if numerator.sign() == Sign::Negative { "-" } else { "" };
    text.add(format_args!("{sign}{whole}.{fraction}"));
}
