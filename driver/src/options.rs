//! The command line.

use crate::inputs::Language;
use clap::{Parser, ValueEnum};
use langc_llvm::{OptLevel, Target};
use std::env;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// An optimizing compiler for Lumi
#[derive(Parser, Clone, Debug)]
#[command(name = "langc", version, args_override_self = true, arg_required_else_help = true)]
#[command(after_help = "`langc dump FILE.td --entity NAME DATA` prints binary data as JSON.")]
pub struct Options {
    /// Source files (.src, .lm), and .c, .o and .a files to compile and link in
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,

    /// Where to write the result; `-` is stdout [default: the first file's stem]
    #[arg(short, value_name = "FILE", conflicts_with = "check")]
    pub output: Option<PathBuf>,

    /// How much to optimize; `s` favours small code
    #[arg(short = 'O', value_name = "LEVEL", default_value = "0")]
    pub level: Level,

    /// Also look for modules and C headers here
    #[arg(short = 'I', value_name = "DIR")]
    pub include_folders: Vec<PathBuf>,

    /// Also look for libraries here
    #[arg(short = 'L', value_name = "DIR")]
    pub library_folders: Vec<PathBuf>,

    /// Link with this library
    #[arg(short = 'l', value_name = "LIB")]
    pub libraries: Vec<String>,

    /// The machine to compile for: x86_64-linux-gnu or aarch64-linux-gnu
    #[arg(long, value_name = "TRIPLE", default_value_t = Target::host())]
    pub target: Target,

    /// The language of source files whose extension does not say
    #[arg(short = 'x', value_name = "LANGUAGE")]
    pub language: Option<Language>,

    /// Only report errors and warnings; needs no `main`
    #[arg(long, conflicts_with = "emit")]
    pub check: bool,

    /// What to produce
    #[arg(long, value_name = "KIND", default_value = "exe")]
    pub emit: Emit,

    /// Build a program that runs the tests and measures their coverage of MODULE
    #[arg(long, value_name = "MODULE")]
    pub test: Option<String>,

    /// Run the program and keep no file; one for another target runs under QEMU
    #[arg(long, conflicts_with_all = ["check", "emit", "output"])]
    pub run: bool,

    /// The arguments of the program that --run starts
    #[arg(value_name = "ARGS", last = true, requires = "run")]
    pub arguments: Vec<OsString>,

    /// Print a report on stderr
    #[arg(long = "report", value_name = "KIND", value_delimiter = ',')]
    pub reports: Vec<Report>,

    /// Show at most this many errors, and as many warnings; 0 shows all
    #[arg(long, value_name = "COUNT", default_value_t = 50)]
    pub error_limit: usize,

    /// Run these SSA passes in place of those of the level
    #[arg(long, hide = true, value_delimiter = ',')]
    pub passes: Option<Vec<String>>,

    /// Verify the SSA after each pass; so do debug builds, and the variable LANGC_VERIFY
    #[arg(long, hide = true)]
    pub verify: bool,

    #[arg(skip)]
    pub dump: Option<Dump>,
}

/// Print binary data as JSON, by its Tydl description
#[derive(Parser, Clone, Debug)]
#[command(bin_name = "langc dump")]
pub struct Dump {
    /// The Tydl file
    #[arg(value_name = "FILE.td")]
    description: PathBuf,

    /// The Record, Word or Tagged Union that the data holds
    #[arg(long, value_name = "NAME")]
    pub entity: String,

    /// The binary file; `-` is stdin
    #[arg(value_name = "DATA")]
    pub data: PathBuf,

    /// Also look for imported files here
    #[arg(short = 'I', value_name = "DIR")]
    include_folders: Vec<PathBuf>,

    /// How much to optimize the decoder
    #[arg(short = 'O', value_name = "LEVEL", default_value = "0")]
    level: Level,

    /// The machine to run the decoder on; another one runs under QEMU
    #[arg(long, value_name = "TRIPLE", default_value_t = Target::host())]
    target: Target,
}

impl From<Dump> for Options {
    /// The decoder is a program that is built and run.
    fn from(dump: Dump) -> Self {
        let Dump { description, include_folders, level, target, .. } = dump.clone();
        let defaults = Self::parse_from(["langc", "--run", "-x", "tydl", "FILE"]);
        Self {
            files: vec![description],
            include_folders,
            level,
            target,
            dump: Some(dump),
            ..defaults
        }
    }
}

impl Options {
    /// Exits with status 2 on wrong usage.
    pub fn from_command_line() -> Self {
        let mut options = match env::args_os().nth(1) {
            Some(command) if command == "dump" => Dump::parse_from(env::args_os().skip(1)).into(),
            _ => Self::parse(),
        };
        options.verify |= cfg!(debug_assertions) || env::var_os("LANGC_VERIFY").is_some();
        options
    }

    /// What the output is called by default.
    pub fn first_stem(&self) -> &OsStr {
        self.files[0].file_stem().unwrap_or_default()
    }
}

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
    /// The accessors of a Tydl file as a C header; goes to stdout by default
    Header,
    /// The space of a Thales file, with its shorthand expanded; goes to stdout by default
    Space,
    /// The same space as a Graphviz graph
    Dot,
}

impl Emit {
    pub fn shows_space(self) -> bool {
        matches!(self, Self::Space | Self::Dot)
    }

    /// What the default output file adds to the stem of the first input.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Exe | Self::Space | Self::Dot => "",
            Self::Header => ".h",
            Self::Obj => ".o",
            Self::Asm => ".s",
            Self::LlvmIr => ".ll",
            Self::LlvmBc => ".bc",
            Self::Ssa => ".ssa",
            Self::Ast => ".ast",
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
