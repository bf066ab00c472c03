//! The state of lowering a whole program. A function is lowered once something asks for it.

use super::command_line::{CommandLine, packing_signature};
use super::coverage::Coverage;
use super::debug::Forms;
use super::destroy::{Recursion, step_signature, takes_nesting};
use super::function::Lowerer;
use super::layout::{Layout, Layouts};
use super::regions::{Content, Home};
use super::tables::Tables;
use super::{Findings, Options};
use crate::c::shim::{Needs, Wrapper};
use crate::tree::{
    Body, ForeignId, FunctionId, GlobalId, Program, RecordId, Signature, SystemGlobal,
};
use cranelift_entity::SecondaryMap;
use langc_frontend::{FileId, SourceMap, Span};
use langc_shared::Jobs;
use langc_ssa::interface::{Request, Wanted};
use langc_ssa::{self as ssa, FuncId, Handling, Linkage, Location, ModuleBuilder, Region, Type};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// One compiled form of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Instance {
    pub function: FunctionId,
    /// It chooses between the function and its mock.
    pub dispatches: bool,
    pub outputs_by_address: bool,
    /// It is visible in an object file that has no entry point.
    pub exported: bool,
}

/// Something that becomes an SSA function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Job {
    Function(Instance),
    /// `(address, cell, nesting)`: destroys an object on the heap and frees it.
    Delete(RecordId),
    DeleteFile,
    /// `(address, nesting)`: what follows the cleanups. If `unfinished`, the constructor has raised.
    DestroyFields {
        record: RecordId,
        unfinished: bool,
    },
    /// `(address)`
    RunCleanups(RecordId),
    /// `(address)`
    FreeRecord(RecordId),
    /// A part of `DestroyFields`, for a recursive record.
    DestroyStep(RecordId),
    /// `(step, address, link)`: runs the steps of an object and of all that it owns.
    DestroyWalk,
    /// `(address)`: writes the defaults that are not zero.
    SetDefaults(RecordId),
    /// `(cell)`: frees a weak cell that nothing refers to.
    FreeCell,
    /// Calls `version`, of `record`, for that method of an interface.
    Adapter {
        method: FunctionId,
        record: RecordId,
        version: FunctionId,
    },
    /// What the shim calls for a `native export`.
    Export(FunctionId),
    /// `(capacity)`: gives the address of a packed `sys.argv`.
    PackArguments,
    ReserveGlobals,
    /// C's `main`.
    Start,
    /// Initialises the globals, and runs `main` or the tests.
    Run,
}

pub struct Unit<'a> {
    pub program: &'a Program,
    pub sources: &'a SourceMap,
    pub out: ModuleBuilder,
    pub layouts: Layouts<'a>,
    pub findings: Findings,
    pub tables: Tables,
    pub command_line: CommandLine,
    pub recursion: Recursion,
    /// What a step stores in an owner that it is done with points into this.
    pub marks: Option<ssa::GlobalId>,
    pub forms: Forms,
    pub coverage: Option<Coverage>,
    /// Every function of the source is visible to the linker, as there is no entry point.
    pub exports_all: bool,
    /// C code can reach the objects of the program.
    pub has_c: bool,
    pub library_files: &'a [FileId],
    pub regions: FxHashMap<(Content, Home), Region>,
    /// Writable literals, by their function and place.
    pub literals: FxHashMap<(Option<FunctionId>, Span), ssa::GlobalId>,
    pub wrappers: BTreeMap<Wrapper, FuncId>,
    pub foreign: FxHashMap<(ForeignId, Wanted), FuncId>,
    pub requests: Vec<(FileId, Request)>,
    pub system_globals: FxHashMap<SystemGlobal, GlobalId>,
    flags: FxHashMap<Option<FunctionId>, ssa::GlobalId>,
    pub globals: SecondaryMap<GlobalId, Option<ssa::GlobalId>>,
    files: SecondaryMap<FileId, Option<ssa::SourceFile>>,
    jobs: Jobs<Job>,
}

