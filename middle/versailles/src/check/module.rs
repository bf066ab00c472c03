//! Modules, in files or in place, and the prelude.

use super::scope::{Binding, Namespace};
use super::statement::Steps;
use super::{Checker, Context, Level, builtin, plain_value};
use crate::tree::*;
use crate::types::{Kind, Type};
use langc_frontend::versailles::ast::{self, StatementKind};
use langc_frontend::{Diagnostic, FileId, Span, versailles};
use std::rc::Rc;

pub fn belongs_in_module(statement: &StatementKind) -> bool {
    use StatementKind::*;
    matches!(statement, Def(_) | Let(..) | Require(_) | Type(_) | Module(..) | Pass)
}

impl Checker<'_> {
    pub(super) fn main(&mut self, body: Expr) -> FunctionId {
        let (id, _) = self.promise(&body.ty, Role::Ordinary, body.span);
        self.functions[id].body = Some(body);
        self.outermost.push(id);
        id
    }

    pub(super) fn parse(&mut self, file: FileId) -> Option<ast::Body> {
        let (body, errors) = versailles::parse(file, &self.loader.sources()[file]);
        let body = errors.is_empty().then_some(body);
        self.diagnostics.extend(errors);
        body
    }

    pub(super) fn find_file(&mut self, name: &str, span: Span) -> Option<FileId> {
        let error = match self.loader.find_peer(name, span) {
            Ok(Some(file)) => return Some(file),
            Ok(None) => Diagnostic::error(span, format!("cannot find the module `{name}`"))
                .hint(format!("put `{name}.vers` beside this file, or name its folder with -I")),
            Err(error) => *error,
        };
        self.report(error);
        None
    }

    pub(super) fn load_prelude(&mut self, span: Span) -> Option<()> {
        if self.prelude.is_some() {
            return Some(());
        }
        let file = self.find_file("versailles-prelude", span)?;
        let body = self.parse(file)?;
        (self.prelude, self.state.prelude) = (Some(file), builtin::public_names(span));
        let primitives = Binding::Module(builtin::primitives(span).into());
        let enter = |context: &mut Context| {
            context.level = Level::Module;
            context.scope.push("primitive".into(), primitives);
        };
        let module =
            self.within(enter, |checker| checker.module_body(&body, &mut Steps::default()));
        let public = module
            .members
            .into_iter()
            .filter(|member| !matches!(member.binding, Binding::Module(_)));
        public.for_each(|member| self.state.prelude.insert(member));
        self.context.level = Level::Module;
        Some(())
    }

    pub(super) fn file_module(&mut self, file: FileId, span: Span) -> Option<Rc<Namespace>> {
        if let Some(known) = self.state.modules.get(&file).cloned() {
            if known.is_none() {
                let error = Diagnostic::error(span, "modules cannot name each other in a cycle");
                self.report(error.hint("move what they share to a module of its own"));
            }
            return known;
        }
        let body = self.parse(file)?;
        self.state.modules.insert(file, None);
        let enter = |context: &mut Context| {
            *context = Context { level: Level::Module, ..Context::default() }
        };
        let module = Rc::new(
            self.within(enter, |checker| checker.module_body(&body, &mut Steps::default())),
        );
        self.state.modules.insert(file, Some(module.clone()));
        Some(module)
    }

    pub(super) fn module_statement(
        &mut self,
        name: ast::Name,
        body: Option<&ast::Body>,
        steps: &mut Steps,
    ) {
        let module = match body {
            Some(body) => Some(self.module_body(body, steps).into()),
            None => self
                .find_file(&name.text, name.span)
                .and_then(|file| self.file_module(file, name.span)),
        };
        self.add_member(
            name,
            module.map_or(plain_value(Expr::error(name.span)), Binding::Module),
            steps,
        );
    }

    /// Inside a function its values are computed at once, as a part of `outer`.
    pub(super) fn module_body(&mut self, body: &ast::Body, outer: &mut Steps) -> Namespace {
        let (is_local, mut steps) = (self.context.level == Level::Local, Steps::default());
        self.in_new_frame(|checker| {
            checker.context.definition_start = checker.variables.len();
            checker.context.level = if is_local { Level::Local } else { Level::Module };
            for statement in &body.statements {
                checker.require_allowed_after_declaration(statement, &steps);
                match statement.kind {
                    StatementKind::Def(_) | StatementKind::Let(..) if !is_local => {
                        checker.lazy_statement(statement, &mut steps)
                    }
                    ref kind if belongs_in_module(kind) => checker.statement(statement, &mut steps),
                    _ => checker.report(Diagnostic::error(
                        statement.span,
                        "a module holds only `def`, `type`, `let` and `module` statements",
                    )),
                }
            }
            checker.require_supplied(&mut steps);
        });
        if is_local {
            outer.definitions.extend(steps.forward.iter().cloned());
            outer.forward.extend(steps.forward);
        }
        steps.members
    }

    /// Makes it a function of its own, which first requires the module's earlier `let c`s.
    fn lazy_statement(&mut self, statement: &ast::Statement, steps: &mut Steps) {
        let (requirements, span) = (steps.forward.len(), statement.span);
        let (initializer, _) = self.promise(&Type::unit(), Role::Ordinary, span);
        self.outermost.push(initializer);
        let (outer, since) = (self.context.scope.clone(), self.touched.len());
        if let StatementKind::Def(def) = &statement.kind {
            self.functions[initializer].name = def.name.text;
            self.context.initializer = Some(initializer);
            self.statement(statement, steps);
        } else {
            // A pattern may fail halfway, so the module gets its variables only afterwards.
            self.context.level = Level::Local;
            self.statement(statement, steps);
            (self.context.level, self.context.initializer) = (Level::Module, Some(initializer));
            for difference in self.differences([&outer, &self.context.scope], since) {
                let Some(&Binding::Variable(local)) = difference.sides[1].last() else { continue };
                self.context.scope.pop(difference.name);
                let value = self.read(local, span);
                let kept = self.bind_pattern_variable(self.name_of(local), &value.ty);
                steps.forward.push(self.assign(kept, value));
            }
        }
        self.context.initializer = None;
        self.functions[initializer].body =
            Some(Expr::block(steps.forward.clone(), Expr::tuple(Vec::new(), span)));
        steps.forward.truncate(requirements);
    }

    /// Does what has waited for inference.
    pub(super) fn finish(&mut self) {
        loop {
            if let Some(used) = self.deferred.instances.pop() {
                used.key.1.iter().for_each(|argument| self.settle(argument));
                self.instantiate(used);
            } else if let Some((ty, nesting, span)) = self.deferred.algebraic_types.pop() {
                self.settle(&ty);
                self.payloads_of(&ty, nesting, span);
            } else {
                break;
            }
        }
        for (ty, span) in std::mem::take(&mut self.deferred.comparisons) {
            if self.holds(&ty, |kind| matches!(kind, Kind::Function(..))) {
                let error = Diagnostic::error(span, "functions cannot be compared");
                self.report(
                    error.label(format!("this compares values of `{}`", self.type_name(&ty))),
                );
            }
        }
    }
}
