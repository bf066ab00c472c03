//! The words of the text form, shared by the printer and the parser.

use crate::debug::Operator;
use crate::{
    AccessMode, CheckKind, Comparison, CountedOp, Effects, FloatOp, FloatUnaryOp, Handling, IntOp,
    Linkage, Scalar,
};

pub trait Word: Copy + PartialEq + 'static {
    const WORDS: &[(Self, &str)];

    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|(item, _)| *item == self).map_or("?", |(_, word)| word)
    }

    fn from_word(text: &str) -> Option<Self> {
        Self::WORDS.iter().find(|(_, word)| *word == text).map(|(item, _)| *item)
    }
}

macro_rules! words {
    ($($kind:ident { $($variant:ident $word:literal)* })*) => {
        $(impl Word for $kind {
            const WORDS: &[(Self, &str)] = &[$((Self::$variant, $word)),*];
        })*
    };
}

words! {
    IntOp {
        Add "add" Sub "sub" Mul "mul" MulCapped "mul_capped" Div "div" Mod "mod" And "and" Or "or"
        Xor "xor" Shl "shl" Shr "shr" Min "min" Max "max"
    }
    Operator { Add "add" And "and" }
    Comparison { Eq "eq" Ne "ne" Lt "lt" Le "le" Gt "gt" Ge "ge" }
    FloatOp { Add "fadd" Sub "fsub" Mul "fmul" Div "fdiv" }
    FloatUnaryOp {
        Negate "fneg" Abs "fabs" Sqrt "sqrt" Floor "floor" Ceil "ceil" Round "round"
        Truncate "truncate"
    }
    CountedOp {
        Address "address" Surrender "surrender" Adopt "adopt" Take "take" Share "share"
        Uncounted "uncounted" Claim "claim"
    }
    AccessMode { Plain "plain" Unaligned "unaligned" Volatile "volatile" }
    CheckKind {
        Overflow "overflow" Bounds "bounds" Capacity "capacity" Divisor "divisor" Empty "empty"
        Outdated "outdated" Memory "memory" Assertion "assertion" FastPath "fast_path"
    }
    Linkage { Internal "internal" Callback "callback" Exported "exported" Imported "imported" }
    Effects { Reads "reads" Private "private" WritesArguments "writes_arguments" Any "any" }
    Handling { Usual "usual" Apart "apart" Unoptimized "unoptimized" Avx2 "avx2" }
}

impl Word for Scalar {
    const WORDS: &[(Self, &str)] = &[
        (Self::Int { bits: 8, signed: false }, "u8"),
        (Self::Int { bits: 16, signed: false }, "u16"),
        (Self::Int { bits: 32, signed: false }, "u32"),
        (Self::Int { bits: 64, signed: false }, "u64"),
        (Self::Int { bits: 8, signed: true }, "i8"),
        (Self::Int { bits: 16, signed: true }, "i16"),
        (Self::Int { bits: 32, signed: true }, "i32"),
        (Self::Int { bits: 64, signed: true }, "i64"),
        (Self::F32, "f32"),
        (Self::F64, "f64"),
        (Self::Ptr, "ptr"),
    ];
}

/// Whether the byte can stand in a name without quotes.
pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_.-$".contains(&byte)
}
