//! The types of the module `cdef`.

use super::checker::{Checker, Fallible};
use super::type_names::{C_CHAR, C_NUMBERS, type_named};
use super::type_syntax::listed;
use super::types::is_ring;
use crate::tree::{IntName, Type, TypeKind};
use langc_frontend::Diagnostic;
use langc_frontend::lumi::ast;

impl Checker<'_> {
    pub fn cdef_type(&mut self, syntax: &ast::Type) -> Fallible<Type> {
        match (syntax.name.text.as_str(), listed(syntax)) {
            ("Pointer", [pointee]) => {
                let pointee = self.type_argument(pointee)?;
                let ty = self.reference_type(pointee)?;
                if self.is_object(ty) && !self.is_struct(ty) || ty == self.known.long {
                    let title = format!("a pointer cannot point to `{}`", self.show(ty));
                    let hint = "it points to a struct, or to a primitive other than `Long`";
                    return self.fail(Diagnostic::error(pointee.span, title).hint(hint));
                }
                let pointee = if self.is_object(ty) { ty.id.into() } else { ty };
                Ok(self.intern(TypeKind::Pointer(Some(pointee))))
            }
            ("Pointer", []) => self.without_arguments(TypeKind::Pointer(None), syntax),
            ("Pointer", _) => self.misshapen(syntax, "`cdef.Pointer{Type}` or `cdef.Pointer`"),
            ("CharP", _) => {
                let pointee = self.intern(C_CHAR);
                self.without_arguments(TypeKind::Pointer(Some(pointee)), syntax)
            }
            ("Volatile", arguments) => {
                if let [argument] = arguments {
                    let argument = self.type_argument(argument)?;
                    let ty = self.reference_type(argument)?;
                    if let TypeKind::Int(range, name) = *self.kind(ty)
                        && is_ring(range)
                        && !matches!(name, IntName::C(_))
                    {
                        return Ok(self.intern(TypeKind::Volatile(range.width() as u8)));
                    }
                }
                self.misshapen(syntax, "one of `Uint8`, `Uint16`, `Uint32` and `Uint64` in braces")
            }
            (name, _) => match type_named(&C_NUMBERS, name) {
                Some(kind) => self.without_arguments(kind, syntax),
                None => {
                    let title = format!("the module `cdef` has no `{name}`");
                    let error = Diagnostic::error(syntax.name.span, title);
                    self.fail_unknown(error, syntax.name.text, |_| {
                        let numbers = C_NUMBERS.iter().map(|&(name, _)| name);
                        numbers.chain(["Pointer", "CharP", "Volatile"]).collect()
                    })
                }
            },
        }
    }
}
