//! Lumi: `check` turns syntax into the checked `tree`, `flow` applies the rules that follow every
//! path through it, and `lower` turns it into SSA.

mod check;
mod flow;
mod host;
mod lower;
pub mod tree;

pub use check::{Goal, check};
pub use host::Host;
pub use lower::{Lowered, Options, ShimCompiler, lower};
