//! `holder.name`: fields, methods, and the members of types and of `base`.

use super::checker::{Checker, Fallible, Lazy, Reported};
use super::records::Member;
use super::sequences::LengthRange;
use super::value::Value;
use crate::tree::{
    Access, Builtin, ExprKind, FieldId, FunctionId, Holding, LocalId, Symbol, Type, TypeId,
    TypeKind,
};
use cranelift_entity::EntityRef;
use langc_frontend::lumi::ast::{self, ExprKind as Syntax, Name};
use langc_frontend::{Diagnostic, Span};

/// What a name or a member is, before it is known whether it is called.
pub enum Meaning {
    Value(Value),
    Function(Callable),
    /// A method of this pointer that changes it.
    PointerSetter(Value, Builtin, Name),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dispatch {
    Static,
    Dynamic,
    /// Past its mock.
    Original,
}

pub struct Callable {
    pub function: FunctionId,
    /// The `self`, unless it is among the arguments.
    pub receiver: Option<Value>,
    /// The record that declares the method, with the arguments that it has here.
    pub holder: Option<TypeId>,
    pub dispatch: Dispatch,
    pub span: Span,
}

impl Callable {
    pub fn plain(function: FunctionId, span: Span) -> Self {
        Self { function, receiver: None, holder: None, dispatch: Dispatch::Static, span }
    }
}

impl Checker<'_> {
    pub fn meaning(&mut self, expr: &ast::Expr) -> Fallible<Meaning> {
        match &expr.kind {
            &Syntax::Name(text) => {
                let name = Name { text, span: expr.span };
                self.visible(name)?
                    .map_or_else(|| self.unknown_name(name, "not found in this scope"), Ok)
            }
            Syntax::Member(holder, name) => self.member(holder, *name, expr.span),
            Syntax::Base => self.fail(
                Diagnostic::error(expr.span, "`base` is not a value")
                    .hint("call a method of the base: `base(...)` or `base.name(...)`"),
            ),
            Syntax::Type(ty) => self.fail(Diagnostic::error(
                expr.span,
                format!("expected a value, found the type `{}`", ty.name.text),
            )),
            _ => self.value(expr).map(Meaning::Value),
        }
    }

    pub fn meaning_as_value(&mut self, meaning: Meaning) -> Fallible<Value> {
        let span = match meaning {
            Meaning::Value(value) => return Ok(value),
            Meaning::Function(Callable {
                function,
                receiver: None,
                holder,
                dispatch: Dispatch::Static,
                span,
            }) => {
                return self.function_value(function, holder, span);
            }
            Meaning::Function(Callable { span, .. })
            | Meaning::PointerSetter(_, _, Name { span, .. }) => span,
        };
        let hint = "add its arguments in parentheses; as a `Func`, a method is `Type.name`";
        self.fail(Diagnostic::error(span, "this must be called").hint(hint))
    }

    fn function_value(
        &mut self,
        function: FunctionId,
        holder: Option<TypeId>,
        span: Span,
    ) -> Fallible<Value> {
        self.require(Lazy::Signature(function), span)?;
        self.note_method_use(function, holder, None, span);
        let is_erased = holder.is_some_and(|holder| self.program.is_erased(holder));
        let mut signature = self.dispatched(function, holder.filter(|_| !is_erased));
        if let Some(holder) = holder {
            signature.parameters[0].ty = self
                .substitute(self.program.functions[function].signature.parameters[0].ty, holder);
        }
        let ty = self.func_type(signature)?;
        Ok(Value { is_erased, ..Value::primitive(ExprKind::Function(function), ty, span) })
    }

    fn member(&mut self, holder: &ast::Expr, name: Name, span: Span) -> Fallible<Meaning> {
        let holder = match &holder.kind {
            &Syntax::Name(text) => {
                let first = Name { text, span: holder.span };
                match self.visible(first)? {
                    Some(meaning) => meaning,
                    None => match self.find_module(first)? {
                        Some(module) => return self.module_member(module, name, span),
                        None => {
                            return self.unknown_name(first, "no variable or module has this name");
                        }
                    },
                }
            }
            Syntax::Type(syntax) => {
                if let Some(declared) = self.find_enum(syntax)? {
                    return self.enum_member(declared, name, span).map(Meaning::Value);
                }
                let ty = self.reference_type(syntax)?;
                return self.method_of_type(ty, name, span).map(Meaning::Function);
            }
            Syntax::Base => return self.base_method(Some(name), holder.span, span),
            _ => self.meaning(holder)?,
        };
        match holder {
            Meaning::Function(callable) => self.mock_member(callable, name, span),
            other => {
                let value = self.meaning_as_value(other)?;
                self.value_member(value, name, span)
            }
        }
    }

