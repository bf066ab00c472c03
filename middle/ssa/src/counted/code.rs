//! Builds one function: its calls, and the paths of its errors.
//!
//! Tail calls leave no frames for a traceback, so an error shows only where it was raised. Raising
//! notes that site in a global, and whoever reports the error reads it there. Functions therefore
//! need not be told whether a handler waits.

use crate::debug::ScopeData;
use crate::runtime::{ERROR_TEXT_OFFSET, Runtime};
use crate::*;
use std::ops::{Deref, DerefMut};

pub const OVERFLOW: &str = "integer overflow";

/// It is a [`Builder`] too. Set its `location` before whatever can raise.
pub struct Code<'m> {
    pub out: &'m mut ModuleBuilder,
    pub(super) ssa: Builder,
    function: FuncId,
    /// The function's name, as an error shows it.
    pub title: String,
    error: Variable,
    /// Where errors go now; `None` sends them out of the function.
    pub handler: Option<Block>,
    escape: Option<Block>,
    /// In a function that another language calls: whether a handler waits there.
    pub(super) caught: Option<Value>,
    pub(super) text: Option<Value>,
}

impl Deref for Code<'_> {
    type Target = Builder;

    fn deref(&self) -> &Builder {
        &self.ssa
    }
}

impl DerefMut for Code<'_> {
    fn deref_mut(&mut self) -> &mut Builder {
        &mut self.ssa
    }
}

impl Structured for Code<'_> {
    fn builder(&mut self) -> &mut Builder {
        &mut self.ssa
    }
}

impl ModuleBuilder {
    /// An internal function that can fail, for [`Code`] to define.
    pub fn declare(&mut self, name: &str, params: &[Type], results: &[Type]) -> FuncId {
        let signature =
            Signature { params: params.into(), results: results.into(), can_fail: true };
        self.add_function(Function::new(name, signature, Linkage::Internal))
    }
}

impl<'m> Code<'m> {
    /// If the function cannot fail, an error that leaves it ends the program.
    pub fn new(out: &'m mut ModuleBuilder, function: FuncId, title: &str) -> Self {
        let mut ssa = Builder::new(&out.module.functions[function].signature.params);
        let (error, title) = (ssa.variable(Type::Ptr), title.to_owned());
        let (handler, escape, caught, text) = (None, None, None, None);
        Self { out, ssa, function, title, error, handler, escape, caught, text }
    }

    pub fn finish(mut self) {
        if let Some(escape) = self.escape {
            self.switch_to(escape);
            self.leave_line();
            self.leave_with_error();
        }
        self.out.module.functions[self.function].body = Some(self.ssa.finish());
    }

    /// Says that this function stands for the one of the source that has its header there.
    pub fn describe(&mut self, name: &str, header: Location) {
        self.position = self.out.describe_function(self.function, name, header);
    }

    /// Says that the code from here on is that of another function, in place of a call to it.
    pub fn inline_here(&mut self, name: &str, header: Location) {
        let Some(call) = self.position else { return };
        let Some(scope) = self.out.function_scope(name, header) else { return };
        let tables = &mut self.out.module.debug;
        let inlined = ScopeData::Inlined { scope, call: Some(call), copy: tables.next_copy() };
        self.ssa.position = Some(header.within(tables.scopes.push(inlined)));
    }

    /// Starts code at which a debugger can stop.
    pub fn step_to(&mut self, place: Location) {
        self.ssa.move_to(place);
        self.ssa.stop(self.out.detail);
    }

    pub fn signature(&self) -> &Signature {
        &self.out.module.functions[self.function].signature
    }

    pub fn global(&mut self, global: GlobalId) -> Value {
        self.constant(Constant::Global(global))
    }

    /// The address and the length of constant bytes.
    pub fn bytes(&mut self, bytes: &[u8]) -> [Value; 2] {
        let global = self.out.c_string(bytes);
        [self.global(global), self.int(bytes.len() as u64)]
    }

    /// Gives the results. An error goes on to the handler, with the site that it has.
    pub fn invoke(&mut self, callee: Callee, args: &[Value]) -> Values {
        self.call_or(callee, args, Self::pass_on)
    }

    /// As [`Code::invoke`], but an error counts as raised here. That suits the runtime, and helper
    /// functions that have no place in the source.
    pub fn invoke_helper(&mut self, function: FuncId, args: &[Value]) -> Values {
        self.call_or(Callee::Direct(function), args, Self::raise)
    }

    /// A counted argument for a plain pointer is lent for the call.
    pub fn runtime(&mut self, function: Runtime, args: &[Value]) -> Values {
        let function = self.out.runtime(function);
        let params = self.out.module.functions[function].signature.params.clone();
        let lend = |(&arg, ty)| if ty == Type::Ptr { self.address(arg) } else { arg };
        let args: Values = args.iter().zip(params).map(lend).collect();
        self.invoke_helper(function, &args)
    }

