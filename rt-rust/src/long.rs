//! Unbounded integers that have outgrown a word.

use crate::counted::{Class, Header};
use crate::integer::{floor_div, from_digits, low_word, with_sign_of};
use alloc::boxed::Box;
use core::mem;
use core::ptr::NonNull;

use dashu_int::{IBig, Sign};

/// The C runtime counts the references, and frees it when none is left.
#[repr(C)]
pub struct Big {
    header: Header,
    pub value: IBig,
}

static CLASS: Class = Class::of_box::<Big>();

/// `big` is absent exactly when the number fits `word`. If present, it is live.
#[repr(C)]
#[derive(Clone, Copy)]
struct Long {
    word: i64,
    big: Option<NonNull<Big>>,
}

impl Long {
    /// Puts `value` into `spare`, or into a new box, unless it fits a word.
    fn new(value: IBig, spare: Option<Box<Big>>) -> Self {
        if let Ok(word) = i64::try_from(&value) {
            return Self { word, big: None };
        }
        let mut big = spare
            .unwrap_or_else(|| Box::new(Big { header: Header::new(&CLASS), value: IBig::ZERO }));
        big.value = value;
        Self { word: 0, big: Some(NonNull::from(Box::leak(big))) }
    }

    fn read<T>(self, reader: impl FnOnce(&IBig) -> T) -> T {
        match self.big {
            // SAFETY: it is live, and nothing changes it while it is read.
            Some(big) => reader(unsafe { &big.as_ref().value }),
            None => reader(&IBig::from(self.word)),
        }
    }

    /// Consumes a reference to this number. `in_place` runs if no other is left, and `copying`
    /// if the number has to stay as it is.
    fn combine(
        self,
        right: Self,
        in_place: impl FnOnce(IBig, &IBig) -> IBig,
        copying: impl FnOnce(&IBig, &IBig) -> IBig,
    ) -> Self {
        let Some(big) = self.big.map(NonNull::as_ptr) else {
            return Self::new(right.read(|right| in_place(self.word.into(), right)), None);
        };
        // SAFETY: it is live and came from a box, which the last reference may take back. `right`
        // may be the same number without a reference of its own, so that is ruled out or read first.
        unsafe {
            if (*big).header.count == 1 && self.big != right.big {
                let mut owned = Box::from_raw(big);
                let value = right.read(|right| in_place(mem::take(&mut owned.value), right));
                return Self::new(value, Some(owned));
            }
            let value = right.read(|right| copying(&(*big).value, right));
            if (*big).header.count == 1 {
                return Self::new(value, Some(Box::from_raw(big)));
            }
            (*big).header.count -= 1;
            Self::new(value, None)
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_add(left: Long, right: Long) -> Long {
    left.combine(right, |a, b| a + b, |a, b| a + b)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_sub(left: Long, right: Long) -> Long {
    left.combine(right, |a, b| a - b, |a, b| a - b)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_mul(left: Long, right: Long) -> Long {
    // dashu multiplies by a power of two with a general shift, which is slower than this one.
    if right.big.is_none() && right.word > 0 && right.word.count_ones() == 1 {
        let places = right.word.trailing_zeros() as usize;
        return left.combine(right, |a, _| a << places, |a, _| a << places);
    }
    left.combine(right, |a, b| a * b, |a, b| a * b)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_div(left: Long, right: Long) -> Long {
    left.combine(right, floor_div, |a, b| floor_div(a.clone(), b))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_mod(left: Long, right: Long) -> Long {
    left.combine(right, |a, b| with_sign_of(a % b, b), |a, b| with_sign_of(a % b, b))
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_compare(left: Long, right: Long) -> i8 {
    left.read(|left| right.read(|right| left.cmp(right))) as i8
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_free(big: Box<Big>) {
    drop(big);
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_from_unsigned(value: u64) -> Long {
    Long::new(value.into(), None)
}

/// # Safety
/// `digits` points at `length` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn lang_rust_from_digits(digits: *const u8, length: usize) -> Long {
    // SAFETY: the caller promises it.
    Long::new(from_digits(unsafe { core::slice::from_raw_parts(digits, length) }), None)
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_low_word(big: &Big) -> u64 {
    low_word(&big.value)
}

/// The number over 2^64, rounded down and saturated to -2..1.
#[unsafe(no_mangle)]
extern "C" fn lang_rust_high_word(big: &Big) -> i8 {
    match big.value.as_sign_words() {
        (Sign::Positive, [_]) => 0,
        (Sign::Positive, _) => 1,
        (Sign::Negative, [_] | [0, 1]) => -1,
        (Sign::Negative, _) => -2,
    }
}

#[unsafe(no_mangle)]
extern "C" fn lang_rust_to_real(big: &Big, single: bool) -> f64 {
    if single { big.value.to_f32().value().into() } else { big.value.to_f64().value() }
}
