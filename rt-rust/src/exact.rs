//! Exact numbers in one counted word: a small integer, or a box with a big integer or a fraction.
//! Compiled code handles small integers itself, and comes here for the rest.

use crate::counted::{Class, Header};
use crate::long::{floor_div, with_sign_of};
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

    fn is_whole(self) -> bool {
        self.read(|number| matches!(number, Number::Integer(_)))
    }
}

macro_rules! arithmetic {
    ($($name:ident $operator:tt)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(left: Exact, right: Exact) -> Exact {
            if left.is_whole() && right.is_whole() {
                left.with(right, |a, b| a $operator b).into()
            } else {
                (left.fraction() $operator right.fraction()).into()
            }
        }
    )*};
}

arithmetic!(lang_rust_exact_add + lang_rust_exact_sub - lang_rust_exact_mul *);

macro_rules! on_integers {
    ($($name:ident = $operation:expr;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(left: Exact, right: Exact) -> Exact {
            left.with::<IBig>(right, $operation).into()
        }
    )*};
}

// A divisor is not 0, and a shift is not negative.
on_integers! {
    lang_rust_exact_div = |a, b| floor_div(a.clone(), b);
    lang_rust_exact_mod = |a, b| with_sign_of(a % b, b);
    lang_rust_exact_and = |a, b| a & b;
    lang_rust_exact_or = |a, b| a | b;
    lang_rust_exact_xor = |a, b| a ^ b;
    lang_rust_exact_shl = |a, b| a << shift(b);
    lang_rust_exact_shr = |a, b| a >> shift(b);
}

/// No memory holds a number with more bits.
fn shift(count: &IBig) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX).min(1 << 48)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_exact_ratio(left: Exact, right: Exact) -> Exact {
    (left.fraction() / right.fraction()).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_exact_compare(left: Exact, right: Exact) -> i64 {
    if left.is_whole() && right.is_whole() {
        left.with(right, Ord::cmp) as i64
    } else {
        left.fraction().cmp(&right.fraction()) as i64
    }
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_exact_floor(number: Exact) -> Exact {
    number.integer(IBig::clone).into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_exact_from_words(low: u64, high: i64) -> Exact {
    IBig::from(i128::from(high) << 64 | i128::from(low)).into()
}

/// The integer modulo 2^64.
#[unsafe(no_mangle)]
extern "C" fn lang_rust_exact_low_word(number: Exact) -> u64 {
    number.integer(|value| {
        let (sign, words) = value.as_sign_words();
        let low = words.first().copied().unwrap_or(0);
        if sign == Sign::Negative { low.wrapping_neg() } else { low }
    })
}

/// # Safety
/// `digits` points at `length` bytes: decimal digits after an optional minus.
#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_exact_from_digits(digits: *const u8, length: usize) -> Exact {
    // SAFETY: the caller promises it.
    let digits = unsafe { core::slice::from_raw_parts(digits, length) };
    let value: Option<IBig> = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
    value.expect("the caller has checked the digits").into()
}

/// `real` is finite.
#[unsafe(no_mangle)]
extern "C" fn lang_rust_exact_from_real(real: f64) -> Exact {
    RBig::try_from(real).unwrap_or_default().into()
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_exact_to_real(number: Exact) -> f64 {
    number.fraction().to_f64().value()
}

/// Writes an exact decimal if there is one, and else the lowest terms.
#[unsafe(no_mangle)]
extern "C" fn lang_rust_exact_write(text: Text, number: Exact) {
    number.read(|number| match number {
        Number::Integer(value) => text.add(format_args!("{value}")),
        Number::Fraction(value) => write_fraction(text, value.numerator(), value.denominator()),
    });
}

fn write_fraction(text: Text, numerator: &IBig, denominator: &UBig) {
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
