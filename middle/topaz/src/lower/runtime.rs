//! The functions of `rt-rust/src/topaz`. A `str!` is passed as its 32-bit items and their count.

use super::Lowerer;
use langc_ssa::counted::LENGTH;
use langc_ssa::{Effects, Function, Interval, Linkage, Signature, Type, Value, Values};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Support {
    /// `(text, str!)`: adds it as UTF-8.
    Encode,
    /// The same, in lower case.
    EncodeLower,
    /// `(bytes, count, room for as many items)`: how many there are, and whether all were UTF-8.
    /// What is not becomes U+FFFD.
    Decode,
    /// The number, and [`WELL_FORMED`], [`MALFORMED`] or [`TOO_LARGE`].
    ParseInteger,
    ParseFloat,
    /// `(its keys are counted, its values are)`
    MapNew,
    MapLength,
    /// A *key* is a word, and the bytes and their count if it compares by content.
    /// `(map, key)`: whether it is there, and its value.
    MapFind,
    /// `(map, key, value)`: whether it was there, and its old value.
    MapInsert,
    /// `(map, key)`: the words of the key and the value that were removed, or zeros.
    MapRemove,
    /// `(map, position)`: the position after the next entry, and that entry's key.
    MapNextKey,
}

pub const WELL_FORMED: i128 = 0;
pub const MALFORMED: i128 = 1;
pub const TOO_LARGE: i128 = 2;

impl Support {
    fn declaration(self) -> Function {
        use Effects::{Any, Private, WritesArguments};
        use Type::{Counted, F64, Ptr};
        const WORD: Type = Type::U64;
        const BOOL: Type = Type::BOOL;
        const VERDICT: Type = Type::Int(Interval::new(WELL_FORMED, TOO_LARGE));
        let (name, params, results, effects): (_, &[Type], &[Type], _) = match self {
            Self::Encode => ("encode", &[Ptr, Ptr, LENGTH], &[], WritesArguments),
            Self::EncodeLower => ("encode_lower", &[Ptr, Ptr, LENGTH], &[], WritesArguments),
            Self::Decode => ("decode", &[Ptr, LENGTH, Ptr], &[LENGTH, BOOL], WritesArguments),
            Self::ParseInteger => ("parse_integer", &[Ptr, LENGTH], &[Type::I64, VERDICT], Private),
            Self::ParseFloat => ("parse_float", &[Ptr, LENGTH], &[F64, VERDICT], Private),
            Self::MapNew => ("map_new", &[BOOL, BOOL], &[Counted], Private),
            Self::MapLength => ("map_length", &[Counted], &[LENGTH], Private),
            Self::MapFind => ("map_find", &[Counted, WORD, Ptr, WORD], &[BOOL, WORD], Private),
            Self::MapInsert => {
                ("map_insert", &[Counted, WORD, Ptr, WORD, WORD], &[BOOL, WORD], Any)
            }
            Self::MapRemove => ("map_remove", &[Counted, WORD, Ptr, WORD], &[WORD, WORD], Any),
            Self::MapNextKey => {
                ("map_next_key", &[Counted, WORD], &[WORD, WORD, Ptr, LENGTH], Private)
            }
        };
        let signature =
            Signature { params: params.into(), results: results.into(), can_fail: false };
        Function {
            effects,
            ..Function::new(format!("lang_rust_topaz_{name}"), signature, Linkage::Imported)
        }
    }
}

impl Lowerer<'_, '_, '_> {
    pub fn support(&mut self, support: Support, args: &[Value]) -> Values {
        let function = *self
            .unit
            .support
            .entry(support)
            .or_insert_with(|| self.code.out.add_function(support.declaration()));
        self.code.invoke_helper(function, args)
    }
}
