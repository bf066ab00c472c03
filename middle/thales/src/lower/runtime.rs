//! The functions of `rt-rust/src/thales`, and what both sides agree on.
//!
//! A value is a counted word. The empty text is null, a text that is a small integer in plain
//! decimal is that integer, and everything else is an object. The first entry of an object's table
//! is its kind; for a closure that is its number of parameters, and its code comes next.

use langc_ssa::{Effects, Function, Interval, Linkage, Signature, Type};

pub const KIND_ENTRY: u64 = 0;
pub const CODE_ENTRY: u64 = 1;
pub const TEXT_KIND: i128 = -1;
pub const CELL_KIND: i128 = -2;
/// The room that [`Support::Bytes`] needs.
pub const DIGITS_SIZE: u64 = 20;

const WORD: Type = Type::Counted;
const PTR: Type = Type::Ptr;
const BOOL: Type = Type::BOOL;
const U32: Type = Type::U32;
const I64: Type = Type::I64;
const SIZE: Type = Type::Int(Interval::new(0, 1 << 48));
const ORDER: Type = Type::Int(Interval::new(-1, 1));

macro_rules! support {
    ($($(#[$doc:meta])* $variant:ident = $name:literal ($($param:ident),*) -> ($($result:ident),*)
        $effects:ident $can_fail:ident;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Support {
            $($(#[$doc])* $variant,)*
        }

        impl Support {
            pub fn declaration(self) -> Function {
                let (name, params, results, effects, can_fail) = match self {
                    $(Self::$variant => {
                        ($name, vec![$($param),*], vec![$($result),*], Effects::$effects, $can_fail)
                    })*
                };
                let (name, signature) = (format!("lang_rust_thales_{name}"), Signature { params, results, can_fail });
                Function { effects, ..Function::new(name, signature, Linkage::Imported) }
            }
        }
    };
}

const FAILS: bool = true;
const SURE: bool = false;

// Compiled code never reads the contents of a text or a cell, so they are private to the runtime.
support! {
    /// `(image, length, constants)`: fills the constants in, and gives the space.
    Start = "start" (PTR, SIZE, PTR) -> (PTR) WritesArguments SURE;
    /// These read any value as an operand.
    Text = "text" (WORD) -> (WORD) Private FAILS;
    Integer = "integer" (WORD) -> (I64) Private FAILS;
    IsPosward = "is_posward" (WORD) -> (BOOL) Private FAILS;

    FromInteger = "from_integer" (I64) -> (WORD) Private SURE;
    FromBytes = "from_bytes" (PTR, U32) -> (WORD) Private SURE;
    /// `(text, room for digits)`: bytes that last as long as both.
    Bytes = "bytes" (PTR, PTR) -> (PTR, SIZE) WritesArguments SURE;
    Compare = "compare" (WORD, WORD) -> (ORDER) Private SURE;
    /// Takes over the count of its first text.
    Append = "append" (PTR, WORD) -> (WORD) Private SURE;
    Length = "length" (WORD) -> (SIZE) Private SURE;
    Slice = "slice" (WORD, I64, I64) -> (WORD) Private FAILS;
    Code = "code" (WORD) -> (U32) Private FAILS;
    Char = "char" (I64) -> (WORD) Private FAILS;

    /// `(space, name, something is to be connected on it)`
    Dimension = "dimension" (PTR, WORD, BOOL) -> (U32) Private SURE;
    /// `(space, text)`
    New = "new" (PTR, WORD) -> (WORD) Private SURE;
    NewClone = "new_clone" (WORD) -> (WORD) Private FAILS;
    SetContent = "set_content" (WORD, WORD) -> () Private FAILS;
    /// These take `(cell, dimension, posward)`.
    Step = "step" (WORD, U32, BOOL) -> (WORD) Private SURE;
    End = "end" (WORD, U32, BOOL) -> (WORD) Private FAILS;
    Disconnect = "disconnect" (WORD, U32, BOOL) -> () Private SURE;
    Connect = "connect" (WORD, U32, WORD) -> () Private FAILS;
    Target = "target" (WORD) -> (WORD) Private FAILS;
    Point = "point" (WORD, WORD) -> () Private FAILS;
    Overlap = "overlap" (WORD, WORD) -> (U32) Private FAILS;
}
