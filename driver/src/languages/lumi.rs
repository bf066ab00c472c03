//! The stages that take a Lumi program, with the modules that it calls, to SSA.

use super::mistaken::mistaken_language;
use super::shim::Shim;
use super::{Guest, Product, failed, guest};
use crate::failure::Failure;
use crate::inputs::Language;
use crate::loader::Files;
use crate::options::Emit;
use crate::session::Session;
use crate::toolchain::Clang;
use langc_frontend::{Diagnostic, FileId, Loader, SourceFile, SourceMap, Span, lumi};
use langc_llvm::Target;
use langc_lumi::{Goal, Host, Lowered, Program, ShimCompiler};
use langc_ssa::interface::Interface;
use std::collections::btree_map::{BTreeMap, Entry};

type Guests = BTreeMap<Language, Box<dyn Guest>>;

pub fn syntax_tree(file: FileId, source: &SourceFile) -> (String, Vec<Diagnostic>) {
    let (tree, diagnostics) = lumi::parse(file, source);
    (lumi::dump(&tree), diagnostics)
}

pub fn compile(session: &mut Session, roots: &[FileId]) -> Result<Product, Failure> {
    let (goal, mut guests) = (goal(session), Guests::new());
    let mut modules = Modules { files: &mut session.files, guests: &mut guests };
    let (program, mut diagnostics) = langc_lumi::check(roots, &mut modules, &goal);
    guests
        .values_mut()
        .for_each(|guest| guest.finish_checking(&mut session.files, &mut diagnostics));
    session.clock.lap("parse and check");
    if program.is_none() {
        let lumi_files =
            roots.iter().filter(|&&file| session.files.language(file) == Language::Lumi);
        let mistaken =
            lumi_files.filter_map(|&file| mistaken_language(file, &session.files.sources()[file]));
        session.show(&mistaken.collect::<Vec<_>>())?;
    }
    session.show(&diagnostics)?;
    // Freeing a large tree node by node would only delay the exit.
    let program = Box::leak(Box::new(program.ok_or(Failure::Source)?));
    if goal == Goal::Library && program.exports().next().is_none() {
        let message = "the program has no function that C could call; add a `native export`";
        return Err(Failure::Usage(message.into()));
    }
    if session.options.board.target == Target::BareMetal {
        let library_files = session.files.library_files();
        session.show(&langc_lumi::uses_of_system(program, &goal, &library_files))?;
    }
    // Only a function that the program can reach is an error, and only lowering tells which it can.
    let can_define = |(file, index)| guests[&session.files.language(file)].can_define(file, index);
    if session.options.check && program.foreign_functions().all(can_define) {
        return Ok(Product::Nothing);
    }
    if session.options.emit == Emit::Header {
        let header = with_shim(session, |sources, shim| langc_lumi::header(program, sources, shim));
        return header.map(Product::Text);
    }
    session.compile_c_files()?;
    let Lowered { mut out, requests } = lower(session, program, &goal)?;
    for (&language, guest) in &mut guests {
        let own: Vec<_> = requests
            .iter()
            .copied()
            .filter(|&(file, _)| session.files.language(file) == language)
            .collect();
        guest.prepare(&own).map_err(|error| failed(session, &[*error]))?;
        guest.define(session.files.sources(), &mut out, &own);
    }
    let target = session.options.board.target;
    if program.exports().next().is_some() && target.runtime().is_built() {
        let needed = langc_llvm::needed_symbols(&out.module, target)?;
        session.show(&langc_lumi::replacing_exports(program, |name| needed.contains(name)))?;
    }
    session.clock.lap("lower");
    Ok(Product::Module(out.module))
}

fn goal(session: &Session) -> Goal {
    let options = &session.options;
    match &options.test {
        Some(module) => Goal::Tests(module.replace('_', "-")),
        None if options.check => Goal::Check,
        None if options.emit == Emit::Exe => Goal::Executable,
        None if options.emit.is_library() || options.emit == Emit::Header => Goal::Library,
        None => Goal::Object,
    }
}

fn lower(session: &mut Session, program: &Program, goal: &Goal) -> Result<Lowered, Failure> {
    let char_is_signed = session.options.board.target.char_is_signed();
    let library_files = &session.files.library_files();
    let options =
        langc_lumi::Options { goal, char_is_signed, library_files, detail: session.debug_detail() };
    with_shim(session, |sources, shim| langc_lumi::lower(program, sources, &options, shim))
}

/// Runs a stage that may need the C compiler, and keeps what that has compiled.
fn with_shim<T>(
    session: &mut Session,
    stage: impl FnOnce(&SourceMap, &mut dyn ShimCompiler) -> Result<T, Box<Diagnostic>>,
) -> Result<T, Failure> {
    let mut folders = session.options.include_folders.clone();
    folders.extend(session.files.folders());
    let clang =
        Clang { options: &session.options, include_folders: &folders, headers: &session.headers };
    let compiled = &session.compiled;
    let mut shim = Shim { clang, compiled, linked_symbols: None, bitcode: None, failure: None };
    let outcome = stage(session.files.sources(), &mut shim);
    session.bitcode.extend(shim.bitcode);
    outcome.map_err(|error| shim.failure.unwrap_or_else(|| failed(session, &[*error])))
}

struct Modules<'a> {
    files: &'a mut Files,
    guests: &'a mut Guests,
}

impl Loader for Modules<'_> {
    fn sources(&self) -> &SourceMap {
        self.files.sources()
    }

    fn find_module(
        &mut self,
        name: &str,
        named_at: Span,
    ) -> Result<Option<FileId>, Box<Diagnostic>> {
        self.files.find_module(name, named_at)
    }

    fn find_peer(&mut self, name: &str, named_at: Span) -> Result<Option<FileId>, Box<Diagnostic>> {
        self.files.find_peer(name, named_at)
    }

    fn peers_beside(
        &mut self,
        beside: Span,
        folder: &str,
        wanted: &dyn Fn(&str) -> bool,
    ) -> Result<Vec<FileId>, Box<Diagnostic>> {
        self.files.peers_beside(beside, folder, wanted)
    }

    fn listed_peers(&self, file: FileId) -> Vec<FileId> {
        self.files.listed_peers(file)
    }
}

impl Host for Modules<'_> {
    fn foreign_module_name(&self, file: FileId) -> Option<String> {
        (self.files.language(file) != Language::Lumi).then(|| self.files.module_name(file))
    }

    fn interface(&mut self, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> Option<Interface> {
        let language = self.files.language(file);
        let guest = match self.guests.entry(language) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(guest(language)?),
        };
        guest.offer(file, self.files, diagnostics)
    }
}
