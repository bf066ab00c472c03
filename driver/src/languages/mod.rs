//! The stages that take each language to SSA. Lumi is the host, and calls modules of the others.

mod lumi;
mod mistaken;
mod shim;
mod thales;
mod topaz;
mod tydl;
mod versailles;

pub use mistaken::mistaken_language;

use crate::failure::Failure;
use crate::inputs::Language;
use crate::options::{Emit, Report};
use crate::session::Session;
use langc_frontend::{Diagnostic, FileId, Loader, SourceFile, SourceMap};
use langc_ssa::interface::{Interface, Request};
use langc_ssa::{Module, ModuleBuilder};

/// What a language makes of its sources.
pub enum Product {
    /// Only a check or a report was asked for.
    Nothing,
    /// The whole output.
    Text(String),
    Module(Module),
}

/// A language whose modules Lumi can call. One value serves all of its files in a program.
trait Guest {
    fn syntax_tree(&self, file: FileId, source: &SourceFile) -> (String, Vec<Diagnostic>);

    /// Does what the command line asks, for a program without Lumi.
    fn compile(&mut self, session: &mut Session, roots: &[FileId]) -> Result<Product, Failure>;

    /// Checks a module of a Lumi program, once. Gives nothing if it has errors.
    fn offer(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Interface>;

    /// Checks what concerns the offered modules together.
    fn finish_checking(&mut self, _loader: &mut dyn Loader, _diagnostics: &mut Vec<Diagnostic>) {}

    /// Whether `prepare` would succeed for the function with this index in a file's interface.
    fn can_define(&self, _file: FileId, _function: usize) -> bool {
        true
    }

    /// Does the part of defining the requested functions that can fail.
    fn prepare(&mut self, _requests: &[(FileId, Request)]) -> Result<(), Box<Diagnostic>> {
        Ok(())
    }

    /// Gives each requested function its body.
    fn define(
        &mut self,
        sources: &SourceMap,
        out: &mut ModuleBuilder,
        requests: &[(FileId, Request)],
    );
}

fn guest(language: Language) -> Option<Box<dyn Guest>> {
    match language {
        Language::Lumi | Language::Ssa => None,
        Language::Tydl => Some(Box::<tydl::Tydl>::default()),
        Language::Topaz => Some(Box::<topaz::Topaz>::default()),
        Language::Versailles => Some(Box::<versailles::Versailles>::default()),
        Language::Thales => Some(Box::<thales::Thales>::default()),
    }
}

pub fn compile(session: &mut Session, roots: &[FileId]) -> Result<Product, Failure> {
    if session.options.emit == Emit::Ast {
        return syntax_trees(session, roots).map(Product::Text);
    }
    let product = match guest(session.inputs.language) {
        Some(mut guest) => guest.compile(session, roots)?,
        None => lumi::compile(session, roots)?,
    };
    if session.options.reports.contains(&Report::Layout) {
        tydl::report_layouts(session, roots)?;
    }
    Ok(product)
}

fn syntax_trees(session: &Session, roots: &[FileId]) -> Result<String, Failure> {
    let (mut text, mut diagnostics) = (String::new(), Vec::new());
    for &file in roots {
        let source = &session.files.sources()[file];
        let (tree, errors) = match guest(session.files.language(file)) {
            Some(guest) => guest.syntax_tree(file, source),
            None => lumi::syntax_tree(file, source),
        };
        text += &tree;
        diagnostics.extend(errors);
    }
    session.show(&diagnostics)?;
    Ok(text)
}

/// Ends the checking of a guest's program, and lowers it unless only a check was asked for.
fn lower_checked(
    session: &mut Session,
    diagnostics: &[Diagnostic],
    define: impl FnOnce(&SourceMap, &mut ModuleBuilder),
) -> Result<Product, Failure> {
    session.clock.lap("parse and check");
    session.show(diagnostics)?;
    if session.options.check {
        return Ok(Product::Nothing);
    }
    let mut out = ModuleBuilder::new(session.debug_detail());
    define(session.files.sources(), &mut out);
    session.clock.lap("lower");
    Ok(Product::Module(out.module))
}

fn refuse_tests(session: &Session, language: &str) -> Result<(), Failure> {
    match session.options.test {
        Some(_) => Err(Failure::Usage(format!("{language} has no tests for `--test` to build"))),
        None => Ok(()),
    }
}

/// Shows the errors that have ended a stage.
fn failed(session: &Session, errors: &[Diagnostic]) -> Failure {
    session.show(errors).err().unwrap_or(Failure::Source)
}
