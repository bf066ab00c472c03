//! The command line.

mod board;
pub mod help;
mod style;
mod subcommands;
mod values;

pub use board::Board;
pub use style::{ErrorFormat, Style};
pub use subcommands::{Command, Dump, Format};
pub use values::{Emit, Level, Report};

use crate::inputs::Language;
use clap::{ArgGroup, Args, Parser};
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// An optimizing compiler for Lumi, Tydl, T--, Versailles and Thales Clang
///
/// langc compiles five languages to native code, for x86-64 and aarch64. No integer overflows and no
/// index goes out of bounds. The source files form one program; a module that it names is found
/// beside them, in the -I folders, or in the standard library.
#[derive(Parser, Clone, Debug)]
#[command(name = "langc", version = help::version(), max_term_width = 100)]
#[command(args_override_self = true, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(disable_help_subcommand = true)]
#[command(after_help = help::drawn(&[help::LANGUAGES, help::EXAMPLES]))]
#[command(after_long_help = help::drawn(&[help::LANGUAGES, help::EXAMPLES, help::STATUSES]))]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,

    #[command(flatten)]
    pub options: Options,

    #[command(flatten)]
    pub style: Style,
}

#[derive(Args, Clone, Debug)]
#[command(group = ArgGroup::new("running").conflicts_with_all(["check", "emit", "output"]))]
pub struct Options {
    /// Source files; also .c, .o, .a and .so files to compile and link in
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,

    /// Where to write the result; `-` is stdout [default: the first file's stem]
    #[arg(short, value_name = "FILE", conflicts_with = "check", help_heading = "Output")]
    pub output: Option<PathBuf>,

    /// How much to optimize; `s` favours small code
    #[arg(short = 'O', value_name = "LEVEL", default_value = "0", help_heading = "Output")]
    pub level: Level,

    /// Add debug information, as DWARF
    #[arg(short = 'g', help_heading = "Output")]
    pub debug: bool,

    /// Also look for modules and C headers here
    #[arg(short = 'I', value_name = "DIR", help_heading = "Inputs")]
    pub include_folders: Vec<PathBuf>,

    /// Also look for libraries here
    #[arg(short = 'L', value_name = "DIR", help_heading = "Inputs")]
    pub library_folders: Vec<PathBuf>,

    /// Link with this library
    #[arg(short = 'l', value_name = "LIB", help_heading = "Inputs")]
    pub libraries: Vec<String>,

    /// The language of source files whose extension does not say
    #[arg(short = 'x', value_name = "LANGUAGE", help_heading = "Inputs")]
    pub language: Option<Language>,

    /// Only report errors and warnings; needs no `main`
    #[arg(long, conflicts_with = "emit", help_heading = "Output")]
    pub check: bool,

    /// What to produce
    #[arg(long, value_name = "KIND", default_value = "exe", help_heading = "Output")]
    pub emit: Emit,

    /// Build a program that runs the tests and measures their coverage of MODULE
    #[arg(long, value_name = "MODULE", help_heading = "Output")]
    pub test: Option<String>,

    /// Run the program and keep no file; one for another target runs under QEMU
    #[arg(long, group = "running", help_heading = "Output")]
    pub run: bool,

    /// Run the program on the SSA interpreter, after lowering and after each pass
    #[arg(long, hide = true, group = "running")]
    pub interpret: bool,

    /// Give --interpret up if the first run takes more steps than this; an instruction is one
    #[arg(long, hide = true, value_name = "COUNT", requires = "interpret")]
    pub max_steps: Option<u64>,

    /// The arguments of the program that --run starts
    #[arg(value_name = "ARGS", last = true, requires = "running")]
    pub arguments: Vec<OsString>,

    /// Also print a report
    #[arg(long = "report", value_name = "KIND", value_delimiter = ',', help_heading = "Messages")]
    pub reports: Vec<Report>,

    /// Show at most this many errors, and as many warnings; 0 shows all
    #[arg(long, value_name = "COUNT", default_value_t = 50, help_heading = "Messages")]
    pub error_limit: usize,

    /// Run these SSA passes in place of those of the level
    #[arg(long, hide = true, value_delimiter = ',')]
    pub passes: Option<Vec<String>>,

    /// Verify the SSA after each pass, and the LLVM IR; so do debug builds, and the variable LANGC_VERIFY
    #[arg(long, hide = true)]
    pub verify: bool,

    #[command(flatten)]
    pub board: Board,

    #[arg(skip)]
    pub dump: Option<Dump>,
}

impl Options {
    pub fn verifies(&self) -> bool {
        self.verify || cfg!(debug_assertions) || std::env::var_os("LANGC_VERIFY").is_some()
    }

    pub fn first_stem(&self) -> &OsStr {
        self.files[0].file_stem().unwrap_or_default()
    }

    pub fn default_output_name(&self) -> OsString {
        let (prefix, suffix) = self.emit.affixes();
        OsString::from_iter([prefix.as_ref(), self.first_stem(), suffix.as_ref()])
    }

    /// The name by which a program will look for the shared library that is being built.
    pub fn library_name(&self) -> OsString {
        let name = self.output.as_deref().and_then(|path| path.file_name());
        name.filter(|&name| name != "-").map_or_else(|| self.default_output_name(), Into::into)
    }
}
