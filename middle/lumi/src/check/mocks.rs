//! Mocks of functions and of memory, and `f.active` and `f.mocked`.

use super::builtins::with_one_argument;
use super::checker::{Checker, Fallible, Lazy, Phase};
use super::collect::{Entry, Item};

use super::frame::Context;
use super::members::{Callable, Dispatch, Meaning};
use super::modules::Module;
use super::value::Value;
use crate::tree::{
    Access, Builtin, ExprKind, Function, FunctionId, Holding, RecordId, Role, Signature, Type,
};
use cranelift_entity::EntityRef;
use langc_frontend::lumi::ast::{self, Name};
use langc_frontend::{Diagnostic, Span};

/// What a memory mock watches.
#[derive(Clone, Copy)]
enum Event {
    Allocation,
    CellRelease,
    Deletion(RecordId),
}

/// A mock in a type with static parameters. Each instance gets one of its own.
#[derive(Clone, Copy)]
pub struct TemplateMock<'a> {
    /// The name of the type, where it is declared.
    template: Span,
    context: Context,
    path: ast::Path,
    syntax: &'a ast::Function,
    /// How many records have been looked at.
    seen: usize,
}

impl<'a> Checker<'a> {
    pub fn mock(&mut self, path: ast::Path, syntax: &'a ast::Function) -> Fallible<()> {
        if let Some(name) = path.type_name
            && let Module::Source(module) = self.module_or_current(path.module)?
            && let Some(&Entry { item: Item::Template(_), span: template, .. }) =
                self.items.get(&(module, name.text))
        {
            let context = self.frame.context;
            self.template_mocks.push(TemplateMock { template, context, path, syntax, seen: 0 });
            self.mock_instances();
            return Ok(());
        }
        self.single_mock(path, syntax)
    }

    /// Gives their mocks to the instances that have appeared since the last time.
    pub fn mock_instances(&mut self) {
        for index in 0..self.template_mocks.len() {
            while let mock = self.template_mocks[index]
                && mock.seen < self.records.len()
            {
                self.template_mocks[index].seen += 1;
                let record = RecordId::new(mock.seen);
                if self.program.records[record].span == mock.template {
                    let context = Context { record: Some(record), ..mock.context };
                    _ = self.within(context, |this| this.single_mock(mock.path, mock.syntax));
                }
            }
        }
    }

    fn single_mock(&mut self, path: ast::Path, syntax: &'a ast::Function) -> Fallible<()> {
        let name = syntax.name;
        let original = match path.type_name {
            Some(type_name) => {
                let ty = self.mocked_type(path.module, type_name)?;
                if name.text == "delete"
                    && let Some(record) = self.concrete_record(ty)
                    && self.find_method(ty.id, name.text).is_none()
                {
                    return self.memory_mock(Event::Deletion(record), syntax);
                }
                let method = self.method_of_type(ty, name, name.span)?.function;
                match syntax.signature.parameters.len() {
                    1 => self.respelled_set(method),
                    _ => method,
                }
            }
            None => {
                let module = self.module_or_current(path.module)?;
                let is_declared = self.items.contains_key(&(self.frame.context.module, name.text));
                match name.text.as_str() {
                    _ if path.module.is_some() || is_declared => {}
                    "new" => return self.memory_mock(Event::Allocation, syntax),
                    "delete" => return self.memory_mock(Event::CellRelease, syntax),
                    _ => {}
                }
                self.mocked_function(module, name)?
            }
        };
        let Function { record, mock, .. } = self.program.functions[original];
        // Several instances can inherit one method.
        if mock.is_some_and(|mock| self.program.functions[mock].span == syntax.header) {
            return Ok(());
        }
        let context = Context { record, ..self.frame.context };
        self.within(context, |this| this.function_mock(original, path.type_name.is_some(), syntax))
    }

