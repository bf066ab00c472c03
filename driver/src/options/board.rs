//! The options that describe the machine on which the program will run.

use clap::Args;
use langc_llvm::Target;
use std::path::PathBuf;

#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Target")]
pub struct Board {
    /// The machine to compile for: x86_64-linux-gnu, aarch64-linux-gnu or aarch64-none-elf
    #[arg(long, value_name = "TRIPLE", default_value_t = Target::host())]
    pub target: Target,

    /// Use all instructions of this processor, such as cortex-a72; `native` is this machine's
    #[arg(long = "mcpu", value_name = "CPU")]
    pub cpu: Option<String>,

    /// Link the C library in, so that the program needs none on the board
    #[arg(long = "static")]
    pub is_static: bool,

    /// Take the C headers and libraries from this copy of the board's files
    #[arg(long, value_name = "DIR")]
    pub sysroot: Option<PathBuf>,

    /// Lay out memory by this linker script
    #[arg(long, value_name = "FILE")]
    pub linker_script: Option<PathBuf>,
}
