//! Thales Clang. A file describes a ZigZag [`Space`]; the [`Program`] is recognised from the
//! connections of that space alone, and lowered to SSA together with an image of the space.

mod lower;
mod primitive;
mod program;
mod space;

pub use lower::runtime::Support;
pub use lower::{define_main, define_requests};
pub use program::Program;
pub use space::Space;
