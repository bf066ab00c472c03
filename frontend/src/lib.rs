//! Source text, diagnostics, and a parser for each language. Nothing here knows types or files.

mod diagnostic;
mod encoding;
pub mod lumi;
mod source;
mod syntax;
pub mod thales;
pub mod topaz;
pub mod tydl;
pub mod versailles;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use source::{FileId, Loader, SourceFile, SourceMap, Span};
pub use syntax::{MAX_NESTING, STACK_BYTES, too_deep};
