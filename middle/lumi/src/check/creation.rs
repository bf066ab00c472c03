//! Creates objects, in place or on the heap, and runs their constructors.

use super::checker::{Checker, Fallible, Reported};
use super::marks::{Failure, REQUIRED};
use super::type_syntax::Site;
use super::value::Value;
use crate::tree::{Access, Construction, ExprKind, FunctionId, Holding, Type, TypeId, TypeKind};
use langc_frontend::lumi::ast::{self, Argument};
use langc_frontend::{Diagnostic, Span};

impl Checker<'_> {
    /// `Type(arguments)`
    pub fn creation(
        &mut self,
        syntax: &ast::Type,
        call: &ast::Call,
        span: Span,
    ) -> Fallible<Value> {
        if call.outputs.is_some() {
            self.report(
                Diagnostic::error(span, "a creation has no `->(...)`")
                    .hint("its value is the new object"),
            );
        }
        let mut value = self.heap_object(syntax, &call.arguments, span)?.1?;
        value.lengths.clear();
        Ok(value)
    }

    /// Gives the type even if the arguments have an error.
    pub fn heap_object(
        &mut self,
        syntax: &ast::Type,
        arguments: &[Argument],
        span: Span,
    ) -> Fallible<(Type, Fallible<Value>)> {
        let mut extents = Vec::new();
        let ty = self.resolve_type(syntax, Site::Heap, &mut extents);
        let Ok(ty) = ty.and_then(|ty| self.check_creatable(ty, syntax.span).map(|()| ty)) else {
            return self.skip(arguments);
        };
        let value = self.construction(ty, arguments, span).map(|construction| {
            let (lengths, ranges): (Vec<_>, _) =
                extents.into_iter().map(|extent| (extent.expr, extent.range)).unzip();
            let kind = ExprKind::Create {
                lengths: lengths.into(),
                construction: construction.map(Box::new),
            };
            let value = Value::new(kind, Holding { access: Access::Owner, ty }, span);
            Value { lengths: ranges, ..value }.at_risk(REQUIRED, Failure::Allocation)
        });
        Ok((ty, value))
    }

    /// For a type whose objects Lumi code cannot create or store in place.
    pub fn why_only_referenced(&self, ty: Type) -> Option<&'static str> {
        match *self.kind(ty) {
            TypeKind::Parameter(..) => Some("a generic parameter is used only in references"),
            TypeKind::Record(record, _) if self.is_interface(record) => {
                Some("a `dynamic` is used only in references")
            }
            TypeKind::Record(record, _) if self.is_handle(record) => {
                Some("a value of another language is used only in references")
            }
            _ => None,
        }
    }

    pub fn check_creatable(&mut self, ty: Type, span: Span) -> Fallible<()> {
        let hint = match *self.kind(ty) {
            _ if let Some(reason) = self.why_only_referenced(ty) => reason,
            ref kind if !kind.is_object() => {
                "it is a primitive: hold it in a `var`; there are no casts"
            }
            _ if ty.conditional => "only a reference can be empty: remove the `?`",
            _ => return Ok(()),
        };
        let title = format!("an object of type `{}` cannot be created", self.show(ty));
        self.fail(Diagnostic::error(span, title).hint(hint))
    }

    /// The constructor that each creation runs, with the record that declares it.
    pub fn constructor_of(&mut self, ty: Type, span: Span) -> Option<(FunctionId, Option<TypeId>)> {
        if matches!(self.kind(ty), TypeKind::File(_)) {
            return Some((self.builtin_method(ty, "new".into(), span)?, None));
        }
        let (constructor, holder) =
            self.find_in_bases(ty.id, |this, id| this.program.records[id].constructor)?;
        Some((constructor, Some(holder)))
    }

    pub fn construction(
        &mut self,
        ty: Type,
        arguments: &[Argument],
        span: Span,
    ) -> Fallible<Option<Construction>> {
        let found = match self.kind(ty) {
            TypeKind::String | TypeKind::Buffer if !arguments.is_empty() => {
                self.builtin_method(ty, "new".into(), span).map(|assign| (assign, None))
            }
            _ => self.constructor_of(ty, span),
        };
        if self.is_incomplete(ty.id) {
            return self.skip(arguments);
        }
        let Some((constructor, holder)) = found else {
            let Some(first) = arguments.first() else { return Ok(None) };
            let title = format!("`{}` has no constructor, so it takes no arguments", self.show(ty));
            self.report(Diagnostic::error(first.span, title));
            return Err(Reported);
        };
        let mut shape = self.shape(constructor, holder, span)?;
        shape.parameters.remove(0);
        let arguments = self.arguments(&shape, &Vec::from_iter(arguments), span)?;
        Ok(Some(Construction { constructor, arguments }))
    }
}
