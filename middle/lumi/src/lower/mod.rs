//! Lowers a checked program to SSA.
//!
//! A primitive or a reference is a short list of SSA values, its *parts* (see `layout`). Outputs
//! travel in registers, in as parameters and back as results; where the target of one is memory
//! that the callee could see in another way, a second copy of the function takes their addresses.

mod builtins;
mod calls;
mod cells;
mod command_line;
mod conditions;
mod coverage;
mod create;
mod debug;
mod destroy;
mod entry;
mod errors;
mod foreign;
mod function;
mod large_globals;
mod layout;
mod long;
mod loops;
mod mocks;
mod native;
mod numbers;
mod outputs;
mod passing;
mod places;
mod references;
mod regions;
mod scopes;
mod sequences;
mod statements;
mod tables;
mod text;
mod unit;

pub use large_globals::oversized_globals;

use crate::Goal;
use crate::c::{ShimCompiler, shim};
use crate::tree::{FunctionId, GlobalId, LocalId, NativeType, NativeTypeId, Program};
use langc_frontend::{Diagnostic, FileId, SourceMap};
use langc_ssa::ModuleBuilder;
use langc_ssa::debug::Detail;
use langc_ssa::interface::Request;
use layout::{Layout, MAX_NATIVE_VALUE_SIZE};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use unit::Unit;

pub struct Options<'a> {
    pub goal: &'a Goal,
    /// Whether C's plain `char` is signed on the target.
    pub char_is_signed: bool,
    /// The files of the standard library. Their `native` functions have the exact signature of a
    /// function of the runtime or the C library, so they need neither the shim nor a C compiler.
    pub library_files: &'a [FileId],
    pub detail: Detail,
}

pub struct Lowered {
    pub out: ModuleBuilder,
    /// What the modules in other languages still have to define.
    pub requests: Vec<(FileId, Request)>,
}

/// What changes code that is lowered before it is found out. Each is rare, so the program is
/// lowered again rather than searched first.
#[derive(Clone, Default, PartialEq)]
struct Findings {
    /// The counts of parameters and outputs for which indirect calls pass outputs by address.
    indirect_by_address: FxHashSet<(usize, usize)>,
    /// Locals that C holds a pointer to.
    addressed: FxHashSet<(FunctionId, LocalId)>,
    /// Globals whose memory is reserved at the start.
    reserved: BTreeSet<GlobalId>,
    native_layouts: FxHashMap<NativeTypeId, Layout>,
}

/// The only errors come from the C compiler, which runs if the program uses `native`.
pub fn lower(
    program: &Program,
    sources: &SourceMap,
    options: &Options,
    compiler: &mut dyn ShimCompiler,
) -> Result<Lowered, Box<Diagnostic>> {
    let mut findings = Findings::default();
    let mut compiled = shim::Needs::default();
    loop {
        let mut unit = Unit::new(program, sources, options, findings.clone());
        entry::request_roots(&mut unit, options.goal);
        unit.lower_requested();
        if let Some(native) = unit.layouts.oversized_native {
            return Err(too_large_to_copy(&program.native_types[native]).into());
        }
        unit.choose_reserved_globals();
        let needs = unit.shim_needs();
        if unit.findings == findings && needs != compiled {
            let measured = shim::compile(program, sources, &needs, compiler)?.layouts.into_iter();
            let layouts = measured.map(|(native, [size, align])| (native, Layout { size, align }));
            unit.findings.native_layouts = layouts.collect();
            compiled = needs;
        }
        if unit.findings == findings {
            unit.describe_items();
            return Ok(Lowered { out: unit.out, requests: unit.requests });
        }
        findings = unit.findings;
    }
}

fn too_large_to_copy(native: &NativeType) -> Diagnostic {
    Diagnostic::error(native.span, format!("`{}` is too large to be a value", native.name))
        .label(format!("in C it takes more than {} MiB", MAX_NATIVE_VALUE_SIZE >> 20))
        .hint("keep it in a global, a field or C's memory, and pass a `cdef.Pointer` to it")
}