impl<'a> Unit<'a> {
    pub fn new(
        program: &'a Program,
        sources: &'a SourceMap,
        options: &Options<'a>,
        findings: Findings,
    ) -> Self {
        let mut out = ModuleBuilder::new(options.detail);
        Self {
            program,
            sources,
            command_line: CommandLine::new(program, &mut out),
            out,
            layouts: Layouts::new(program, options.char_is_signed, findings.native_layouts.clone()),
            findings,
            tables: Tables::new(program),
            recursion: Recursion::new(program),
            marks: None,
            forms: Forms::default(),
            coverage: None,
            exports_all: false,
            has_c: program.functions.values().any(|function| {
                matches!(function.body, Body::Native { .. })
                    && !options.library_files.contains(&function.span.file)
            }),
            library_files: options.library_files,
            regions: FxHashMap::default(),
            literals: FxHashMap::default(),
            wrappers: BTreeMap::new(),
            foreign: FxHashMap::default(),
            requests: Vec::new(),
            system_globals: program
                .globals
                .iter()
                .filter_map(|(id, global)| Some((global.system?, id)))
                .collect(),
            flags: FxHashMap::default(),
            globals: SecondaryMap::new(),
            files: SecondaryMap::new(),
            jobs: Jobs::default(),
        }
    }

    pub fn function(&mut self, job: Job) -> FuncId {
        if let Some(id) = self.jobs.function_of(&job) {
            return id;
        }
        let declaration = self.declare(job);
        let id = self.out.add_function(declaration);
        self.jobs.add(job, id)
    }

    pub fn lower_requested(&mut self) {
        while let Some((job, id)) = self.jobs.take() {
            let signature = self.out.module.functions[id].signature.clone();
            let header = self.describe_function(job, id);
            let body = Lowerer::new(self, &signature, header).lower(job);
            self.out.module.functions[id].body = Some(body);
        }
    }

    /// The form of a function that a direct call uses.
    pub fn instance(
        &self,
        function: FunctionId,
        with_mock: bool,
        outputs_by_address: bool,
    ) -> Instance {
        let declared = &self.program.functions[function];
        let dispatches = with_mock && declared.mock.is_some();
        let is_plain_code =
            matches!(declared.body, Body::Code(_)) && !dispatches && !outputs_by_address;
        Instance {
            function,
            dispatches,
            outputs_by_address,
            exported: self.exports_all && is_plain_code,
        }
    }

    /// The form of a function that a `Func` or a table points to.
    pub fn indirect_instance(&self, function: FunctionId) -> Instance {
        let by_address = self.is_indirect_by_address(&self.program.functions[function].signature);
        Instance { exported: false, ..self.instance(function, true, by_address) }
    }

    pub fn is_indirect_by_address(&self, signature: &Signature) -> bool {
        self.findings
            .indirect_by_address
            .contains(&(signature.parameters.len(), signature.outputs.len()))
    }

    /// The parameters' parts, then the outputs' parts or addresses, then whether a handler waits.
    pub fn signature(&mut self, signature: &Signature, outputs_by_address: bool) -> ssa::Signature {
        let mut params: Vec<_> =
            signature.parameters.iter().flat_map(|&held| self.layouts.parts(held)).collect();
        let mut results = Vec::new();
        if outputs_by_address {
            params.extend(signature.outputs.iter().map(|_| Type::Ptr));
        } else {
            results.extend(signature.outputs.iter().flat_map(|&held| self.layouts.parts(held)));
            params.extend(&results);
        }
        params.extend(signature.raises.then_some(Type::BOOL));
        ssa::Signature { params, results, can_fail: signature.raises }
    }

    /// For one that is reserved, this holds its address.
    pub fn global(&mut self, id: GlobalId) -> ssa::GlobalId {
        *self.globals[id].get_or_insert_with(|| {
            let global = &self.program.globals[id];
            let layout = match self.findings.reserved.contains(&id) {
                true => Layout::POINTER,
                false => self.layouts.of_variable(&global.variable),
            };
            let name = format!("{}.{}", global.module, global.variable.name);
            self.out.add_variable(&name, layout.size, layout.align, Vec::new())
        })
    }

