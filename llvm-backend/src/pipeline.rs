//! The stages from SSA to output.
//!
//! The C runtime joins in three parts. Its fast paths come before optimization, to be inlined.
//! The allocator's come after it: until then LLVM knows them as an allocator, whose results alias
//! nothing. The rest comes last, and only where the precompiled runtime will not be linked.

use crate::bitcode::{self, RESERVED_PREFIX};
use crate::machine::Machine;
use crate::translate::{relax_tail_calls, translate};
use crate::{Arch, Error, OptLevel, Options, OutputKind, Replaced, Target};
use crate::{debug, libm, multiversion, raw};
use inkwell::attributes::AttributeLoc;
use inkwell::context::Context;
use inkwell::module::{Linkage, Module};
use inkwell::values::{BasicValue, FunctionValue};
use langc_ssa as ssa;
use langc_ssa::runtime::{Runtime, may_wait};
use std::mem::ManuallyDrop;
use std::time::{Duration, Instant};

/// The runtime's switch for fault injection, which only C code can set.
const DEBUG_VALUE: &str = "lumi_debug_value";
/// What the inlined `get` and `put` of a file call when its buffer cannot serve.
const BYTEWISE_SLOW_PATHS: [&str; 2] = ["lang_file_fill", "lang_file_put_slowly"];

pub struct Output {
    pub bytes: Vec<u8>,
    pub needs: Needs,
    /// C's `main` is called `__wrap_main`, for the linker's `--wrap`.
    pub wraps_main: bool,
    /// What this module and the user's C files define.
    pub replaced: Replaced,
    /// How long each stage took.
    pub times: Vec<(&'static str, Duration)>,
}

/// The libraries that the output has to be linked with, besides libc.
#[derive(Clone, Copy, Debug)]
pub struct Needs {
    pub rust_runtime: bool,
    pub libm: bool,
}

pub fn compile(program: &ssa::Module, options: &Options) -> Result<Output, Error> {
    let mut times = Vec::new();
    let mut start = Instant::now();
    let mut finished = |stage| {
        let now = Instant::now();
        times.push((stage, now - std::mem::replace(&mut start, now)));
    };

    let own = program.globals.values().map(|global| global.size);
    let foreign = options.bitcode.iter().map(|bitcode| bitcode::data_bytes(bitcode));
    let data_bytes = own.chain(foreign).fold(0, u64::saturating_add);
    let machine = Machine::new(options, data_bytes)?;
    // Taking LLVM's data apart would only delay the end of the process.
    let context = ManuallyDrop::new(raw::new_context());
    let module = ManuallyDrop::new(machine.new_module(&context));
    translate(&context, &machine, &module, program, options);
    let job = Job { context: &context, machine: &machine, module: &module, options };
    job.verify("translation")?;
    finished("LLVM IR");

    job.link_early(program)?;
    finished("bitcode linking");
    let mut replaced = options.replaced.clone();
    replaced.note_definitions(&module);
    replaced.forbid_calls(&context, &module);
    job.optimize()?;
    multiversion::drop_scalar_versions(&machine, &module)?;
    replaced.detach(&context, &module, options.target.runtime().plain_memory)?;
    if options.target.arch() == Arch::X86_64 {
        relax_tail_calls(&module);
    }
    job.verify("LLVM's passes")?;
    finished("LLVM passes");

    let needs = job.needs();
    if options.kind != OutputKind::Program {
        let exported = if needs.rust_runtime { langc_rt_c::CALLED_FROM_RUST } else { &[] };
        let whole = options.target.runtime().whole;
        bitcode::link_runtime(&context, &machine, &module, whole, exported)?;
    }
    let wraps_main =
        options.debug && options.kind == OutputKind::Program && debug::wrap_main(&module, program);
    let bytes = machine.emit(&module, options.kind)?;
    finished("code generation");
    Ok(Output { bytes, needs, wraps_main, replaced, times })
}

struct Job<'a, 'c> {
    context: &'c Context,
    machine: &'a Machine,
    module: &'a Module<'c>,
    options: &'a Options,
}

impl<'c> Job<'_, 'c> {
    fn verify(&self, stage: &str) -> Result<(), Error> {
        if !self.options.verify {
            return Ok(());
        }
        self.module.verify().map_err(|message| {
            Error::Internal(format!("invalid LLVM IR after {stage}: {}", raw::text(message)))
        })
    }

