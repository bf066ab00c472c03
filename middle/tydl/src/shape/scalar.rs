//! Scalars: which stored integers are valid, and what they mean.

use super::{Record, Shape};
use crate::eval::{Choices, Key, integer_of};
use crate::formula::{FieldPath, Formula};
use dashu_int::IBig;
use dashu_ratio::RBig;
use langc_ssa::{Interval, Type};
use std::rc::Rc;

#[derive(Clone)]
pub struct Scalar {
    pub width: u32,
    pub is_signed: bool,
    pub meaning: Meaning,
    /// The valid stored integers: not empty, rising, and with gaps between them.
    pub valid: Vec<Interval>,
    /// The widths of the chunks whose order is reversed after reading, one reversal after another.
    pub reversals: Vec<u32>,
    pub storage: Option<Storage>,
    pub value: Option<i128>,
    pub default: Option<i128>,
    pub derived: Option<Rc<Formula>>,
    pub word: Option<Rc<Record>>,
}

#[derive(Clone)]
pub enum Meaning {
    Integer,
    Char,
    Bool,
    /// With the least and the greatest valid number, unless every bit pattern is valid.
    Float(Option<(f64, f64)>),
    Enum(Enumeration),
    Scaled(Rc<Scale>),
}

#[derive(Clone)]
pub struct Enumeration {
    pub choices: Rc<Choices>,
    /// Set if the choices are numbers.
    pub numbers: Option<Logical>,
    /// No top-level declaration has these choices.
    pub is_inline: bool,
}

/// The type that a number is given to a program in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logical {
    Integer,
    F32,
    F64,
}

/// The logical value is `(stored * step + offset) / denominator`.
pub struct Scale {
    pub step: IBig,
    pub offset: IBig,
    pub denominator: IBig,
    pub logical: Logical,
}

/// A record that a scalar occupies, and the fields of it that hold the scalar's bits.
#[derive(Clone)]
pub struct Storage {
    pub record: Rc<Shape>,
    pub pieces: Vec<FieldPath>,
}

/// The number, rounded to a float of 32 or 64 bits.
pub fn nearest_float(number: &RBig, width: u32) -> f64 {
    if width == 32 { number.to_f32().value().into() } else { number.to_f64().value() }
}

pub fn float_bits(number: f64, width: u32) -> i128 {
    if width == 32 { (number as f32).to_bits().into() } else { number.to_bits().into() }
}

impl Scale {
    pub fn logical_of(&self, stored: i128) -> RBig {
        RBig::from(IBig::from(stored) * &self.step + &self.offset) / &self.denominator
    }

    /// The number of steps, which need not be whole.
    pub fn stored_of(&self, logical: &RBig) -> RBig {
        (logical * &self.denominator - &self.offset) / &self.step
    }

    /// The values of `stored * step + offset`, if 64 bits hold them all.
    pub fn numerators(&self, stored: Interval) -> Option<Interval> {
        let end = |stored: i128| (IBig::from(stored) * &self.step + &self.offset).try_into().ok();
        Some(Interval::new(end(stored.min())?, end(stored.max())?))
            .filter(|it| it.is_representable())
    }
}

impl Enumeration {
    /// The codes and the numbers of the choices, if those are numbers.
    pub fn numeric_choices(&self) -> impl Iterator<Item = (i128, &RBig)> {
        self.choices.list.iter().filter_map(|choice| match &choice.key {
            Key::Number(number) => Some((choice.code, &**number)),
            Key::Name(_) => None,
        })
    }
}

impl Scalar {
    pub fn integer(width: u32, is_signed: bool) -> Self {
        let range = if is_signed { Interval::signed(width) } else { Interval::unsigned(width) };
        Self {
            width,
            is_signed,
            meaning: Meaning::Integer,
            valid: vec![range],
            reversals: Vec::new(),
            storage: None,
            value: None,
            default: None,
            derived: None,
            word: None,
        }
    }

    /// All that its bits can hold.
    pub fn stored_range(&self) -> Interval {
        if self.is_signed { Interval::signed(self.width) } else { Interval::unsigned(self.width) }
    }

    /// From the lowest valid stored integer to the highest.
    pub fn valid_range(&self) -> Interval {
        self.valid[0].union(self.valid[self.valid.len() - 1])
    }

    pub fn is_valid(&self, stored: i128) -> bool {
        let next = self.valid.partition_point(|range| range.max() < stored);
        self.valid.get(next).is_some_and(|range| range.contains(stored))
    }

    pub fn has_invalid_values(&self) -> bool {
        self.valid[..] != [self.stored_range()] || matches!(self.meaning, Meaning::Float(Some(_)))
    }

    /// The bit pattern of a stored integer.
    pub fn bits_of(&self, stored: i128) -> u64 {
        (stored & Interval::unsigned(self.width).max()) as u64
    }

    /// What it starts as without a `value` or a `default`: stored 0, or else the lowest valid value.
    pub fn blank(&self) -> i128 {
        match &self.meaning {
            Meaning::Float(Some((low, high))) if !(*low..=*high).contains(&0.0) => {
                float_bits(*low, self.width)
            }
            _ if self.is_valid(0) || self.derived.is_some() => 0,
            Meaning::Enum(enumeration) if enumeration.numbers.is_some() => {
                let valid = enumeration.numeric_choices().filter(|(code, _)| self.is_valid(*code));
                valid.min_by_key(|&(_, number)| number).map_or(0, |(code, _)| code)
            }
            _ => self.valid[0].min(),
        }
    }

    /// The type of what `get` gives, unless that is an integer that 64 bits cannot hold.
    pub fn logical_type(&self) -> Option<Type> {
        let logical = match &self.meaning {
            Meaning::Float(_) if self.width == 32 => Logical::F32,
            Meaning::Float(_) => Logical::F64,
            Meaning::Enum(Enumeration { numbers: Some(logical), .. }) => *logical,
            Meaning::Scaled(scale) => scale.logical,
            _ => Logical::Integer,
        };
        Some(match (logical, &self.meaning) {
            (Logical::F32, _) => Type::F32,
            (Logical::F64, _) => Type::F64,
            (_, Meaning::Scaled(scale)) => Type::Int(scale.numerators(self.valid_range())?),
            (_, Meaning::Enum(enumeration)) if enumeration.numbers.is_some() => {
                let valid = enumeration.numeric_choices().filter(|(code, _)| self.is_valid(*code));
                let numbers = valid.map(|(_, number)| integer_of(number).map(Interval::single));
                let range = numbers.reduce(|a, b| Some(a?.union(b?)))??;
                range.is_representable().then_some(Type::Int(range))?
            }
            _ => Type::Int(self.valid_range()),
        })
    }

    /// As [`Scalar::logical_type`], for a scalar that has passed layout.
    pub fn value_type(&self) -> Type {
        self.logical_type().expect("layout refuses values beyond 64 bits")
    }
}
