//! The words that options choose from.

use clap::ValueEnum;
use langc_llvm::OptLevel;

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq, Debug)]
pub enum Level {
    #[value(name = "0")]
    O0,
    #[value(name = "1")]
    O1,
    #[value(name = "2")]
    O2,
    #[value(name = "3")]
    O3,
    #[value(name = "s")]
    Os,
}

impl From<Level> for langc_opt::Level {
    fn from(level: Level) -> Self {
        match level {
            Level::O0 => Self::O0,
            Level::O1 => Self::O1,
            Level::O2 => Self::O2,
            Level::O3 => Self::O3,
            Level::Os => Self::Os,
        }
    }
}

impl From<Level> for OptLevel {
    fn from(level: Level) -> Self {
        match level {
            Level::O0 => Self::O0,
            Level::O1 => Self::O1,
            Level::O2 => Self::O2,
            Level::O3 => Self::O3,
            Level::Os => Self::Os,
        }
    }
}

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq, Debug)]
pub enum Emit {
    /// An executable
    Exe,
    /// An object file that includes the runtime
    Obj,
    /// A static library of the `native export` functions, for C
    Staticlib,
    /// A shared library of the same
    Shared,
    /// Assembly
    Asm,
    /// LLVM IR as text
    LlvmIr,
    /// LLVM bitcode
    LlvmBc,
    /// langc's own intermediate form, after its optimizer
    Ssa,
    /// The syntax trees of the listed files
    Ast,
    /// A C header for Lumi's exports, or of a Tydl file's accessors; goes to stdout by default
    Header,
    /// The space of a Thales file, with its shorthand expanded; goes to stdout by default
    Space,
    /// The same space as a Graphviz graph
    Dot,
}

impl Emit {
    pub fn is_library(self) -> bool {
        matches!(self, Self::Staticlib | Self::Shared)
    }

    pub fn shows_space(self) -> bool {
        matches!(self, Self::Space | Self::Dot)
    }

    /// What the default output file has before and after the stem of the first input.
    pub fn affixes(self) -> (&'static str, &'static str) {
        match self {
            Self::Exe | Self::Space | Self::Dot => ("", ""),
            Self::Staticlib => ("lib", ".a"),
            Self::Shared => ("lib", ".so"),
            Self::Header => ("", ".h"),
            Self::Obj => ("", ".o"),
            Self::Asm => ("", ".s"),
            Self::LlvmIr => ("", ".ll"),
            Self::LlvmBc => ("", ".bc"),
            Self::Ssa => ("", ".ssa"),
            Self::Ast => ("", ".ast"),
        }
    }
}

#[derive(ValueEnum, Clone, Copy, PartialEq, Eq, Debug)]
pub enum Report {
    /// The run-time checks that the optimizer could not remove
    Checks,
    /// The position and the size of each field of the Tydl types; goes to stdout
    Layout,
    /// The time that each stage took
    Time,
}
