//! The syntax of T--. A function's body stays nested blocks of tokens, because where its
//! expressions end depends on the signatures of the whole program.

pub mod ast;
mod dump;
mod lexer;
mod reader;
mod sections;

pub use dump::dump;

use crate::{Diagnostic, FileId, SourceFile};

/// Parses a whole file. What has an error is left out.
pub fn parse(file: FileId, source: &SourceFile, role: ast::Role) -> (ast::File, Vec<Diagnostic>) {
    let stream = lexer::lex(file, source);
    let (items, end) = reader::file(stream.start());
    let mut errors = stream.into_errors();
    let file = if errors.is_empty() {
        sections::file(&items, end, role, &mut errors)
    } else {
        ast::File::default()
    };
    (file, errors)
}
