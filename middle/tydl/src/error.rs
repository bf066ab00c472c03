//! Why evaluating or laying out a declaration stops.

use crate::eval::Value;
use langc_frontend::{Diagnostic, Span};
use ustr::Ustr;

pub type Outcome<T> = Result<T, Stop>;

pub enum Stop {
    Error(Box<Diagnostic>),
    /// The cause is an error that was reported already.
    Reported,
    /// Something needs this attribute, which has no value. A type that does is abstract.
    Unspecified(Ustr, Span),
    /// A `return` on its way to its function.
    Return(Box<Value>, Span),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self::Error(Box::new(error))
    }
}

impl Stop {
    /// Changes an error, and leaves the other reasons as they are.
    pub fn amend(self, change: impl FnOnce(Diagnostic) -> Diagnostic) -> Self {
        match self {
            Self::Error(error) => change(*error).into(),
            other => other,
        }
    }

    /// For a place that no `return` may leave.
    pub fn outside_function(self) -> Self {
        match self {
            Self::Return(_, span) => {
                Diagnostic::error(span, "`return` is outside the body of a function").into()
            }
            other => other,
        }
    }
}

pub fn fail<T>(span: Span, title: impl Into<String>) -> Outcome<T> {
    Err(Diagnostic::error(span, title).into())
}

pub fn fail_with_hint<T>(
    span: Span,
    title: impl Into<String>,
    hint: impl Into<String>,
) -> Outcome<T> {
    Err(Diagnostic::error(span, title).hint(hint).into())
}

/// An error at the later of two places that contradict each other.
pub fn clash<T>(later: Span, title: impl Into<String>, earlier: Span, text: &str) -> Outcome<T> {
    Err(Diagnostic::error(later, title).cause(earlier, text).into())
}

/// Gives `None` for what is unspecified.
pub fn if_specified<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(Stop::Unspecified(..)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

pub fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

/// Whether the place at fault lies inside `span`.
pub fn points_into(error: &Diagnostic, span: Span) -> bool {
    error.primary.as_ref().is_some_and(|label| contains(span, label.span))
}
