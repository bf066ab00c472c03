//! What the flow rules ask about types.

mod defaults;
mod families;
mod holds;
mod related;
mod shapes;

pub use defaults::{constructor_of, fields_without_default, has_default, is_reference, lineage};
pub use holds::{Holds, Threats};
pub use related::{is_generic, may_be_same};
pub use shapes::{Shape, ShapeId, Shapes};
