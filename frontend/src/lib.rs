//! Source text, diagnostics, and a parser for each language. Nothing here knows types or files.

mod diagnostic;
pub mod lumi;
mod source;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use source::{FileId, Loader, SourceFile, SourceMap, Span};
