//! Calls: what they call, the signature as they see it, and their value.

use super::checker::{Checker, Fallible, Lazy, Reported};
use super::conversions::Target;
use super::marks::{Failure, Mark, Need};
use super::members::{Callable, Dispatch, Meaning};
use super::value::Value;
use crate::tree::{Builtin, Call, Callee, Expr, ExprKind, FunctionId, Holding, TypeId, TypeKind};
use langc_frontend::lumi::ast::{self, Argument, ExprKind as Syntax};
use langc_frontend::{Diagnostic, Span};
use smallvec::SmallVec;

type Targets = SmallVec<[Target; 4]>;

/// A signature as one call sees it.
pub struct Shape {
    /// `None` for a `Func`.
    pub function: Option<FunctionId>,
    pub parameters: Targets,
    pub outputs: Targets,
    pub raises: bool,
}

impl Checker<'_> {
    pub fn call(&mut self, call: &ast::Call, span: Span) -> Fallible<Value> {
        let callee = match &call.callee.kind {
            Syntax::Type(ty) => return self.creation(ty, call, span),
            Syntax::Base => self.base_method(None, call.callee.span, call.callee.span),
            _ => self.callee(&call.callee),
        };
        match callee {
            Ok(Meaning::Function(callable)) => self.call_function(callable, call, span),
            Ok(Meaning::Value(value)) => self.call_value(value, call, span),
            Ok(Meaning::PointerSetter(pointer, builtin, name)) => {
                self.set_pointer(pointer, builtin, name, call, span)
            }
            Err(Reported) => self.skip(call.arguments.iter().chain(call.outputs.iter().flatten())),
        }
    }

    /// A needless mark may stand between a function or a method and its arguments.
    fn callee(&mut self, expr: &ast::Expr) -> Fallible<Meaning> {
        let Syntax::Mark(inner) = &expr.kind else { return self.meaning(expr) };
        Ok(match self.meaning(inner)? {
            Meaning::Value(value) => Meaning::Value(self.marked(value, expr.span)),
            function => {
                self.settle(Some(Mark::ending(expr.span)), None, expr.span);
                function
            }
        })
    }

    pub fn shape(
        &mut self,
        function: FunctionId,
        holder: Option<TypeId>,
        span: Span,
    ) -> Fallible<Shape> {
        self.require(Lazy::Signature(function), span)?;
        let signature = &self.program.functions[function].signature;
        let written = self.headers[function].map(|header| &header.signature);
        // Only the last are written: `self` is not.
        let targets = |holdings: &[Holding], written: &[ast::Declaration]| {
            let implied = holdings.len().saturating_sub(written.len());
            let target = |(index, &holding): (usize, &Holding)| Target {
                declared: index.checked_sub(implied).map(|index| written[index].span),
                is_parameter: true,
                ..Target::new(holding)
            };
            holdings.iter().enumerate().map(target).collect::<Targets>()
        };
        let mut parameters =
            targets(&signature.parameters, written.map_or(&[], |own| &own.parameters));
        let mut outputs = targets(&signature.outputs, written.map_or(&[], |own| &own.outputs));
        let raises = signature.raises;
        if let Some(holder) = holder {
            let is_erased = self.program.is_erased(holder);
            for target in parameters.iter_mut().chain(&mut outputs) {
                target.is_erased = is_erased && self.is_generic(target.holding.ty);
                target.holding.ty = self.substitute(target.holding.ty, holder);
            }
            parameters[0].is_erased = false;
        }
        Ok(Shape { function: Some(function), parameters, outputs, raises })
    }

    /// The shape of a method's call, and its `self` if that is not among the arguments.
    pub fn bind(
        &mut self,
        callable: Callable,
    ) -> Fallible<(Callee, Shape, Fallible<Option<Expr>>)> {
        let Callable { function, receiver, holder, dispatch, span } = callable;
        let mut shape = self.shape(function, holder, span)?;
        self.note_method_use(function, holder, receiver.as_ref().map(|it| &it.expr), span);
        let receiver = receiver.map(|receiver| {
            let mut own = shape.parameters.remove(0);
            own.holding.ty.conditional &= dispatch != Dispatch::Dynamic;
            own.declared = self.headers[function].map(|header| header.header);
            self.pass(receiver, own)
        });
        let callee = match dispatch {
            Dispatch::Static => Callee::Function(function),
            Dispatch::Dynamic => Callee::Dynamic(function),
            Dispatch::Original => {
                self.check_is_mocked(function, span)?;
                Callee::Original(function)
            }
        };
        Ok((callee, shape, receiver.transpose()))
    }

    fn call_function(
        &mut self,
        mut callable: Callable,
        call: &ast::Call,
        span: Span,
    ) -> Fallible<Value> {
        let mut arguments: SmallVec<[&Argument; 8]> = call.arguments.iter().collect();
        let mut outputs = call.outputs.as_deref().unwrap_or(&[]);
        let besides_self =
            (arguments.len() + usize::from(callable.receiver.is_some())).checked_sub(1);
        let named = callable.function;
        if besides_self == Some(1) {
            callable.function = self.respelled_set(named);
        }
        let spelled_as = (named != callable.function).then_some(named);
        if self.builtin_of(callable.function) == Some(Builtin::FileGetLine)
            && let (Some(0), [line, rest @ ..]) = (besides_self, outputs)
        {
            arguments.push(line);
            outputs = rest;
        }
        if call.outputs.is_some() && self.is_native(callable.function) {
            let error = Diagnostic::error(span, "a call of a native function has no `->(...)`");
            return self.fail(error.hint("use the call as a value: `x := f(...)`"));
        }
        let (callee, shape, receiver) = self.bind(callable)?;
        let checked = self.arguments(&shape, &arguments, span);
        let outputs = self.outputs(&shape, outputs, span);
        let (mut arguments, outputs) = (checked?, outputs?);
        if let Some(receiver) = receiver? {
            arguments.reserve_exact(1);
            arguments.insert(0, receiver);
        }
        let call = Call { callee, arguments, outputs, spelled_as, raises: shape.raises };
        Ok(self.call_result(call, &shape, Need::Required, span))
    }

    fn call_value(&mut self, callee: Value, call: &ast::Call, span: Span) -> Fallible<Value> {
        let TypeKind::Func(signature) = self.kind(callee.ty()) else {
            let mut error = self.mismatch("a function", callee.ty(), callee.span());
            if let Some(declared) = self.declaration_of(&callee.expr) {
                error = error.cause(declared, "declared here");
            }
            self.report(error);
            return self.skip(&call.arguments);
        };
        let target = |&holding: &Holding| Target {
            is_erased: callee.is_erased && self.is_generic(holding.ty),
            is_parameter: true,
            ..Target::new(holding)
        };
        let mut shape = Shape {
            function: None,
            parameters: signature.parameters.iter().map(target).collect(),
            outputs: signature.outputs.iter().map(target).collect(),
            raises: signature.raises,
        };
        for output in shape.outputs.iter_mut().filter(|output| output.is_erased) {
            output.holding.ty = self.erased(output.holding.ty);
        }
        let callee = self.dereferenced(callee);
        let callee = self.boxed(callee);
        let (callee, need) = match callee.kind {
            ExprKind::Function(function) => (Callee::Function(function), Need::Required),
            _ => (Callee::Value(callee), Need::Optional),
        };
        let arguments = self.arguments(&shape, &Vec::from_iter(&call.arguments), span);
        let outputs = self.outputs(&shape, call.outputs.as_deref().unwrap_or(&[]), span);
        let call = Call {
            callee,
            arguments: arguments?,
            outputs: outputs?,
            spelled_as: None,
            raises: shape.raises,
        };
        Ok(self.call_result(call, &shape, need, span))
    }

    fn call_result(&mut self, call: Call, shape: &Shape, need: Need, span: Span) -> Value {
        let last = shape.outputs.last().copied().unwrap_or(Target::primitive(self.known.nothing));
        let value = self.held(ExprKind::Call(Box::new(call)), last.holding, span);
        Value { is_erased: last.is_erased, ..value }
            .at_risk(shape.raises.then_some(need), Failure::Call)
    }
}
