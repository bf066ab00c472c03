//! Notices a file that was taken for Lumi, but is plainly in another language.

use super::guest;
use crate::inputs::Language;
use clap::ValueEnum;
use langc_frontend::{Diagnostic, FileId, SourceFile, Span};

/// The one error that such a file gets in place of its syntax errors.
pub fn mistaken_language(file: FileId, source: &SourceFile) -> Option<Diagnostic> {
    if langc_frontend::lumi::parse(file, source).1.is_empty() {
        return None;
    }
    let parses = |&language: &Language| {
        // Nearly any words are a Tydl call, but no Tydl file does without an import.
        let is_plausible = language != Language::Tydl
            || source.text().lines().any(|line| line.starts_with("import "));
        is_plausible
            && guest(language).is_some_and(|guest| guest.syntax_tree(file, source).1.is_empty())
    };
    let name = Language::value_variants().iter().copied().find(parses)?.to_possible_value()?;
    let error = Diagnostic::error(Span::start_of(file), "this file is not Lumi");
    Some(error.hint(format!("pass `-x {}`, or give it that language's extension", name.get_name())))
}
