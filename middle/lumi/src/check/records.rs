//! Declares structs and classes with their members, and finds members through bases.

use super::checker::{Checker, Fallible, Lazy, Phase, Reported};
use super::collect::{Item, built_in_type_name};
use super::declarations::Position;
use super::frame::{Context, redefinition};
use super::instances::Instance;
use super::type_names::is_reserved_type_name;
use crate::tree::{
    Access, Field, FieldId, FunctionId, Holding, Record, RecordId, RecordKind, Role, Symbol, Type,
    TypeId, TypeKind,
};
use langc_frontend::lumi::ast::{self, Name, TypeParameter};
use langc_frontend::{Diagnostic, Label, Span};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub enum Member {
    Field(FieldId),
    Method(FunctionId),
    /// It has a syntax error, or may be in a base that has an error.
    Broken,
}

/// What only the checker needs to know about a record.
pub struct RecordInfo {
    /// With its own parameters as arguments.
    pub own_type: TypeId,
    pub members: FxHashMap<Symbol, (Member, Span)>,
    /// In the order of their declarations, without the constructor and the cleanup.
    pub methods: Vec<(Name, FunctionId)>,
    pub instance: Option<Instance>,
    /// The interfaces of its own `support` items.
    pub supported: Vec<(RecordId, Span)>,
    /// An error hides some of its members.
    pub is_incomplete: bool,
    pub has_method_table: bool,
}

pub fn parameter_name(parameter: &TypeParameter) -> Name {
    match *parameter {
        TypeParameter::Generic(name)
        | TypeParameter::Static(name)
        | TypeParameter::Const(_, name) => name,
    }
}

fn member_function(member: &ast::Member) -> Option<&ast::Function> {
    match member {
        ast::Member::Method(method) => Some(&method.function),
        ast::Member::Constructor(function) | ast::Member::Cleanup(function) => Some(function),
        ast::Member::Field(_) | ast::Member::Error(_) => None,
    }
}

impl<'a> Checker<'a> {
    pub fn collect_record(&mut self, syntax: &'a ast::Record) {
        let mut seen = FxHashMap::default();
        for name in syntax.parameters.iter().map(parameter_name) {
            if let Some(first) = seen.insert(name.text, name.span) {
                self.report(redefinition(name, first));
            } else if is_reserved_type_name(name.text) {
                self.report(built_in_type_name(name));
            }
        }
        let module = self.frame.context.module;
        let functions = syntax.members.iter().filter_map(member_function);
        for function in functions.filter(|function| function.body.is_none()) {
            self.bodiless_methods.insert((module, syntax.name.text, function.name.text));
        }
        let is_generic = |parameter| matches!(parameter, &TypeParameter::Generic(_));
        let item = match syntax.parameters.iter().all(is_generic) {
            true => Item::Record(self.declare_record(syntax, None)),
            false => Item::Template(syntax),
        };
        self.define(syntax.name, item);
    }

    pub fn add_record(
        &mut self,
        name: Name,
        kind: RecordKind,
        parameters: Vec<Symbol>,
    ) -> RecordId {
        let id = self.records.next_key();
        let types = &mut self.program.types;
        let own = (0..parameters.len() as u32).map(|i| types.intern(TypeKind::Parameter(id, i)));
        let own = own.collect();
        self.records.push(RecordInfo {
            own_type: types.intern(TypeKind::Record(id, own)),
            members: FxHashMap::default(),
            methods: Vec::new(),
            instance: None,
            supported: Vec::new(),
            is_incomplete: false,
            has_method_table: false,
        });
        self.program.records.push(Record {
            name: name.text,
            module: self.frame.context.module,
            span: name.span,
            kind,
            instance: None,
            static_arguments: Vec::new(),
            parameters,
            covariant: Vec::new(),
            base: None,
            fields: Vec::new(),
            constructor: None,
            cleanup: None,
            delete_mock: None,
            dynamic_methods: Vec::new(),
            supports: Vec::new(),
        })
    }

