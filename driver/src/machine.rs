//! The stages that take SSA to machine code, and link it.

use crate::failure::Failure;
use crate::inputs::is_assembly;
use crate::options::{Emit, Options};
use crate::session::Session;
use crate::toolchain::{self, Clang, LinkJob, Linker};
use langc_llvm::{Output, OutputKind, Replaced};
use langc_ssa::Module;

/// The bytes of the output that `--emit` names.
pub fn generate(session: &mut Session, module: &Module) -> Result<Vec<u8>, Failure> {
    toolchain::require_runtime(session.options.board.target)?;
    let kind = match session.options.emit {
        Emit::Exe | Emit::Shared | Emit::Staticlib => return linked(session, module),
        Emit::Obj => {
            let program = compile(session, module, OutputKind::Object)?;
            if !program.needs.rust_runtime {
                return Ok(program.bytes);
            }
            return Linker::start(&session.options.board)?.object(&program);
        }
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
    let Options { board, level, debug, .. } = &session.options;
    let mut replaced = Replaced::default();
    for name in session.compiled.iter().flat_map(|object| toolchain::defined_symbols(object)) {
        replaced.note(&name);
    }
    let options = langc_llvm::Options {
        target: board.target,
        cpu: board.cpu.clone(),
        debug: *debug,
        level: (*level).into(),
        kind,
        verify: session.options.verifies(),
        bitcode: std::mem::take(&mut session.bitcode),
        foreign_code: session.has_foreign_code(),
        replaced,
    };
    let mut output = langc_llvm::compile(module, &options)?;
    session.clock.lap_with_parts("LLVM", std::mem::take(&mut output.times));
    Ok(output)
}

/// Any C file may hold a helper of a replacement, and all of those are known only at the end.
fn compile_c_files_beside(session: &mut Session, replaced: &Replaced) -> Result<(), Failure> {
    let Session { options, headers, inputs, compiled, clock, .. } = session;
    let clang = Clang { options, include_folders: &options.include_folders, headers };
    for (source, object) in inputs.c_files.iter().zip(compiled) {
        if !replaced.is_empty() && !is_assembly(source) {
            *object = clang.compile_beside(replaced, source)?;
            clock.lap("clang");
        }
    }
    Ok(())
}

fn linked(session: &mut Session, module: &Module) -> Result<Vec<u8>, Failure> {
    let (board, emit) = (session.options.board.clone(), session.options.emit);
    // The linker loads while LLVM works.
    let linker = Linker::start(&board)?;
    let kind = if emit == Emit::Exe { OutputKind::Program } else { OutputKind::Object };
    session.compile_c_files()?;
    let program = compile(session, module, kind)?;
    compile_c_files_beside(session, &program.replaced)?;
    let (options, objects) = (&session.options, std::mem::take(&mut session.compiled));
    let compiled: Vec<_> = session.inputs.c_files.iter().map(|it| &**it).zip(objects).collect();
    let job = LinkJob {
        program: &program,
        compiled: &compiled,
        inputs: &session.inputs.linkables,
        library_folders: &options.library_folders,
        libraries: &options.libraries,
        runs_here: options.run,
        has_foreign_code: session.has_foreign_code(),
    };
    let bytes = match emit {
        Emit::Shared => linker.shared_library(&job, &options.library_name())?,
        Emit::Staticlib => linker.static_library(&job)?,
        _ => linker.executable(&job)?,
    };
    session.clock.lap("link");
    Ok(bytes)
}