    /// Calls a function that a language has declared with `runtime_functions!`.
    pub fn support(&mut self, function: impl Into<Function>, args: &[Value]) -> Values {
        let function = self.out.import(function.into());
        self.invoke_helper(function, args)
    }

    /// Returns the results of a call. That uses no stack, provided that no handler is set and the
    /// callee is an internal function with the same results and `can_fail` as this one.
    pub fn tail_invoke(&mut self, callee: Callee, args: &[Value]) {
        let (theirs, ours) = (self.out.module.signature_of(&callee), self.signature());
        let agree = theirs.results == ours.results && theirs.can_fail == ours.can_fail;
        if agree && self.handler.is_none() && self.caught.is_none() {
            return self.tail_call(callee, args);
        }
        let results = self.invoke(callee, args);
        self.return_values(&results);
    }

    /// Raises the message unless the condition holds.
    pub fn require(&mut self, kind: CheckKind, condition: Value, message: &str) {
        self.check_or(kind, condition, |code| code.raise_message(message));
    }

    /// Raises [`OVERFLOW`] unless the integer lies in the range.
    pub fn fit(&mut self, integer: Value, range: Interval) -> Value {
        let fits = self.is_within(integer, range);
        self.require(CheckKind::Overflow, fits, OVERFLOW);
        self.narrow(integer, range)
    }

    pub fn require_divisor(&mut self, integer: Value) {
        let is_not_zero = self.compare_with(Comparison::Ne, integer, 0);
        self.require(CheckKind::Divisor, is_not_zero, "division by zero");
    }

    /// `failed` ends its block, usually by raising.
    pub fn check_or(&mut self, kind: CheckKind, condition: Value, failed: impl FnOnce(&mut Self)) {
        if let Some(block) = self.check(kind, condition) {
            self.fill(block, failed);
        }
    }

    pub fn raise_message(&mut self, message: &str) {
        let error = self.out.constant_error(Some(message.as_bytes()));
        let error = self.global(error);
        self.raise(error);
    }

    /// `error` is constant or comes from `Runtime::ErrorNew`. Its site is the current location.
    pub fn raise(&mut self, error: Value) {
        self.note_site();
        self.pass_on(error);
    }

    /// Makes the current location the [`Code::raise_site`].
    pub fn note_site(&mut self) {
        let site = match self.location {
            Some(Location { file, line, .. }) => {
                let site = format!("{}:{line} {}()", self.out.module.files[file], self.title);
                self.bytes(site.as_bytes())[0]
            }
            None => self.null(),
        };
        self.set_raise_site(site);
    }

    /// Sends an error that was raised earlier to the handler.
    pub fn pass_on(&mut self, error: Value) {
        self.ssa.set(self.error, error);
        let target = match self.handler {
            Some(handler) => handler,
            None => *self.escape.get_or_insert_with(|| self.ssa.new_block()),
        };
        self.jump(target);
    }

    /// The error, at the start of a handler. Pass it on, or end it with `Runtime::ErrorDrop`.
    pub fn caught_error(&mut self) -> Value {
        self.ssa.get(self.error)
    }

    /// The address and the length of an error's message.
    pub fn error_message(&mut self, error: Value) -> [Value; 2] {
        [self.offset(error, ERROR_TEXT_OFFSET), self.load(error, Type::U32, None)]
    }

    /// Where the latest error was raised. Keep it with an error that may outlast a later one.
    pub fn raise_site(&mut self) -> Value {
        let (place, region) = self.raise_site_place();
        self.load(place, Type::Ptr, region)
    }

    pub fn set_raise_site(&mut self, site: Value) {
        let (place, region) = self.raise_site_place();
        self.store(place, Type::Ptr, site, region);
    }

    fn call_or(&mut self, callee: Callee, args: &[Value], failed: fn(&mut Self, Value)) -> Values {
        let signature = self.out.module.signature_of(&callee).clone();
        let (results, failure) = self.call(callee, &signature, args);
        if let Some(failure) = failure {
            self.fill(failure.block, |code| failed(code, failure.error));
        }
        results
    }

    fn raise_site_place(&mut self) -> (Value, Option<Region>) {
        let known = self.out.counted.raise_site;
        let global = known.unwrap_or_else(|| self.out.add_variable(".site", 8, 8, Vec::new()));
        self.out.counted.raise_site = Some(global);
        (self.global(global), self.out.shared_region("site"))
    }

    fn leave_with_error(&mut self) {
        let (error, signature) = (self.caught_error(), self.signature().clone());
        if !signature.can_fail {
            let site = self.raise_site();
            self.runtime(Runtime::Fatal, &[error, site]);
            return self.unreachable();
        }
        if let Some(caught) = self.caught {
            self.trace(error, caught);
        }
        let results: Values = signature.results.iter().map(|&ty| self.default_of(ty)).collect();
        self.fail(error, &results);
    }

    pub(super) fn trace(&mut self, error: Value, caught: Value) {
        let site = self.raise_site();
        self.runtime(Runtime::TraceRaise, &[error, site, caught]);
    }
}
