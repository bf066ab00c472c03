//! Translates SSA to LLVM IR.

mod abi;
mod alias;
mod arithmetic;
mod call;
mod control;
mod data;
mod debug;
mod division;
mod emitter;
mod float;
mod function;
mod heap;
mod instruction;
mod integer;
mod loops;
mod memory;
mod tail;
mod wide;

pub use emitter::built;
pub use tail::relax_tail_calls;

use crate::debug::Info;
use crate::machine::Machine;
use crate::{Arch, OptLevel, Options};
use abi::Abi;
use alias::AliasTags;
use cranelift_entity::PrimaryMap;
use emitter::Emitter;
use heap::Heap;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::values::{FunctionValue, GlobalValue, PointerValue};
use langc_ssa::runtime::Runtime;
use langc_ssa::{self as ssa, Effects, FuncId, GlobalId, Handling, Symbol, Type};
use rustc_hash::FxHashSet;

/// Values of LLVM's `memory` attribute, which has two bits, read and write, for each kind of memory.
mod memory_effects {
    pub const READS_ALL: u64 = 0b01_01_01_01_01_01;
    pub const ARGUMENTS: u64 = 0b11;
    pub const INACCESSIBLE: u64 = 0b11_00;
}

/// The value of `uwtable` for tables that are right at every instruction, as profilers need.
const ASYNCHRONOUS_TABLES: u64 = 2;

pub fn translate<'c>(
    context: &'c Context,
    machine: &Machine,
    module: &Module<'c>,
    program: &ssa::Module,
    options: &Options,
) {
    let mut unit = Unit {
        ir: Emitter::new(context, module),
        program,
        level: options.level,
        functions: PrimaryMap::new(),
        globals: PrimaryMap::new(),
        tags: AliasTags::new(context, program),
        heap: Heap::choose(program, options),
        tail_signatures: tail::signatures(program),
    };
    unit.functions = program.functions.values().map(|function| unit.declare(function)).collect();
    unit.globals = program.globals.values().map(|global| unit.declare_global(global)).collect();
    program.globals.keys().for_each(|id| unit.initialize_global(id));
    let is_optimized = options.level != OptLevel::O0;
    let debug = options.debug.then(|| Info::new(context, module, program, is_optimized));
    for (id, function) in &program.functions {
        if let Some(body) = &function.body {
            machine.adopt(context, unit.function(id));
            if function.handling == Handling::Avx2 && options.target.arch() == Arch::X86_64 {
                machine.add_avx2(context, unit.function(id));
            }
            function::define(&unit, id, body, debug.as_ref());
        }
    }
    if let Some(debug) = debug {
        for (id, global) in &program.globals {
            global.symbolic.inspect(|&it| debug.describe_global(unit.globals[id], it));
        }
        debug.finish();
    }
}

pub fn attribute(context: &Context, name: &str, value: u64) -> Attribute {
    let kind = Attribute::get_named_enum_kind_id(name);
    assert!(kind != 0, "LLVM has no attribute `{name}`");
    context.create_enum_attribute(kind, value)
}

/// Lets LLVM inline into `function` only callees that keep at most two words in memory. Its own
/// limit is far higher, and holds only for a function that calls itself directly.
pub fn keep_frame_small(context: &Context, function: FunctionValue) {
    let limit = context.create_string_attribute("inline-max-stacksize", "16");
    function.add_attribute(AttributeLoc::Function, limit);
}

/// No C name has a dot, so an internal symbol cannot clash with one.
fn internal_name(name: &str) -> String {
    format!("lang.{name}")
}

/// What the functions of one module share.
struct Unit<'a, 'c> {
    ir: Emitter<'a, 'c>,
    program: &'a ssa::Module,
    level: OptLevel,
    /// Absent for an internal function that was dropped.
    functions: PrimaryMap<FuncId, Option<FunctionValue<'c>>>,
    globals: PrimaryMap<GlobalId, GlobalValue<'c>>,
    tags: AliasTags<'c>,
    heap: Heap,
    tail_signatures: FxHashSet<&'a ssa::Signature>,
}

