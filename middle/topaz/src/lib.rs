//! T--, the statically typed language that defines Topaz values and the actions on them.

mod check;
mod lower;
mod offer;
mod sources;
mod tree;

pub use check::check;
pub use lower::runtime::Support;
pub use lower::{define_main, define_requests};
pub use sources::Sources;
pub use tree::Program;
