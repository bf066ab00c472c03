//! Functions, closures and calls.

use super::value::Val;
use super::{Job, Lowerer, Unit};
use crate::tree::{Expr, ExprKind, FunctionId, NO_MATCH, Role};
use crate::types::{Kind, Type};
use langc_ssa::debug::Detail;
use langc_ssa::{Callee, Constant, Location, Signature, Type as Ssa, Value, Values};

/// In nodes of the checked tree: the largest function that is expanded at its calls, and all that
/// one call may lead to, where it may run often and where it runs once.
const MAX_EXPANDED_SIZE: usize = 100;
const BUDGET: usize = 1000;
const COLD_BUDGET: usize = 60;

/// Whether an expression's value is that of the function, with nothing left to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Inner,
    Tail,
}

impl Unit<'_> {
    pub(super) fn closure_signature(&self, input: &Type, output: &Type) -> Signature {
        Signature {
            params: [vec![Ssa::Counted], self.parts(input)].concat(),
            results: self.parts(output),
            can_fail: true,
        }
    }

    pub(super) fn captured_parts(&self, function: FunctionId) -> Vec<Ssa> {
        self.analysis.captures[function]
            .iter()
            .flat_map(|&it| self.parts(&self.program.variables[it].ty))
            .collect()
    }
}

/// Whether it only takes one group of parameters on the way to a function.
fn makes_closure(body: &Expr) -> bool {
    match &body.kind {
        ExprKind::Block(_, value) => makes_closure(value),
        ExprKind::Converted(value, _, mapping) => {
            makes_closure(mapping.as_ref().map_or(value, |it| &it.body))
        }
        kind => matches!(kind, ExprKind::Closure(_)),
    }
}

/// Whether it makes a closure, and runs no statement before that.
fn only_names_function(body: &Expr) -> bool {
    makes_closure(body) && !matches!(&body.kind, ExprKind::Block(steps, _) if !steps.is_empty())
}

impl Lowerer<'_, '_> {
    pub(super) fn define_direct(&mut self, id: FunctionId) {
        let (program, mut params) = (self.program, self.params().into_iter());
        let function = &program.functions[id];
        let captures = self.unit.analysis.captures[id]
            .iter()
            .map(|&it| self.unpack(&program.variables[it].ty, &mut params));
        let captured: Vec<_> = captures.collect();
        let argument = self.unpack(&program.variables[function.parameter].ty, &mut params);
        self.is_cold = self.unit.main == Some(id);
        if let Some(header) = self.header(id) {
            self.describe(&function.name, header);
        }
        let result = self.expand(id, &captured, argument, Position::Tail);
        self.leave_line();
        let words = self.pack(&result, &function.output);
        self.return_values(&words);
    }

    pub(super) fn define_entry(&mut self, id: FunctionId) {
        if let Some(header) = self.header(id) {
            let name = format!("{}.entry", self.program.functions[id].name);
            self.describe(&name, header);
        }
        let (params, class) = (self.params(), self.class(self.unit.captured_parts(id)));
        let mut arguments: Vec<_> =
            class.layout.fields.iter().map(|&field| self.field(params[0], field)).collect();
        arguments.extend(&params[1..]);
        let direct = self.function(Job::Direct(id));
        self.tail_invoke(Callee::Direct(direct), &arguments);
    }

    pub(super) fn closure(&mut self, function: FunctionId) -> Val {
        let captures = self.unit.analysis.captures[function].clone();
        Val::Known(function, captures.into_iter().map(|variable| self.read(variable)).collect())
    }

    fn pack_captured(&mut self, function: FunctionId, captured: &[Val]) -> Vec<Value> {
        let (program, captures) = (self.program, self.unit.analysis.captures[function].clone());
        captures
            .into_iter()
            .zip(captured)
            .flat_map(|(it, value)| self.pack(value, &program.variables[it].ty))
            .collect()
    }

    /// The words of a closure.
    pub(super) fn materialize(&mut self, function: FunctionId, captured: &[Val]) -> [Value; 3] {
        let [forward, backward] =
            [Some(function), self.program.functions[function].reverse].map(|way| {
                let code = way
                    .map_or(Constant::Null, |id| Constant::Function(self.function(Job::Entry(id))));
                self.constant(code)
            });
        let words = self.pack_captured(function, captured);
        if words.is_empty() {
            return [forward, backward, self.null()];
        }
        let class = self.class(self.unit.captured_parts(function));
        [forward, backward, self.new_record(&class, &words)]
    }

    pub(super) fn reverse(&self, janus: Val) -> Val {
        match janus {
            Val::Known(id, captured) => {
                Val::Known(self.program.functions[id].reverse.expect("it is a janus"), captured)
            }
            Val::Closure([forward, backward, record]) => Val::Closure([backward, forward, record]),
            _ => unreachable!("its type is a janus"),
        }
    }

