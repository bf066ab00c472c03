//! From the checked tree to SSA. Only what is reached is lowered.
//!
//! A value is known as well as it can be: an integer is a plain word while its range allows, and a
//! closure is just its captured values until something needs it in memory. Small functions are
//! expanded where they are called, which carries that knowledge through the prelude, through
//! parameter groups and through conversions.

mod algebraic;
mod boundary;
mod call;
mod data;
mod equality;
mod expression;
mod failure;
mod growth;
mod list;
mod number;
mod operator;
mod pattern;
mod primitive;
mod repetition;
pub mod runtime;
mod show;
mod statement;
mod value;
mod variable;

use crate::analysis::Analysis;
use crate::tree::{FunctionId, Program, VarId};
use crate::types::Type;
use langc_frontend::{FileId, SourceMap};
use langc_shared::Jobs;
use langc_ssa::counted::{Class, Code};
use langc_ssa::interface::{Request, Wanted};
use langc_ssa::{Block, FuncId, Function, GlobalId, Linkage, ModuleBuilder, Signature};
use langc_ssa::{Builder, Structured};
use rustc_hash::FxHashMap;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;
use value::Val;

/// Makes a whole program that runs `main`.
pub fn define_main(
    program: &Program,
    main: FunctionId,
    sources: &SourceMap,
    out: &mut ModuleBuilder,
) {
    let mut unit = Unit::new(program, sources);
    unit.main = Some(main);
    let body = unit.function(out, Job::Direct(main));
    unit.finish(out);
    out.add_main(body);
}

/// Defines what a Lumi program wants of the modules' interfaces.
pub fn define_requests(
    program: &Program,
    sources: &SourceMap,
    out: &mut ModuleBuilder,
    requests: &[(FileId, Request)],
) {
    let mut unit = Unit::new(program, sources);
    for (file, request) in requests {
        let Wanted::Function(index) = request.wanted else { continue };
        let export = &program.exports[file][index];
        let code = Code::offered(out, request.function, &export.name);
        Lowerer::define(&mut unit, code, |this| this.define_export(export));
    }
    unit.finish(out);
}

/// A function of the SSA, by what it does. The types are resolved.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Job {
    /// Takes the captured values, and then the argument.
    Direct(FunctionId),
    /// The code of a closure: takes a record of the captured values, and then the argument.
    Entry(FunctionId),
    /// Runs the function that binds some variables of a module.
    Initialize(FunctionId),
    Equal(Type, Type),
    Show(Type),
    MakeRoom(Vec<langc_ssa::Type>),
}

/// What all functions share.
struct Unit<'p> {
    program: &'p Program,
    sources: &'p SourceMap,
    analysis: Analysis,
    main: Option<FunctionId>,
    jobs: Jobs<Job>,
    classes: FxHashMap<Vec<langc_ssa::Type>, Class>,
    globals: FxHashMap<VarId, GlobalId>,
    strings: FxHashMap<Rc<str>, GlobalId>,
    empty_list: Option<GlobalId>,
}

impl<'p> Unit<'p> {
    fn new(program: &'p Program, sources: &'p SourceMap) -> Self {
        Self {
            program,
            sources,
            analysis: Analysis::of(program),
            main: None,
            jobs: Jobs::default(),
            classes: FxHashMap::default(),
            globals: FxHashMap::default(),
            strings: FxHashMap::default(),
            empty_list: None,
        }
    }

    /// Declares it, and sees to it that it gets its body.
    fn function(&mut self, out: &mut ModuleBuilder, job: Job) -> FuncId {
        if let Some(id) = self.jobs.function_of(&job) {
            return id;
        }
        let (name, signature) = self.declaration(&job);
        self.jobs.add(job, out.add_function(Function::new(name, signature, Linkage::Internal)))
    }

