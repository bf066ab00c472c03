//! Compiles C and assembly.

use super::bare_metal::Headers;
use super::tools::llvm_tool;
use super::{HeaderLog, Outcome, Process, as_operand, linux};
use crate::failure::Failure;
use crate::inputs::is_assembly;
use crate::options::Options;
use crate::render::{self, Kind};
use langc_llvm::{Arch, OptLevel, Target};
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
        let has_awkward_name =
            source.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@"));
        let Outcome { product, messages } = match has_awkward_name {
            true => self.compile_piped(source)?,
            false => self.run(&[language(source), as_operand(source).as_os_str()], &[])?,
        };
        render::tool_messages(Kind::Clang, &messages);
        product.ok_or_else(|| Failure::Build(format!("cannot compile `{}`", source.display())))
    }

    /// Compiles generated C to bitcode that the backend can link in and optimize with the program.
    pub fn compile_to_bitcode(&self, text: &str, flags: &[&str]) -> Result<Outcome, Failure> {
        // C reaches the program's memory under types of its own choosing.
        let own = ["-xc", "-emit-llvm", "-fno-strict-aliasing", "-Xclang", "-disable-llvm-passes"];
        let arguments: Vec<_> = own.iter().chain(flags).chain(&["-"]).map(OsStr::new).collect();
        self.run(&arguments, text.as_bytes())
    }

    /// However a path is spelled, clang passes its last part on as an argument, and then takes
    /// `@x.c` for the options in the file `x.c`.
    fn compile_piped(&self, source: &Path) -> Result<Outcome, Failure> {
        let name = source.as_os_str().as_encoded_bytes().iter();
        let name: String = name.map(|byte| format!("\\{byte:03o}")).collect();
        let content = fs::read(source).map_err(Failure::cannot("read", source))?;
        let mut text = format!("#line 1 \"{name}\"\n").into_bytes();
        text.extend(content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&content));
        let folder = as_operand(&source.with_file_name(""));
        self.run(&[language(source), "-iquote".as_ref(), folder.as_os_str(), "-".as_ref()], &text)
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

fn language(source: &Path) -> &'static OsStr {
    OsStr::new(if is_assembly(source) { "-xassembler-with-cpp" } else { "-xc" })
}
