//! The stages that take Tydl to accessors, a C header, a layout report or a `dump` program.

use super::{Guest, Product, failed};
use crate::failure::Failure;
use crate::inputs::Language;
use crate::options::{Emit, Report};
use crate::output::Destination;
use crate::session::Session;
use langc_frontend::{Diagnostic, FileId, Loader, SourceFile, SourceMap, tydl};
use langc_ssa::interface::{Interface, Request, Wanted};
use langc_ssa::{FuncId, Function, Linkage, ModuleBuilder};
use langc_tydl::{Description, Plan};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Tydl {
    descriptions: BTreeMap<FileId, Description>,
    /// The errors of a file that several modules import are shown once.
    reported: Vec<Diagnostic>,
    plans: BTreeMap<FuncId, Plan>,
}

impl Tydl {
    /// Checks a file unless that is done. Gives nothing if it has errors.
    fn describe(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<&Description> {
        if !self.descriptions.contains_key(&file) {
            match langc_tydl::check(file, loader) {
                Ok(all) => self.descriptions.extend(all.into_iter().map(|it| (it.file, it))),
                Err(mut errors) => {
                    errors.retain(|error| !self.reported.contains(error));
                    self.reported.extend(errors.iter().cloned());
                    diagnostics.extend(errors);
                }
            }
        }
        self.descriptions.get(&file)
    }

    fn describe_all(
        &mut self,
        session: &mut Session,
        files: &[FileId],
    ) -> Result<Vec<&Description>, Failure> {
        let mut diagnostics = Vec::new();
        for &file in files {
            self.describe(file, &mut session.files, &mut diagnostics);
        }
        session.show(&diagnostics)?;
        Ok(files.iter().filter_map(|file| self.descriptions.get(file)).collect())
    }
}

/// Prints the layouts of the Tydl files on the command line, or of all that a program uses.
pub fn report_layouts(session: &mut Session, roots: &[FileId]) -> Result<(), Failure> {
    let is_program = session.inputs.language != Language::Tydl;
    let is_reported = |file: &FileId| {
        session.files.language(*file) == Language::Tydl && (is_program || roots.contains(file))
    };
    let files: Vec<_> = session.files.sources().keys().filter(is_reported).collect();
    let text: String = Tydl::default()
        .describe_all(session, &files)?
        .into_iter()
        .map(langc_tydl::layout_report)
        .collect();
    Destination::Stdout.write(text.as_bytes())
}

fn shown(session: &Session) -> impl Fn(Box<Diagnostic>) -> Failure {
    |error| failed(session, &[*error])
}

/// A module that exports every function, for looking at their code.
fn all_functions(descriptions: &[&Description], session: &Session) -> Result<Product, Failure> {
    let mut out = ModuleBuilder::new(session.debug_detail());
    for description in descriptions {
        for (index, offered) in description.interface().functions.iter().enumerate() {
            let name = format!("{}.{}", description.module, offered.name);
            let function =
                out.add_function(Function::new(name, offered.signature(), Linkage::Exported));
            let plan = description.plan(index).map_err(shown(session))?;
            langc_tydl::define(description, &plan, function, session.files.sources(), &mut out);
        }
    }
    Ok(Product::Module(out.module))
}

impl Guest for Tydl {
    fn syntax_tree(&self, file: FileId, source: &SourceFile) -> (String, Vec<Diagnostic>) {
        let (items, diagnostics) = tydl::parse(file, source);
        (tydl::dump(&items), diagnostics)
    }

    fn compile(&mut self, session: &mut Session, roots: &[FileId]) -> Result<Product, Failure> {
        let descriptions = self.describe_all(session, roots)?;
        session.clock.lap("parse and check");
        let options = &session.options;
        if let Some(dump) = &options.dump {
            let function = descriptions[0].dump_function(&dump.entity).map_err(Failure::Usage)?;
            let plan = descriptions[0].plan(function).map_err(shown(session))?;
            return Ok(Product::Module(langc_tydl::dump_program(
                descriptions[0],
                &plan,
                session.files.sources(),
                ModuleBuilder::new(session.debug_detail()),
            )));
        }
        match options.emit {
            _ if options.check => {
                descriptions.iter().try_for_each(|it| it.check_sizes()).map_err(shown(session))?;
                Ok(Product::Nothing)
            }
            Emit::Header => {
                let headers: Result<_, _> =
                    descriptions.into_iter().map(langc_tydl::header).collect();
                headers.map(Product::Text).map_err(shown(session))
            }
            Emit::Exe if options.reports.contains(&Report::Layout) => Ok(Product::Nothing),
            Emit::Exe => {
                let error = Diagnostic::unplaced("a Tydl file is no program, and has no `main`");
                let hint = "call it from Lumi, or use `--check`, `--emit header`, `--report layout` or `langc dump`";
                Err(failed(session, &[error.hint(hint)]))
            }
            _ => all_functions(&descriptions, session),
        }
    }

    fn offer(
        &mut self,
        file: FileId,
        loader: &mut dyn Loader,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Interface> {
        self.describe(file, loader, diagnostics).map(Description::interface)
    }

    fn can_define(&self, file: FileId, function: usize) -> bool {
        self.descriptions[&file].plan(function).is_ok()
    }

    fn prepare(&mut self, requests: &[(FileId, Request)]) -> Result<(), Box<Diagnostic>> {
        for (file, request) in requests {
            if let Wanted::Function(index) = request.wanted {
                self.plans.insert(request.function, self.descriptions[file].plan(index)?);
            }
        }
        Ok(())
    }

    fn define(
        &mut self,
        sources: &SourceMap,
        out: &mut ModuleBuilder,
        requests: &[(FileId, Request)],
    ) {
        for (file, Request { function, .. }) in requests {
            langc_tydl::define(
                &self.descriptions[file],
                &self.plans[function],
                *function,
                sources,
                out,
            );
        }
    }
}
