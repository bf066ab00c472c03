//! The surroundings of a fuzzed program: it is one file, beside the standard library.

use langc_frontend::{Diagnostic, FileId, Loader, SourceFile, SourceMap, Span};
use langc_lumi::Host;
use langc_ssa::interface::Interface;
use std::fs;
use std::path::Path;

const STDLIB: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../stdlib");

pub struct Files {
    pub sources: SourceMap,
    pub main: FileId,
    extension: &'static str,
}

impl Files {
    pub fn new(extension: &'static str, bytes: &[u8]) -> Self {
        let mut sources = SourceMap::new();
        let main = sources.push(SourceFile::decode(format!("main.{extension}"), bytes.to_vec()));
        Self { sources, main, extension }
    }

    pub fn main_source(&self) -> &SourceFile {
        &self.sources[self.main]
    }

    /// Whether there is no error. Each place must be one that can be drawn.
    pub fn passes(&self, diagnostics: &[Diagnostic]) -> bool {
        for diagnostic in diagnostics {
            for label in diagnostic.primary.iter().chain(&diagnostic.causes) {
                let Span { file, start, end } = label.span;
                let text = self.sources[file].text().get(start as usize..end as usize);
                assert!(text.is_some(), "a place outside the text: {diagnostic:?}");
            }
        }
        !diagnostics.iter().any(Diagnostic::is_error)
    }

    /// A stage that failed must say why.
    pub fn expect_error(&self, diagnostics: &[Diagnostic]) {
        assert!(!self.passes(diagnostics), "a failure without an error");
    }

    fn load(&mut self, module: &str) -> Option<FileId> {
        let name = format!("{module}.{}", self.extension);
        if let Some((known, _)) = self.sources.iter().find(|(_, source)| source.name() == name) {
            return Some(known);
        }
        let path = (!name.contains('/')).then(|| Path::new(STDLIB).join(&name))?;
        Some(self.sources.push(SourceFile::decode(name, fs::read(path).ok()?)))
    }
}

type Loaded<T> = Result<T, Box<Diagnostic>>;

impl Loader for Files {
    fn sources(&self) -> &SourceMap {
        &self.sources
    }

    fn find_module(&mut self, name: &str, _: Span) -> Loaded<Option<FileId>> {
        Ok(self.load(name))
    }

    fn find_peer(&mut self, name: &str, _: Span) -> Loaded<Option<FileId>> {
        Ok(self.load(name))
    }

    fn peers_beside(&mut self, _: Span, _: &str, _: &dyn Fn(&str) -> bool) -> Loaded<Vec<FileId>> {
        Ok(Vec::new())
    }

    fn listed_peers(&self, _: FileId) -> Vec<FileId> {
        vec![self.main]
    }
}

impl Host for Files {
    fn foreign_module_name(&self, _: FileId) -> Option<String> {
        None
    }

    fn interface(&mut self, _: FileId, _: &mut Vec<Diagnostic>) -> Option<Interface> {
        None
    }
}