    fn declaration(&self, job: &Job) -> (String, Signature) {
        use langc_ssa::Type::{self as Ssa, Counted, Ptr};
        use langc_ssa::counted::LENGTH;
        let helper = |name: &str, params, results| {
            (name.to_owned(), Signature { params, results, can_fail: false })
        };
        match job {
            &Job::Direct(id) | &Job::Entry(id) => {
                let function = &self.program.functions[id];
                let mut signature = self.closure_signature(
                    &self.program.variables[function.parameter].ty,
                    &function.output,
                );
                let is_direct = matches!(job, Job::Direct(_));
                if is_direct {
                    signature.params.splice(..1, self.captured_parts(id));
                }
                let is_reverse = function.reverse.is_some_and(|other| other < id);
                let direction = if is_reverse { "reverse" } else { "vers" };
                let role = if is_direct { "" } else { ".entry" };
                (format!("{}.{direction}{role}", function.name), signature)
            }
            Job::Initialize(_) => {
                (".initialize".into(), Signature { can_fail: true, ..Signature::default() })
            }
            Job::Equal(a, b) => {
                helper(".equal", [self.parts(a), self.parts(b)].concat(), vec![Ssa::BOOL])
            }
            Job::Show(ty) => helper(".show", [vec![Ptr], self.parts(ty)].concat(), Vec::new()),
            Job::MakeRoom(_) => helper(
                ".make_room",
                vec![Counted, LENGTH, LENGTH, LENGTH, LENGTH],
                vec![Counted, LENGTH],
            ),
        }
    }

    fn finish(&mut self, out: &mut ModuleBuilder) {
        while let Some((job, id)) = self.jobs.take() {
            Lowerer::define(self, Code::new(out, id, ""), |this| match job {
                Job::Direct(function) => this.define_direct(function),
                Job::Entry(function) => this.define_entry(function),
                Job::Initialize(function) => this.define_initialize(function),
                Job::Equal(a, b) => this.define_equal(&a, &b),
                Job::Show(ty) => this.define_show(&ty),
                Job::MakeRoom(item) => this.define_make_room(&item),
            });
        }
    }
}

/// One function of the SSA that is being built.
struct Lowerer<'b, 'p> {
    code: Code<'b>,
    unit: &'b mut Unit<'p>,
    program: &'p Program,
    values: FxHashMap<VarId, Val>,
    /// What stands for each counted word that is static.
    statics: FxHashMap<langc_ssa::Value, langc_ssa::Constant>,
    /// What each binding replaced, so that leaving a branch can undo it.
    trail: Vec<(VarId, Option<Val>)>,
    /// Where a failure goes while a case is being tried. No error is made for it.
    next_case: Option<Block>,
    /// The function itself, and those that are being expanded in it.
    expanding: Vec<FunctionId>,
    /// How many more nodes the current expansion may take.
    budget: usize,
    /// The code here runs only once.
    is_cold: bool,
    /// For each carried variable, a type that has room for all that it has been seen to hold.
    loop_types: FxHashMap<VarId, Type>,
    collectors: Vec<statement::Collector>,
}

impl<'b, 'p> Lowerer<'b, 'p> {
    fn define(unit: &'b mut Unit<'p>, code: Code<'b>, body: impl FnOnce(&mut Self)) {
        let mut lowerer = Self {
            code,
            program: unit.program,
            unit,
            values: FxHashMap::default(),
            statics: FxHashMap::default(),
            trail: Vec::new(),
            next_case: None,
            expanding: Vec::new(),
            budget: 0,
            is_cold: false,
            loop_types: FxHashMap::default(),
            collectors: Vec::new(),
        };
        body(&mut lowerer);
        lowerer.code.finish();
    }

    fn function(&mut self, job: Job) -> FuncId {
        self.unit.function(self.code.out, job)
    }
}

impl<'b> Deref for Lowerer<'b, '_> {
    type Target = Code<'b>;

    fn deref(&self) -> &Code<'b> {
        &self.code
    }
}

impl DerefMut for Lowerer<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.code
    }
}

impl Structured for Lowerer<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.code
    }
}
