//! How a parser fails, and the errors of a file.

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

/// More errors would tell nothing new, and each takes far more memory than its cause.
const MAX_ERRORS: usize = 10_000;

/// The syntax errors of one file.
#[derive(Default)]
pub struct Errors {
    list: Vec<Diagnostic>,
    is_closed: bool,
}

impl Errors {
    pub fn push(&mut self, error: Diagnostic) {
        if self.is_closed {
            return;
        }
        self.is_closed = self.list.len() == MAX_ERRORS;
        self.list.push(match &error.primary {
            Some(label) if self.is_closed => {
                let title = format!("more than {MAX_ERRORS} syntax errors; the rest is not read");
                Diagnostic::error(label.span, title)
            }
            _ => error,
        });
    }

    /// Drops all later errors.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn in_text_order(mut self) -> Vec<Diagnostic> {
        self.list.sort_by_key(|error| error.primary.as_ref().map(|label| label.span.start));
        self.list
    }
}
