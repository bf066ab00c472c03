//! Links by running `ld.lld` directly, which takes a third of the time of going through clang.

use super::archive::{Member, compiled_member, localize_hidden, members_of, static_library};
use super::linux::{self, Form};
use super::tools::{llvm_tool, rust_runtime};
use super::{MemoryFile, Outcome, Process, as_operand, bare_metal};
use crate::failure::Failure;
use crate::options::Board;
use crate::render::{self, Kind};
use langc_llvm::{Arch, Output, Target};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

const PROGRAM: &str = "program.o";
const OUT_OF_REACH: &str = "code cannot reach all of the program; if C code has gigabytes of \
                            static data, get that memory from `calloc`";

pub struct LinkJob<'a> {
    pub program: &'a Output,
    /// Objects that were compiled from C, each with the path of its source.
    pub compiled: &'a [(&'a Path, Vec<u8>)],
    /// The user's objects and libraries.
    pub inputs: &'a [PathBuf],
    pub library_folders: &'a [PathBuf],
    pub libraries: &'a [String],
    /// The program is for `--run`, so it finds its shared libraries where the linker did.
    pub runs_here: bool,
    pub has_foreign_code: bool,
}

/// What a system adds to a link.
pub struct SystemFiles {
    /// Where `-l` looks.
    pub folders: Vec<PathBuf>,
    /// The arguments that come before the program, and after the user's inputs. The latter start
    /// with the libraries of `-l`.
    pub before: Vec<OsString>,
    pub after: Vec<OsString>,
}

pub fn library_option(name: &str) -> OsString {
    format!("--library={name}").into()
}

/// A linker that is running, and waits for its arguments.
pub struct Linker<'a> {
    pub board: &'a Board,
    process: Process,
    arguments: Vec<u8>,
    /// An archive of all that langc has compiled, and a linker script.
    objects: MemoryFile,
    script: MemoryFile,
}

impl<'a> Linker<'a> {
    /// Call this before compiling. Loading the linker takes longer than linking, and can go on
    /// meanwhile.
    pub fn start(board: &'a Board) -> Result<Self, Failure> {
        let mut command = llvm_tool("ld.lld", "lld-22")?;
        let emulation = match board.target.arch() {
            Arch::X86_64 => "elf_x86_64",
            Arch::Aarch64 => "aarch64linux",
        };
        // Without `-m` here, lld would use up the pipe in looking for it.
        command.args(["-m", emulation, "@/dev/stdin"]);
        let (objects, script) = (MemoryFile::new()?, MemoryFile::new()?);
        let process = Process::start("the linker", command)?;
        Ok(Self { board, process, arguments: Vec::new(), objects, script })
    }

    /// The program is of the kind `Program`.
    pub fn executable(mut self, job: &LinkJob) -> Result<Vec<u8>, Failure> {
        let target = self.board.target;
        let mut runtimes = vec![("runtime.o", target.runtime().object)];
        self.add_board_script();
        let system = if target == Target::BareMetal {
            runtimes.extend(langc_rt_c::bare::OBJECTS);
            bare_metal::prepare(&mut self, job)?
        } else {
            let form = if self.board.is_static { Form::Static } else { Form::Dynamic };
            linux::prepare(&mut self, form, job)?
        };
        if job.runs_here {
            self.add_search_paths(job);
        }
        self.link(job, &runtimes, system)
    }

    /// The program is of the kind `Object`.
    pub fn shared_library(mut self, job: &LinkJob, name: &OsStr) -> Result<Vec<u8>, Failure> {
        self.add_board_script();
        self.add_option("--soname=", name);
        let system = linux::prepare(&mut self, Form::SharedLibrary, job)?;
        self.link(job, &[], system)
    }

    /// Makes a program of the kind `Object` need nothing but the system's libraries and the user's.
    pub fn object(mut self, program: &Output) -> Result<Vec<u8>, Failure> {
        self.add(["--relocatable", "--force-group-allocation"]);
        let members = self.program_members(program, false)?;
        self.add_members(&members)?;
        localize_hidden(&self.finish()?)
    }

