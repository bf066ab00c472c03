//! The state of lowering one function, and its way in and out.

use super::debug::Visibility;
use super::errors::Handler;
use super::loops::Loop;
use super::places::{Place, Storage};
use super::regions::Home;
use super::scopes::{Cleanup, Scope};
use super::unit::{Instance, Job, Unit};
use crate::tree::{Body, Code, Function, FunctionId, Holding, LocalId, Program, Type, TypeKind};
use cranelift_entity::{EntityRef, SecondaryMap};
use langc_frontend::Span;
use langc_ssa::runtime::Runtime;
use langc_ssa::{
    self as ssa, Block, Builder, Callee, Constant, Failure, FuncId, Structured, Value, Values,
    Variable,
};

pub struct Lowerer<'a, 'u> {
    pub unit: &'u mut Unit<'a>,
    pub program: &'a Program,
    pub ssa: Builder,
    /// The function of the program that is being lowered, unless it is a helper.
    pub function: Option<FunctionId>,
    pub code: Option<&'a Code>,
    pub locals: SecondaryMap<LocalId, Option<Place>>,
    /// The outputs that are returned as results.
    outputs: Vec<Place>,
    pub scopes: Vec<Scope<'a>>,
    pub temporary_count: u32,
    pub loops: Vec<Loop>,
    pub handlers: Vec<Handler>,
    /// The error that is on its way to a handler.
    pub error: Variable,
    /// For a function that can raise: whether a caller's handler waits, and the way out.
    pub escape: Option<(Value, Block)>,
    /// The statement that a traceback names.
    pub statement: Option<Span>,
    /// The built-in whose body is being expanded at its call.
    pub expanding: Option<FunctionId>,
    /// Absent if a debugger is told nothing of this function.
    pub visibility: Option<Visibility>,
    /// In a helper that destroys a recursive record: how many such objects are being destroyed.
    pub nesting: Option<Value>,
}

impl<'a, 'u> Lowerer<'a, 'u> {
    pub fn new(
        unit: &'u mut Unit<'a>,
        signature: &ssa::Signature,
        header: Option<ssa::Location>,
    ) -> Self {
        let mut ssa = Builder::new(&signature.params);
        ssa.position = header;
        let error = ssa.variable(ssa::Type::Ptr);
        let caught = ssa.params().last().copied().filter(|_| signature.can_fail);
        let escape = caught.map(|caught| (caught, ssa.new_block()));
        let scopes = vec![Scope::new(ssa.current_block())];
        Self {
            program: unit.program,
            unit,
            ssa,
            function: None,
            code: None,
            locals: SecondaryMap::new(),
            outputs: Vec::new(),
            scopes,
            temporary_count: 0,
            loops: Vec::new(),
            handlers: Vec::new(),
            error,
            escape,
            statement: None,
            expanding: None,
            visibility: header.and_then(Visibility::new),
            nesting: None,
        }
    }

    pub fn lower(mut self, job: Job) -> ssa::Body {
        let params = self.ssa.params();
        if let Job::Run | Job::Export(_) | Job::Function(Instance { exported: true, .. }) = job {
            self.provide_reserved_globals();
        }
        match job {
            Job::Function(instance) if instance.dispatches => self.dispatch_to_mock(instance),
            Job::Function(instance) => self.function_body(instance),
            Job::Delete(record) => self.delete_record(record, params[0], params[1], params[2]),
            Job::DeleteFile => self.delete_file(params[0], params[1]),
            Job::DestroyFields { record, unfinished } => {
                self.destroy_fields(record, params[0], params[1], unfinished)
            }
            Job::RunCleanups(record) => self.run_cleanups(record, params[0]),
            Job::FreeRecord(record) => self.free_record(record, params[0]),
            Job::DestroyStep(record) => self.destroy_step(record, params[0], params[1], params[2]),
            Job::DestroyWalk => self.walk([params[0], params[1], params[2]]),
            Job::SetDefaults(record) => self.set_field_defaults(record, params[0]),
            Job::FreeCell => self.free_cell(params[0]),
            Job::Adapter { method, record, version } => {
                self.adapt_to_interface(method, record, version)
            }
            Job::Export(function) => self.export_entry(function),
            Job::PackArguments => self.pack_arguments(params[0]),
            Job::ReserveGlobals => self.reserve_globals(),
            Job::Start => self.start(),
            Job::Run => self.run(),
        }
        self.return_to_caller();
        if let Some((_, failure)) = self.escape {
            self.ssa.switch_to(failure);
            self.ssa.leave_line();
            let (error, results) = (self.ssa.get(self.error), self.results());
            self.ssa.fail(error, &results);
        }
        self.ssa.finish()
    }

    pub fn return_to_caller(&mut self) {
        self.leave_scopes(0);
        let results = self.results();
        self.ssa.return_values(&results);
    }

    fn results(&mut self) -> Values {
        self.outputs.clone().iter().flat_map(|output| self.read(output)).collect()
    }

    fn function_body(&mut self, instance: Instance) {
        let function = &self.program.functions[instance.function];
        self.function = Some(instance.function);
        let (arguments, rest) = self.split_arguments(function);
        if let Body::Code(code) | Body::Export { code, .. } = &function.body {
            self.code = Some(code);
            self.start_statement(function.span);
            // A breakpoint on the function then lies after the code that stores the parameters.
            self.ssa.leave_line();
            for (index, parts) in arguments.iter().enumerate() {
                self.bind_local(LocalId::new(index), parts);
            }
            self.bind_outputs(function, &rest, instance.outputs_by_address);
            self.function_block(function, code);
        } else {
            let outputs = self.bind_outputs(function, &rest, instance.outputs_by_address);
            let results = self.expand(instance.function, &arguments);
            for (output, parts) in outputs.iter().zip(results) {
                self.replace(output, &parts);
            }
        }
    }

