//! Lowers a program to SSA.

mod boundary;
mod closures;
mod expressions;
mod image;
mod instances;
mod operands;
mod primitives;
pub mod runtime;

use crate::program::Program;
use closures::{Callable, Closure};
use image::Image;
use instances::{InstanceId, Instances};
use langc_frontend::{SourceMap, Span};
use langc_shared::{Jobs, location};
use langc_ssa::counted::Code;
use langc_ssa::interface::{Request, Wanted};
use langc_ssa::*;
use operands::Operand;
use runtime::Support;
use rustc_hash::FxHashMap;

/// Makes a whole program, if there is a `main`.
pub fn define_main(program: &Program, sources: &SourceMap, out: &mut ModuleBuilder) {
    let Some(main) = program.main() else { return };
    let mut unit = Unit::new(program, sources, out);
    let start = out.add_function(Function::new("start", Signature::default(), Linkage::Internal));
    let body = out.declare("run", &[], &[]);
    Lowerer::define(&mut unit, Code::new(out, body, main.name), |this| {
        this.code.invoke(Callee::Direct(start), &[]);
        this.invoke(main.function, &[]);
        this.code.return_values(&[]);
    });
    unit.finish(out, Some(start));
    out.add_main(body);
}

/// Defines what a Lumi program wants of the module's interface.
pub fn define_requests(
    program: &Program,
    sources: &SourceMap,
    out: &mut ModuleBuilder,
    requests: impl Iterator<Item = Request>,
) {
    let (mut unit, mut start) = (Unit::new(program, sources, out), None);
    let offered: Vec<_> = program.offered().collect();
    for request in requests {
        match request.wanted {
            Wanted::Start => start = Some(request.function),
            Wanted::Function(index) => {
                let (export, params, result) = offered[index];
                let code = Code::offered(out, request.function, export.name);
                Lowerer::define(&mut unit, code, |this| this.export(export, params, result));
            }
        }
    }
    unit.finish(out, start);
}

/// What the functions of one module share.
struct Unit<'p> {
    program: &'p Program,
    sources: &'p SourceMap,

    instances: Instances<'p>,

    closures: FxHashMap<Callable, Closure>,
    jobs: Jobs<Job>,
    image: Image,
    /// The address of the space, and then the word of each constant.
    words: GlobalId,
    words_region: Option<Region>,
    /// Stands for the empty text in a handle, which is never null.
    empty_handle: Option<GlobalId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Job {
    Instance(InstanceId),
    Closure(Callable),
}

impl<'p> Unit<'p> {
    fn new(program: &'p Program, sources: &'p SourceMap, out: &mut ModuleBuilder) -> Self {
        Self {
            program,
            sources,
            instances: Instances::new(&program.functions),

            closures: FxHashMap::default(),
            jobs: Jobs::default(),
            image: Image::new(&program.space),
            words: out.add_variable(".space", 8, 8, Vec::new()),
            words_region: Some(out.add_region("space".to_owned(), None)),
            empty_handle: None,
        }
    }

    fn function(&mut self, out: &mut ModuleBuilder, id: InstanceId) -> FuncId {
        if let Some(function) = self.jobs.function_of(&Job::Instance(id)) {
            return function;
        }
        let instance = &self.instances.all[id];
        let params: Vec<_> = instance.arguments.iter().map(|kind| kind.ty()).collect();
        let name = symbol(self.program.functions[instance.function].name);
        self.jobs.add(Job::Instance(id), out.declare(&name, &params, &[instance.result.ty()]))
    }

    fn finish(mut self, out: &mut ModuleBuilder, start: Option<FuncId>) {
        let functions = &self.program.functions;
        while let Some((job, function)) = self.jobs.take() {
            let title = match job {
                Job::Instance(id) => functions[self.instances.all[id].function].name,
                Job::Closure(_) => "",
            };
            Lowerer::define(&mut self, Code::new(out, function, title), |this| match job {
                Job::Instance(id) => this.instance(id),
                Job::Closure(callable) => this.closure_code(callable),
            });
        }
        out.module.globals[self.words].size += 8 * self.image.constants.count() as u64;
        if let Some(start) = start {
            Lowerer::define(&mut self, Code::new(out, start, ""), |this| this.start());
        }
    }
}

/// Any text can name an abstraction, but a symbol has to be plain.
fn symbol(name: &str) -> String {
    let is_plain = |it: &char| it.is_ascii_alphanumeric() || matches!(it, '-' | '_');
    "thales.".chars().chain(name.chars().filter(is_plain)).take(64).collect()
}

/// Builds one function.
struct Lowerer<'a, 'p> {
    unit: &'a mut Unit<'p>,
    code: Code<'a>,
    variables: FxHashMap<crate::space::Cell, Operand>,
    /// Room for the digits of an integer.
    digits: Option<Value>,
}

impl<'a, 'p> Lowerer<'a, 'p> {
    fn define(unit: &'a mut Unit<'p>, code: Code<'a>, body: impl FnOnce(&mut Self)) {
        let mut lowerer = Self { unit, code, variables: FxHashMap::default(), digits: None };
        body(&mut lowerer);
        lowerer.code.finish();
    }

    fn start(&mut self) {
        let [image, length] = self.code.bytes(&self.unit.image.bytes(&self.unit.program.space));
        let words = self.code.global(self.unit.words);
        let constants = self.code.offset(words, 8);
        let space = self.code.support(Support::Start, &[image, length, constants])[0];
        self.code.store(words, Type::Ptr, space, self.unit.words_region);
        self.code.return_values(&[]);
    }

    fn load_word(&mut self, index: usize) -> Value {
        let words = self.code.global(self.unit.words);
        let address = self.code.offset(words, 8 * index as u64);
        self.code.load(address, Type::Ptr, self.unit.words_region)
    }

    fn space(&mut self) -> Value {
        self.load_word(0)
    }

    fn location(&mut self, span: Span) -> Location {
        location(self.code.out, self.unit.sources, span)
    }

    fn locate(&mut self, span: Span) {
        let place = self.location(span);
        self.code.location = Some(place);
        self.code.step_to(place);
    }

    fn stand_for(&mut self, name: &str, header: Span) {
        let header = self.location(header);
        self.code.describe(name, header);
    }
}

impl Structured for Lowerer<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.code
    }
}
