//! The text form of a module, which prints and parses back. `docs/ssa.md` describes it.

mod debug;
mod lexer;
mod parse_body;
mod parser;
mod printer;
mod words;

pub use lexer::ParseError;
pub use parser::parse;
pub(crate) use printer::{BodyPrinter, ModuleNames};
