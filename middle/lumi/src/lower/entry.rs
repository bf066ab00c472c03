//! Where a program starts: `main`, the test runner, or an export that C calls.

use super::cells::Cell;
use super::coverage::Coverage;
use super::errors::{Problem, Severity};
use super::function::Lowerer;
use super::layout::Layout;
use super::references::Reference;
use super::unit::{Job, Unit};
use crate::Goal;
use crate::c::shim::Wrapper;
use crate::tree::{Body, FunctionId, GlobalId, Root, SystemGlobal};
use langc_ssa::runtime::Runtime;
use langc_ssa::{self as ssa, Constant, Structured, Value, Values};

pub fn request_roots(unit: &mut Unit, goal: &Goal) {
    let program = unit.program;
    if let Goal::Tests(module) = goal {
        unit.coverage = Some(Coverage::new(unit, module));
    }
    let has_start = unit.has_start();
    if has_start {
        unit.function(Job::Start);
    }
    for id in program.exports() {
        let entry = unit.function(Job::Export(id));
        unit.wrappers.insert(Wrapper::Export(id), entry);
    }
    if !has_start && unit.wrappers.is_empty() {
        unit.exports_all = true;
        for (id, _) in
            program.functions.iter().filter(|(_, function)| matches!(function.body, Body::Code(_)))
        {
            unit.function(Job::Function(unit.instance(id, false, false)));
        }
    }
}

impl Unit<'_> {
    fn has_start(&self) -> bool {
        self.coverage.is_some() || self.program.main.is_some()
    }
}

impl Lowerer<'_, '_> {
    pub fn start(&mut self) {
        let run = self.unit.function(Job::Run);
        let mut args = self.ssa.params();
        args.push(self.ssa.constant(Constant::Function(run)));
        let is_deep = self.program.foreign.values().any(|module| module.interface.needs_deep_stack);
        let status = self.runtime(if is_deep { Runtime::RunDeep } else { Runtime::Run }, &args);
        self.ssa.return_values(&status);
    }

    pub fn run(&mut self) {
        let program = self.program;
        self.prepare_globals();
        let is_testing = self.unit.coverage.is_some();
        if is_testing {
            self.runtime(Runtime::TestsStart, &[]);
        }
        let main = program.main.filter(|_| !is_testing);
        for function in [program.initializer, main].into_iter().flatten() {
            self.call_from_start(function, |this| {
                if !is_testing {
                    let args = [this.site(), this.ssa.int(false)];
                    this.runtime(Runtime::TraceCall, &args);
                }
                let status = this.ssa.int(1);
                this.ssa.return_values(&[status]);
            });
        }
        let status = if is_testing { self.run_tests() } else { self.ssa.int(0) };
        self.ssa.return_values(&[status]);
    }

    fn run_tests(&mut self) -> Value {
        for &test in &self.program.tests {
            let name = self.c_string(self.program.functions[test].name.as_bytes());
            self.runtime(Runtime::TestStart, &[name]);
            let (yes, no, after) = (self.ssa.int(true), self.ssa.int(false), self.ssa.new_block());
            let passed = self.ssa.variable_with(ssa::Type::BOOL, yes);
            self.call_from_start(test, |this| {
                this.ssa.set(passed, no);
                this.ssa.jump(after);
            });
            self.ssa.enter(after);
            let passed = self.ssa.get(passed);
            self.runtime(Runtime::TestEnd, &[passed]);
        }
        let table = self.coverage_table();
        self.runtime(Runtime::TestsFinish, &table)[0]
    }

    /// Calls a function without arguments. `on_error` runs once an error has been printed.
    fn call_from_start(&mut self, function: FunctionId, on_error: impl FnOnce(&mut Self)) {
        let args = Values::from_iter(
            self.program.functions[function].signature.raises.then(|| self.ssa.int(false)),
        );
        let function = self.unit.function(Job::Function(self.unit.instance(function, true, false)));
        let failure = self.call_direct(function, &args).1;
        self.on_failure(failure, |this, failure| {
            this.drop_error(failure.error);
            on_error(this);
        });
    }

    /// In a library, the first export that is called initialises the globals.
    pub fn initialize_on_first_call(&mut self) {
        if self.unit.has_start() {
            return;
        }
        let flag = self.unit.flag(None);
        let flag = self.address_of_global(flag);
        let is_first = self.ssa.load(flag, ssa::Type::BOOL, None);
        self.when(is_first, |this| {
            let no = this.ssa.int(false);
            this.ssa.store(flag, ssa::Type::BOOL, no, None);
            this.prepare_globals();
            if let Some(initializer) = this.program.initializer {
                this.perform(this.direct_target(initializer, false), &[], &[]);
            }
        });
    }

    /// What comes before the first initializer.
    fn prepare_globals(&mut self) {
        self.start_foreign_modules();
        for (id, global) in self.program.globals.iter() {
            let object = match global.system {
                None => {
                    self.set_global_default(id);
                    continue;
                }
                Some(SystemGlobal::Argv) => self.arguments(global.variable.holding.ty),
                Some(SystemGlobal::Stdin) => self.standard_stream(0),
                Some(SystemGlobal::Stdout) => self.standard_stream(1),
                Some(SystemGlobal::Stderr) => self.standard_stream(2),
            };
            self.set_system_global(id, object);
        }
    }

    fn set_system_global(&mut self, global: GlobalId, object: Reference) {
        let size = self.cell_size();
        let cell = self.allocate(size, Problem::NoMemoryForCell, Severity::Fatal);
        self.fill_cell(cell, object.address);
        let place = self.root_place(Root::Global(global));
        let parts =
            self.disassemble(place.holding, &Reference { cell: Cell::Owned(cell), ..object });
        self.write(&place, &parts);
    }

    fn standard_stream(&mut self, number: u8) -> Reference {
        let (size, number) = (self.ssa.int(Layout::POINTER.size), self.ssa.int(number));
        let file = self.allocate(size, Problem::NoMemory, Severity::Fatal);
        self.runtime(Runtime::FileStandard, &[file, number]);
        Reference::to(file, Values::new())
    }
}