    /// The program is of the kind `Object`.
    pub fn static_library(self, job: &LinkJob) -> Result<Vec<u8>, Failure> {
        let program = self.object(job.program)?;
        let read = |path: &PathBuf| fs::read(path).map_err(Failure::cannot("read", path));
        let contents: Vec<_> = job.inputs.iter().map(read).collect::<Result<_, _>>()?;
        let mut members = vec![(PROGRAM.to_owned(), program.as_slice())];
        members.extend(job.compiled.iter().map(|(source, object)| compiled_member(source, object)));
        for (path, content) in job.inputs.iter().zip(&contents) {
            members.extend(members_of(path, content)?);
        }
        static_library(&members)
    }

    /// The linker splits its input as a shell would, so every argument is quoted.
    pub(super) fn add(&mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) {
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

    /// As an argument of its own, a value that starts with `@` would name a file of arguments.
    pub(super) fn add_option(&mut self, option: &str, value: &OsStr) {
        self.add([OsString::from_iter([option.as_ref(), value])]);
    }

    pub(super) fn add_script(&mut self, text: &str) -> Result<(), Failure> {
        self.add(["-T", &self.script.path()]);
        self.script.append(text.as_bytes())
    }

    fn add_search_paths(&mut self, job: &LinkJob) {
        let beside_inputs = job.inputs.iter().map(|input| input.with_file_name("."));
        for folder in job.library_folders.iter().cloned().chain(beside_inputs) {
            // The loader would split a path at `:`, and expand `$`.
            let is_plain = |path: &PathBuf| !path.to_string_lossy().contains([':', '$']);
            if let Some(path) = fs::canonicalize(folder).ok().filter(is_plain) {
                self.add_option("-rpath=", path.as_os_str());
            }
        }
    }

    fn add_board_script(&mut self) {
        if let Some(path) = &self.board.linker_script {
            self.add([Path::new("-T"), &as_operand(path)]);
        }
    }

    fn link(
        mut self,
        job: &LinkJob,
        runtimes: &[(&str, &[u8])],
        system: SystemFiles,
    ) -> Result<Vec<u8>, Failure> {
        self.add(["--gc-sections"]);
        self.add(job.program.wraps_main.then_some("--wrap=main"));
        if self.board.target.arch() == Arch::Aarch64 {
            self.add(["--fix-cortex-a53-843419"]);
        }
        for folder in job.library_folders.iter().chain(&system.folders) {
            self.add([Path::new("-L"), &as_operand(folder)]);
        }
        self.add(system.before);
        // On bare metal the Rust runtime stands in for libm and libgcc, which any code may call.
        let mut members =
            self.program_members(job.program, self.board.target == Target::BareMetal)?;
        members.extend(job.compiled.iter().map(|(source, object)| compiled_member(source, object)));
        members.extend(runtimes.iter().map(|&(name, object)| (name.to_owned(), object)));
        self.add_members(&members)?;
        self.add(job.inputs.iter().map(|input| as_operand(input)));
        self.add(system.after);
        self.finish()
    }

    /// The program, and the Rust runtime if it needs that or if it `may_use` it and langc has it.
    fn program_members<'p>(
        &self,
        program: &'p Output,
        may_use: bool,
    ) -> Result<Vec<Member<'p>>, Failure> {
        let runtime = rust_runtime(self.board.target);
        let runtime = match program.needs.rust_runtime {
            true => Some(runtime?),
            false => runtime.ok().filter(|_| may_use),
        };
        let mut members = vec![(PROGRAM.to_owned(), program.bytes.as_slice())];
        members.extend(runtime.map(|object| ("rust-runtime.o".to_owned(), object)));
        Ok(members)
    }

    fn add_members(&mut self, members: &[Member]) -> Result<(), Failure> {
        self.add(["--whole-archive", &self.objects.path(), "--no-whole-archive"]);
        self.objects.append(&static_library(members)?)
    }

    fn finish(mut self) -> Result<Vec<u8>, Failure> {
        self.add(["--threads=1", "-o", "-"]);
        let Outcome { product, messages } = self.process.finish(&self.arguments)?;
        let messages = messages.replace(&self.objects.path(), "langc");
        render::tool_messages(Kind::Linker, &messages.replace(&self.script.path(), "langc.ld"));
        let advice =
            bare_metal::advice(&messages).filter(|_| self.board.target == Target::BareMetal);
        let advice = advice.or(messages.contains(" out of range: ").then_some(OUT_OF_REACH));
        product.ok_or_else(|| match advice {
            Some(advice) => Failure::Build(format!("linking failed; {advice}")),
            None => Failure::Build("linking failed".into()),
        })
    }
}
