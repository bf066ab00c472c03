//! Tydl's syntax.

pub mod ast;
mod dump;
mod lexer;
mod literal;
mod naming;
mod parser;

pub use dump::dump;
pub use naming::{mapped_name, module_name};

use crate::{Diagnostic, FileId, SourceFile};

/// Parses a whole file. Top-level lines that have an error are left out.
pub fn parse(file: FileId, source: &SourceFile) -> (Vec<ast::Item>, Vec<Diagnostic>) {
    let stream = lexer::lex(file, source);
    let items = if stream.has_errors() { Vec::new() } else { parser::file(stream.start()) };
    (items, stream.into_errors())
}
