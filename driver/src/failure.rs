//! The ways in which a run fails, each with its exit status.

use crate::render::{self, Kind};
use std::backtrace::{Backtrace, BacktraceStatus};
use std::io;
use std::path::Path;

#[derive(Debug)]
pub enum Failure {
    /// The source has errors, which were shown.
    Source,
    /// A file could not be read or written, or a tool failed.
    Build(String),
    Usage(String),
    /// Wrong usage that clap found.
    CommandLine(clap::Error),
    /// A fault in langc.
    Internal(String),
}

impl Failure {
    /// `EX_SOFTWARE` of sysexits.h.
    pub const INTERNAL_STATUS: u8 = 70;

    /// For `map_err`, with a verb such as "read".
    pub fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Build(format!("cannot {verb} `{}`: {error}", path.display()))
    }

    pub fn status(&self) -> u8 {
        match self {
            Self::Source | Self::Build(_) => 1,
            Self::Usage(_) | Self::CommandLine(_) => 2,
            Self::Internal(_) => Self::INTERNAL_STATUS,
        }
    }

    pub fn print(&self) {
        match self {
            Self::Source => {}
            Self::Build(message) => render::error(Kind::Build, message, ""),
            Self::Usage(message) => render::error(Kind::Usage, message, ""),
            Self::CommandLine(error) => render::usage_error(error),
            Self::Internal(message) => {
                let mut details = format!(
                    "This is a bug in langc {}. Please report it, with the command line and the source files.\n",
                    env!("CARGO_PKG_VERSION")
                );
                let backtrace = Backtrace::capture();
                if backtrace.status() == BacktraceStatus::Captured {
                    details += &backtrace.to_string();
                }
                render::error(Kind::Internal, message, &details);
            }
        }
    }
}

impl From<langc_llvm::Error> for Failure {
    fn from(error: langc_llvm::Error) -> Self {
        match error {
            langc_llvm::Error::Input(_) => Self::Build(error.to_string()),
            langc_llvm::Error::Internal(_) => Self::Internal(error.to_string()),
        }
    }
}
