//! The header through which C and C++ call the exports.

mod names;
mod writer;

pub use names::identifier;

use super::features::feature_macros;
use super::hiding::Hiding;
use super::shim::{self, ANSWERS, Answers, Needs, Wrapper};
use super::{Dialect, ShimCompiler, c_name, export_name_error};
use crate::tree::{NativeTypeId, Program};
use langc_frontend::{Diagnostic, SourceMap};
use rustc_hash::FxHashSet;
use writer::Writer;

/// The C compiler runs only if an export has native types. It tells which of them C declares,
/// which names are its macros, and that the header gives each type the size that the program does.
pub fn header(
    program: &Program,
    sources: &SourceMap,
    compiler: &mut dyn ShimCompiler,
) -> Result<String, Box<Diagnostic>> {
    if let Some(export) = program.exports().find(|&it| !names::is_identifier(c_name(program, it))) {
        let title = format!("C cannot call a function `{}`", c_name(program, export));
        return Err(Box::new(export_name_error(program, export, title)));
    }
    let none = FxHashSet::default();
    let draft = Writer::new(program, &none, &none);
    if draft.natives.is_empty() {
        return Ok(draft.text(None, &Hiding::default()));
    }
    let wrappers = program.exports().map(Wrapper::Export).collect();
    let needs = Needs { wrappers, measured: draft.complete_natives, probed: draft.local_names };
    let Answers { layouts, undeclared, macros, mut hiding } =
        shim::compile(program, sources, &needs, compiler)?;
    let is_declared = |native| !undeclared.contains(&program.native_types[native].c_name);
    let layouts: Vec<_> = layouts.into_iter().filter(|&(native, _)| is_declared(native)).collect();
    let writer = Writer::new(program, &undeclared, &macros);
    hiding.names.retain(|name| program.exports().any(|export| c_name(program, export) == name));
    // Feature test macros change the rest of the C program too, so they are a last resort.
    let plain = writer.text(None, &hiding);
    verify(program, plain, Dialect::Iso, &layouts, compiler).or_else(|_| {
        let extended = writer.text(Some(&feature_macros(program, compiler)), &hiding);
        verify(program, extended, Dialect::Gnu, &layouts, compiler)
    })
}

/// Macros can hide what a declaration means from the code that picks the types to repeat.
fn verify(
    program: &Program,
    header: String,
    dialect: Dialect,
    layouts: &[(NativeTypeId, [u64; 2])],
    compiler: &mut dyn ShimCompiler,
) -> Result<String, Box<Diagnostic>> {
    let names = layouts.iter().map(|&(native, _)| &program.native_types[native].c_name);
    let measures: String =
        names.map(|name| format!("sizeof({name}), _Alignof({name}), ")).collect();
    let source = format!("{header}const uint64_t {ANSWERS}[] = {{{measures}1}};\n");
    let hint = "define the C types in a header of your own, and name that with `native include`";
    let words = compiler.compile(&source, dialect, ANSWERS).map_err(|messages| {
        let title = "the types in `native code` cannot be repeated in a header";
        Diagnostic::unplaced(format!("{title}\n{}", messages.trim_end())).hint(hint)
    })?;
    match layouts.iter().zip(words.as_chunks().0).find(|((_, ours), theirs)| ours != *theirs) {
        None => Ok(header),
        Some((&(native, _), _)) => {
            let title = "a header that repeats this type would give it another layout";
            Err(Box::new(Diagnostic::error(program.native_types[native].span, title).hint(hint)))
        }
    }
}
