//! The functions of `rt-rust/src/thales`, and what both sides agree on.
//!
//! A value is a counted word. The empty text is null, a text that is a small integer in plain
//! decimal is that integer, and everything else is an object. The first entry of an object's table
//! is its kind; for a closure that is its number of parameters, and its code comes next.

use langc_ssa::{Interval, Type, runtime_functions};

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

// Compiled code never reads the contents of a text or a cell, so they are private to the runtime.
runtime_functions! {
    Support = "lang_rust_thales_";

    /// `(image, length, constants)`: fills the constants in, and gives the space.
    Start = "start" (PTR, SIZE, PTR) -> (PTR) WritesArguments;
    /// These read any value as an operand.
    Text = "text" (WORD) -> (WORD) Private Fails;
    Integer = "integer" (WORD) -> (I64) Private Fails;
    IsPosward = "is_posward" (WORD) -> (BOOL) Private Fails;

    FromInteger = "from_integer" (I64) -> (WORD) Private;
    FromBytes = "from_bytes" (PTR, U32) -> (WORD) Private;
    /// `(text, room for digits)`: bytes that last as long as both.
    Bytes = "bytes" (PTR, PTR) -> (PTR, SIZE) WritesArguments;
    Compare = "compare" (WORD, WORD) -> (ORDER) Private;
    /// Takes over the count of its first text.
    Append = "append" (PTR, WORD) -> (WORD) Private;
    Length = "length" (WORD) -> (SIZE) Private;
    Slice = "slice" (WORD, I64, I64) -> (WORD) Private Fails;
    Code = "code" (WORD) -> (U32) Private Fails;
    Char = "char" (I64) -> (WORD) Private Fails;

    /// `(space, name, something is to be connected on it)`
    Dimension = "dimension" (PTR, WORD, BOOL) -> (U32) Private;
    /// `(space, text)`
    New = "new" (PTR, WORD) -> (WORD) Private;
    NewClone = "new_clone" (WORD) -> (WORD) Private Fails;
    SetContent = "set_content" (WORD, WORD) -> () Private Fails;
    /// These take `(cell, dimension, posward)`.
    Step = "step" (WORD, U32, BOOL) -> (WORD) Private;
    End = "end" (WORD, U32, BOOL) -> (WORD) Private Fails;
    Disconnect = "disconnect" (WORD, U32, BOOL) -> () Private;
    Connect = "connect" (WORD, U32, WORD) -> () Private Fails;
    Target = "target" (WORD) -> (WORD) Private Fails;
    Point = "point" (WORD, WORD) -> () Private Fails;
    Overlap = "overlap" (WORD, WORD) -> (U32) Private Fails;
}