impl<'c> Unit<'_, 'c> {
    fn function(&self, id: FuncId) -> FunctionValue<'c> {
        self.functions[id].expect("nothing refers to a dropped function")
    }

    fn address(&self, symbol: Symbol) -> PointerValue<'c> {
        match symbol {
            // Only data that is itself unused can still name a dropped function.
            Symbol::Function(id) => self.functions[id]
                .map_or(self.ir.pointer().const_null(), |f| f.as_global_value().as_pointer_value()),
            Symbol::Global(id) => self.globals[id].as_pointer_value(),
        }
    }

    fn abi<'f>(&self, function: &'f ssa::Function) -> Abi<'f> {
        self.abi_of(&function.signature, function.linkage)
    }

    fn abi_of<'s>(&self, signature: &'s ssa::Signature, linkage: ssa::Linkage) -> Abi<'s> {
        let abi = Abi::new(signature, linkage, self.level);
        let is_tail = linkage == ssa::Linkage::Internal && self.tail_signatures.contains(signature);
        if is_tail { abi.for_tail_calls() } else { abi }
    }

    fn declare(&self, function: &ssa::Function) -> Option<FunctionValue<'c>> {
        let (name, linkage) = match function.linkage {
            ssa::Linkage::Internal | ssa::Linkage::Callback => {
                function.body.as_ref()?;
                (internal_name(&function.name), Linkage::Internal)
            }
            ssa::Linkage::Exported | ssa::Linkage::Imported => {
                (function.name.clone(), Linkage::External)
            }
        };
        let abi = self.abi(function);
        let declared = self.ir.module.add_function(&name, abi.llvm_type(&self.ir), Some(linkage));
        declared.set_call_conventions(abi.convention as u32);
        for (place, attribute) in abi.attributes(&self.ir) {
            declared.add_attribute(place, attribute);
        }
        self.describe(function, declared);
        Some(declared)
    }

    /// A function of the runtime that the backend calls by itself. `describe` runs at its first use.
    fn import(
        &self,
        function: &ssa::Function,
        describe: impl FnOnce(FunctionValue<'c>),
    ) -> FunctionValue<'c> {
        self.ir.module.get_function(&function.name).unwrap_or_else(|| {
            let declared = self.declare(function).expect("an import is never dropped");
            describe(declared);
            declared
        })
    }

    fn describe(&self, function: &ssa::Function, declared: FunctionValue<'c>) {
        let add = |name, value| {
            declared.add_attribute(AttributeLoc::Function, self.ir.attribute(name, value));
        };
        add("nounwind", 0);
        if function.cold {
            add("cold", 0);
        }
        if function.recursive {
            keep_frame_small(self.ir.context, declared);
        }
        for &index in &function.unaliased_params {
            let place = AttributeLoc::Param(index as u32);
            declared.add_attribute(place, self.ir.attribute("noalias", 0));
        }
        if function.body.is_some() {
            add("uwtable", ASYNCHRONOUS_TABLES);
            if function.handling != Handling::Usual {
                add("noinline", 0);
            }
            if function.handling == Handling::Unoptimized {
                add("optnone", 0);
            } else if self.level == OptLevel::Os || function.cold {
                add("optsize", 0);
            }
            return;
        }
        if function.effects == Effects::Reads && !self.abi(function).results_in_memory {
            // The processor stays the same throughout a run.
            let is_constant = Runtime::named(&function.name) == Some(Runtime::CanRun);
            add("memory", if is_constant { 0 } else { memory_effects::READS_ALL });
            add("willreturn", 0);
        }
        let signature = &function.signature;
        if function.effects == Effects::WritesArguments && !signature.results.contains(&Type::Ptr) {
            for (index, _) in (0..).zip(&signature.params).filter(|(_, ty)| **ty == Type::Ptr) {
                declared.add_attribute(AttributeLoc::Param(index), self.ir.not_captured());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Target, raw};

    #[test]
    fn the_runtime_defines_what_is_declared() {
        for target in Target::ALL.into_iter().filter(|target| target.runtime().is_built()) {
            let context = raw::new_context();
            let runtime = raw::read_lazily(&context, target.runtime().whole).unwrap();
            let ir = Emitter::new(&context, &runtime);
            let is_defined = |it: &&_| target != Target::BareMetal || !Runtime::HOSTED.contains(it);
            for function in Runtime::ALL.iter().filter(is_defined).map(|it| it.declaration()) {
                let name = &function.name;
                let defined = runtime.get_function(name);
                let defined = defined.filter(|f| !f.as_global_value().is_declaration());
                let abi = Abi::new(&function.signature, function.linkage, OptLevel::O3);
                let ty = defined.map(FunctionValue::get_type);
                assert_eq!(ty, Some(abi.llvm_type(&ir)), "{name} on {target}");
            }
        }
    }
}
