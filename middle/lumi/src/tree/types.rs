//! Lumi's types. Equal types have equal ids.

use super::{Access, NativeTypeId, RecordId};
use cranelift_entity::{PrimaryMap, entity_impl};
use langc_ssa::Interval;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Index;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);
entity_impl!(TypeId, "type");

/// A type and its `?`. Lengths are no part of it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Type {
    pub id: TypeId,
    pub conditional: bool,
}

impl From<TypeId> for Type {
    fn from(id: TypeId) -> Self {
        Self { id, conditional: false }
    }
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum TypeKind {
    /// The type of what had an error. It silences further messages.
    Error,
    /// The type of a call without outputs.
    Nothing,
    /// The type of `_`.
    Empty,
    Bool,
    Int(Interval, IntName),
    Real,
    Real64,
    Long,
    Ref,
    Func(Signature),
    /// `cdef.Pointer`, with what it points to.
    Pointer(Option<Type>),
    /// `cdef.Volatile`, with its bits.
    Volatile(u8),
    Native(NativeTypeId),

    String,
    Buffer,
    Array(Type),
    File(FileKind),
    /// A struct, class or interface with its generic arguments. An erased type has none.
    Record(RecordId, SmallVec<[TypeId; 2]>),
    /// That generic parameter of the record.
    Parameter(RecordId, u32),
}

impl TypeKind {
    pub fn is_object(&self) -> bool {
        use TypeKind::*;
        matches!(self, String | Buffer | Array(_) | File(_) | Record(..) | Parameter(..))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum IntName {
    Int,
    Char,
    Byte,
    /// Stored as this C type; the range is the one that the checker sees.
    C(CNumber),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum CNumber {
    Char,
    Schar,
    Uchar,
    Short,
    Ushort,
    Int,
    Uint,
    Long,
    Ulong,
    Size,
    Float,
    Double,
    LongDouble,
}

impl CNumber {
    /// The values that can be stored.
    pub fn limits(self) -> Interval {
        match self {
            Self::Char => Interval::new(-128, 255),
            Self::Schar => Interval::signed(8),
            Self::Uchar => Interval::U8,
            Self::Short => Interval::signed(16),
            Self::Ushort => Interval::U16,
            Self::Int => Interval::I32,
            Self::Uint => Interval::U32,
            Self::Ulong | Self::Size => Interval::U64,
            Self::Long | Self::Float | Self::Double | Self::LongDouble => Interval::I64,
        }
    }
}

/// Plain `File` neither reads nor writes.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct FileKind {
    pub reads: bool,
    pub writes: bool,
    pub binary: bool,
}

/// How something is held, and what: a variable, field, parameter or output without its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Holding {
    pub access: Access,
    pub ty: Type,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub struct Signature {
    /// A method's first parameter is `self`.
    pub parameters: Vec<Holding>,
    pub outputs: Vec<Holding>,
    pub raises: bool,
}

/// The lengths of an object in place, outermost first: one for each `Array`, and one for the
/// `String` or `Buffer` that they end in.
pub type Lengths = SmallVec<[u32; 2]>;

#[derive(Debug, Default)]
pub struct Types {
    kinds: PrimaryMap<TypeId, TypeKind>,
    ids: FxHashMap<TypeKind, TypeId>,
}

impl Types {
    pub fn intern(&mut self, kind: TypeKind) -> TypeId {
        *self.ids.entry(kind).or_insert_with_key(|kind| self.kinds.push(kind.clone()))
    }

    /// Every type that the program mentions.
    pub fn iter(&self) -> impl Iterator<Item = (TypeId, &TypeKind)> {
        self.kinds.iter()
    }
}

impl Index<TypeId> for Types {
    type Output = TypeKind;

    fn index(&self, id: TypeId) -> &TypeKind {
        &self.kinds[id]
    }
}

impl Index<Type> for Types {
    type Output = TypeKind;

    fn index(&self, ty: Type) -> &TypeKind {
        &self.kinds[ty.id]
    }
}
