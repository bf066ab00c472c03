//! The types that the checker names itself, and small questions about types.

use super::checker::{Checker, Fallible, Reported};
use crate::tree::{Access, Holding, IntName, RecordId, Signature, Type, TypeId, TypeKind, Types};
use langc_ssa::Interval;

pub struct Known {
    pub error: Type,
    pub nothing: Type,
    pub empty: Type,
    pub bool: Type,
    pub char: Type,
    pub byte: Type,
    /// Holds every integer, and so is not representable itself.
    pub any_integer: Type,
    pub real: Type,
    pub real64: Type,
    pub long: Type,
    pub address: Type,
    pub string: Type,
    pub buffer: Type,
    pub chars: Type,
    pub bytes: Type,
}

impl Known {
    pub fn new(types: &mut Types) -> Self {
        let mut add = |kind| Type::from(types.intern(kind));
        let char = add(TypeKind::Int(Interval::U8, IntName::Char));
        let byte = add(TypeKind::Int(Interval::U8, IntName::Byte));
        Self {
            error: add(TypeKind::Error),
            nothing: add(TypeKind::Nothing),
            empty: add(TypeKind::Empty),
            bool: add(TypeKind::Bool),
            char,
            byte,
            any_integer: add(TypeKind::Int(Interval::I64.union(Interval::U64), IntName::Int)),
            real: add(TypeKind::Real),
            real64: add(TypeKind::Real64),
            long: add(TypeKind::Long),
            address: add(TypeKind::Ref),
            string: add(TypeKind::String),
            buffer: add(TypeKind::Buffer),
            chars: add(TypeKind::Array(char)),
            bytes: add(TypeKind::Array(byte)),
        }
    }
}

pub fn conditional(ty: Type) -> Type {
    Type { conditional: true, ..ty }
}

pub fn user(ty: Type) -> Holding {
    Holding { access: Access::User, ty }
}

/// Whether `range` is all that an unsigned integer of 8, 16, 32 or 64 bits holds.
pub fn is_ring(range: Interval) -> bool {
    range.width() <= 64 && range == Interval::unsigned(range.width())
}

impl Checker<'_> {
    pub fn intern(&mut self, kind: TypeKind) -> Type {
        self.program.types.intern(kind).into()
    }

    pub fn kind(&self, ty: Type) -> &TypeKind {
        &self.program.types[ty]
    }

    pub fn integer_type(&mut self, range: Interval) -> Type {
        self.intern(TypeKind::Int(range, IntName::Int))
    }

    /// Stops at the type of a declaration that had an error.
    pub fn sound(&self, ty: Type) -> Fallible<Type> {
        if ty.id == self.known.error.id { Err(Reported) } else { Ok(ty) }
    }

    pub fn sound_signature(&self, signature: &Signature) -> Fallible<()> {
        let mut holdings = signature.parameters.iter().chain(&signature.outputs);
        holdings.try_for_each(|holding| self.sound(holding.ty).map(drop))
    }

    pub fn is_object(&self, ty: Type) -> bool {
        self.kind(ty).is_object()
    }

    pub fn is_real(&self, ty: Type) -> bool {
        ty == self.known.real || ty == self.known.real64
    }

    pub fn range_of(&self, ty: Type) -> Option<Interval> {
        match *self.kind(ty) {
            TypeKind::Int(range, _) => Some(range),
            _ => None,
        }
    }

    /// The values that an integer of this type can store, which for a C type is not its range.
    pub fn limits_of(&self, ty: Type) -> Option<Interval> {
        match *self.kind(ty) {
            TypeKind::Int(_, IntName::C(number)) => Some(number.limits()),
            _ => self.range_of(ty),
        }
    }

    pub fn record_of(&self, ty: TypeId) -> Option<RecordId> {
        match self.program.types[ty] {
            TypeKind::Record(record, _) => Some(record),
            _ => None,
        }
    }

    pub fn element_of(&self, ty: Type) -> Option<Type> {
        match *self.kind(ty) {
            TypeKind::String => Some(self.known.char),
            TypeKind::Buffer => Some(self.known.byte),
            TypeKind::Array(element) => Some(element),
            _ => None,
        }
    }

    /// `Char` and `Byte` differ from `Uint8` only as array elements.
    pub fn canonical(&mut self, ty: Type) -> Type {
        let is_named = ty == self.known.char || ty == self.known.byte;
        if is_named { self.integer_type(Interval::U8) } else { ty }
    }

    pub fn same_type(&mut self, a: Type, b: Type) -> bool {
        a == b || self.canonical(a) == self.canonical(b)
    }

    /// The type of the functions with this signature. Equal signatures give one type.
    pub fn func_type(&mut self, mut signature: Signature) -> Fallible<Type> {
        self.sound_signature(&signature)?;
        for holding in signature.parameters.iter_mut().chain(&mut signature.outputs) {
            holding.ty = self.canonical(holding.ty);
        }
        Ok(self.intern(TypeKind::Func(signature)))
    }

    /// What had an error is the same as anything.
    pub fn same_signature(&mut self, a: &Signature, b: &Signature) -> bool {
        match (self.func_type(a.clone()), self.func_type(b.clone())) {
            (Ok(a), Ok(b)) => a == b,
            _ => true,
        }
    }
}