    pub fn declare_record(
        &mut self,
        syntax: &'a ast::Record,
        instance: Option<Instance>,
    ) -> RecordId {
        let kind = if syntax.is_class { RecordKind::Class } else { RecordKind::Struct };
        let generic = syntax.parameters.iter().filter_map(|parameter| match parameter {
            TypeParameter::Generic(name) => Some(name.text),
            _ => None,
        });
        let captured = instance.iter().flat_map(|instance| instance.captured.iter().copied());
        let id = self.add_record(syntax.name, kind, generic.chain(captured).collect());
        let named_at = instance.as_ref().map(|instance| instance.span);
        let arguments = instance.iter().flat_map(|instance| &instance.arguments);
        self.program.records[id].static_arguments = arguments.map(|it| it.1.clone()).collect();
        self.records[id].instance = instance;
        self.program.records[id].instance = named_at.map(|span| {
            let text = format!("in the instance `{}`", self.show(self.records[id].own_type.into()));
            Label { span, text }
        });
        self.inside(id, |this| {
            if let Some(base) = &syntax.base {
                this.defer(Lazy::Base(id), base.span, move |this| match this.base(base) {
                    Ok(base) => this.program.records[id].base = Some(base),
                    Err(Reported) => this.records[id].is_incomplete = true,
                });
            }
            for member in &syntax.members {
                this.declare_member(id, member);
            }
            this.schedule(Phase::Records, move |this| this.check_record(id));
        });
        id
    }

    /// Runs `work` with the parameters of `record` in scope.
    pub fn inside<T>(&mut self, record: RecordId, work: impl FnOnce(&mut Self) -> T) -> T {
        self.within(Context { record: Some(record), ..self.frame.context }, work)
    }

    fn base(&mut self, syntax: &ast::Type) -> Fallible<TypeId> {
        let ty = self.reference_type(syntax)?;
        let error = |title: String| Diagnostic::error(syntax.span, title);
        let Some(base) = self.concrete_record(ty) else {
            let title = format!("`{}` cannot be extended", self.show(ty));
            return self.fail(error(title).hint("a base is a struct or a class"));
        };
        self.require(Lazy::Base(base), syntax.span)?;
        let other = &self.program.records[base];
        if self.program.is_erased(ty.id) {
            let title = format!("the base `{}` needs its arguments", other.name);
            return self.fail(error(title).cause(other.span, "it has generic parameters"));
        }

        Ok(ty.id)
    }

    fn declare_member(&mut self, record: RecordId, member: &'a ast::Member) {
        match member {
            ast::Member::Field(declaration) => {
                let variable = self.unresolved_variable(declaration.name.text, declaration.span);
                let id = self.program.fields.push(Field { record, variable });
                self.program.records[record].fields.push(id);
                self.add_member(record, declaration.name, Member::Field(id));
                self.defer(Lazy::Field(id), declaration.span, move |this| {
                    this.program.fields[id].variable = this.variable(declaration, Position::Field);
                });
            }
            ast::Member::Method(method) => {
                self.check_binding(record, method);
                let is_dynamic = method.binding == Some(ast::Binding::Dynamic)
                    && self.program.records[record].kind == RecordKind::Class;
                // The slot is filled in with the method table.
                self.declare_method(
                    record,
                    method,
                    if is_dynamic { Role::Dynamic(0) } else { Role::Plain },
                );
            }
            ast::Member::Constructor(function) => {
                self.declare_special(record, function, Role::Constructor);
            }
            ast::Member::Cleanup(function) => self.declare_special(record, function, Role::Cleanup),
            ast::Member::Error(name) => {
                self.records[record].is_incomplete = true;
                if let Some(name) = name {
                    let members = &mut self.records[record].members;
                    members.entry(name.text).or_insert((Member::Broken, name.span));
                }
            }
        }
    }

    fn check_binding(&mut self, record: RecordId, method: &ast::Method) {
        let (title, hint) = match (self.program.records[record].kind, method.binding) {
            (RecordKind::Class, None) => (
                "a method of a class must say how it is called",
                "write `func dynamic` to dispatch on the object's class, or else `func inst`",
            ),
            (RecordKind::Struct, Some(_)) => (
                "a method of a struct is neither `dynamic` nor `inst`",
                "remove the word, or make the type a class",
            ),
            _ => return,
        };
        self.report(Diagnostic::error(method.function.header, title).hint(hint));
    }

    fn add_member(&mut self, record: RecordId, name: Name, member: Member) {
        let members = &mut self.records[record].members;
        let (first, span) = *members.entry(name.text).or_insert((member, name.span));
        if span != name.span && !matches!(first, Member::Broken) {
            self.report(redefinition(name, span));
        }
    }

    pub fn declare_method(&mut self, record: RecordId, method: &'a ast::Method, role: Role) {
        let name = method.function.name;
        let ty = Type { id: self.records[record].own_type, conditional: method.self_conditional };
        let id = self.add_method(
            record,
            &method.function,
            role,
            Holding { access: method.self_access, ty },
        );
        self.add_member(record, name, Member::Method(id));
        self.records[record].methods.push((name, id));
    }

