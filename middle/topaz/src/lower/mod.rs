//! Lowers a checked program to SSA. Arrays, maps and Topaz values are counted objects; an unset
//! value is null. A function is lowered once something asks for it.

mod arrays;
mod boundary;
mod expressions;
mod literals;
mod maps;
mod places;
pub mod runtime;
mod scalars;
mod start;
mod text;
mod values;

use crate::tree::{FunctionId, GlobalId, MethodId, Program, Ty, TypeId, VariableId};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use langc_frontend::{FileId, SourceMap, Span};
use langc_shared::{Jobs, location};
use langc_ssa::counted::{Class, Code, LENGTH};
use langc_ssa::interface::{Request, Wanted};
use langc_ssa::{
    self as ssa, Block, FuncId, Interval, Location, ModuleBuilder, Region, Type, Value, Values,
};
use langc_ssa::{Builder, Structured};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const CODE_POINTS: Interval = Interval::new(0, 0x10ffff);

/// Defines a whole program; without a `main`, nothing in it runs.
pub fn define_main(program: &Program, sources: &SourceMap, out: &mut ModuleBuilder) {
    let Some(main) = program.main else { return };
    let mut unit = Unit::new(program, sources, out);
    let main = unit.function(out, Job::Function(main));
    let results = out.module.functions[main].signature.results.clone();
    let whole = out.declare(".topaz", &[], &results);
    unit.finish(out, whole, |this| {
        let status = this.code.invoke(ssa::Callee::Direct(main), &[]);
        this.code.return_values(&status);
    });
    out.add_main(whole);
}

/// Defines what Lumi calls. All modules are one program, which the first of them starts.
pub fn define_requests(
    program: &Program,
    sources: &SourceMap,
    out: &mut ModuleBuilder,
    requests: &[(FileId, Request)],
) {
    let mut unit = Unit::new(program, sources, out);
    let mut starts = Vec::new();
    for &(file, Request { wanted, function }) in requests {
        let Wanted::Function(index) = wanted else {
            starts.push(function);
            continue;
        };
        let exports = program.offers.iter().find(|(offering, _)| *offering == file);
        let export = &exports.expect("only an offered module is asked").1[index];
        let code = Code::offered(out, function, &program.functions[export.function].name);
        Lowerer::define(&mut unit, code, |this| this.export(export));
    }
    let first = if starts.is_empty() { out.declare(".start", &[], &[]) } else { starts.remove(0) };
    unit.finish(out, first, |this| this.code.return_values(&[]));
    for start in starts {
        Lowerer::define(&mut unit, Code::new(out, start, "start"), |this| {
            this.code.return_values(&[])
        });
    }
}

/// Something that becomes an SSA function. A `Type` is that of an array's items.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Job {
    Function(FunctionId),
    /// The maker that this type has or inherits.
    Make(TypeId),
    Clone(TypeId),
    /// `(items, count)`: a new array.
    ArrayOf(Type),
    /// `(array, count)`: makes room for that many items in all.
    Reserve(Type),
    /// `(array, index, value)`: an assignment to an element.
    SetElement(Type),
    /// `(data)`: the object that starts there in a stream with these forms, and its end.
    ReadObject(Vec<literals::Form>),
    /// `(items, count, items, count)`: -1, 0 or 1.
    Order(Type),
    /// `(bytes, count)`: a new `str!`, and whether the bytes were UTF-8.
    Decode,
    /// `(value, before, length, after, length)`: an error about the value's type.
    Complaint,
    /// The array of `script-args`.
    Arguments,
}

/// What a table has an entry for, after those that every table has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Entry {
    Method(MethodId),
    Clone,
    Datatype,
}

struct Unit<'a> {
    program: &'a Program,
    sources: &'a SourceMap,
    classes: PrimaryMap<TypeId, Class>,
    array_class: Class,
    entries: Vec<Entry>,
    empty_buffers: FxHashMap<Type, ssa::GlobalId>,
    globals: BTreeMap<GlobalId, (ssa::GlobalId, Region)>,
    /// The value of each symbol, and the `datatype!` of each type.
    symbols: ssa::GlobalId,
    datatypes: SecondaryMap<TypeId, Option<ssa::GlobalId>>,
    jobs: Jobs<Job>,
}

impl<'a> Unit<'a> {
    fn new(program: &'a Program, sources: &'a SourceMap, out: &mut ModuleBuilder) -> Self {
        Self {
            program,
            sources,
            classes: program.types.values().map(|ty| values::new_class(ty, out)).collect(),
            array_class: out.record_class(".array", &[Type::Counted]),
            entries: Vec::new(),
            empty_buffers: FxHashMap::default(),
            globals: BTreeMap::new(),
            symbols: out.add_variable(
                ".symbols",
                4 * program.symbols.texts.len() as u64,
                4,
                Vec::new(),
            ),
            datatypes: SecondaryMap::new(),
            jobs: Jobs::default(),
        }
    }

