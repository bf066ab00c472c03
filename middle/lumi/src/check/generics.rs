//! Generic parameters: their arguments, substitution, and erased types.

use super::checker::{Checker, Fallible};
use super::type_syntax::listed;
use crate::tree::{RecordId, Signature, Type, TypeId, TypeKind};
use langc_frontend::Diagnostic;
use langc_frontend::lumi::ast::{self, TypeArguments};
use smallvec::SmallVec;

/// A generic parameter of a record.
pub type Parameter = (RecordId, u32);

impl Checker<'_> {
    /// The type that `syntax`, which names `record`, stands for.
    pub fn generic_type(&mut self, record: RecordId, syntax: &ast::Type) -> Fallible<Type> {
        if matches!(syntax.arguments, TypeArguments::None) {
            let arguments = self.implied_arguments(record).unwrap_or_default();
            return Ok(self.intern(TypeKind::Record(record, arguments)));
        }
        self.expect_arguments(syntax, self.program.records[record].parameters.len())?;
        let arguments = listed(syntax).iter().map(|argument| self.generic_argument(argument));
        let arguments = arguments.collect::<Fallible<_>>()?;
        Ok(self.intern(TypeKind::Record(record, arguments)))
    }

    /// A bare name takes the parameters of the current type, if that has all of their names.
    fn implied_arguments(&mut self, record: RecordId) -> Option<SmallVec<[TypeId; 2]>> {
        let current = self.frame.context.record?;
        let (records, types) = (&self.program.records, &mut self.program.types);
        let argument = |name| {
            let index = records[current].parameters.iter().position(|own| own == name)?;
            Some(types.intern(TypeKind::Parameter(current, index as u32)))
        };
        records[record].parameters.iter().map(argument).collect()
    }

    pub fn generic_argument(&mut self, argument: &ast::Expr) -> Fallible<TypeId> {
        let syntax = self.type_argument(argument)?;
        let ty = self.reference_type(syntax)?;
        let hint = match self.kind(ty) {
            TypeKind::Record(..) | TypeKind::Parameter(..) | TypeKind::File(_)
                if ty.conditional =>
            {
                "remove the `?`"
            }
            TypeKind::Record(..) | TypeKind::Parameter(..) | TypeKind::File(_) => return Ok(ty.id),
            _ => {
                "it takes a struct, a class or a file; a static parameter (`Type Name`) takes any type"
            }
        };
        let title = format!("`{}` cannot be a generic argument", self.show(ty));
        self.fail(Diagnostic::error(argument.span, title).hint(hint))
    }

    /// Whether `ty` mentions a parameter for which `wanted` holds.
    pub fn mentions(&self, ty: TypeId, wanted: &impl Fn(Parameter) -> bool) -> bool {
        match self.program.types[ty] {
            TypeKind::Parameter(record, index) => wanted((record, index)),
            TypeKind::Array(inner) | TypeKind::Pointer(Some(inner)) => {
                self.mentions(inner.id, wanted)
            }
            TypeKind::Record(_, ref arguments) => {
                arguments.iter().any(|&id| self.mentions(id, wanted))
            }
            TypeKind::Func(ref signature) => {
                let mut holdings = signature.parameters.iter().chain(&signature.outputs);
                holdings.any(|holding| self.mentions(holding.ty.id, wanted))
            }
            _ => false,
        }
    }

    pub fn is_generic(&self, ty: Type) -> bool {
        self.mentions(ty.id, &|_| true)
    }

    /// The type of a member that is declared as `ty`, when it is reached through `holder`.
    /// Through an erased holder, records lose their arguments and all else stays as it is.
    pub fn substitute(&mut self, ty: Type, holder: TypeId) -> Type {
        let TypeKind::Record(record, ref arguments) = self.program.types[holder] else { return ty };
        if holder == self.records[record].own_type || !self.is_generic(ty) {
            return ty;
        }
        let kind = match self.kind(ty).clone() {
            TypeKind::Parameter(_, index) => {
                return Type { id: arguments.get(index as usize).copied().unwrap_or(ty.id), ..ty };
            }
            TypeKind::Array(element) => TypeKind::Array(self.substitute(element, holder)),
            TypeKind::Pointer(Some(inner)) => {
                TypeKind::Pointer(Some(self.substitute(inner, holder)))
            }
            TypeKind::Record(..) if arguments.is_empty() => return self.erased(ty),
            TypeKind::Record(inner, own) => {
                let own = own.into_iter().map(|id| self.substitute(id.into(), holder).id);
                TypeKind::Record(inner, own.collect())
            }
            TypeKind::Func(signature) if !arguments.is_empty() => {
                TypeKind::Func(self.substitute_signature(signature, holder))
            }
            _ => return ty,
        };
        Type { id: self.program.types.intern(kind), ..ty }
    }

    /// `ty`, or its element, without its arguments if they mention a parameter.
    pub fn erased(&mut self, ty: Type) -> Type {
        let kind = match *self.kind(ty) {
            TypeKind::Array(element) => TypeKind::Array(self.erased(element)),
            TypeKind::Record(record, _) if self.is_generic(ty) => {
                TypeKind::Record(record, SmallVec::new())
            }
            _ => return ty,
        };
        Type { id: self.program.types.intern(kind), ..ty }
    }

    pub fn substitute_signature(&mut self, mut signature: Signature, holder: TypeId) -> Signature {
        for holding in signature.parameters.iter_mut().chain(&mut signature.outputs) {
            holding.ty = self.substitute(holding.ty, holder);
        }
        signature
    }
}
