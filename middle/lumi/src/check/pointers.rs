//! The members of C's types: the fields of native structs, and the methods that set a pointer.

use super::checker::{Checker, Fallible};
use super::conversions::Target;
use super::facts::Fact;
use super::marks::{Failure, REQUIRED};
use super::members::Meaning;
use super::types::user;
use super::value::{Value, as_local};
use crate::tree::{Access, Builtin, Call, Callee, Expr, ExprKind, Holding, Signature, TypeKind};
use langc_frontend::lumi::ast::{self, Name};
use langc_frontend::{Diagnostic, Span};

impl Checker<'_> {
    pub fn c_member(&mut self, holder: Value, name: Name, span: Span) -> Fallible<Meaning> {
        let (is_pointer, inner) = match *self.kind(holder.ty()) {
            TypeKind::Pointer(pointee) => (true, pointee),
            _ => (false, Some(holder.ty())),
        };
        match name.text.as_str() {
            "set-point-to" if is_pointer => {
                return Ok(Meaning::PointerSetter(holder, Builtin::SetPointTo, name));
            }
            "set-from-ref" | "set-from-array" if is_pointer => {
                return Ok(Meaning::PointerSetter(holder, Builtin::SetPointerFrom, name));
            }
            _ => {}
        }
        if let Some(&TypeKind::Native(native)) = inner.map(|inner| self.kind(inner))
            && let Some(&field) = self.native_fields.get(&(native, name.text))
        {
            let holder = match is_pointer && !holder.ty().conditional {
                true => not_null(holder),
                false => self.dereferenced(holder),
            };
            let kind = ExprKind::NativeField(self.boxed(holder), field);
            return self.native_value(field, kind, span).map(Meaning::Value);
        }
        self.unknown_member(holder.ty(), name)
    }

    pub fn set_pointer(
        &mut self,
        pointer: Value,
        builtin: Builtin,
        name: Name,
        call: &ast::Call,
        span: Span,
    ) -> Fallible<Value> {
        let access = if builtin == Builtin::SetPointTo { Access::Var } else { Access::User };
        let argument = match (&call.arguments[..], call.outputs.as_deref()) {
            ([argument], None | Some([])) if argument.access == access => argument,
            _ => {
                let title = format!(
                    "`{}` takes one `{}` argument, and has no output",
                    name.text,
                    access.word()
                );
                return self.fail(Diagnostic::error(span, title));
            }
        };

        let source = self.value(&argument.value)?;
        let source = match name.text.as_str() {
            "set-point-to" => self.pointed_place(source)?,
            "set-from-ref" => self.pointed_object(source)?,
            _ => self.pointed_sequence(source)?,
        };
        let pointer = self.place(pointer)?.expr;
        let parameters = vec![pointer.holding(), source.holding()];
        let signature = Signature { parameters, ..Signature::default() };
        let function =
            self.add_builtin(format!("cdef.Pointer.{}", name.text), builtin, signature, span);
        let arguments = vec![pointer, source];
        let call = Call {
            callee: Callee::Function(function),
            arguments,
            outputs: Vec::new(),
            spelled_as: None,
            raises: false,
        };
        Ok(Value::primitive(ExprKind::Call(Box::new(call)), self.known.nothing, span))
    }

    fn pointed_place(&mut self, source: Value) -> Fallible<Expr> {
        let place = match self.is_object(source.ty()) && source.expr.access.is_in_place() {
            true => self.finish(source),
            false => self.place(source)?.expr,
        };
        if let Some(local) = as_local(&place) {
            let hindsight = &mut self.frame.hindsight;
            hindsight.has_grown |= hindsight.pointed_to.insert(self.frame.locals[local].span);
            self.frame.facts.set(local, Fact::None);
        }
        if place.ty == self.known.long || !place.access.is_in_place() {
            let error = self.mismatch(
                "a primitive other than `Long`, or an object in place",
                place.ty,
                place.span,
            );
            return self.fail(error.hint("for the object of a reference, use `set-from-ref`"));
        }
        Ok(place)
    }

    fn pointed_object(&mut self, source: Value) -> Fallible<Expr> {
        let ty = source.ty().id.into();
        if !self.is_object(ty) {
            let error = self.mismatch("an object", ty, source.span());
            return self.fail(error.hint("for a primitive, use `set-point-to`"));
        }
        self.pass(source, Target::new(user(ty)))
    }

    fn pointed_sequence(&mut self, source: Value) -> Fallible<Expr> {
        let Some(element) = self.element_of(source.ty()) else {
            return self.fail(self.mismatch(
                "an array, a string or a buffer",
                source.ty(),
                source.span(),
            ));
        };
        let array = self.intern(TypeKind::Array(element));
        self.pass(source, Target::new(user(array)))
    }
}

/// A pointer can be null even without `?`.
fn not_null(pointer: Value) -> Value {
    let holding = Holding { access: Access::Var, ty: pointer.ty().id.into() };
    let Value { expr, mark, risk, .. } = pointer;
    let span = expr.span;
    let kind = ExprKind::Checked { value: Box::new(expr), empty: true, outdated: false };
    Value { mark, risk, ..Value::new(kind, holding, span) }.at_risk(REQUIRED, Failure::Empty)
}