    fn function(&mut self, out: &mut ModuleBuilder, job: Job) -> FuncId {
        use Type::{Counted, Ptr};
        if let Some(function) = self.jobs.function_of(&job) {
            return function;
        }
        let program = self.program;
        let (params, results) = match job {
            Job::Function(id) => {
                (lowered(&program.functions[id].params), lowered(&program.functions[id].results))
            }
            Job::Make(ty) => (
                program.types[ty]
                    .maker
                    .map_or(Vec::new(), |id| lowered(&program.functions[id].params)),
                vec![Counted],
            ),
            Job::Clone(_) => (vec![Counted], vec![Counted]),
            Job::ArrayOf(_) => (vec![Ptr, LENGTH], vec![Counted]),
            Job::Reserve(_) => (vec![Counted, Type::U64], vec![]),
            Job::SetElement(item) => (vec![Counted, Type::I64, item], vec![]),
            Job::ReadObject(_) => (vec![Ptr], vec![Counted, Ptr]),
            Job::Order(_) => {
                (vec![Ptr, LENGTH, Ptr, LENGTH], vec![Type::Int(Interval::new(-1, 1))])
            }
            Job::Decode => (vec![Ptr, LENGTH], vec![Counted, Type::BOOL]),
            Job::Complaint => (vec![Counted, Ptr, Type::U32, Ptr, Type::U32], vec![Ptr]),
            Job::Arguments => (vec![], vec![Counted]),
        };
        let function = out.declare(
            &format!("topaz.{}", self.title(&job).replace(' ', "-")),
            &params,
            &results,
        );
        out.module.functions[function].cold = job == Job::Complaint;
        self.jobs.add(job, function)
    }

    fn title(&self, job: &Job) -> String {
        match *job {
            Job::Function(id) => self.program.functions[id].name.clone(),
            Job::Make(ty) => format!("make {}", self.program.types[ty].name),
            _ => "helper".to_owned(),
        }
    }

    fn lower_requested(&mut self, out: &mut ModuleBuilder) {
        while let Some((job, function)) = self.jobs.take() {
            let code = Code::new(out, function, &self.title(&job));
            Lowerer::define(self, code, |this| this.job(job));
        }
    }
}

struct Lowerer<'u, 'a, 'm> {
    unit: &'u mut Unit<'a>,
    program: &'a Program,
    code: Code<'m>,
    variables: PrimaryMap<VariableId, ssa::Variable>,
    /// Where `break` goes.
    loop_ends: Vec<Block>,
    /// How many assignments to elements lie outside loops so far.
    single_assignments: usize,
    /// The type that a maker makes.
    making: Option<TypeId>,
}

impl<'u, 'a, 'm> Lowerer<'u, 'a, 'm> {
    fn define(unit: &'u mut Unit<'a>, code: Code<'m>, body: impl FnOnce(&mut Self)) {
        let mut lowerer = Self {
            program: unit.program,
            unit,
            code,
            variables: PrimaryMap::new(),
            loop_ends: Vec::new(),
            single_assignments: 0,
            making: None,
        };
        body(&mut lowerer);
        lowerer.code.finish();
    }

    fn job(&mut self, job: Job) {
        let params = self.code.params();
        let results = match job {
            Job::Function(function) => return self.function(function),
            Job::Make(ty) => {
                self.making = Some(ty);
                return match self.program.types[ty].maker {
                    Some(maker) => self.function(maker),
                    None => self.construct(&[]),
                };
            }
            Job::Clone(ty) => vec![self.clone_of(ty, params[0])],
            Job::ArrayOf(item) => vec![self.copy_to_array(item, params[0], params[1])],
            Job::Reserve(item) => {
                self.grow(item, params[0], params[1]);
                Vec::new()
            }
            Job::SetElement(item) => {
                self.set_element(item, params[0], params[1], params[2]);
                Vec::new()
            }
            Job::ReadObject(forms) => return self.read_object(&forms, params[0]),
            Job::Order(item) => {
                vec![self.order(item, [params[0], params[1]], [params[2], params[3]])]
            }
            Job::Decode => self.decode_to_array(params[0], params[1]).into(),
            Job::Complaint => vec![self.word_complaint(&params)],
            Job::Arguments => vec![self.arguments()],
        };
        self.code.return_values(&results);
    }

    fn function(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        let suffix = if function.is_written { "" } else { ".adapter" };
        self.describe(&format!("{}{suffix}", function.name), function.span);
        let mut params = self.code.params().into_iter();
        for variable in function.variables.values() {
            let ty = lower_type(&variable.ty);
            let first = params.next().unwrap_or_else(|| {
                if variable.needs_zero { self.zero(&variable.ty) } else { self.code.default_of(ty) }
            });
            self.variables.push(self.code.variable_with(ty, first));
        }
        self.step(function.body.as_ref().expect("a function that is needed has been checked"));
    }

    fn location(&mut self, span: Span) -> Location {
        location(self.code.out, self.unit.sources, span)
    }

    fn locate(&mut self, span: Span) {
        self.code.location = Some(self.location(span));
    }

    fn describe(&mut self, name: &str, header: Span) {
        let header = self.location(header);
        self.code.describe(name, header);
    }

    fn helper(&mut self, job: Job, args: &[Value]) -> Values {
        let function = self.unit.function(self.code.out, job);
        self.code.invoke_helper(function, args)
    }

    /// Runs `body` for each integer from 0 up to `count`, which is a length.
    fn for_each_index(&mut self, count: Value, body: impl FnOnce(&mut Self, Value)) {
        let zero = self.code.int(0);
        self.for_range(zero, count, body);
    }

    fn zero(&mut self, ty: &Ty) -> Value {
        match ty {
            Ty::Array(item) => self.empty_array(lower_type(item)),
            Ty::Map(types) => self.new_map(types),
            _ => self.code.default_of(lower_type(ty)),
        }
    }
}

impl Structured for Lowerer<'_, '_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.code
    }
}

fn lower_type(ty: &Ty) -> Type {
    match *ty {
        Ty::Integer(range) => Type::Int(range),
        Ty::Flexible => Type::I64,
        Ty::Float => Type::F64,
        Ty::Char => Type::Int(CODE_POINTS),
        Ty::Bit => Type::BOOL,
        _ => Type::Counted,
    }
}

fn lowered(types: &[Ty]) -> Vec<Type> {
    types.iter().map(lower_type).collect()
}
