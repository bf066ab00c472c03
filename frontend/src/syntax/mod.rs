//! What the parsers of all languages share: tokens as input for nom, errors, and a nesting limit.

mod characters;
mod error;
pub mod outline;
mod tokens;

pub use characters::{binary_content, is_odd_space, stray_character};
pub use error::{Parsed, SyntaxError, fail};
pub use tokens::{Gap, MAX_NESTING, Stream, Token, Tokens, after, token};
