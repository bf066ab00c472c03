//! Rewrites a file in the strict form. Only white space changes, and every token stays on its line.
//!
//! The parser knows where a space is required, so it notes that, and no rule is repeated here.

mod printer;

use super::{dump, lexer, parse, parser};
use crate::{Diagnostic, FileId, SourceFile};

#[derive(Debug)]
pub enum FormatError {
    Syntax(Vec<Diagnostic>),
    /// The result would not be the same program with the same comments: a bug in the formatter.
    Unfaithful,
}

/// The bytes of the formatted file.
pub fn format(file: FileId, source: &SourceFile) -> Result<Vec<u8>, FormatError> {
    let stream = lexer::lex(file, source).noting_spaces();
    let tree = parser::file(stream.start());
    if stream.has_errors() {
        return Err(FormatError::Syntax(parse(file, source).1));
    }
    let bytes = printer::print(source, stream.noted_spaces());
    let result = SourceFile::decode(source.name(), bytes.clone());
    let (new_tree, errors) = parse(file, &result);
    let is_faithful = errors.is_empty()
        && visible_text(&result).eq(visible_text(source))
        && dump(&new_tree) == dump(&tree);
    if is_faithful { Ok(bytes) } else { Err(FormatError::Unfaithful) }
}

fn visible_text(source: &SourceFile) -> impl Iterator<Item = char> {
    source.text().chars().filter(|character| !character.is_whitespace())
}
