//! The syntax of Versailles.

pub mod ast;
mod dump;
mod lexer;
mod literal;
mod parser;
mod walk;

pub use dump::dump;
pub use walk::{names_in, names_in_expression};

use crate::{Diagnostic, FileId, SourceFile};

/// Parses a whole file. A statement with an error is left out.
pub fn parse(file: FileId, source: &SourceFile) -> (ast::Body, Vec<Diagnostic>) {
    let stream = lexer::lex(file, source);
    // After a stray quote or character, the parser would only report its consequences.
    let start = if stream.has_errors() { stream.start().give_up() } else { stream.start() };
    let tree = parser::file(start);
    (tree, stream.into_errors())
}
