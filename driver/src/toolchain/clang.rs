//! Compiles C.

use super::system::llvm_tool;
use super::{HeaderLog, Outcome, Process, as_operand};
use crate::failure::Failure;
use crate::render::{self, Kind};
use langc_llvm::{OptLevel, Target};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Clang<'a> {
    pub target: Target,
    pub level: OptLevel,
    pub include_folders: &'a [PathBuf],
    pub headers: &'a HeaderLog,
}

impl Clang<'_> {
    /// Compiles a file of the user's to an object, and shows what clang says about it.
    pub fn compile_file(&self, source: &Path) -> Result<Vec<u8>, Failure> {
        let mut command = self.command()?;
        let mut text = Vec::new();
        // However the path is spelled, clang passes its last part on as an argument, and then takes
        // `@x.c` for the options in the file `x.c`.
        if source.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@")) {
            let name = source.as_os_str().as_encoded_bytes().iter();
            let name: String = name.map(|byte| format!("\\{byte:03o}")).collect();
            let content = fs::read(source).map_err(Failure::cannot("read", source))?;
            text = format!("#line 1 \"{name}\"\n").into_bytes();
            text.extend(content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&content));
            command.arg("-iquote").arg(as_operand(&source.with_file_name(""))).arg("-");
        } else {
            command.arg(as_operand(source));
        }
        let Outcome { product, messages } = Process::start("clang", command)?.finish(&text)?;
        render::tool_messages(Kind::Clang, &messages);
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
        self.headers.attach(&mut command);
        for folder in self.include_folders {
            command.arg("-I").arg(as_operand(folder));
        }
        Ok(command)
    }
}
