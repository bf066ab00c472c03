//! The checked program: names are resolved, and every conversion and run-time check is explicit.

mod builtin;
mod code;
mod items;
mod queries;
mod spelling;
pub(crate) mod type_names;
mod types;
mod walk;

pub use builtin::*;
pub use code::*;
pub use items::*;
pub use langc_frontend::lumi::ast::{Access, Format, Symbol};
pub use spelling::Speller;
pub use types::*;
pub use walk::{Mention, global_in};
