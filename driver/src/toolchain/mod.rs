//! The programs that langc runs: the linker, the C compiler, and an emulator. None is started
//! through a shell, and what passes between them is in no folder.

mod archive;
mod bare_metal;
mod clang;
mod emulator;
mod headers;
mod linker;
mod linux;
mod memory_file;
mod symbols;
mod sysroot;
mod tools;

pub use clang::Clang;
pub use emulator::runner;
pub use headers::HeaderLog;
pub use linker::{LinkJob, Linker};
pub use memory_file::MemoryFile;
pub use symbols::defined_symbols;
pub use tools::require_runtime;

use crate::failure::Failure;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

/// What a tool that ran to its end has to say.
pub struct Outcome {
    /// Its standard output, if it succeeded.
    pub product: Option<Vec<u8>>,
    /// Its warnings and errors.
    pub messages: String,
}

/// A tool that is running, and reads all of its standard input before it writes.
struct Process {
    name: &'static str,
    child: Option<Child>,
}

impl Process {
    fn start(name: &'static str, mut command: Command) -> Result<Self, Failure> {
        let child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let child = child.map_err(Failure::cannot("run", Path::new(command.get_program())))?;
        Ok(Self { name, child: Some(child) })
    }

    fn finish(mut self, input: &[u8]) -> Result<Outcome, Failure> {
        let mut child = self.child.take().expect("a process is finished once");
        if let Some(mut stdin) = child.stdin.take() {
            // A tool that stops reading has failed, and says why itself.
            let _ = stdin.write_all(input);
        }
        let output =
            child.wait_with_output().map_err(Failure::cannot("run", Path::new(self.name)))?;
        let messages = String::from_utf8_lossy(&output.stderr).into_owned();
        if output.status.code().is_none() {
            return Err(Failure::Build(format!(
                "{} ended with {}\n{messages}",
                self.name, output.status
            )));
        }
        Ok(Outcome { product: output.status.success().then_some(output.stdout), messages })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(mut child) = self.child.take() {
            // It can only fail if the process has ended by itself.
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}

/// The same file, spelled so that no tool takes it for an option or a list of options.
fn as_operand(path: &Path) -> PathBuf {
    let is_plain =
        path.as_os_str().as_encoded_bytes().first().is_some_and(u8::is_ascii_alphanumeric);
    if is_plain { path.to_owned() } else { Path::new(".").join(path) }
}
