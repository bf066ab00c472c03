//! The stages that take Versailles to SSA.

use super::{Guest, Product, failed, lower_checked};
use crate::failure::Failure;
use crate::session::Session;
use langc_frontend::{Diagnostic, FileId, Loader, SourceFile, SourceMap, versailles};
use langc_ssa::ModuleBuilder;
use langc_ssa::interface::{Interface, Request};
use langc_versailles::Compiler;

#[derive(Default)]
pub struct Versailles(Compiler);

impl Guest for Versailles {
    fn syntax_tree(&self, file: FileId, source: &SourceFile) -> (String, Vec<Diagnostic>) {
        let (tree, diagnostics) = versailles::parse(file, source);
        (versailles::dump(&tree), diagnostics)
    }

    /// The first file is the program. Others are modules, which it names when it needs them.
    fn compile(&mut self, session: &mut Session, roots: &[FileId]) -> Result<Product, Failure> {
        let (compiler, mut diagnostics) = (&mut self.0, Vec::new());
        let main = match session.options.test.as_ref().map(|name| name.replace('_', "-")) {
            None => compiler.check_program(roots[0], &mut session.files, &mut diagnostics),
            Some(name) => {
                let file = roots.iter().find(|&&file| session.files.module_name(file) == name);
                let file = file.ok_or_else(|| {
                    Failure::Usage(format!("no file of the module `{name}` is listed"))
                })?;
                compiler.check_law_tests(*file, &mut session.files, &mut diagnostics)
            }
        };
        let main = main.ok_or_else(|| failed(session, &diagnostics))?;
        for &file in &roots[1..] {
            compiler.check_module(file, &mut session.files, &mut diagnostics);
        }
        lower_checked(session, &diagnostics, |sources, out| {
            langc_versailles::define_main(compiler.program(), main, sources, out)
        })
    }

    fn offer(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Interface> {
        self.0.offer(file, loader, diagnostics)
    }

    fn define(
        &mut self,
        sources: &SourceMap,
        out: &mut ModuleBuilder,
        requests: &[(FileId, Request)],
    ) {
        langc_versailles::define_requests(self.0.program(), sources, out, requests);
    }
}
