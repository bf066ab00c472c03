//! Lumi: `check` turns syntax into the checked `tree`, `flow` applies the rules that follow every
//! path through it, and `lower` turns it into SSA. `c` writes what C needs to meet it.

mod c;
mod check;
mod flow;
mod host;
mod hosted;
mod lower;
mod tree;

pub use c::{Dialect, ShimCompiler, header, replacing_exports};
pub use check::{Goal, check};
pub use host::Host;
pub use hosted::uses_of_system;
pub use lower::{Lowered, Options, lower};
pub use tree::Program;
