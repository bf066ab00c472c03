//! T--, the statically typed language that defines Topaz values and the actions on them.

mod check;
mod interface;
mod lower;
mod program;
mod sources;

pub use check::check;
pub use lower::{define_main, define_requests};
pub use program::Program;
pub use sources::Sources;