    fn declare_special(&mut self, record: RecordId, syntax: &'a ast::Function, role: Role) {
        let ast::Signature { parameters, outputs, .. } = &syntax.signature;
        let fault = match role {
            Role::Constructor if !outputs.is_empty() => Some("a constructor has no outputs"),
            Role::Cleanup if parameters.len() + outputs.len() > 0 => {
                Some("`cleanup` has no parameters and no outputs")
            }
            _ => None,
        };
        if let Some(title) = fault {
            self.records[record].is_incomplete = true;
            return self.report(Diagnostic::error(syntax.header, title));
        }
        let own = Holding { access: Access::Temp, ty: self.records[record].own_type.into() };
        let id = self.add_method(record, syntax, role, own);
        let record = &mut self.program.records[record];
        let slot =
            if role == Role::Cleanup { &mut record.cleanup } else { &mut record.constructor };
        let first = *slot.get_or_insert(id);
        if first != id {
            let error = redefinition(syntax.name, self.program.functions[first].span);
            self.report(error.hint("a type has at most one"));
        }
    }

    fn add_method(
        &mut self,
        record: RecordId,
        syntax: &'a ast::Function,
        role: Role,
        mut own: Holding,
    ) -> FunctionId {
        let Record { name: type_name, module, kind, .. } = self.program.records[record];
        let id = self.add_function(format!("{type_name}.{}", syntax.name.text), syntax, role);
        self.defer(Lazy::Signature(id), syntax.header, move |this| {
            if this.check_access(own, Position::Parameter, syntax.header).is_err() {
                own.ty = this.known.error;
            }
            let mut signature = this.signature(&syntax.signature);
            signature.parameters.insert(0, own);
            this.program.functions[id].signature = signature;
        });
        self.schedule(Phase::Bodies, move |this| {
            this.function_body(id, syntax);
            if syntax.body.is_none() && kind != RecordKind::Interface {
                this.separate_body(id, (module, type_name, syntax.name.text));
            }
        });
        id
    }

    /// The base of the record type `ty`, with its arguments.
    pub fn base_of(&mut self, ty: TypeId) -> Option<TypeId> {
        let record = self.program.record_of(ty)?;
        self.require(Lazy::Base(record), self.program.records[record].span).ok()?;
        let base = self.program.records[record].base?;
        Some(self.substitute(base.into(), ty).id)
    }

    /// Asks `ty` and then each of its bases, and gives the first answer with the type that gave it.
    pub fn find_in_bases<T>(
        &mut self,
        mut ty: TypeId,
        ask: impl Fn(&Self, RecordId) -> Option<T>,
    ) -> Option<(T, TypeId)> {
        loop {
            if let Some(answer) = ask(self, self.program.record_of(ty)?) {
                return Some((answer, ty));
            }
            ty = self.base_of(ty)?;
        }
    }

    pub fn find_member(&mut self, ty: TypeId, name: Symbol) -> Option<(Member, TypeId)> {
        let own = |this: &Self, id| this.records[id].members.get(&name).map(|member| member.0);
        let constructor = |this: &Self, id| {
            this.program.records[id].constructor.filter(|_| name == "new").map(Member::Method)
        };
        self.find_in_bases(ty, |this, id| own(this, id).or_else(|| constructor(this, id)))
            .or_else(|| self.is_incomplete(ty).then_some((Member::Broken, ty)))
    }

    /// The nearest method of that name, even if a field hides it.
    pub fn find_method(&mut self, ty: TypeId, name: Symbol) -> Option<(FunctionId, TypeId)> {
        self.find_in_bases(ty, |this, id| match this.records[id].members.get(&name) {
            Some(&(Member::Method(method), _)) => Some(method),
            _ => None,
        })
    }

    pub fn is_incomplete(&mut self, ty: TypeId) -> bool {
        // A base that has an error is known only once it has been asked for.
        self.find_in_bases(ty, |_, _| None::<()>);
        self.find_in_bases(ty, |this, id| this.records[id].is_incomplete.then_some(())).is_some()
    }

    /// The struct or class that `ty` names, without `?`.
    pub fn concrete_record(&self, ty: Type) -> Option<RecordId> {
        self.program
            .record_of(ty.id)
            .filter(|_| !ty.conditional && self.why_only_referenced(ty).is_none())
    }

    pub fn is_struct(&self, ty: Type) -> bool {
        let record = self.concrete_record(ty.id.into());
        record.is_some_and(|record| self.program.records[record].kind == RecordKind::Struct)
    }
}
