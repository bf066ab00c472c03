//! Compiles C and assembly.

use super::bare_metal::Headers;
use super::tools::llvm_tool;
use super::{HeaderLog, Outcome, Process, as_operand, linux};
use crate::failure::Failure;
use crate::inputs::is_assembly;
use crate::options::Options;
use crate::render::{self, Kind};
use langc_llvm::{Arch, OptLevel, Replaced, Target};
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

pub struct Clang<'a> {
    pub options: &'a Options,
    pub include_folders: &'a [PathBuf],
    pub headers: &'a HeaderLog,
}

impl Clang<'_> {
    /// Compiles a file of the user's to an object, and shows what clang says about it.
    pub fn compile_file(&self, source: &Path) -> Result<Vec<u8>, Failure> {
        let Outcome { product, messages } = self.run_on_file(source, &[])?;
        render::tool_messages(Kind::Clang, &messages);
        product.ok_or_else(|| cannot_compile(source))
    }

    /// Compiles a C file again, for a program that has its own versions of some of C's functions.
    pub fn compile_beside(&self, replaced: &Replaced, source: &Path) -> Result<Vec<u8>, Failure> {
        let product = |Outcome { product, messages }| {
            // The warnings have been shown.
            product.ok_or_else(|| {
                render::tool_messages(Kind::Clang, &messages);
                cannot_compile(source)
            })
        };
        let flags = [replaced.clang_flags(), vec!["-emit-llvm".into()]].concat();
        let bitcode = product(self.run_on_file(source, &flags)?)?;
        let plain_memory = self.options.board.target.runtime().plain_memory;
        let bitcode = replaced.detach_bitcode(&bitcode, plain_memory)?;
        let arguments = ["-xir", "-Xclang", "-disable-llvm-passes", "-"].map(OsStr::new);
        product(self.run(&arguments, &bitcode)?)
    }

    /// Compiles generated C to bitcode that the backend can link in and optimize with the program.
    pub fn compile_to_bitcode(&self, text: &str, flags: &[&str]) -> Result<Outcome, Failure> {
        // C reaches the program's memory under types of its own choosing.
        let own = ["-xc", "-emit-llvm", "-fno-strict-aliasing", "-Xclang", "-disable-llvm-passes"];
        let arguments: Vec<_> = own.iter().chain(flags).chain(&["-"]).map(OsStr::new).collect();
        self.run(&arguments, text.as_bytes())
    }

    /// Preprocesses C, and gives a `#define` line for each macro at its end.
    pub fn list_macros(&self, text: &str, standard: &str) -> Result<Outcome, Failure> {
        self.run(&["-xc", "-E", "-dM", standard, "-"].map(OsStr::new), text.as_bytes())
    }

    /// However a path is spelled, clang passes its last part on as an argument, and then takes
    /// `@x.c` for the options in the file `x.c`. So such a file is piped.
    fn run_on_file(&self, source: &Path, flags: &[String]) -> Result<Outcome, Failure> {
        let run = |operands: &[&OsStr], input: &[u8]| {
            let flags = flags.iter().map(OsStr::new).chain([language(source)]);
            self.run(&Vec::from_iter(flags.chain(operands.iter().copied())), input)
        };
        if !source.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@")) {
            return run(&[as_operand(source).as_os_str()], &[]);
        }
        let name = source.as_os_str().as_encoded_bytes().iter();
        let name: String = name.map(|byte| format!("\\{byte:03o}")).collect();
        let content = fs::read(source).map_err(Failure::cannot("read", source))?;
        let mut text = format!("#line 1 \"{name}\"\n").into_bytes();
        text.extend(content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&content));
        let folder = as_operand(&source.with_file_name(""));
        run(&["-iquote".as_ref(), folder.as_os_str(), "-".as_ref()], &text)
    }

    fn run(&self, arguments: &[&OsStr], input: &[u8]) -> Result<Outcome, Failure> {
        let Options { board, level, debug, .. } = self.options;
        let mut command = llvm_tool("clang", "clang-22")?;
        command.arg(format!("--target={}", board.target.triple()));
        command.arg(format!("-{}", OptLevel::from(*level).name()));
        // valgrind cannot read clang's DWARF 5.
        command.args(debug.then_some("-gdwarf-4"));
        command.args(board.cpu.as_ref().map(|cpu| match board.target.arch() {
            Arch::X86_64 => format!("-march={cpu}"),
            Arch::Aarch64 if board.target == Target::BareMetal => {
                format!("-mcpu={cpu}+nosve+nomops")
            }
            Arch::Aarch64 => format!("-mcpu={cpu}"),
        }));
        if let Some(root) = &board.sysroot {
            command.arg("--sysroot").arg(as_operand(root));
        }
        for folder in self.include_folders {
            command.arg("-I").arg(as_operand(folder));
        }
        self.headers.attach(&mut command);
        let headers = (board.target == Target::BareMetal).then(Headers::new).transpose()?;
        if let Some(headers) = &headers {
            command.args(headers.flags(board.sysroot.as_deref()));
            command.args([
                "-mstrict-align",
                "-ffunction-sections",
                "-Xclang",
                "-fstack-clash-protection",
            ]);
        } else {
            command.args(["-fPIC", "-fno-semantic-interposition"]);
        }
        command.args(["-c", "-o", "-"]).args(arguments);
        let outcome = Process::start("clang", command)?.finish(input)?;
        if outcome.product.is_none() && headers.is_none() {
            linux::require_libc(board)?;
        }
        Ok(outcome)
    }
}

fn cannot_compile(source: &Path) -> Failure {
    Failure::Build(format!("cannot compile `{}`", source.display()))
}

fn language(source: &Path) -> &'static OsStr {
    OsStr::new(if is_assembly(source) { "-xassembler-with-cpp" } else { "-xc" })
}
