//! The grammar. A few tokens of lookahead choose each rule, so nothing is parsed twice.
//!
//! Parsers for a part of a line may fail. Parsers for whole lines never do: they report the error,
//! skip the line and give an `Error` node.

mod atom;
mod branch;
mod declaration;
mod expression;
mod item;
mod line;
mod native;
mod primary;
mod record;
mod statement;

pub use item::file;
