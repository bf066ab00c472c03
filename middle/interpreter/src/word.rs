//! The contents of a register.

use smallvec::SmallVec;

/// An integer, the bits of a float, a [`Pointer`], or [`UNDEFINED`].
pub type Word = i128;
pub type Words = SmallVec<[Word; 4]>;

/// What memory holds before it is written. It may be moved and computed with, but nothing may
/// depend on it. No range of a value has this number.
pub const UNDEFINED: Word = i128::MIN;

/// An address is the number of an object, and then 32 bits of offset. Numbers are never used
/// again, and start so high that hardly any integer looks like an address.
const FIRST_OBJECT: u64 = 0x2b5c_0000;
pub const MAX_OBJECTS: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Pointer {
    pub address: u64,
    /// The unaliased parameter that it is derived from, as a place in the stack of those.
    pub basis: Option<u32>,
}

impl Pointer {
    pub fn to_object(index: usize) -> Self {
        Self::at((FIRST_OBJECT + index as u64) << 32)
    }

    pub fn at(address: u64) -> Self {
        Self { address, basis: None }
    }

    pub fn object(self) -> Option<usize> {
        (self.address >> 32).checked_sub(FIRST_OBJECT).map(|index| index as usize)
    }

    pub fn offset(self) -> usize {
        self.address as u32 as usize
    }

    pub fn plus(self, bytes: u64) -> Self {
        Self { address: self.address.wrapping_add(bytes), ..self }
    }

    pub fn is_null(self) -> bool {
        self.address == 0
    }

    pub fn word(self) -> Word {
        self.basis.map_or(0, |basis| (Word::from(basis) + 1) << 64) | Word::from(self.address)
    }
}

impl From<Word> for Pointer {
    fn from(word: Word) -> Self {
        Self { address: word as u64, basis: ((word >> 64) as u32).checked_sub(1) }
    }
}

pub fn from_f64(number: f64) -> Word {
    number.to_bits().into()
}

pub fn to_f64(word: Word) -> f64 {
    f64::from_bits(word as u64)
}

/// The counted word `2n + 1`, if the integer fits one.
pub fn small(integer: i64) -> Option<Word> {
    integer.checked_mul(2).map(|doubled| Word::from((doubled | 1) as u64))
}

pub fn small_value(word: Word) -> Option<i64> {
    (word & 1 == 1).then_some(word as i64 >> 1)
}
