//! What the passes ask about the code. Nothing here changes it.

mod definitions;
mod paths;

pub use definitions::*;
pub use paths::*;