    fn link_runtime(&self, part: &[u8]) -> Result<(), Error> {
        bitcode::link_runtime(self.context, self.machine, self.module, part, &[])
    }

    fn link_early(&self, program: &ssa::Module) -> Result<(), Error> {
        for foreign in &self.options.bitcode {
            bitcode::link_foreign(self.context, self.module, foreign)?;
        }
        if !self.options.level.favors_speed() {
            return Ok(());
        }
        let faults_are_off = self.options.kind == OutputKind::Program
            && !self.options.foreign_code
            && self.module.get_global(DEBUG_VALUE).is_none();
        self.link_runtime(self.options.target.runtime().fast_paths)?;
        if let Some(switch) = self.module.get_global(DEBUG_VALUE).filter(|_| faults_are_off) {
            switch.set_initializer(&self.context.i32_type().const_zero());
            switch.set_constant(true);
            switch.set_linkage(Linkage::Internal);
        }
        if self.options.target != Target::BareMetal {
            self.mark_runtime_as_leaves(program.has_exports());
        }
        Ok(())
    }

    /// Without a board's hooks, the runtime calls no code of the program, but for its entry and
    /// the handlers of signals. Knowing that, LLVM sees that a call of it leaves the globals alone.
    fn mark_runtime_as_leaves(&self, has_exports: bool) {
        let runs = [Runtime::Run, Runtime::RunDeep].map(|function| function.declaration().name);
        for (name, function) in self.used_declarations() {
            let calls_back = runs.contains(&name) || has_exports && may_wait(&name);
            if name.starts_with(RESERVED_PREFIX) && !calls_back {
                for word in ["nocallback", "nosync"] {
                    let attribute = crate::translate::attribute(self.context, word, 0);
                    function.add_attribute(AttributeLoc::Function, attribute);
                }
            }
        }
    }

    fn optimize(&self) -> Result<(), Error> {
        let level = self.options.level;
        libm::hide(self.context, self.machine, self.module)?;
        if level == OptLevel::O0 && self.options.bitcode.is_empty() {
            return Ok(());
        }
        self.machine.run_passes(self.module, &format!("default<{}>", level.name()))?;
        // The stream of a byte-wise loop is seen to be invariant only after LLVM's last GVN. One
        // more keeps the position in its buffer in a register.
        let is_bytewise = |name: String| BYTEWISE_SLOW_PATHS.contains(&name.as_str());
        if level.favors_speed() && self.used_declarations().any(|(name, _)| is_bytewise(name)) {
            self.machine.run_passes(self.module, "function(gvn)")?;
        }
        let pool = [Runtime::Allocate, Runtime::Free].map(|function| function.declaration().name);
        if level.favors_speed() && self.used_declarations().any(|(name, _)| pool.contains(&name)) {
            self.link_runtime(self.options.target.runtime().allocator)?;
            let passes =
                "always-inline,function(instcombine<no-verify-fixpoint>,jump-threading,dse)";
            self.machine.run_passes(self.module, passes)?;
        }
        Ok(())
    }

    fn needs(&self) -> Needs {
        let names: Vec<_> = self.used_declarations().map(|(name, _)| name).collect();
        Needs {
            rust_runtime: names.iter().any(|name| langc_rt_c::leads_to_rust(name)),
            libm: self.options.foreign_code || names.iter().any(|name| may_be_in_libm(name)),
        }
    }

    fn used_declarations(&self) -> impl Iterator<Item = (String, FunctionValue<'c>)> {
        self.module.get_functions().filter_map(|function| {
            let symbol = function.as_global_value();
            let is_used = symbol.as_pointer_value().get_first_use().is_some();
            (is_used && symbol.is_declaration()).then(|| (bitcode::name_of(symbol), function))
        })
    }
}

/// An intrinsic on floats turns into a call where the processor has no instruction for it.
fn may_be_in_libm(name: &str) -> bool {
    if name.starts_with("llvm.") {
        return ["f32", "f64", "f80", "f128"].iter().any(|float| name.contains(float));
    }
    let fast_paths_use = ["bcmp", "memchr", "memcmp"];
    !name.starts_with(RESERVED_PREFIX) && !fast_paths_use.contains(&name)
}
