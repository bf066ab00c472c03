//! The types that the checker names itself, and small questions about types.

use super::checker::{Checker, Fallible, Reported};
use crate::tree::{Access, Holding, IntName, Signature, Type, TypeKind, Types};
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

    pub fn element_of(&self, ty: Type) -> Option<Type> {
        match *self.kind(ty) {
            TypeKind::String => Some(self.known.char),
            TypeKind::Buffer => Some(self.known.byte),
            TypeKind::Array(element) => Some(element),
            _ => None,
        }
    }

    /// `Char` and `Byte` differ from `Uint8` only as array elements. What had an error is the same
    /// as anything.
    pub fn same_type(&self, a: Type, b: Type) -> bool {
        use IntName::{Byte, Char, Int};
        match (self.kind(a), self.kind(b)) {
            (TypeKind::Error, _) | (_, TypeKind::Error) => true,
            _ if a.conditional != b.conditional => false,
            (TypeKind::Int(a, Int | Char | Byte), TypeKind::Int(b, Int | Char | Byte)) => a == b,
            (TypeKind::Func(a), TypeKind::Func(b)) => self.same_signature(a, b),
            _ => a == b,
        }
    }

    pub fn same_holding(&self, a: Holding, b: Holding) -> bool {
        a.access == b.access && self.same_type(a.ty, b.ty)
    }

    pub fn same_signature(&self, a: &Signature, b: &Signature) -> bool {
        let same = |a: &[Holding], b: &[Holding]| {
            a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| self.same_holding(a, b))
        };
        a.raises == b.raises && same(&a.parameters, &b.parameters) && same(&a.outputs, &b.outputs)
    }

    pub fn func_type(&mut self, signature: Signature) -> Fallible<Type> {
        self.sound_signature(&signature)?;
        Ok(self.intern(TypeKind::Func(signature)))
    }
}
