//! The names of the built-in types.

use crate::tree::{CNumber, FileKind, IntName, Symbol, TypeKind};
use langc_ssa::Interval;

const fn unsigned(bits: u32) -> TypeKind {
    TypeKind::Int(Interval::unsigned(bits), IntName::Int)
}

const fn symmetric(bits: u32) -> TypeKind {
    let max = Interval::signed(bits).max();
    TypeKind::Int(Interval::new(-max, max), IntName::Int)
}

const fn file(reads: bool, writes: bool, binary: bool) -> TypeKind {
    TypeKind::File(FileKind { reads, writes, binary })
}

const fn c_number(range: Interval, number: CNumber) -> TypeKind {
    TypeKind::Int(range, IntName::C(number))
}

pub const ANY_FILE: TypeKind = file(false, false, false);
pub const TEXT_READER: TypeKind = file(true, false, false);
pub const TEXT_WRITER: TypeKind = file(false, true, false);

/// The types that take no arguments.
pub static SIMPLE_TYPES: [(&str, TypeKind); 22] = [
    ("Uint32", unsigned(32)),
    ("Bool", TypeKind::Bool),
    ("Uint8", unsigned(8)),
    ("Uint16", unsigned(16)),
    ("Uint64", unsigned(64)),
    ("Sint8", symmetric(8)),
    ("Sint16", symmetric(16)),
    ("Sint32", symmetric(32)),
    ("Sint64", symmetric(64)),
    ("Char", TypeKind::Int(Interval::U8, IntName::Char)),
    ("Byte", TypeKind::Int(Interval::U8, IntName::Byte)),
    ("Ref", TypeKind::Ref),
    ("Long", TypeKind::Long),
    ("Real", TypeKind::Real),
    ("Real64", TypeKind::Real64),
    ("File", ANY_FILE),
    ("FileReadText", TEXT_READER),
    ("FileReadBinary", file(true, false, true)),
    ("FileWriteText", TEXT_WRITER),
    ("FileWriteBinary", file(false, true, true)),
    ("FileReadWriteText", file(true, true, false)),
    ("FileReadWriteBinary", file(true, true, true)),
];

pub const TYPES_WITH_ARGUMENTS: [&str; 5] = ["Int", "String", "Buffer", "Array", "Func"];

pub const C_CHAR: TypeKind = c_number(Interval::signed(17), CNumber::Char);

/// The number types of `cdef`.
pub static C_NUMBERS: [(&str, TypeKind); 13] = [
    ("Char", C_CHAR),
    ("Schar", c_number(Interval::signed(16), CNumber::Schar)),
    ("Uchar", c_number(Interval::U16, CNumber::Uchar)),
    ("Short", c_number(Interval::I32, CNumber::Short)),
    ("Ushort", c_number(Interval::U32, CNumber::Ushort)),
    ("Int", c_number(Interval::I64, CNumber::Int)),
    ("Uint", c_number(Interval::U64, CNumber::Uint)),
    ("Long", c_number(Interval::I64, CNumber::Long)),
    ("Ulong", c_number(Interval::U64, CNumber::Ulong)),
    ("Size", c_number(Interval::U64, CNumber::Size)),
    ("Float", c_number(Interval::I64, CNumber::Float)),
    ("Double", c_number(Interval::I64, CNumber::Double)),
    ("LongDouble", c_number(Interval::I64, CNumber::LongDouble)),
];

pub fn type_named(table: &[(&str, TypeKind)], name: &str) -> Option<TypeKind> {
    table.iter().find(|(known, _)| *known == name).map(|(_, kind)| kind.clone())
}

pub fn name_of_type(table: &[(&'static str, TypeKind)], kind: &TypeKind) -> Option<&'static str> {
    table.iter().find(|(_, known)| known == kind).map(|&(name, _)| name)
}

/// A module's own `Long`, `Real` or `Real64` hides the built-in one; the others keep their names.
pub fn is_reserved_type_name(name: Symbol) -> bool {
    TYPES_WITH_ARGUMENTS.contains(&name.as_str())
        || type_named(&SIMPLE_TYPES, &name)
            .is_some_and(|kind| !matches!(kind, TypeKind::Long | TypeKind::Real | TypeKind::Real64))
}
