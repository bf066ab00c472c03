//! What the flow rules ask about types.

mod families;
mod holds;
mod related;
mod shapes;

pub use holds::{Holds, Threats};
pub use related::{has_other_spellings, may_be_same, signatures_match};
pub use shapes::{Shape, ShapeId, Shapes};
