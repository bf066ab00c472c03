//! What the passes ask about the code. Nothing here changes it.

mod calls;
mod counters;
mod definitions;
mod dependence;
pub mod flow;
mod footprint;
mod frames;
mod graph;
mod linear;
mod loops;
mod memory;
mod paths;
mod ranges;
mod recursion;
mod streams;
mod targets;

pub use calls::*;
pub use counters::*;
pub use definitions::*;
pub use dependence::*;
pub use footprint::*;
pub use frames::*;
pub use graph::*;
pub use linear::*;
pub use loops::*;
pub use memory::*;
pub use paths::*;
pub use ranges::*;
pub use recursion::*;
pub use streams::*;
pub use targets::*;
