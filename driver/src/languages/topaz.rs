//! The stages that take T-- to SSA.

use super::{Guest, Product, lower_checked, refuse_tests};
use crate::failure::Failure;
use crate::options::Emit;
use crate::session::Session;
use langc_frontend::topaz::{self, ast::Role};
use langc_frontend::{Diagnostic, FileId, Loader, SourceFile, SourceMap, Span};
use langc_ssa::ModuleBuilder;
use langc_ssa::interface::{Interface, Request};
use langc_topaz::{Program, Sources};

#[derive(Default)]
pub struct Topaz {
    sources: Sources,
    program: Program,
}

impl Topaz {
    fn check(&mut self, needs_main: Option<Span>, diagnostics: &mut Vec<Diagnostic>) {
        match langc_topaz::check(&self.sources, needs_main) {
            Ok(program) => self.program = program,
            Err(errors) => diagnostics.extend(errors),
        }
    }
}

impl Guest for Topaz {
    fn syntax_tree(&self, file: FileId, source: &SourceFile) -> (String, Vec<Diagnostic>) {
        let (tree, diagnostics) = topaz::parse(file, source, Role::of(source.name()));
        (topaz::dump(&tree), diagnostics)
    }

    fn compile(&mut self, session: &mut Session, roots: &[FileId]) -> Result<Product, Failure> {
        refuse_tests(session, "T--")?;
        let mut diagnostics = Vec::new();
        for &root in roots {
            self.sources.add_root(root, &mut session.files, &mut diagnostics);
        }
        let needs_main = !session.options.check && session.options.emit == Emit::Exe;
        self.check(needs_main.then_some(Span::start_of(roots[0])), &mut diagnostics);
        lower_checked(session, &diagnostics, |sources, out| {
            langc_topaz::define_main(&self.program, sources, out)
        })
    }

    fn offer(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Interface> {
        self.sources.add_root(file, loader, diagnostics);
        self.sources.offer(file)
    }

    fn finish_checking(&mut self, _loader: &mut dyn Loader, diagnostics: &mut Vec<Diagnostic>) {
        self.check(None, diagnostics);
    }

    fn define(
        &mut self,
        sources: &SourceMap,
        out: &mut ModuleBuilder,
        requests: &[(FileId, Request)],
    ) {
        langc_topaz::define_requests(&self.program, sources, out, requests);
    }
}