    fn mocked_type(&mut self, module: Option<Name>, name: Name) -> Fallible<Type> {
        let arguments = ast::TypeArguments::None;
        self.reference_type(&ast::Type {
            module,
            name,
            conditional: false,
            arguments,
            span: name.span,
        })
    }

    fn mocked_function(&mut self, module: Module, name: Name) -> Fallible<FunctionId> {
        match self.module_member(module, name, name.span)? {
            Meaning::Function(callable) => Ok(callable.function),
            _ => {
                let title = format!("`{}` is not a function, so it cannot be mocked", name.text);
                self.fail(Diagnostic::error(name.span, title))
            }
        }
    }

    fn function_mock(
        &mut self,
        original: FunctionId,
        has_self: bool,
        syntax: &'a ast::Function,
    ) -> Fallible<()> {
        self.require(Lazy::Signature(original), syntax.header)?;
        let mut wanted = self.program.functions[original].signature.clone();
        let own = has_self.then(|| wanted.parameters.remove(0));
        let written = self.mock_signature(original, &syntax.signature);
        let id = self.add_function(
            self.program.functions[original].name.clone(),
            syntax,
            Role::Mock(original),
        );
        let first = *self.program.functions[original].mock.get_or_insert(id);
        let mut written = written?;
        self.sound_signature(&wanted)?;
        if matches!(
            self.builtin_of(original),
            Some(Builtin::Print | Builtin::Println | Builtin::Equal)
        ) && wanted.parameters[0].ty == self.known.chars
            && written.parameters.first().is_some_and(|text| text.ty == self.known.string)
        {
            wanted.parameters[0].ty = self.known.string;
        }
        let matches = self.same_signature(&written, &wanted);
        if !matches {
            let title =
                format!("the mock differs from `{}`", self.program.functions[original].name);
            let takes = format!("the original takes {}", self.show_signature(&wanted));
            let error = Diagnostic::error(syntax.header, title);
            self.report(match self.headers[original] {
                Some(header) => error.cause(header.header, takes),
                None => error.hint(takes),
            });
        }
        written.parameters.splice(..0, own);
        self.program.functions[id].signature = written;
        if matches {
            self.schedule(Phase::Bodies, move |this| this.function_body(id, syntax));
        }
        self.check_only_mock(id, first)
    }

    /// The signature as written, with the other spellings of the original rewritten.
    fn mock_signature(
        &mut self,
        original: FunctionId,
        syntax: &ast::Signature,
    ) -> Fallible<Signature> {
        let mut holdings = |written: &[ast::Declaration]| -> Fallible<Vec<Holding>> {
            let holding = |declaration: &ast::Declaration| {
                Ok(Holding {
                    access: declaration.access,
                    ty: self.reference_type(&declaration.ty)?,
                })
            };
            written.iter().map(holding).collect()
        };
        let (mut parameters, mut outputs) =
            (holdings(&syntax.parameters)?, holdings(&syntax.outputs)?);
        let builtin = self.builtin_of(original);
        if builtin == Some(Builtin::FileGetLine) && parameters.is_empty() && !outputs.is_empty() {
            parameters.push(outputs.remove(0));
        }
        if self.is_native(original) || builtin.is_some_and(super::builtins::takes_var_or_copy) {
            for (holdings, access) in [(&mut parameters, Access::Copy), (&mut outputs, Access::Var)]
            {
                let primitives = holdings
                    .iter_mut()
                    .filter(|held| matches!(held.access, Access::Var | Access::Copy));
                primitives.for_each(|held| held.access = access);
            }
        }
        Ok(Signature { parameters, outputs, raises: syntax.raises })
    }

