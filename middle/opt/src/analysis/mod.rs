//! What the passes ask about the code. Nothing here changes it.

mod definitions;
mod paths;
mod targets;

pub use definitions::*;
pub use paths::*;
pub use targets::*;
