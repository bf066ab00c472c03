//! The options that describe the machine on which the program will run.

use super::{Emit, Options};
use crate::failure::Failure;
use clap::Args;
use langc_llvm::{NATIVE_CPU, Target};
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

impl Board {
    /// Fails if these options contradict each other, or the other `options`.
    pub fn validate(&self, options: &Options) -> Result<(), Failure> {
        if let Some(cpu) = &self.cpu {
            self.validate_cpu(cpu).map_err(Failure::Usage)?;
        }
        if let Some(root) = &self.sysroot {
            root.read_dir().map_err(Failure::cannot("read the sysroot", root))?;
        }
        if let Some(script) = &self.linker_script {
            script.metadata().map_err(Failure::cannot("read", script))?;
        }
        let (is_bare, is_shared) = (self.target == Target::BareMetal, options.emit == Emit::Shared);
        let conflict = if is_shared && is_bare {
            "bare metal has no shared libraries; use `--emit staticlib`"
        } else if is_shared && self.is_static {
            "a shared library cannot be `--static`; use `--emit staticlib`"
        } else if is_bare && !options.arguments.is_empty() {
            "a program for bare metal has no command line"
        } else if is_bare && options.dump.is_some() {
            "`dump` needs a target with an operating system"
        } else {
            return Ok(());
        };
        Err(Failure::Usage(conflict.into()))
    }

    fn validate_cpu(&self, cpu: &str) -> Result<(), String> {
        let (target, arch) = (self.target, self.target.arch());
        if cpu == NATIVE_CPU && arch != Target::host().arch() {
            return Err(format!(
                "this machine cannot run {target} code; name the board's processor"
            ));
        }
        if cpu == NATIVE_CPU || arch.processors().any(|name| name == cpu) {
            return Ok(());
        }
        let knows = |other: &Target| other.arch().processors().any(|name| name == cpu);
        Err(match Target::ALL.into_iter().find(knows) {
            Some(other) => format!("`{cpu}` is no processor of {target}; add `--target {other}`"),
            None => {
                let names = Vec::from_iter(arch.processors());
                let lines = Vec::from_iter(names.chunks(6).map(|line| line.join(", ")));
                format!("`{cpu}` is no processor of {target}; those are\n  {}", lines.join(",\n  "))
            }
        })
    }
}
