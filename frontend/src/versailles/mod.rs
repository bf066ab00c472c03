//! The syntax of Versailles.

pub mod ast;
mod dump;
mod lexer;
mod literal;
mod parser;
mod walk;

pub use dump::dump;
pub use walk::{names_in, names_in_expression};

use crate::syntax::Stream;
use crate::{Diagnostic, FileId, SourceFile};

/// Parses a whole file. A statement with an error is left out.
pub fn parse(file: FileId, source: &SourceFile) -> (ast::Body, Vec<Diagnostic>) {
    let (tokens, errors) = lexer::lex(file, source);
    // After a stray quote or character, the parser would only report its consequences.
    if !errors.is_empty() {
        return (
            ast::Body { statements: Vec::new(), span: crate::Span { file, start: 0, end: 0 } },
            errors,
        );
    }
    let stream = Stream::new(file, source, tokens, errors);
    let tree = parser::file(stream.start());
    (tree, stream.into_errors())
}
