//! The types of values, and their forms in memory.

use crate::Interval;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Type {
    /// An integer that is known to lie in this range wherever it is defined. A truth value is
    /// `0..1`. The range may pass 64 bits, except in memory and in signatures of C functions.
    Int(Interval),
    F32,
    F64,
    /// An address of 64 bits, or null.
    Ptr,
    /// Null, a small integer, or a reference to a counted object: see [`crate::counted`]. The
    /// constants null and a static object's address serve as such values too. The required pass
    /// `count` turns this type into `Ptr`, so no later pass sees it.
    Counted,
}

impl Type {
    pub const BOOL: Self = Self::Int(Interval::BOOL);
    pub const U8: Self = Self::Int(Interval::U8);
    pub const U32: Self = Self::Int(Interval::U32);
    pub const U64: Self = Self::Int(Interval::U64);
    pub const I32: Self = Self::Int(Interval::I32);
    pub const I64: Self = Self::Int(Interval::I64);

    pub fn range(self) -> Option<Interval> {
        match self {
            Self::Int(range) => Some(range),
            _ => None,
        }
    }
}

/// How a value is stored. Every target is little-endian, and aligns a scalar to its size.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Scalar {
    /// 8, 16, 32 or 64 bits.
    Int {
        bits: u8,
        signed: bool,
    },
    F32,
    F64,
    Ptr,
}

impl Scalar {
    /// The smallest scalar that holds every value of `ty`.
    pub fn holding(ty: Type) -> Self {
        match ty {
            Type::Int(range) => Self::Int { bits: range.width() as u8, signed: range.is_signed() },
            Type::F32 => Self::F32,
            Type::F64 => Self::F64,
            Type::Ptr | Type::Counted => Self::Ptr,
        }
    }

    pub fn bytes(self) -> u64 {
        match self {
            Self::Int { bits, .. } => u64::from(bits / 8),
            Self::F32 => 4,
            Self::F64 | Self::Ptr => 8,
        }
    }

    /// The type of all that this scalar can hold.
    pub fn full_type(self) -> Type {
        match self {
            Self::Int { bits, signed: true } => Type::Int(Interval::signed(bits.into())),
            Self::Int { bits, signed: false } => Type::Int(Interval::unsigned(bits.into())),
            Self::F32 => Type::F32,
            Self::F64 => Type::F64,
            Self::Ptr => Type::Ptr,
        }
    }
}

/// Equal signatures are called in the same way, so an indirect call names its callee's exactly.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Signature {
    pub params: Vec<Type>,
    pub results: Vec<Type>,
    /// The function may end in `Fail`, and is called by `TryCall`.
    pub can_fail: bool,
}
