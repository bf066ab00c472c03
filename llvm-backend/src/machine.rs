//! LLVM's view of the target: the processor, its passes and its code generator.

use crate::{Arch, Error, NATIVE_CPU, OptLevel, Options, OutputKind, raw};
use inkwell::OptimizationLevel;
use inkwell::attributes::AttributeLoc;
use inkwell::context::Context;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{
    CodeModel, FileType, InitializationConfig, RelocMode, Target, TargetMachine, TargetTriple,
};
use inkwell::values::FunctionValue;
use std::ffi::CStr;

/// Past this much data, x86-64 cannot reach all of it with 32-bit offsets.
const SMALL_MODEL_BYTES: u64 = 3 << 29;

/// A test for overlap that covers a whole nest of loops fails where the rows are parts of one array.
const TEST_EACH_ROW: &CStr = c"-hoist-runtime-checks=false";

/// Where LLVM's defaults do not suit checked code on today's processors.
const X86_TUNING: &[&CStr] = &[
    // A loop that keeps a check has several exits, and gains most from sharing its own overhead.
    c"-unroll-runtime-multi-exit",
    c"-partial-unrolling-threshold=48",
    // Turning a conditional move back into a branch loses badly when the data decide it.
    c"-x86-cmov-converter=false",
];

pub struct Machine {
    llvm: TargetMachine,
    cpu: String,
    tune: String,
    features: String,
}

impl Machine {
    pub fn new(options: &Options, data_bytes: u64) -> Result<Self, Error> {
        let arch = options.target.arch();
        if options.level.favors_speed() {
            let tuning = if arch == Arch::X86_64 { X86_TUNING } else { &[] };
            raw::set_options(&[tuning, &[TEST_EACH_ROW]].concat());
        }
        let config = InitializationConfig { disassembler: false, ..Default::default() };
        match arch {
            Arch::X86_64 => Target::initialize_x86(&config),
            Arch::Aarch64 => Target::initialize_aarch64(&config),
        }
        let (cpu, features) = processor(options);
        // The levels of x86-64 are sets of instructions, and no real processors.
        let tune = if cpu.starts_with("x86-64") { "generic".to_owned() } else { cpu.clone() };
        let relocations = match options.target {
            crate::Target::Linux(_) => RelocMode::PIC,
            crate::Target::BareMetal => RelocMode::Static,
        };
        let level = match options.level {
            OptLevel::O0 => OptimizationLevel::None,
            OptLevel::O1 => OptimizationLevel::Less,
            OptLevel::O2 | OptLevel::Os => OptimizationLevel::Default,
            OptLevel::O3 => OptimizationLevel::Aggressive,
        };
        let is_large = arch == Arch::X86_64 && data_bytes > SMALL_MODEL_BYTES;
        let model = if is_large { CodeModel::Medium } else { CodeModel::Default };
        let triple = TargetTriple::create(&options.target.triple());
        let llvm = Target::from_triple(&triple)
            .map_err(|message| Error::Internal(raw::text(message)))?
            .create_target_machine(&triple, &cpu, &features, level, relocations, model)
            .ok_or_else(|| Error::Internal(format!("LLVM cannot target {}", options.target)))?;
        Ok(Self { llvm, cpu, tune, features })
    }

    pub fn new_module<'c>(&self, context: &'c Context) -> Module<'c> {
        let module = context.create_module("program");
        module.set_triple(&self.llvm.get_triple());
        module.set_data_layout(&self.llvm.get_target_data().get_data_layout());
        module
    }

    /// Makes a definition use this processor, and probe its stack so that a large frame cannot
    /// step over the guard page.
    pub fn adopt(&self, context: &Context, function: FunctionValue) {
        for (key, value) in [
            ("target-cpu", self.cpu.as_str()),
            ("tune-cpu", &self.tune),
            ("target-features", &self.features),
            ("probe-stack", "inline-asm"),
        ] {
            let attribute = context.create_string_attribute(key, value);
            function.add_attribute(AttributeLoc::Function, attribute);
        }
    }

    pub fn add_avx2(&self, context: &Context, function: FunctionValue) {
        let features = format!("{},+avx2", self.features);
        let attribute =
            context.create_string_attribute("target-features", features.trim_matches(','));
        function.add_attribute(AttributeLoc::Function, attribute);
    }

    pub fn run_passes(&self, module: &Module, passes: &str) -> Result<(), Error> {
        let tuning = PassBuilderOptions::create();
        tuning.set_loop_slp_vectorization(true);
        let outcome = module.run_passes(passes, &self.llvm, tuning);
        outcome.map_err(|message| Error::Internal(raw::text(message)))
    }

    pub fn emit(&self, module: &Module, kind: OutputKind) -> Result<Vec<u8>, Error> {
        let file_type = match kind {
            OutputKind::LlvmIr => return Ok(module.print_to_string().to_bytes().to_vec()),
            OutputKind::Bitcode => return Ok(contents(&module.write_bitcode_to_memory())),
            OutputKind::Assembly => FileType::Assembly,
            OutputKind::Program | OutputKind::Object => FileType::Object,
        };
        let buffer = self.llvm.write_to_memory_buffer(module, file_type);
        let buffer = buffer.map_err(|message| Error::Internal(raw::text(message)))?;
        let errors = raw::take_errors();
        if errors.is_empty() { Ok(contents(&buffer)) } else { Err(Error::Input(errors)) }
    }
}

/// Its name and its features. The baselines are clang's, so that C code can be inlined into ours.
fn processor(options: &Options) -> (String, String) {
    let (baseline, features) = match options.target {
        crate::Target::Linux(Arch::X86_64) => ("x86-64", ""),
        crate::Target::Linux(Arch::Aarch64) => ("generic", "+fp-armv8,+neon,+outline-atomics,+v8a"),
        // The start-up code does not enable the two extensions.
        crate::Target::BareMetal => ("generic", "+fp-armv8,+neon,+strict-align,+v8a,-sve,-mops"),
    };
    match options.cpu.as_deref() {
        Some(NATIVE_CPU) => {
            let own = raw::text(TargetMachine::get_host_cpu_features());
            let all = [&own, features].join(",");
            (raw::text(TargetMachine::get_host_cpu_name()), all.trim_matches(',').to_owned())
        }
        cpu => (cpu.unwrap_or(baseline).to_owned(), features.to_owned()),
    }
}

fn contents(buffer: &MemoryBuffer) -> Vec<u8> {
    buffer.as_slice().to_vec()
}
