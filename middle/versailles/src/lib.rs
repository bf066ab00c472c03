//! Versailles, from its syntax tree to SSA.
//!
//! The checker resolves names and types, spells out every conversion, makes one instance of a
//! definition for each set of static arguments, and derives the reverse of each janus. What it
//! leaves is a tree of one-way functions, so the lowering knows nothing of linearity or laws.

mod analysis;
mod check;
mod laws;
mod lower;
mod tree;
mod type_names;
mod types;
mod visit;

pub use check::Compiler;
pub use lower::runtime::Support;
pub use lower::{define_main, define_requests};
pub use tree::{FunctionId, Program};
