//! The ways into the checker: a program, its law tests, a module, and a module that Lumi calls.

use super::module::belongs_in_module;
use super::statement::Steps;
use super::{Checker, Context, Deferred, State};
use crate::tree::*;
use langc_frontend::{Diagnostic, FileId, Loader, Span};
use langc_shared::{Suggestions, in_text_order};
use langc_ssa::interface::Interface;

/// Checks the Versailles files of one program.
#[derive(Default)]
pub struct Compiler(State);

impl Compiler {
    /// Gives the function that runs the file's statements.
    pub fn check_program(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<FunctionId> {
        self.run(file, loader, diagnostics, |checker| {
            let body = checker.parse(file)?;
            checker.state.modules.insert(file, None);
            let statements = checker.program_statements(&body);
            Some(checker.main(Expr::block(statements, Expr::tuple(Vec::new(), body.span))))
        })
    }

    /// Gives the function that tests the laws of the file's januses. It returns the exit status.
    pub fn check_law_tests(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<FunctionId> {
        self.run(file, loader, diagnostics, |checker| {
            let mut body = checker.parse(file)?;
            body.statements.retain(|statement| belongs_in_module(&statement.kind));
            checker.state.modules.insert(file, None);
            let module = checker.module_body(&body, &mut Steps::default());
            checker.finish();
            let tests =
                checker.diagnostics.is_empty().then(|| checker.law_tests(&module, body.span))??;
            Some(checker.main(tests))
        })
    }

    /// Checks a module, unless that has been done.
    pub fn check_module(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        if !self.0.modules.contains_key(&file) {
            self.run(file, loader, diagnostics, |checker| {
                checker.file_module(file, Span::start_of(file))
            });
        }
    }

    /// Checks a module that Lumi calls.
    pub fn offer(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Interface> {
        self.run(file, loader, diagnostics, |checker| {
            let module = checker.file_module(file, Span::start_of(file))?;
            checker.finish();
            checker.diagnostics.is_empty().then(|| checker.interface(file, &module))
        })
    }

    pub fn program(&self) -> &Program {
        &self.0.program
    }

    /// Gives nothing if there are errors.
    fn run<T>(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
        check: impl FnOnce(&mut Checker) -> Option<T>,
    ) -> Option<T> {
        let mut checker = Checker {
            state: &mut self.0,
            loader,
            diagnostics: Vec::new(),
            suggestions: Suggestions::default(),
            context: Context { title: "main".into(), ..Context::default() },
            touched: Vec::new(),
            ending: Vec::new(),
            ended: Vec::new(),
            static_mentions: 0,
            wanted_constant: Vec::new(),
            collectors: Vec::new(),
            deferred: Deferred::default(),
            is_too_deep: false,
            outermost: Vec::new(),
            uses_members: false,
            foreseen: Default::default(),
        };
        let result = checker.load_prelude(Span::start_of(file)).and_then(|()| check(&mut checker));
        checker.finish();
        checker.refuse_escaped_variables();
        let result = result.filter(|_| checker.diagnostics.is_empty());
        diagnostics.extend(in_text_order(checker.diagnostics));
        result
    }
}
