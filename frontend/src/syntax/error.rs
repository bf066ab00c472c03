//! How a parser fails.

use super::Tokens;
use crate::{Diagnostic, Span};
use nom::error::{ErrorKind, ParseError};

pub type Parsed<'a, K, T> = nom::IResult<Tokens<'a, K>, T, SyntaxError>;

#[derive(Debug)]
pub enum SyntaxError {
    /// Token number `at` is not `what`. Trying an alternative ends in this, so it allocates nothing;
    /// the language words it only if it is reported.
    Expected {
        at: u32,
        what: &'static str,
    },
    TooDeep(Span),
    Other(Box<Diagnostic>),
}

impl<K: Copy> ParseError<Tokens<'_, K>> for SyntaxError {
    fn from_error_kind(input: Tokens<'_, K>, _: ErrorKind) -> Self {
        Self::Expected { at: input.index(), what: "something else" }
    }

    fn append(_: Tokens<'_, K>, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl From<Box<Diagnostic>> for nom::Err<SyntaxError> {
    fn from(error: Box<Diagnostic>) -> Self {
        Self::Failure(SyntaxError::Other(error))
    }
}

/// Fails for good: no alternative is tried.
#[cold]
pub fn fail<T>(error: Diagnostic) -> Result<T, nom::Err<SyntaxError>> {
    Err(Box::new(error).into())
}