    pub(super) fn apply(
        &mut self,
        (callee, ty): (Val, &Type),
        argument: Val,
        position: Position,
    ) -> Val {
        match (callee, &*self.program.kind(ty)) {
            (Val::Known(id, captured), _) if self.admits(id) => {
                let call = self.position;
                self.show_as_call(id);
                let result = self.expand(id, &captured, argument, position);
                self.position = call;
                result
            }
            (Val::Known(id, captured), _) => self.call_direct(id, &captured, &argument, position),
            (Val::Closure([code, _, record]), Kind::Function(_, input, output)) => {
                let callee =
                    Callee::Indirect(code, self.unit.closure_signature(input, output).into());
                let arguments = [vec![record], self.pack(&argument, input)].concat();
                // The callee may be of the prelude, and a tail call leaves no later chance.
                if self.location.is_some() {
                    self.note_site();
                }
                self.emit_call(callee, &arguments, output, position)
            }
            _ => unreachable!("its type is a function"),
        }
    }

    /// Whether to expand a call of it. That is taken from the budget.
    fn admits(&mut self, id: FunctionId) -> bool {
        let (function, size) = (&self.program.functions[id], self.unit.analysis.sizes[id]);
        if self.expanding.contains(&id) {
            return false;
        }
        if self.expanding.iter().skip(1).all(|&it| self.program.functions[it].role == Role::Applied)
        {
            self.budget = if self.is_cold { COLD_BUDGET } else { BUDGET };
        }
        let is_free = function.role != Role::Ordinary
            || (size <= MAX_EXPANDED_SIZE
                && self.expanding.len() < 8
                && function.body.as_ref().is_some_and(makes_closure));
        let is_affordable = size <= MAX_EXPANDED_SIZE.min(self.budget);
        self.budget -= if is_affordable { size } else { 0 };
        is_free || is_affordable
    }

    fn is_in_prelude(&self, id: FunctionId) -> bool {
        self.program.functions[id].body.as_ref().map(|body| body.span.file) == self.program.prelude
    }

    /// Where a debugger finds a function, unless it is of the prelude.
    fn header(&mut self, id: FunctionId) -> Option<Location> {
        let function = &self.program.functions[id];
        let body = function.body.as_ref().filter(|_| self.out.detail != Detail::Nothing)?;
        let parameter = self.program.variables[function.parameter].span;
        let is_before = parameter.file == body.span.file && parameter.start < body.span.start;
        self.place_of(if is_before { parameter } else { body.span })
    }

    /// Gives a function that is about to be expanded a frame, if a reader would expect one.
    fn show_as_call(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        let Some(header) = self.header(id) else { return };
        if function.body.as_ref().is_some_and(only_names_function) {
            self.position = None;
        } else if function.role != Role::Applied {
            self.inline_here(&function.name, header);
        }
    }

    fn expand(
        &mut self,
        id: FunctionId,
        captured: &[Val],
        argument: Val,
        position: Position,
    ) -> Val {
        let (function, outer) = (&self.program.functions[id], (self.title.clone(), self.location));
        let Some(value) = &function.body else {
            self.fail_with(NO_MATCH);
            return self.placeholder(&function.output);
        };
        if !self.is_in_prelude(id) {
            self.title = function.name.to_string();
        }
        self.expanding.push(id);
        let result = self.scoped(|this| {
            let captures = this.unit.analysis.captures[id].clone();
            captures
                .into_iter()
                .zip(captured)
                .for_each(|(variable, value)| this.bind(variable, value.clone()));
            this.bind(function.parameter, argument);
            this.step(value, position)
        });
        self.expanding.pop();
        (self.title, self.location) = outer;
        result
    }

    fn call_direct(
        &mut self,
        id: FunctionId,
        captured: &[Val],
        argument: &Val,
        position: Position,
    ) -> Val {
        let (program, callee) = (self.program, self.function(Job::Direct(id)));
        let function = &program.functions[id];
        let arguments = [
            self.pack_captured(id, captured),
            self.pack(argument, &program.variables[function.parameter].ty),
        ]
        .concat();
        if !self.is_in_prelude(id) || self.location.is_none() {
            return self.emit_call(Callee::Direct(callee), &arguments, &function.output, position);
        }
        let results = self.invoke_helper(callee, &arguments);
        self.unpack(&function.output, &mut results.into_iter())
    }

    fn emit_call(
        &mut self,
        callee: Callee,
        arguments: &[Value],
        output: &Type,
        position: Position,
    ) -> Val {
        if position == Position::Tail
            && self.out.module.signature_of(&callee).results == self.signature().results
        {
            self.tail_invoke(callee, arguments);
            return self.placeholder(output);
        }
        let results: Values = self.invoke(callee, arguments);
        self.unpack(output, &mut results.into_iter())
    }
}
