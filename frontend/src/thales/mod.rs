//! The syntax of Thales Clang: statements that describe a ZigZag space, and the shorthand.

pub mod ast;
mod dump;
mod lexer;
mod parser;

pub use dump::dump;
pub use lexer::quoted;

use crate::{Diagnostic, FileId, SourceFile};

/// Parses a whole file. A statement with an error is left out.
pub fn parse(file: FileId, source: &SourceFile) -> (Vec<ast::Statement>, Vec<Diagnostic>) {
    let stream = lexer::lex(file, source);
    let statements = parser::file(stream.start());
    (statements, stream.into_errors())
}
