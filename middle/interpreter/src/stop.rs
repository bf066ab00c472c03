//! The ways in which a run ends.

use std::fmt;

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Ending {
    Exit(i32),
    StackOverflow,
    OutOfSteps,
    /// The SSA did what it must not do.
    Fault(String),
    /// The program may be right, but needs what the interpreter lacks.
    Unsupported(String),
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Exit(status) => write!(f, "ends with status {status}"),
            Self::StackOverflow => f.write_str("overflows its stack"),
            Self::OutOfSteps => f.write_str("does not end"),
            Self::Fault(what) => f.write_str(what),
            Self::Unsupported(what) => write!(f, "needs {what}"),
        }
    }
}

/// It is boxed so that the usual result stays small.
pub type Step<T = ()> = Result<T, Box<Ending>>;

#[cold]
pub fn stop<T>(ending: Ending) -> Step<T> {
    Err(Box::new(ending))
}

/// `what` completes "the program ...".
#[cold]
pub fn fault<T>(what: impl Into<String>) -> Step<T> {
    stop(Ending::Fault(what.into()))
}

/// `what` completes "the program needs ...".
#[cold]
pub fn unsupported<T>(what: impl Into<String>) -> Step<T> {
    stop(Ending::Unsupported(what.into()))
}