    /// `Type.name`: exactly that type's version.
    pub fn method_of_type(&mut self, ty: Type, name: Name, span: Span) -> Fallible<Callable> {
        let Some(record) = self.program.record_of(ty.id) else {
            let Some(function) = self.builtin_method(ty, name.text, span) else {
                return self.unknown_member(ty, name);
            };
            return Ok(Callable::plain(function, span));
        };
        let error = match self.find_member(ty.id, name.text) {
            Some((Member::Method(_), _)) if self.is_interface(record) => {
                Diagnostic::error(span, "a method of a `dynamic` has no body of its own")
                    .hint(format!("call it on a reference: `object.{}(...)`", name.text))
            }
            Some((Member::Method(function), holder)) => {
                return Ok(Callable { holder: Some(holder), ..Callable::plain(function, span) });
            }
            Some((Member::Field(field), _)) => {
                Diagnostic::error(name.span, format!("`{}` is a field, not a method", name.text))
                    .cause(self.program.fields[field].variable.span, "declared here")
                    .hint(format!("reach it through an object, as in `self.{}`", name.text))
            }
            Some((Member::Broken, _)) => return Err(Reported),
            None => return self.unknown_member(ty, name),
        };
        self.fail(error)
    }

    /// `base.name`, or `base` for the base's version of the current method.
    pub fn base_method(&mut self, name: Option<Name>, base: Span, span: Span) -> Fallible<Meaning> {
        let (Some(record), Some(current)) = (self.frame.context.record, self.frame.method) else {
            return self.fail(Diagnostic::error(base, "`base` is used only in a method"));
        };
        let own = self.records[record].own_type;
        let Some(ty) = self.base_of(own) else {
            if self.records[record].is_incomplete {
                return Err(Reported);
            }
            let record = &self.program.records[record];
            let error = Diagnostic::error(base, format!("`{}` has no base", record.name));
            return self.fail(error.cause(record.span, "declared here"));
        };
        let name = name.unwrap_or(Name { text: current, span: base });
        let callable = match self.find_method(ty, name.text) {
            Some((function, holder)) => {
                Callable { holder: Some(holder), ..Callable::plain(function, span) }
            }
            None => self.method_of_type(ty.into(), name, span)?,
        };
        let receiver = Some(self.local(LocalId::new(0), base)?);
        Ok(Meaning::Function(Callable { receiver, ..callable }))
    }

    fn value_member(&mut self, holder: Value, name: Name, span: Span) -> Fallible<Meaning> {
        let ty = holder.ty();
        if self.program.record_of(ty.id).is_some() {
            return match self.find_member(ty.id, name.text) {
                Some((Member::Field(field), record)) => {
                    self.field(holder, field, record, span).map(Meaning::Value)
                }
                Some((Member::Method(function), record)) => {
                    Ok(Meaning::Function(self.bound_method(holder, function, record, span)))
                }
                Some((Member::Broken, _)) => Err(Reported),
                None => self.unknown_member(ty, name),
            };
        }
        if let Some(function) = self.builtin_method(ty, name.text, span) {
            return Ok(Meaning::Function(Callable {
                receiver: Some(holder),
                ..Callable::plain(function, span)
            }));
        }
        self.c_member(holder, name, span)
    }

    pub fn bound_method(
        &self,
        receiver: Value,
        function: FunctionId,
        holder: TypeId,
        span: Span,
    ) -> Callable {
        let dispatch = if self.is_dynamic(function) { Dispatch::Dynamic } else { Dispatch::Static };
        Callable { function, receiver: Some(receiver), holder: Some(holder), dispatch, span }
    }

    fn field(
        &mut self,
        holder: Value,
        field: FieldId,
        record: TypeId,
        span: Span,
    ) -> Fallible<Value> {
        self.require(Lazy::Field(field), span)?;
        let variable = &self.program.fields[field].variable;
        let (Holding { mut access, ty }, lengths) =
            (variable.holding, LengthRange::all_exactly(&variable.lengths));
        self.sound(ty)?;
        let holder = self.dereferenced(holder);
        let has_cell = matches!(holder.expr.access, Access::Strong | Access::SVar);
        if access == Access::Var && has_cell && self.is_object(ty) {
            access = Access::SVar;
        }
        let is_erased = self.program.is_erased(record) && self.is_generic(ty);
        let holding = Holding { access, ty: self.substitute(ty, record) };
        let kind = ExprKind::Field(self.boxed(holder), field);
        Ok(Value { lengths, is_erased, ..self.held(kind, holding, span) })
    }

    pub fn unknown_member<T>(&mut self, ty: Type, name: Name) -> Fallible<T> {
        let shown = self.show(ty.id.into());
        let mut error = Diagnostic::error(name.span, format!("`{shown}` has no `{}`", name.text));
        let mut names = self.builtin_method_names(ty);
        match *self.kind(ty) {
            TypeKind::Nothing => {
                error.title = format!("a call without output has no `{}`", name.text)
            }
            TypeKind::Parameter(..) => error = error.hint("a generic parameter has no members"),
            TypeKind::Record(record, _) if self.is_handle(record) => {
                error = error.hint("only the functions of its module can look inside it")
            }
            TypeKind::Record(..) if name.text == "cleanup" => {
                error = error.hint("`cleanup` runs by itself, and cannot be called");
            }
            TypeKind::Record(record, _) => {
                error = error.cause(self.program.records[record].span, "declared here")
            }
            _ => {}
        }
        self.fail_unknown(error, name.text, |this| {
            let base = |&record: &_| this.program.record_of(this.program.records[record].base?);
            for record in std::iter::successors(this.program.record_of(ty.id), base) {
                names.extend(this.records[record].members.keys().map(Symbol::as_str));
            }
            names
        })
    }
}
