//! The files of a program, and the one place where a module is found by its name.

use super::checker::{Checker, Fallible, Reported};
use crate::Host;
use crate::tree::Symbol;
use langc_frontend::lumi::ast::{self, Name};
use langc_frontend::{Diagnostic, FileId};
use langc_shared::depth_first;
use langc_ssa::interface::Interface;
use rustc_hash::FxHashMap;
use typed_arena::Arena;

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub id: FileId,
    /// Empty for a file in another language.
    pub syntax: &'a ast::File,
    pub module: Symbol,
    /// False for a file that was found by name.
    pub is_root: bool,
}

/// Each file is parsed once, however often the program is checked.
pub struct Files<'a> {
    arena: &'a Arena<ast::File>,
    host: &'a mut dyn Host,
    pub sources: Vec<Source<'a>>,
    /// Of the files in other languages. One that has errors offers nothing.
    pub interfaces: FxHashMap<FileId, Option<Interface>>,
    /// Those of the parser and of other languages.
    pub diagnostics: Vec<Diagnostic>,
    pub has_errors: bool,
}

impl<'a> Files<'a> {
    pub fn new(arena: &'a Arena<ast::File>, host: &'a mut dyn Host, roots: &[FileId]) -> Self {
        let mut files = Self {
            arena,
            host,
            sources: Vec::new(),
            interfaces: FxHashMap::default(),
            diagnostics: Vec::new(),
            has_errors: false,
        };
        for &root in roots {
            files.parse(root, true);
        }
        files
    }

    /// Gives the index of the file, unless it was parsed before.
    fn parse(&mut self, id: FileId, is_root: bool) -> Option<usize> {
        if self.sources.iter().any(|source| source.id == id) {
            return None;
        }
        let (syntax, module) = if let Some(module) = self.host.foreign_module_name(id) {
            self.interfaces.insert(id, self.host.interface(id, &mut self.diagnostics));
            (ast::File { module: None, items: Vec::new() }, Symbol::from(&module))
        } else {
            let file = &self.host.sources()[id];
            let (syntax, mut diagnostics) = langc_frontend::lumi::parse(id, file);
            self.has_errors |= diagnostics.iter().any(Diagnostic::is_error);
            self.diagnostics.append(&mut diagnostics);
            let module =
                syntax.module.map_or_else(|| module_of_path(file.name()), |name| name.text);
            (syntax, module)
        };
        self.sources.push(Source { id, syntax: self.arena.alloc(syntax), module, is_root });
        Some(self.sources.len() - 1)
    }
}

fn module_of_path(path: &str) -> Symbol {
    let name = path.rsplit('/').next().unwrap_or(path);
    Symbol::from(&name.split('.').next().unwrap_or(name).replace('_', "-"))
}

#[derive(Clone, Copy)]
pub enum Module {
    Sys,
    Cdef,
    Source(Symbol),
}

#[derive(Default)]
pub struct Modules {
    /// The first file of each module.
    files: FxHashMap<Symbol, usize>,
    /// The searches that were in vain, by the file that asked.
    missing: FxHashMap<(usize, Symbol), Fallible<()>>,
    /// Where one file first names another that is not on the command line.
    mentions: FxHashMap<(usize, usize), u32>,
}

impl Modules {
    pub fn add(&mut self, module: Symbol, file: usize) {
        self.files.entry(module).or_insert(file);
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.files.keys().map(Symbol::as_str).chain(["sys", "cdef"])
    }
}

impl Checker<'_> {
    pub fn find_module(&mut self, name: Name) -> Fallible<Option<Module>> {
        match name.text.as_str() {
            "sys" => return Ok(Some(Module::Sys)),
            "cdef" => return Ok(Some(Module::Cdef)),
            _ => {}
        }
        let from = self.frame.context.file;
        if !self.modules.files.contains_key(&name.text) {
            let outcome = match self.modules.missing.get(&(from, name.text)) {
                Some(&outcome) => outcome,
                None => self.load_module(name),
            };
            if !self.modules.files.contains_key(&name.text) {
                self.modules.missing.insert((from, name.text), outcome);
                return outcome.map(|()| None);
            }
        }
        let file = self.modules.files[&name.text];
        let source = self.files.sources[file];
        if matches!(self.files.interfaces.get(&source.id), Some(None)) {
            return Err(Reported);
        }
        if !source.is_root {
            let first = self.modules.mentions.entry((from, file)).or_insert(u32::MAX);
            *first = name.span.start.min(*first);
        }
        Ok(Some(Module::Source(name.text)))
    }

    /// The module of a qualified type, function or mock: the current one if none is written.
    pub fn module_or_current(&mut self, name: Option<Name>) -> Fallible<Module> {
        let Some(name) = name else { return Ok(Module::Source(self.frame.context.module)) };
        if let Some(module) = self.find_module(name)? {
            return Ok(module);
        }
        let error =
            Diagnostic::error(name.span, format!("unknown module `{}`", name.text)).hint(format!(
                "list its file, or put `{}.src` beside this one or in a `-I` folder",
                name.text
            ));
        self.fail_unknown(error, name.text, |this| this.modules.names().collect())
    }

    fn load_module(&mut self, name: Name) -> Fallible<()> {
        // The outcome is remembered, so its message must outlive a second check of this function.
        let id = match self.files.host.find_module(name.text.as_str(), name.span) {
            Ok(Some(id)) => id,
            Ok(None) => return Ok(()),
            Err(diagnostic) => {
                self.diagnostics.push(*diagnostic);
                return Err(Reported);
            }
        };
        if let Some(file) = self.files.parse(id, false) {
            self.collect(file);
        }
        let source = self.files.sources.iter().find(|source| source.id == id);
        match source.and_then(|source| source.syntax.module) {
            Some(declared) if declared.text != name.text => {
                let title = format!("the file found for `{}` holds another module", name.text);
                let cause = format!("it declares `{}`", declared.text);
                let error = Diagnostic::error(name.span, title).cause(declared.span, cause);
                self.diagnostics.push(error.hint("give the file and its module the same name"));
                Err(Reported)
            }
            _ => Ok(()),
        }
    }

    /// The files in the order of their initializers: each after those that it finds by name.
    pub fn initialization_order(&self) -> Vec<usize> {
        let count = self.files.sources.len();
        let mut named = vec![Vec::new(); count];
        for (&(from, file), &offset) in &self.modules.mentions {
            named[from].push((offset, file));
        }
        named.iter_mut().for_each(|files| files.sort_unstable());
        depth_first(0..count, |file| std::mem::take(&mut named[file]), |_, _| {})
    }
}
