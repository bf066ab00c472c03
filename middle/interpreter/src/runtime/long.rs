//! Lumi's unbounded integers.

use super::{Private, Reply, give, nothing, private};
use crate::machine::Machine;
use crate::stop::{Step, fault};
use crate::word::{Word, from_f64};
use dashu_int::IBig;
use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use langc_ssa::runtime::Runtime;

impl Machine<'_> {
    pub(super) fn call_long(&mut self, function: Runtime, args: &[Word]) -> Reply {
        let result = match (function, args) {
            (Runtime::LongRetain, &[big]) => return nothing(self.retain(big.into())),
            (Runtime::LongRelease, &[big]) => return nothing(self.release(big.into())),
            (Runtime::LongFromUnsigned, &[number]) => number.into(),
            (Runtime::LongFromDigits, &[digits, length]) => self.read_digits(digits, length)?,
            (Runtime::LongSplit, &[word, big]) => {
                let number = self.long(word, big)?;
                let high = (&number >> 64).clamp(IBig::from(-2), IBig::ONE);
                return give([low_word(&number), Word::try_from(high).expect("it is small")]);
            }
            (Runtime::LongToReal, &[word, big, is_single]) => {
                let number = self.long(word, big)?;
                let single = || number.to_f32().value().into();
                return give([from_f64(if is_single == 1 {
                    single()
                } else {
                    number.to_f64().value()
                })]);
            }
            (_, &[word, big, right, right_big]) => {
                let (left, right) = (self.long(word, big)?, self.long(right, right_big)?);
                let result = match function {
                    Runtime::LongCompare => return give([left.cmp(&right) as Word]),
                    Runtime::LongAdd => left + right,
                    Runtime::LongSub => left - right,
                    Runtime::LongMul => left * right,
                    Runtime::LongDiv => floor_div(&left, &right)?,
                    _ => &left - floor_div(&left, &right)? * right,
                };
                self.release(big.into())?;
                result
            }
            _ => unreachable!("it is no function on longs"),
        };
        self.memory.require_room(result.bit_len() as u64)?;
        match i64::try_from(&result) {
            Ok(word) => give([word, 0]),
            Err(_) => give([0, self.new_counted(0, &[], Private::Long(result))?]),
        }
    }

    pub(super) fn long(&mut self, word: Word, big: Word) -> Step<IBig> {
        Ok(if big == 0 { word.into() } else { private!(self, big, Long)?.clone() })
    }

    pub(super) fn read_digits(&mut self, digits: Word, length: Word) -> Step<IBig> {
        let digits = self.memory.read(digits, length)?;
        String::from_utf8_lossy(&digits).parse().or_else(|_| fault("takes other bytes for digits"))
    }
}

pub(super) fn floor_div(left: &IBig, right: &IBig) -> Step<IBig> {
    Ok(ratio(left.clone().into(), right.clone().into())?.floor())
}

pub(super) fn ratio(left: RBig, right: RBig) -> Step<RBig> {
    if right.is_zero() { fault("divides by 0") } else { Ok(left / right) }
}

/// The number modulo 2^64.
pub(super) fn low_word(number: &IBig) -> Word {
    Word::try_from(number & IBig::from(u64::MAX)).expect("it has 64 bits")
}
