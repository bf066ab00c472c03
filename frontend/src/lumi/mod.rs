//! Lumi's syntax.

pub mod ast;
mod dump;
mod explain;
mod format;
mod lexer;
mod literal;
mod naming;
mod parser;
#[cfg(test)]
mod tests;
mod token;

pub use dump::dump;
pub use format::{FormatError, format};

use crate::{Diagnostic, FileId, SourceFile};

/// Parses a whole file. A statement, member or item with an error becomes an `Error` node.
pub fn parse(file: FileId, source: &SourceFile) -> (ast::File, Vec<Diagnostic>) {
    let stream = lexer::lex(file, source);
    let tree = parser::file(stream.start());
    let mut errors = stream.into_errors();
    naming::keep_first_of_each_misspelling(&mut errors, source);
    (tree, errors)
}

/// Whether a Lumi program can call a function by this name.
pub fn is_name(word: &str) -> bool {
    naming::Convention::of(word) == Some(naming::Convention::Name)
        && token::Kind::of_name(word).is_name()
}
