//! What the lexers and parsers of all languages share: a scanner, tokens as input for nom, errors,
//! and the limits on source text.

mod characters;
mod error;
pub mod literal;
pub mod outline;
mod scanner;
mod tokens;

pub use characters::{is_odd_space, stray_character};
use error::Errors;
pub use error::{Parsed, SyntaxError, fail};
pub use scanner::Scanner;
pub use tokens::{Gap, MAX_NESTING, STACK_BYTES, Stream, Token, Tokens, after, token, too_deep};
