//! What langc does besides compiling.

use super::{Board, CommandLine, Level, Options};
use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;
use langc_llvm::Target;
use std::path::PathBuf;

#[derive(Subcommand, Clone, Debug)]
pub enum Command {
    /// Rewrite Lumi files in the standard form
    #[command(name = "fmt")]
    Format(Format),
    /// Print binary data as JSON, by its Tydl description
    Dump(Dump),
    /// Print the script that completes langc's options in a shell
    Completions {
        /// The shell that will read it
        shell: Shell,
    },
    /// Print the man page
    Man,
}

#[derive(Args, Clone, Debug)]
pub struct Format {
    /// Lumi files; `-` formats stdin to stdout
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,

    /// Write nothing; name each file that would change, and then fail
    #[arg(long)]
    pub check: bool,
}

#[derive(Args, Clone, Debug)]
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
        let defaults = CommandLine::parse_from(["langc", "--run", "-x", "tydl", "FILE"]).options;
        Self {
            files: vec![description],
            include_folders,
            level,
            board: Board { target, ..defaults.board },
            dump: Some(dump),
            ..defaults
        }
    }
}
