//! Gives the items of a file their ids and names, and schedules the rest of their checks.

use super::checker::{Checker, Lazy, Phase, Reported};
use super::declarations::Position;
use super::frame::{Context, redefinition};
use super::type_names::is_reserved_type_name;
use crate::tree::{
    Body, Enum, ForeignId, Function, FunctionId, Global, GlobalId, NativeId, NativeTypeId,
    RecordId, Role, Signature,
};
use langc_frontend::lumi::ast::{self, Name};
use langc_frontend::{Diagnostic, Span};

/// What a name of a module stands for.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Global(GlobalId),
    Function(FunctionId),
    Constant(usize),
    Native(NativeId),
    Enum(&'a [Name]),
    Record(RecordId),
    /// A type with static parameters.
    Template(&'a ast::Record),
    NativeType(NativeTypeId),
    /// A function of a module in another language, with its index in the interface.
    Foreign(ForeignId, usize),
    /// What such a module defines but cannot offer.
    Refused(ForeignId, usize),
    /// It has a syntax error.
    Broken,
}

#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub item: Item<'a>,
    /// Its name.
    pub span: Span,
    pub file: usize,
}

impl<'a> Checker<'a> {
    pub fn collect(&mut self, file: usize) {
        let source = self.files.sources[file];
        self.modules.add(source.module, file);
        self.program.files.push((source.id, source.module));
        self.within(Context { file, module: source.module, record: None }, |this| {
            if let Some(name) = source.syntax.module
                && matches!(name.text.as_str(), "sys" | "cdef" | "true" | "false")
            {
                let title = format!("`{}` is built in, and cannot name a module", name.text);
                this.report(Diagnostic::error(name.span, title).hint("choose another name"));
            }
            if let Some(Some(interface)) = this.files.interfaces.get(&source.id).cloned() {
                this.collect_foreign(source.id, &interface);
            }
            for item in &source.syntax.items {
                this.collect_item(item, source.is_root);
            }
        });
    }

    fn collect_item(&mut self, item: &'a ast::Item, is_root: bool) {
        match item {
            ast::Item::Variable(variable) => self.collect_global(variable),
            ast::Item::Const { name, value } => {
                let index = self.constants.len();
                self.constants.push(Err(Reported));
                self.define(*name, Item::Constant(index));
                self.defer(Lazy::Constant(index), name.span, move |this| {
                    this.constants[index] = this.constant(value);
                });
            }
            ast::Item::Enum { name, values } => self.collect_enum(*name, values),
            ast::Item::Record(record) => self.collect_record(record),
            ast::Item::Function { path, function } => match path.type_name {
                Some(type_name) => self.collect_method_body(path.module, type_name, function),
                None => {
                    let id = self.collect_function(function, Role::Plain);
                    self.define(function.name, Item::Function(id));
                }
            },
            ast::Item::Main(function) if is_root => {
                self.program.main = Some(self.collect_function(function, Role::Main));
            }
            ast::Item::Test(function) => {
                let id = self.collect_function(function, Role::Test);
                self.define(function.name, Item::Function(id));
                self.program.tests.push(id);
            }
            ast::Item::Mock { path, function } => {
                self.schedule(Phase::Declarations, move |this| _ = this.mock(*path, function));
            }
            ast::Item::Native(native) => self.collect_native(native),
            ast::Item::Interface { name, methods } => self.collect_interface(*name, methods),
            ast::Item::Support { interface, record, methods } => {
                self.schedule(Phase::Supports, |this| _ = this.support(interface, record, methods));
            }
            ast::Item::Error(Some(name)) => self.define(*name, Item::Broken),
            ast::Item::Error(None) | ast::Item::Main(_) => {}
        }
    }

    /// Gives the current module an item, unless it has one of that name. Gives the one that it has.
    pub fn offer(&mut self, name: Name, item: Item<'a>) -> Entry<'a> {
        let Context { file, module, .. } = self.frame.context;
        *self.items.entry((module, name.text)).or_insert(Entry { item, span: name.span, file })
    }

    pub fn define(&mut self, name: Name, item: Item<'a>) {
        let first = self.offer(name, item);
        if matches!(item, Item::Broken) || matches!(first.item, Item::Broken) {
            return;
        }
        if first.span != name.span {
            self.report(redefinition(name, first.span));
        } else if is_reserved_type_name(name.text) {
            self.items.remove(&(self.frame.context.module, name.text));
            self.report(built_in_type_name(name));
        } else {
            _ = self.check_not_reserved(name);
        }
    }

    fn collect_global(&mut self, syntax: &'a ast::Variable) {
        let declaration = &syntax.declaration;
        let Context { file, module, .. } = self.frame.context;
        let variable = self.unresolved_variable(declaration.name.text, declaration.span);
        let id = self.program.globals.push(Global { module, variable, system: None });
        self.define(declaration.name, Item::Global(id));
        if syntax.is_new {
            let error = Diagnostic::error(syntax.span, "`new` declares only local variables");
            return self.report(error.hint("write `owner Type name(owner Type(...)!)`"));
        }
        self.defer(Lazy::Global(id), declaration.span, move |this| {
            this.program.globals[id].variable = this.variable(declaration, Position::Global);
        });
        self.schedule(Phase::Bodies, move |this| {
            let statement = this.global_initializer(id, syntax);
            this.initializers.push((file, statement));
        });
    }

    fn collect_enum(&mut self, name: Name, values: &'a [Name]) {
        self.define(name, Item::Enum(values));
        let names = values.iter().map(|value| value.text).collect();
        self.program.enums.push(Enum { name: name.text, values: names });

        for (index, &value) in values.iter().enumerate() {
            let first = *self.enum_values.entry((name.span, value.text)).or_insert(index);
            if first != index {
                self.report(redefinition(value, values[first].span));
            }
        }
    }

    fn collect_function(&mut self, syntax: &'a ast::Function, role: Role) -> FunctionId {
        let id = self.add_function(syntax.name.text.to_string(), syntax, role);
        self.defer(Lazy::Signature(id), syntax.header, move |this| {
            let mut signature = this.signature(&syntax.signature);
            signature.raises |= role == Role::Test;
            this.program.functions[id].signature = signature;
        });
        self.schedule(Phase::Bodies, move |this| this.function_body(id, syntax));
        id
    }

    /// Adds a function of the current module and record, still without signature or body.
    pub fn add_function(
        &mut self,
        name: String,
        syntax: &'a ast::Function,
        role: Role,
    ) -> FunctionId {
        let Context { module, record, .. } = self.frame.context;
        let id = self.program.functions.push(Function {
            name,
            module,
            span: syntax.header,
            role,
            record,
            signature: Signature::default(),
            body: Body::Abstract,
            mock: None,
        });
        self.headers[id] = Some(syntax);
        id
    }
}

pub fn built_in_type_name(name: Name) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` is the name of a built-in type", name.text))
        .hint("choose another name")
}
