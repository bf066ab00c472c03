//! The stages that take SSA to machine code, and link it.

use crate::failure::Failure;
use crate::options::{Emit, Options};
use crate::session::Session;
use crate::toolchain::{self, Clang, LinkJob, Linker};
use langc_llvm::{Output, OutputKind};
use langc_ssa::Module;

/// The bytes of the output that `--emit` names.
pub fn generate(session: &mut Session, module: &Module) -> Result<Vec<u8>, Failure> {
    let kind = match session.options.emit {
        Emit::Exe => return executable(session, module),
        Emit::Obj => {
            let object = compile(session, module, OutputKind::Object)?;
            return toolchain::finish_object(session.options.board.target, object);
        }
        Emit::Staticlib | Emit::Shared => return Err(Failure::Usage("no libraries yet".into())),
        Emit::Asm => OutputKind::Assembly,
        Emit::LlvmIr => OutputKind::LlvmIr,
        Emit::LlvmBc => OutputKind::Bitcode,
        Emit::Ssa | Emit::Ast | Emit::Header | Emit::Space | Emit::Dot => {
            unreachable!("these need no machine code")
        }
    };
    Ok(compile(session, module, kind)?.bytes)
}

fn compile(session: &mut Session, module: &Module, kind: OutputKind) -> Result<Output, Failure> {
    let Options { board, level, debug, libraries, .. } = &session.options;
    let inputs = &session.inputs;
    let options = langc_llvm::Options {
        target: board.target,
        cpu: board.cpu.clone(),
        debug: *debug,
        level: (*level).into(),
        kind,
        bitcode: std::mem::take(&mut session.bitcode),
        foreign_code: !(inputs.c_files.is_empty()
            && inputs.linkables.is_empty()
            && libraries.is_empty()),
    };
    let mut output = langc_llvm::compile(module, &options)?;
    session.clock.lap_with_parts("LLVM", std::mem::take(&mut output.times));
    Ok(output)
}

fn executable(session: &mut Session, module: &Module) -> Result<Vec<u8>, Failure> {
    // The linker loads while LLVM works.
    let linker = Linker::start(session.options.board.target)?;
    let program = compile(session, module, OutputKind::Program)?;
    let Options { board, level, include_folders, library_folders, libraries, .. } =
        &session.options;
    let clang = Clang {
        target: board.target,
        level: (*level).into(),
        include_folders,
        headers: &session.headers,
    };
    let mut compiled = Vec::new();
    for source in &session.inputs.c_files {
        compiled.push((source.as_path(), clang.compile_file(source)?));
        session.clock.lap("clang");
    }
    let inputs = &session.inputs.linkables;
    let executable = linker.link(&LinkJob {
        program: &program,
        compiled: &compiled,
        inputs,
        library_folders,
        libraries,
    })?;
    session.clock.lap("link");
    Ok(executable)
}
