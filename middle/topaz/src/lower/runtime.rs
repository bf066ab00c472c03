//! The functions of `rt-rust/src/topaz`. A `str!` is passed as its 32-bit items and their count.

use langc_ssa::counted::LENGTH;
use langc_ssa::{Interval, Type, runtime_functions};

const WELL_FORMED: i128 = 0;
pub const MALFORMED: i128 = 1;
pub const TOO_LARGE: i128 = 2;

const MAP: Type = Type::Counted;
const PTR: Type = Type::Ptr;
const WORD: Type = Type::U64;
const BOOL: Type = Type::BOOL;
const VERDICT: Type = Type::Int(Interval::new(WELL_FORMED, TOO_LARGE));

runtime_functions! {
    Support = "lang_rust_topaz_";

    /// `(text, str!)`: adds it as UTF-8.
    Encode = "encode" (PTR, PTR, LENGTH) -> () WritesArguments;
    /// The same, in lower case.
    EncodeLower = "encode_lower" (PTR, PTR, LENGTH) -> () WritesArguments;
    /// `(bytes, count, room for as many items)`: how many there are, and whether all were UTF-8.
    /// What is not becomes U+FFFD.
    Decode = "decode" (PTR, LENGTH, PTR) -> (LENGTH, BOOL) WritesArguments;
    /// The number, and [`WELL_FORMED`], [`MALFORMED`] or [`TOO_LARGE`].
    ParseInteger = "parse_integer" (PTR, LENGTH) -> (Type::I64, VERDICT) Private;
    ParseFloat = "parse_float" (PTR, LENGTH) -> (Type::F64, VERDICT) Private;

    /// `(its keys are counted, its values are)`
    MapNew = "map_new" (BOOL, BOOL) -> (MAP) Private;
    MapLength = "map_length" (MAP) -> (LENGTH) Private;
    /// A *key* is a word, and the bytes and their count if it compares by content.
    /// `(map, key)`: whether it is there, and its value.
    MapFind = "map_find" (MAP, WORD, PTR, WORD) -> (BOOL, WORD) Private;
    /// `(map, key, value)`: whether it was there, and its old value.
    MapInsert = "map_insert" (MAP, WORD, PTR, WORD, WORD) -> (BOOL, WORD) Any;
    /// `(map, key)`: the words of the key and the value that were removed, or zeros.
    MapRemove = "map_remove" (MAP, WORD, PTR, WORD) -> (WORD, WORD) Any;
    /// `(map, position)`: the position after the next entry, and that entry's key.
    MapNextKey = "map_next_key" (MAP, WORD) -> (WORD, WORD, PTR, LENGTH) Private;
}
