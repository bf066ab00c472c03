//! The stages that take T-- to SSA.

use super::{Guest, Product};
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
        if session.options.test.is_some() {
            return Err(Failure::Usage("T-- has no tests for `--test` to build".into()));
        }
        let mut diagnostics = Vec::new();
        roots
            .iter()
            .for_each(|&root| self.sources.add_root(root, &mut session.files, &mut diagnostics));
        let needs_main = !session.options.check && session.options.emit == Emit::Exe;
        self.check(
            needs_main.then_some(Span { file: roots[0], start: 0, end: 0 }),
            &mut diagnostics,
        );
        session.clock.lap("parse and check");
        session.show(&diagnostics)?;
        if session.options.check {
            return Ok(Product::Nothing);
        }
        let mut out = ModuleBuilder::new(session.debug_detail());
        langc_topaz::define_main(&self.program, session.files.sources(), &mut out);
        session.clock.lap("lower");
        Ok(Product::Module(out.module))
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
