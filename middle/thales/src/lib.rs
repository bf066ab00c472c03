//! Thales Clang. A file describes a ZigZag [`Space`]; the [`Program`] is recognised from the
//! connections of that space alone, and lowered to SSA together with an image of the space.

mod lower;
mod primitive;
mod program;
mod space;

pub use lower::{define_main, define_requests};
pub use program::Program;
pub use space::Space;

use langc_frontend::Diagnostic;

/// Gives the product of a stage, or else its errors in the order of the text.
fn outcome<T>(product: T, mut errors: Vec<Diagnostic>) -> Result<T, Vec<Diagnostic>> {
    errors.sort_by_key(|error| error.primary.as_ref().map(|label| label.span));
    if errors.is_empty() { Ok(product) } else { Err(errors) }
}
