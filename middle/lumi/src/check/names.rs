//! What a name means: a local, an item of a module, or a value of an enum.

use super::checker::{Checker, Fallible, Lazy, Reported};
use super::collect::{Entry, Item};
use super::facts::Fact;
use super::members::{Callable, Meaning};
use super::modules::Module;
use super::sequences::LengthRange;
use super::value::{Form, Value};
use crate::tree::{
    Access, ExprKind, GlobalId, Holding, LocalId, NativeId, Root, StaticArgument, Symbol, Type,
    TypeKind,
};
use langc_frontend::lumi::ast::{self, Name};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::Interval;

impl<'a> Checker<'a> {
    /// What an unqualified name means, if anything of that name is visible.
    pub fn visible(&mut self, name: Name) -> Fallible<Option<Meaning>> {
        if let Some(&local) = self.frame.scope.get(&name.text) {
            return Ok(Some(Meaning::Value(self.local(local, name.span)?)));
        }
        if let Some(StaticArgument::Constant(value)) = self.static_argument(name.text) {
            return Ok(Some(Meaning::Value(self.integer_constant(value, name.span))));
        }
        match self.items.get(&(self.frame.context.module, name.text)) {
            Some(entry) => self.item(entry.item, name.span).map(Some),
            None => Ok(None),
        }
    }

    pub fn unknown_name<T>(&mut self, name: Name, label: &str) -> Fallible<T> {
        let text = name.text;
        if self.modules.names().any(|module| module == text) {
            let error = Diagnostic::error(name.span, format!("the module `{text}` is not a value"));
            return self.fail(error.hint(format!("name one of its items: `{text}.item`")));
        }
        let error = Diagnostic::error(name.span, format!("unknown name `{text}`")).label(label);
        if let Some(record) = self.frame.context.record.filter(|_| self.frame.method.is_some())
            && self.find_member(self.records[record].own_type, text).is_some()
        {
            return self.fail(error.hint(format!("did you mean `self.{text}`?")));
        }
        if self.suggestions.are_used_up() {
            return self.fail(error);
        }
        let error = match self.frame.locals.values().rev().find(|local| local.name == text) {
            Some(local) => error.cause(local.span, "this one ended with its block"),
            None if matches!(text.as_str(), "print" | "println") => {
                error.hint(format!("did you mean `sys.{text}`?"))
            }
            None => self.with_other_module(error, text),
        };
        self.fail_unknown(error, text, |this| {
            let mut names = this.names_of_module(this.frame.context.module);
            names.extend(this.frame.scope.keys().map(Symbol::as_str).chain(this.modules.names()));
            names
        })
    }

    pub fn unknown_item<T>(&mut self, module: Symbol, name: Name) -> Fallible<T> {
        let title = format!("the module `{module}` has no `{}`", name.text);
        let error = Diagnostic::error(name.span, title);
        self.fail_unknown(error, name.text, |this| this.names_of_module(module))
    }

    pub fn module_member(&mut self, module: Module, name: Name, span: Span) -> Fallible<Meaning> {
        match module {
            Module::Sys => self.sys_member(name, span),
            Module::Cdef => self.cdef_member(name, span),
            Module::Source(module) => match self.items.get(&(module, name.text)) {
                Some(entry) => self.item(entry.item, span),
                None => self.unknown_item(module, name),
            },
        }
    }

    fn item(&mut self, item: Item, span: Span) -> Fallible<Meaning> {
        Ok(Meaning::Value(match item {
            Item::Function(function) => {
                return Ok(Meaning::Function(Callable::plain(function, span)));
            }
            Item::Foreign(module, index) => {
                let function = self.foreign_function(module, index, span);
                return Ok(Meaning::Function(Callable::plain(function, span)));
            }
            Item::Refused(module, index) => return self.refused(module, index, span),
            Item::Global(global) => self.global(global, span)?,
            Item::Constant(index) => {
                self.require(Lazy::Constant(index), span)?;
                self.integer_constant(self.constants[index]?, span)
            }
            Item::Native(native) => self.native_value(native, ExprKind::Native(native), span)?,
            // No type has the name of a value, unless the parser has reported its spelling.
            _ => return Err(Reported),
        }))
    }

    pub fn native_value(
        &mut self,
        native: NativeId,
        kind: ExprKind,
        span: Span,
    ) -> Fallible<Value> {
        self.require(Lazy::Native(native), span)?;
        let ty = self.sound(self.program.natives[native].ty)?;
        Ok(self.held(kind, Holding { access: Access::Var, ty }, span))
    }

    pub fn global(&mut self, global: GlobalId, span: Span) -> Fallible<Value> {
        self.require(Lazy::Global(global), span)?;
        let variable = &self.program.globals[global].variable;
        self.sound(variable.holding.ty)?;
        let value = self.held(ExprKind::Variable(Root::Global(global)), variable.holding, span);
        Ok(Value { lengths: LengthRange::all_exactly(&variable.lengths), ..value })
    }

    pub fn local(&mut self, local: LocalId, span: Span) -> Fallible<Value> {
        let holding = self.frame.locals[local].holding;
        self.sound(holding.ty)?;
        let mut value = self.held(ExprKind::Variable(Root::Local(local)), holding, span);
        let details = &self.frame.details[local];
        value.lengths.clone_from(&details.lengths);
        if details.has_facts {
            value.form = Form::Local(local, self.frame.facts.assignments.len());
            if let Fact::Range(narrowed) = self.frame.facts.of(local) {
                value.expr.ty = self.with_range(holding.ty, narrowed);
            }
        }
        Ok(value)
    }

    /// An integer type of the same name with another range.
    pub fn with_range(&mut self, ty: Type, range: Interval) -> Type {
        match *self.kind(ty) {
            TypeKind::Int(old, name) if old != range => self.intern(TypeKind::Int(range, name)),
            _ => ty,
        }
    }

    /// The enum that `syntax` names, if it names one.
    pub fn find_enum(&mut self, syntax: &ast::Type) -> Fallible<Option<(Span, &'a [Name])>> {
        let Module::Source(module) = self.module_or_current(syntax.module)? else {
            return Ok(None);
        };
        let is_bare = !syntax.conditional && matches!(syntax.arguments, ast::TypeArguments::None);
        Ok(match self.items.get(&(module, syntax.name.text)) {
            Some(&Entry { item: Item::Enum(values), span, .. }) if is_bare => Some((span, values)),
            _ => None,
        })
    }

    pub fn enum_member(
        &mut self,
        (declared, values): (Span, &[Name]),
        name: Name,
        span: Span,
    ) -> Fallible<Value> {
        let index = match self.enum_values.get(&(declared, name.text)) {
            Some(&index) => index,
            None if name.text == "length" => values.len(),
            None => {
                let error =
                    Diagnostic::error(name.span, format!("this enum has no `{}`", name.text));
                let names = |_: &Self| {
                    values.iter().map(|value| value.text.as_str()).chain(["length"]).collect()
                };
                return self.fail_unknown(
                    error.cause(declared, "it is declared here"),
                    name.text,
                    names,
                );
            }
        };
        Ok(self.integer_constant(index as i128, span))
    }
}
