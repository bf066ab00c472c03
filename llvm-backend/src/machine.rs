//! LLVM's view of the target: the processor, its passes and its code generator.

use crate::{Arch, Error, OptLevel, Options, OutputKind, raw};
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
        if options.target.arch == Arch::X86_64 && options.level.favors_speed() {
            raw::set_options(X86_TUNING);
        }
        let config = InitializationConfig { disassembler: false, ..Default::default() };
        // The baselines are clang's, so that C code can be inlined into ours.
        let (baseline, features) = match options.target.arch {
            Arch::X86_64 => {
                Target::initialize_x86(&config);
                ("x86-64", "")
            }
            Arch::Aarch64 => {
                Target::initialize_aarch64(&config);
                ("generic", "+fp-armv8,+neon,+outline-atomics,+v8a")
            }
        };
        let (cpu, features) = match options.cpu.as_deref() {
            Some("native") => native_cpu(options)?,
            cpu => (cpu.unwrap_or(baseline).to_owned(), features.to_owned()),
        };
        let tune = if cpu == baseline { "generic".to_owned() } else { cpu.clone() };
        let level = match options.level {
            OptLevel::O0 => OptimizationLevel::None,
            OptLevel::O1 => OptimizationLevel::Less,
            OptLevel::O2 | OptLevel::Os => OptimizationLevel::Default,
            OptLevel::O3 => OptimizationLevel::Aggressive,
        };
        let is_large = options.target.arch == Arch::X86_64 && data_bytes > SMALL_MODEL_BYTES;
        let model = if is_large { CodeModel::Medium } else { CodeModel::Default };
        let triple = TargetTriple::create(&options.target.triple());
        let llvm = Target::from_triple(&triple)
            .map_err(|message| Error::Internal(raw::text(message)))?
            .create_target_machine(&triple, &cpu, &features, level, RelocMode::PIC, model)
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

fn native_cpu(options: &Options) -> Result<(String, String), Error> {
    if options.target != crate::Target::host() {
        let target = options.target;
        return Err(Error::Input(format!("this machine's processor cannot run {target} code")));
    }
    let name = raw::text(TargetMachine::get_host_cpu_name());
    Ok((name, raw::text(TargetMachine::get_host_cpu_features())))
}

fn contents(buffer: &MemoryBuffer) -> Vec<u8> {
    buffer.as_slice().to_vec()
}
