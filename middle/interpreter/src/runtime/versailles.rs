//! The exact numbers and the strings of Versailles.

use super::long::{floor_div, low_word, ratio};
use super::{Private, Reply, give, private, unknown};
use crate::machine::Machine;
use crate::stop::{Step, fault};
use crate::word::{Word, from_f64, small, small_value, to_f64};
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};
use dashu_ratio::RBig;

impl Machine<'_> {
    pub(super) fn call_versailles(&mut self, name: &str, args: &[Word]) -> Reply {
        let result = match (name, args) {
            ("is_utf8", &[bytes, length]) => {
                return give([str::from_utf8(&self.memory.read(bytes, length)?).is_ok()]);
            }
            ("write_quoted", &[text, bytes, length]) => {
                let bytes = self.memory.read(bytes, length)?;
                return self.add_to_text(text, quoted(&String::from_utf8_lossy(&bytes)));
            }
            ("write_number", &[text, number]) => {
                let number = self.exact(number)?;
                return self
                    .add_to_text(text, decimal(&number).unwrap_or_else(|| number.to_string()));
            }
            ("low_word", &[number]) => return give([low_word(&self.whole(number)?)]),
            ("to_real", &[number]) => {
                return give([from_f64(self.exact(number)?.to_f64().value())]);
            }
            ("compare", &[a, b]) => return give([self.exact(a)?.cmp(&self.exact(b)?) as Word]),
            ("from_words", &[low, high]) => IBig::from(high << 64 | low).into(),
            ("from_digits", &[digits, length]) => self.read_digits(digits, length)?.into(),
            ("from_real", &[real]) => {
                RBig::try_from(to_f64(real)).or_else(|_| fault("takes a real for a finite one"))?
            }
            ("floor", &[number]) => self.exact(number)?.floor().into(),
            ("add", &[a, b]) => self.exact(a)? + self.exact(b)?,
            ("sub", &[a, b]) => self.exact(a)? - self.exact(b)?,
            ("mul", &[a, b]) => self.exact(a)? * self.exact(b)?,
            ("ratio", &[a, b]) => ratio(self.exact(a)?, self.exact(b)?)?,
            (_, &[a, b]) => {
                let (a, b) = (self.whole(a)?, self.whole(b)?);
                RBig::from(match name {
                    "div" => floor_div(&a, &b)?,
                    "mod" => &a - floor_div(&a, &b)? * b,
                    "and" => a & b,
                    "or" => a | b,
                    "xor" => a ^ b,
                    "shr" => a >> shift_count(&b)?,
                    "shl" if a.is_zero() => a,
                    "shl" => {
                        self.memory.require_room(shift_count(&b)? as u64)?;
                        a << shift_count(&b)?
                    }
                    _ => return unknown(name),
                })
            }
            _ => return unknown(name),
        };
        self.memory.require_room(result.numerator().bit_len() as u64)?;
        let integer = i64::try_from(result.numerator()).ok().filter(|_| result.is_int());
        match integer.and_then(small) {
            Some(word) => give([word]),
            None => give([self.new_counted(0, &[], Private::Exact(result))?]),
        }
    }

    fn exact(&mut self, word: Word) -> Step<RBig> {
        match small_value(word) {
            Some(integer) => Ok(integer.into()),
            None => Ok(private!(self, word, Exact)?.clone()),
        }
    }

    fn whole(&mut self, word: Word) -> Step<IBig> {
        let number = self.exact(word)?;
        if number.is_int() {
            Ok(number.floor())
        } else {
            fault(format!("takes {number} for an integer"))
        }
    }
}

fn shift_count(count: &IBig) -> Step<usize> {
    match count.sign() {
        Sign::Negative => fault(format!("shifts by {count}")),
        Sign::Positive => Ok(usize::try_from(count).unwrap_or(usize::MAX).min(1 << 48)),
    }
}

/// The number with all of its decimals, if they end.
fn decimal(number: &RBig) -> Option<String> {
    // No more places are needed than the denominator has bits.
    let places = number.denominator().bit_len();
    let scaled = number * UBig::from(10u8).pow(places);
    let digits = scaled.is_int().then(|| scaled.numerator().unsigned_abs().to_string())?;
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if number.sign() == Sign::Negative { "-" } else { "" };
    Some(format!("{sign}{whole}.{fraction}").trim_end_matches('0').trim_end_matches('.').into())
}

fn quoted(string: &str) -> String {
    let escapes = [("\\", "\\\\"), ("\"", "\\\""), ("\n", "\\n"), ("\r", "\\r"), ("\t", "\\t")];
    format!("\"{}\"", escapes.iter().fold(string.to_owned(), |it, (from, to)| it.replace(from, to)))
}