    /// The parts of each parameter, and the SSA parameters that follow them.
    pub fn split_arguments(&mut self, function: &Function) -> (Vec<Values>, Values) {
        let mut params = self.ssa.params().into_iter();
        let held = function.signature.parameters.iter();
        let arguments = held
            .map(|&held| params.by_ref().take(self.unit.layouts.parts(held).len()).collect())
            .collect();
        (arguments, params.collect())
    }

    fn bind_outputs(
        &mut self,
        function: &Function,
        params: &[Value],
        by_address: bool,
    ) -> Vec<Place> {
        let mut params = params.iter().copied();
        let mut places = Vec::new();
        for (index, &holding) in function.signature.outputs.iter().enumerate() {
            let local = LocalId::new(function.signature.parameters.len() + index);
            let count = if by_address { 1 } else { self.unit.layouts.parts(holding).len() };
            let parts: Values = params.by_ref().take(count).collect();
            let place = if by_address {
                self.describe_output_at(local, parts[0]);
                self.memory(parts[0], holding, Home::Anywhere)
            } else {
                let place = self.local_place(local, holding, &parts);
                self.outputs.push(place.clone());
                place
            };
            self.locals[local] = Some(place.clone());
            places.push(place);
        }
        places
    }

    /// Declares a local that holds a primitive or a reference.
    pub fn bind_local(&mut self, local: LocalId, parts: &[Value]) -> Place {
        let holding = self.local(local).holding;
        let place = self.local_place(local, holding, parts);
        if self.unit.layouts.duties(holding).needs_destruction {
            self.add_variable(Cleanup::Held(place.clone()));
        }
        self.locals[local] = Some(place.clone());
        place
    }

    fn local_place(&mut self, local: LocalId, holding: Holding, parts: &[Value]) -> Place {
        let is_addressed =
            self.function.is_some_and(|id| self.unit.findings.addressed.contains(&(id, local)));
        if is_addressed || matches!(self.kind(holding.ty), TypeKind::Native(_)) {
            let address = self.spill(holding, parts);
            self.describe_local_at(local, address);
            return self.memory(address, holding, Home::Anywhere);
        }
        let place =
            Place { storage: Storage::Variables(self.variables_of(local, holding)), holding };
        self.write(&place, parts);
        place
    }

    pub fn local(&self, local: LocalId) -> &'a crate::tree::Variable {
        &self.code.expect("only code has locals").locals[local]
    }

    pub fn kind(&self, ty: Type) -> &'a TypeKind {
        &self.program.types[ty]
    }

    pub fn start_statement(&mut self, span: Span) {
        self.statement = Some(span);
        self.locate(span);
        if let Some(visibility) = self.visibility {
            self.ssa.position = self.ssa.location.map(|start| start.within(visibility.scope));
        }
    }

    pub fn locate(&mut self, span: Span) {
        self.ssa.location = Some(self.unit.location(span));
    }

    pub fn address_of_global(&mut self, global: ssa::GlobalId) -> Value {
        self.ssa.constant(Constant::Global(global))
    }

    pub fn c_string(&mut self, text: &[u8]) -> Value {
        let global = self.unit.out.c_string(text);
        self.address_of_global(global)
    }

    pub fn call_direct(&mut self, function: FuncId, args: &[Value]) -> (Values, Option<Failure>) {
        self.ssa.call(
            Callee::Direct(function),
            &self.unit.out.module.functions[function].signature,
            args,
        )
    }

    /// For a job that cannot fail.
    pub fn call_helper(&mut self, job: Job, args: &[Value]) -> Values {
        let function = self.unit.function(job);
        self.call_direct(function, args).0
    }

    /// For a function that cannot fail.
    pub fn call_address(
        &mut self,
        function: Value,
        signature: ssa::Signature,
        args: &[Value],
    ) -> Values {
        self.ssa.call(Callee::Indirect(function, Box::new(signature.clone())), &signature, args).0
    }

    /// Raises what the runtime function fails with.
    pub fn runtime(&mut self, function: Runtime, args: &[Value]) -> Values {
        let function = self.unit.out.runtime(function);
        let (results, failure) = self.call_direct(function, args);
        self.on_failure(failure, |this, failure| this.raise(failure.error));
        results
    }

    pub fn on_failure(&mut self, failure: Option<Failure>, body: impl FnOnce(&mut Self, Failure)) {
        if let Some(failure) = failure {
            self.fill(failure.block, |this| body(this, failure));
        }
    }

    /// The value of `body` if the condition holds, and else the default of `ty`.
    pub fn when_or_default(
        &mut self,
        condition: Value,
        ty: ssa::Type,
        body: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        if self.ssa.as_int(condition) == Some(1) {
            return body(self);
        }
        let default = self.ssa.default_of(ty);
        let result = self.ssa.variable_with(ty, default);
        self.when(condition, |this| {
            let value = body(this);
            this.ssa.set(result, value);
        });
        self.ssa.get(result)
    }
}

impl Structured for Lowerer<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.ssa
    }
}
