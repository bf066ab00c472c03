//! The stages that take Thales Clang to SSA, or to a picture of its space.

use super::{Guest, Product, failed, lower_checked, refuse_tests};
use crate::failure::Failure;
use crate::options::Emit;
use crate::session::Session;
use langc_frontend::{Diagnostic, FileId, Loader, SourceFile, SourceMap, thales};
use langc_ssa::ModuleBuilder;
use langc_ssa::interface::{Interface, Request};
use langc_thales::{Program, Space};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Thales {
    modules: BTreeMap<FileId, Program>,
}

impl Guest for Thales {
    fn syntax_tree(&self, file: FileId, source: &SourceFile) -> (String, Vec<Diagnostic>) {
        let (statements, diagnostics) = thales::parse(file, source);
        (thales::dump(&statements), diagnostics)
    }

    fn compile(&mut self, session: &mut Session, roots: &[FileId]) -> Result<Product, Failure> {
        let (sources, emit) = (session.files.sources(), session.options.emit);
        refuse_tests(session, "Thales")?;
        if session.options.check {
            let errors =
                roots.iter().filter_map(|&it| whole_program(it, &sources[it], false).err());
            return session.show(&errors.flatten().collect::<Vec<_>>()).map(|()| Product::Nothing);
        }
        let &[file] = roots else {
            return Err(Failure::Usage("a Thales program is one file".into()));
        };
        let shown = |errors: Vec<_>| failed(session, &errors);
        if emit.shows_space() {
            let space = space(file, &sources[file]).map_err(shown)?;
            let text = if emit == Emit::Dot { space.dot().to_string() } else { space.to_string() };
            return Ok(Product::Text(text));
        }
        let program = whole_program(file, &sources[file], emit == Emit::Exe).map_err(shown)?;
        lower_checked(session, &[], |sources, out| {
            langc_thales::define_main(&program, sources, out)
        })
    }

    fn offer(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Interface> {
        let source = &loader.sources()[file];
        let program = space(file, source).and_then(Program::recognise);
        let program = program.map_err(|errors| diagnostics.extend(errors)).ok()?;
        Some(self.modules.entry(file).or_insert(program).interface(source.name().to_owned()))
    }

    fn define(
        &mut self,
        sources: &SourceMap,
        out: &mut ModuleBuilder,
        requests: &[(FileId, Request)],
    ) {
        for (&file, program) in &self.modules {
            let own = requests.iter().filter(|request| request.0 == file).map(|request| request.1);
            langc_thales::define_requests(program, sources, out, own);
        }
    }
}

fn space(file: FileId, source: &SourceFile) -> Result<Space, Vec<Diagnostic>> {
    let (statements, errors) = thales::parse(file, source);
    if errors.is_empty() { Space::build(file, &statements) } else { Err(errors) }
}

fn whole_program(
    file: FileId,
    source: &SourceFile,
    needs_main: bool,
) -> Result<Program, Vec<Diagnostic>> {
    let program = Program::recognise(space(file, source)?)?;
    program.check_main(needs_main).map_or(Ok(program), |error| Err(vec![error]))
}
