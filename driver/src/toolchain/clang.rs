//! Compiles C.

use super::system::llvm_tool;
use super::{Outcome, Process, as_operand};
use crate::failure::{Failure, to_stderr};
use langc_llvm::{OptLevel, Target};
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Clang<'a> {
    pub target: Target,
    pub level: OptLevel,
    pub include_folders: &'a [PathBuf],
}

impl Clang<'_> {
    /// Compiles a file of the user's to an object, and shows what clang says about it.
    pub fn compile_file(&self, source: &Path) -> Result<Vec<u8>, Failure> {
        let mut command = self.command()?;
        command.arg(as_operand(source));
        let Outcome { product, messages } = Process::start("clang", command)?.finish(&[])?;
        to_stderr(&messages);
        product.ok_or_else(|| Failure::Build(format!("cannot compile `{}`", source.display())))
    }

    /// Compiles generated C to bitcode that the backend can link in and optimize with the program.
    pub fn compile_to_bitcode(&self, text: &str, flags: &[&str]) -> Result<Outcome, Failure> {
        let mut command = self.command()?;
        // C reaches the program's memory under types of its own choosing.
        command.args(["-emit-llvm", "-fno-strict-aliasing", "-Xclang", "-disable-llvm-passes"]);
        command.args(flags).arg("-");
        Process::start("clang", command)?.finish(text.as_bytes())
    }

    fn command(&self) -> Result<Command, Failure> {
        let mut command = llvm_tool("clang", "clang-22")?;
        command
            .arg(format!("--target={}", self.target.triple()))
            .arg(format!("-{}", self.level.name()));
        command.args(["-fPIC", "-fno-semantic-interposition", "-c", "-o", "-", "-x", "c"]);
        for folder in self.include_folders {
            command.arg("-I").arg(as_operand(folder));
        }
        Ok(command)
    }
}