    /// A byte that starts true: that function's mock is active, or the globals wait for their
    /// initializers.
    pub fn flag(&mut self, mocked: Option<FunctionId>) -> ssa::GlobalId {
        *self.flags.entry(mocked).or_insert_with(|| self.out.add_variable(".flag", 1, 1, vec![1]))
    }

    pub fn location(&mut self, span: Span) -> Location {
        let source = &self.sources[span.file];
        let file = *self.files[span.file].get_or_insert_with(|| self.out.file(source.name()));
        let (line, column) = source.position(span.start);
        Location::new(file, line, column)
    }

    pub fn shim_needs(&self) -> Needs {
        Needs {
            probed: Default::default(),
            wrappers: self.wrappers.keys().copied().collect(),
            measured: self.layouts.measured_natives.clone(),
        }
    }

    fn declare(&mut self, job: Job) -> ssa::Function {
        let program = self.program;
        let helper = |name: &str, record: Option<RecordId>, signature| {
            let name = format!(
                ".{name}.{}",
                record.map_or("builtin", |record| program.records[record].name.as_str())
            );
            ssa::Function::new(name, signature, Linkage::Internal)
        };
        let apart = |function| ssa::Function { handling: Handling::Apart, ..function };
        let cold = |function| ssa::Function { cold: true, ..apart(function) };
        let gives_status =
            |params| ssa::Signature { params, results: vec![Type::I32], can_fail: false };
        match job {
            Job::Function(instance) => {
                let function = &program.functions[instance.function];
                let signature = self.signature(&function.signature, instance.outputs_by_address);
                let name = format!("{}.{}", function.module, function.name.replace(' ', "-"));
                ssa::Function::new(
                    name,
                    signature,
                    if instance.exported { Linkage::Exported } else { Linkage::Internal },
                )
            }
            Job::Delete(record) => helper("delete", Some(record), takes_nesting(2)),
            Job::DeleteFile => helper("delete-file", None, takes_nesting(2)),
            Job::DestroyFields { record, .. } => {
                let function = helper("destroy-fields", Some(record), takes_nesting(1));
                // The test for a leaf is to be inlined in this, and not the other way round.
                if self.references_of_node(record).is_some() { apart(function) } else { function }
            }
            Job::RunCleanups(record) => helper("run-cleanups", Some(record), takes_pointers(1)),
            Job::FreeRecord(record) => helper("free", Some(record), takes_pointers(1)),
            // These two would enlarge the frame of a caller that recurses.
            Job::DestroyStep(record) => {
                apart(helper("destroy-step", Some(record), step_signature()))
            }
            Job::DestroyWalk => apart(helper("destroy-walk", None, takes_pointers(3))),
            Job::SetDefaults(record) => helper("set-defaults", Some(record), takes_pointers(1)),
            Job::FreeCell => helper("free-cell", None, takes_pointers(1)),
            Job::Adapter { method, record, .. } => {
                let method = &program.functions[method].signature;
                let signature = self.signature(method, self.is_indirect_by_address(method));
                helper("adapter", Some(record), signature)
            }
            Job::Export(function) => {
                let wrapper = Wrapper::Export(function);
                ssa::Function::new(
                    wrapper.name(),
                    takes_pointers(wrapper.pointer_count(program)),
                    Linkage::Exported,
                )
            }
            Job::PackArguments => cold(helper("pack-arguments", None, packing_signature())),
            Job::ReserveGlobals => cold(helper("reserve-globals", None, takes_pointers(0))),
            Job::Start => ssa::Function::new(
                "main",
                gives_status(vec![Type::I32, Type::Ptr]),
                Linkage::Exported,
            ),
            Job::Run => ssa::Function::new(".run", gives_status(Vec::new()), Linkage::Callback),
        }
    }
}

pub fn takes_pointers(count: usize) -> ssa::Signature {
    ssa::Signature { params: vec![Type::Ptr; count], ..ssa::Signature::default() }
}
