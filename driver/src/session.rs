//! One run of the compiler: the stages in order.

use crate::clock::Clock;
use crate::failure::Failure;
use crate::inputs::{Inputs, Language};
use crate::interpret::{self, Surroundings};
use crate::languages::{self, Product};
use crate::loader::Files;
use crate::options::{Emit, Options, Report};
use crate::output::Destination;
use crate::toolchain::{Clang, HeaderLog};
use crate::{machine, render, run};
use langc_frontend::{Diagnostic, FileId, Loader, Span};
use langc_interpreter::Watch;
use langc_llvm::{Arch, Target};
use langc_opt::Observer;
use langc_ssa::Module;
use langc_ssa::debug::Detail;
use std::mem::ManuallyDrop;

pub struct Session {
    pub options: Options,
    pub inputs: Inputs,
    pub files: Files,
    pub headers: HeaderLog,
    pub clock: Clock,
    /// Compiled C that joins the program before LLVM optimizes it.
    pub bitcode: Vec<Vec<u8>>,
    /// The objects of the first C files of the command line.
    pub compiled: Vec<Vec<u8>>,
}

pub fn run(options: Options) -> Result<(), Failure> {
    options.board.validate(&options)?;
    let (clock, inputs) = (Clock::start(), Inputs::new(&options)?);
    let mut session = Session {
        files: Files::new(&options.include_folders),
        headers: HeaderLog::new()?,
        options,
        inputs,
        clock,
        bitcode: Vec::new(),
        compiled: Vec::new(),
    };
    let product = session.compile()?;
    if session.options.reports.contains(&Report::Time) {
        render::report(&session.clock.to_string());
    }
    let headers = session.headers.into_paths();
    match product {
        None => Ok(()),
        Some(bytes) if session.options.run => run::replace_process(&session.options, &bytes),
        Some(bytes) => Destination::new(&session.options, &session.files, &headers)?.write(&bytes),
    }
}

impl Session {
    /// The bytes of the output, unless only a check was asked for.
    fn compile(&mut self) -> Result<Option<Vec<u8>>, Failure> {
        let roots = self.read_sources()?;
        let product = match (self.inputs.language, self.options.emit) {
            (Language::Ssa, Emit::Ast) => {
                return Err(Failure::Usage("SSA has no syntax tree".into()));
            }
            (Language::Ssa, _) => Product::Module(self.parse_ssa(roots[0])?),
            _ => languages::compile(self, &roots)?,
        };
        let mut module = match product {
            Product::Text(text) => return Ok(Some(text.into())),
            Product::Module(module) if !self.options.check => module,
            Product::Module(_) | Product::Nothing => return Ok(None),
        };
        let has_hooks = self.options.board.target == Target::BareMetal;
        langc_ssa::runtime::expect_callbacks(&mut module, has_hooks);
        if self.options.interpret {
            if self.has_foreign_code() {
                return Err(interpret::lacks("C code"));
            }
            let surroundings = Surroundings::new(&self.options);
            let mut watch = Watch::new(&surroundings, self.options.max_steps.unwrap_or(u64::MAX));
            self.optimize(&mut module, &mut |module, stage| watch.observe(module, stage))?;
            return interpret::conclude(watch.verdict()).map(|()| None);
        }
        self.optimize(&mut module, &mut |_, _| ())?;
        if self.options.debug {
            // If the folder is gone, a debugger looks in its own.
            let folder = std::env::current_dir().unwrap_or_else(|_| ".".into());
            module.debug.folder = folder.to_string_lossy().into_owned();
        }
        // Freeing a large module piece by piece would only delay the exit.
        let module = ManuallyDrop::new(module);
        match self.options.emit {
            Emit::Ssa => Ok(Some(module.to_string().into())),
            _ => machine::generate(self, &module).map(Some),
        }
    }

    fn optimize(&mut self, module: &mut Module, observer: Observer) -> Result<(), Failure> {
        let Options { board, level, passes, reports, .. } = &self.options;
        let options = langc_opt::Options {
            level: (*level).into(),
            passes: passes.clone(),
            multiversion: board.target.arch() == Arch::X86_64 && board.cpu.is_none(),
            verify: self.options.verifies(),
            report_checks: reports.contains(&Report::Checks),
        };
        let outcome =
            langc_opt::optimize(module, &options, observer).map_err(|error| match error {
                langc_opt::Error::UnknownPass(_) => Failure::Usage(error.to_string()),
                langc_opt::Error::Invalid { .. } => Failure::Internal(error.to_string()),
            })?;
        self.clock.lap_with_parts("optimize", outcome.times);
        if let Some(report) = outcome.checks {
            render::report(&report.to_string());
        }
        Ok(())
    }

    /// A file that is listed twice counts once.
    fn read_sources(&mut self) -> Result<Vec<FileId>, Failure> {
        for (path, language) in &self.inputs.sources {
            self.files.read(path, *language).map_err(Failure::cannot("read", path))?;
        }
        self.clock.lap("read");
        self.files.listed = self.files.sources().keys().collect();
        Ok(self.files.listed.clone())
    }

    fn parse_ssa(&mut self, file: FileId) -> Result<Module, Failure> {
        let module = langc_ssa::parse(self.files.sources()[file].text()).map_err(|error| {
            let span = Span { file, start: error.offset as u32, end: error.offset as u32 };
            render::show(&[Diagnostic::error(span, error.message)], self.files.sources(), 0);
            Failure::Source
        })?;
        langc_ssa::verify(&module)
            .map_err(|error| Failure::Build(format!("invalid SSA: {error}")))?;
        self.clock.lap("parse and verify");
        Ok(module)
    }

    /// Fills `compiled`, once.
    pub fn compile_c_files(&mut self) -> Result<(), Failure> {
        let (options, headers) = (&self.options, &self.headers);
        let clang = Clang { options, include_folders: &options.include_folders, headers };
        for source in &self.inputs.c_files[self.compiled.len()..] {
            self.compiled.push(clang.compile_file(source)?);
            self.clock.lap("clang");
        }
        Ok(())
    }

    /// Whether the command line adds code that langc does not compile itself.
    pub fn has_foreign_code(&self) -> bool {
        let Inputs { c_files, linkables, .. } = &self.inputs;
        !(c_files.is_empty() && linkables.is_empty() && self.options.libraries.is_empty())
    }

    pub fn debug_detail(&self) -> Detail {
        match (self.options.debug, self.options.level.into()) {
            (false, _) => Detail::Nothing,
            (true, langc_opt::Level::O0) => Detail::Stepping,
            (true, _) => Detail::Passive,
        }
    }

    /// Fails if there is an error among them.
    pub fn show(&self, diagnostics: &[Diagnostic]) -> Result<(), Failure> {
        render::show(diagnostics, self.files.sources(), self.options.error_limit);
        if diagnostics.iter().any(Diagnostic::is_error) { Err(Failure::Source) } else { Ok(()) }
    }
}
