//! The symbols that a program depends on, which no definition of the user's may replace.

use crate::bitcode::{self, name_of, symbols};
use crate::{Error, Target, raw};
use inkwell::module::Linkage;
use inkwell::values::GlobalValue;
use langc_ssa::{self as ssa, FloatUnaryOp, Op};
use rustc_hash::FxHashSet;

/// What LLVM makes calls of, and what the allocator and the Rust runtime call.
const ALWAYS_NEEDED: [&str; 11] = [
    "bcmp", "calloc", "free", "malloc", "memchr", "memcmp", "memcpy", "memmove", "memset",
    "realloc", "strlen",
];

/// The symbols of the runtime and of `program`, and those of the C library that they can reach.
/// Give it the program before optimization, and the answer is the same at every level.
pub fn needed_symbols(program: &ssa::Module, target: Target) -> Result<FxHashSet<String>, Error> {
    let context = raw::new_context();
    let runtime = bitcode::read(&context, target.runtime().whole)?;
    let own = symbols(&runtime).filter(|it| !it.is_declaration() && !is_local(it));
    let mut names: FxHashSet<_> = own.map(name_of).collect();
    let public = program.functions.values().filter(|it| it.linkage == ssa::Linkage::Exported);
    names.extend(public.map(|function| function.name.clone()));
    // There the C library is ours, and is made to be replaced.
    if target == Target::BareMetal {
        return Ok(names);
    }
    let callers = context.create_module("callers");
    for function in program.functions.values().filter(|it| it.linkage == ssa::Linkage::Imported) {
        callers.add_function(&function.name, context.void_type().fn_type(&[], false), None);
    }
    bitcode::link_used(&callers, runtime, &[])?;
    names.extend(symbols(&callers).filter(|it| it.is_declaration()).map(name_of));
    names.extend(ALWAYS_NEEDED.map(str::to_owned));
    let bodies = program.functions.values().flat_map(|function| &function.body);
    let instructions = bodies.flat_map(|body| body.blocks.values()).flat_map(|it| &it.insts);
    for name in instructions.filter_map(|instruction| libm_fallback(&instruction.op)) {
        names.extend([name.to_owned(), format!("{name}f")]);
    }
    Ok(names)
}

fn is_local(symbol: &GlobalValue) -> bool {
    matches!(symbol.get_linkage(), Linkage::Internal | Linkage::Private)
}

/// What is called where the processor has no instruction for the operation.
fn libm_fallback(op: &Op) -> Option<&'static str> {
    match op {
        Op::FloatUnary(FloatUnaryOp::Floor, _) => Some("floor"),
        Op::FloatUnary(FloatUnaryOp::Ceil, _) => Some("ceil"),
        Op::FloatUnary(FloatUnaryOp::Round, _) => Some("round"),
        Op::FloatUnary(FloatUnaryOp::Truncate, _) => Some("trunc"),
        _ => None,
    }
}
