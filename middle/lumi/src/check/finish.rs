//! What can be done only when every declaration and body has been checked.

use super::Goal;
use super::checker::{Checker, Fallible};
use crate::tree::{Body, Code, Function, Program, Role, Signature};
use langc_frontend::Diagnostic;

impl Checker<'_> {
    pub fn finish_program(&mut self) {
        self.check_containment();
        self.build_support_tables();
        self.check_owned_interfaces();
        self.check_covariance();
        self.build_initializer();
    }

    fn build_initializer(&mut self) {
        let mut rank = vec![0; self.files.sources.len()];
        for (position, file) in self.initialization_order().into_iter().enumerate() {
            rank[file] = position;
        }
        let mut declarations = std::mem::take(&mut self.initializers);
        declarations.sort_by_key(|&(file, _)| rank[file]);
        let Some(&(first_file, _)) = declarations.first() else { return };
        let block = declarations.into_iter().map(|(_, statement)| statement);
        let Ok(block) = block.collect::<Fallible<Vec<_>>>() else { return };
        self.program.initializer = Some(self.program.functions.push(Function {
            name: "global variable initialization".into(),
            module: self.files.sources[first_file].module,
            span: block[0].span,
            role: Role::Initializer,
            record: None,
            signature: Signature { raises: true, ..Signature::default() },
            body: Body::Code(Code { block, ..Code::default() }),
            mock: None,
        }));
    }
}

/// What the program lacks to be built for `goal`.
pub fn unmet_goal(program: &Program, goal: &Goal) -> Option<Diagnostic> {
    match goal {
        Goal::Executable if program.main.is_none() => Some(
            Diagnostic::unplaced("the program has no `main`")
                .hint("add a `main` block, or use `--check`, `--emit obj` or `--emit staticlib`"),
        ),
        Goal::Tests(_) if program.tests.is_empty() => Some(
            Diagnostic::unplaced("the program has no tests").hint("declare one with `test name()`"),
        ),
        Goal::Tests(module) if !has_statements(program, module) => Some(
            Diagnostic::unplaced(format!("the module `{module}` has no statement to cover"))
                .hint("name a module of the program that has functions, methods or tests"),
        ),
        _ => None,
    }
}

fn has_statements(program: &Program, module: &str) -> bool {
    let module = module.replace('_', "-");
    program.functions.values().any(|function| match &function.body {
        Body::Code(code) | Body::Export { code, .. } => {
            function.module == module.as_str()
                && !matches!(function.role, Role::Main | Role::Initializer)
                && !code.block.is_empty()
        }
        _ => false,
    })
}