    fn memory_mock(&mut self, event: Event, syntax: &'a ast::Function) -> Fallible<()> {
        let mut wanted = Signature { raises: syntax.signature.raises, ..Signature::default() };
        let (name, form) = match event {
            Event::Allocation => {
                wanted.outputs.push(Holding { access: Access::Var, ty: self.known.bool });
                ("new".into(), "()->(var Bool ok)")
            }
            Event::CellRelease => ("delete".into(), "()"),
            Event::Deletion(record) => {
                (format!("{}.delete", self.program.records[record].name), "()")
            }
        };
        let written = self.signature(&syntax.signature);
        self.sound_signature(&written)?;
        if written != wanted {
            let error =
                Diagnostic::error(syntax.header, format!("wrong signature for a mock of `{name}`"));
            return self.fail(error.hint(format!("write `mock {name}{form}`")));
        }
        if !matches!(event, Event::Allocation) {
            wanted.parameters.push(Holding { access: Access::Copy, ty: self.known.address });
        }
        let id = self.add_function(name, syntax, Role::MemoryMock);
        self.program.functions[id].signature = wanted;
        self.schedule(Phase::Bodies, move |this| this.function_body(id, syntax));
        let slot = match event {
            Event::Allocation => &mut self.program.allocation_mock,
            Event::CellRelease => &mut self.program.cell_mock,
            Event::Deletion(record) => &mut self.program.records[record].delete_mock,
        };
        let first = *slot.get_or_insert(id);
        self.check_only_mock(id, first)
    }

    fn check_only_mock(&mut self, mock: FunctionId, first: FunctionId) -> Fallible<()> {
        if mock == first {
            return Ok(());
        }
        let (mock, first) = (&self.program.functions[mock], &self.program.functions[first]);
        let error = Diagnostic::error(mock.span, format!("`{}` is already mocked", mock.name));
        self.fail(error.cause(first.span, "the first mock is here"))
    }

    /// `set` with one argument is `new`.
    pub fn respelled_set(&mut self, function: FunctionId) -> FunctionId {
        let Some(name) = self.builtin_of(function).and_then(with_one_argument) else {
            return function;
        };
        let called = &self.program.functions[function];
        let (ty, span) = (called.signature.parameters[0].ty, called.span);
        self.builtin_method(ty, name.into(), span).unwrap_or(function)
    }

    /// `f.active` or `f.mocked`
    pub fn mock_member(
        &mut self,
        mut callable: Callable,
        name: Name,
        span: Span,
    ) -> Fallible<Meaning> {
        // The function that is being checked may have named the instance first.
        self.mock_instances();
        let function = callable.function;
        match name.text.as_str() {
            "active" => {
                let has_mock = self.program.functions[function].mock.is_some();
                let function = if has_mock { function } else { self.respelled_set(function) };
                self.check_is_mocked(function, span)?;
                if let Some(receiver) = callable.receiver {
                    self.finish(receiver);
                }
                let active =
                    Value::primitive(ExprKind::MockActive(function), self.known.bool, span);
                Ok(Meaning::Value(active))
            }
            "mocked" if callable.dispatch == Dispatch::Dynamic => {
                let error = Diagnostic::error(span, "`mocked` of a dynamic method needs its type");
                let name = &self.program.functions[function].name;
                self.fail(error.hint(format!("write `{name}.mocked(user object, ...)`")))
            }
            "mocked" if callable.dispatch == Dispatch::Static => {
                (callable.dispatch, callable.span) = (Dispatch::Original, span);
                Ok(Meaning::Function(callable))
            }
            _ => {
                let error =
                    Diagnostic::error(name.span, format!("a function has no `{}`", name.text));
                self.fail(error.hint(
                    "a mocked function has `active` and `mocked`; to use its output, call it",
                ))
            }
        }
    }

    pub fn check_is_mocked(&mut self, function: FunctionId, span: Span) -> Fallible<()> {
        let function = &self.program.functions[function];
        if function.mock.is_some() {
            return Ok(());
        }
        let error = Diagnostic::error(span, format!("`{}` has no mock", function.name));
        self.fail_missing(error.hint(format!("declare one with `mock {}(...)`", function.name)))
    }
}
