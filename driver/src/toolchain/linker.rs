//! Links by running `ld.lld` directly, which takes a third of the time of going through clang.

use super::system::{Libraries, llvm_tool};
use super::{Outcome, Process, as_operand};
use crate::failure::Failure;
use crate::render::{self, Kind};
use langc_llvm::{Arch, Output, Target};
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub struct LinkJob<'a> {
    /// Of the kind `Program`.
    pub program: &'a Output,
    /// Objects that were compiled from C, each with the path of its source.
    pub compiled: &'a [(&'a Path, Vec<u8>)],
    /// The user's objects and libraries.
    pub inputs: &'a [PathBuf],
    pub library_folders: &'a [PathBuf],
    pub libraries: &'a [String],
}

/// A linker that is running, and waits for its arguments.
pub struct Linker {
    target: Target,
    process: Process,
    arguments: Vec<u8>,
    scratch: TempDir,
}

impl Linker {
    /// Call this before compiling. Loading the linker takes longer than linking, and can go on
    /// meanwhile.
    pub fn start(target: Target) -> Result<Self, Failure> {
        let mut command = llvm_tool("ld.lld", "lld-22")?;
        let emulation = match target.arch {
            Arch::X86_64 => "elf_x86_64",
            Arch::Aarch64 => "aarch64linux",
        };
        // Without `-m` here, lld would use up the pipe in looking for it.
        command.args(["-m", emulation, "@/dev/stdin"]);
        let process = Process::start("the linker", command)?;
        let scratch = tempfile::Builder::new().prefix("langc").tempdir();
        let scratch =
            scratch.map_err(Failure::cannot("make a folder in", &std::env::temp_dir()))?;
        Ok(Self { target, process, arguments: Vec::new(), scratch })
    }

    /// Gives the bytes of the executable.
    pub fn link(mut self, job: &LinkJob) -> Result<Vec<u8>, Failure> {
        let system = Libraries::find(self.target)?;
        self.add(["-pie", "--gc-sections", "--eh-frame-hdr", "--hash-style=gnu", "--build-id"]);
        self.add(["-z", "now", "--dynamic-linker", system.loader]);
        if self.target.arch == Arch::Aarch64 {
            self.add(["--fix-cortex-a53-843419"]);
        }
        for folder in job.library_folders.iter().chain(&system.folders) {
            self.add([Path::new("-L"), &as_operand(folder)]);
        }
        self.add(&system.first);
        self.add_program(job.program)?;
        self.add_object("runtime.o", self.target.runtime().object)?;
        for (index, (source, object)) in job.compiled.iter().enumerate() {
            let name = source.file_name().unwrap_or_default().to_string_lossy();
            self.add_object(&format!("{index}-{name}.o"), object)?;
        }
        self.add(job.inputs.iter().map(|input| as_operand(input)));
        self.add(job.libraries.iter().map(|name| format!("--library={name}")));
        if job.program.needs.libm {
            self.add(["--as-needed", "-lm", "--no-as-needed"]);
        }
        self.add([system.helpers.as_path(), Path::new("-lc")]);
        self.add(&system.last);
        self.finish()
    }

    /// The linker splits its input as a shell would, so every argument is quoted.
    fn add(&mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) {
        for argument in arguments {
            self.arguments.push(b'"');
            for &byte in argument.as_ref().as_encoded_bytes() {
                if matches!(byte, b'"' | b'\\') {
                    self.arguments.push(b'\\');
                }
                self.arguments.push(byte);
            }
            self.arguments.extend(b"\"\n");
        }
    }

    fn add_object(&mut self, name: &str, bytes: &[u8]) -> Result<(), Failure> {
        let path = self.scratch.path().join(name);
        fs::write(&path, bytes).map_err(Failure::cannot("write", &path))?;
        self.add([as_operand(&path)]);
        Ok(())
    }

    fn add_program(&mut self, program: &Output) -> Result<(), Failure> {
        self.add_object("program.o", &program.bytes)?;
        if program.needs.rust_runtime {
            self.add_object("rust-runtime.o", rust_runtime(self.target)?)?;
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Vec<u8>, Failure> {
        self.add(["--threads=1", "-o", "-"]);
        let Outcome { product, messages } = self.process.finish(&self.arguments)?;
        let messages = messages.replace(&format!("{}/", self.scratch.path().display()), "");
        render::tool_messages(Kind::Linker, &messages);
        product.ok_or_else(|| Failure::Build("linking failed".into()))
    }
}

/// Makes an output of the kind `Object` need nothing but the system's libraries.
pub fn finish_object(target: Target, object: Output) -> Result<Vec<u8>, Failure> {
    if !object.needs.rust_runtime {
        return Ok(object.bytes);
    }
    let mut linker = Linker::start(target)?;
    linker.add(["--relocatable"]);
    linker.add_program(&object)?;
    linker.finish()
}

fn rust_runtime(target: Target) -> Result<&'static [u8], Failure> {
    let object = match target.arch {
        Arch::X86_64 => langc_rt_rust_archive::X86_64_LINUX,
        Arch::Aarch64 => langc_rt_rust_archive::AARCH64_LINUX,
    };
    object.ok_or_else(|| {
        Failure::Build(format!(
            "this program uses `Long` or writes reals, and langc was built without its Rust \
             runtime for {target}; run `make setup` or `rustup target add {}`, and build langc again",
            target.triple()
        ))
    })
}
