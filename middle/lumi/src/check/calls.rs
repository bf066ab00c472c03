//! Calls: their arguments, their outputs and their value.

use super::builtins::takes_var_or_copy;
use super::checker::{Checker, Fallible, Lazy, Reported, all_or_error};
use super::conversions::Target;
use super::display::counted;
use super::marks::{Failure, Mark, Need};
use super::members::{Callable, Dispatch, Meaning};
use super::value::Value;
use crate::tree::{
    Access, Builtin, Call, Callee, Expr, ExprKind, FunctionId, Holding, Output, TypeId, TypeKind,
};
use langc_frontend::lumi::ast::{self, Argument, ExprKind as Syntax};
use langc_frontend::{Diagnostic, Span};
use smallvec::SmallVec;

type Targets = SmallVec<[Target; 4]>;

/// A signature as one call sees it.
pub struct Shape {
    /// `None` for a `Func`.
    function: Option<FunctionId>,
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

    /// Looks for errors in the arguments of a call that already has one.
    pub fn skip<'e, T>(
        &mut self,
        arguments: impl IntoIterator<Item = &'e Argument>,
    ) -> Fallible<T> {
        for argument in arguments {
            match &argument.value.kind {
                Syntax::Interpolated(pieces) => _ = self.interpolated(pieces, argument.value.span),
                _ => _ = self.operand(&argument.value),
            }
        }
        Err(Reported)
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
        self.call_result(
            Call { callee, arguments, outputs, spelled_as, raises: shape.raises },
            &shape,
            Need::Required,
            span,
        )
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
        let shape = Shape {
            function: None,
            parameters: signature.parameters.iter().map(target).collect(),
            outputs: signature.outputs.iter().map(target).collect(),
            raises: signature.raises,
        };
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
        self.call_result(call, &shape, need, span)
    }

    fn call_result(
        &mut self,
        call: Call,
        shape: &Shape,
        need: Need,
        span: Span,
    ) -> Fallible<Value> {
        let last = shape.outputs.last().copied().unwrap_or(Target::primitive(self.known.nothing));
        let value = self.held(ExprKind::Call(Box::new(call)), last.holding, span);
        Ok(Value { is_erased: last.is_erased, ..value }
            .at_risk(shape.raises.then_some(need), Failure::Call))
    }

    fn wrong_count(
        &mut self,
        shape: &Shape,
        wanted: &[Target],
        noun: &str,
        given: usize,
        span: Span,
    ) {
        let name = match shape.function {
            Some(function) => format!("`{}`", self.program.functions[function].name),
            None => "this `Func`".into(),
        };
        let verb = if noun == "output" { "has" } else { "takes" };
        let mut error =
            Diagnostic::error(span, format!("{name} {verb} {}", counted(wanted.len(), noun)))
                .label(format!("this gives {}", counted(given, noun)));
        if let Some(header) = shape.function.and_then(|function| self.headers[function]) {
            error = error.cause(header.header, "declared here");
        }
        if !wanted.is_empty() {
            let list: Vec<_> =
                wanted.iter().map(|target| self.show_holding(target.holding)).collect();
            let arrow = if noun == "output" { "->" } else { "" };
            error = error.hint(format!("it needs `{arrow}({})`", list.join(", ")));
        }
        self.report(error);
    }

    pub fn arguments(
        &mut self,
        shape: &Shape,
        written: &[&Argument],
        span: Span,
    ) -> Fallible<Vec<Expr>> {
        if written.len() != shape.parameters.len() {
            self.wrong_count(shape, &shape.parameters, "argument", written.len(), span);
            return self.skip(written.iter().copied());
        }
        let pairs = written.iter().zip(&shape.parameters);
        all_or_error(pairs.map(|(argument, &target)| self.argument(shape, argument, target)))
    }

    fn argument(&mut self, shape: &Shape, argument: &Argument, target: Target) -> Fallible<Expr> {
        if self.check_word(shape.function, argument, &target).is_err() {
            return self.skip([argument]);
        }
        let Syntax::Interpolated(pieces) = &argument.value.kind else {
            return self.store(&argument.value, target);
        };
        if argument.access != Access::User {
            return self.store(&argument.value, target);
        }
        let text = self.interpolated(pieces, argument.value.span)?;
        let keeps_text = |output: &&Target| {
            let Holding { access, ty } = output.holding;
            access == Access::User && [self.known.string.id, self.known.chars.id].contains(&ty.id)
        };
        if let Some(output) = shape.outputs.iter().find(keeps_text) {
            let error = Diagnostic::error(text.span(), "interpolated text could outlive this call")
                .hint("first copy it: `var String{80} text(user f\"...\")!`");
            return self.fail(output.blame(error, "this output could refer to it"));
        }
        self.pass(text, target)
    }

    /// A call repeats each access word.
    pub fn check_word(
        &mut self,
        function: Option<FunctionId>,
        argument: &Argument,
        target: &Target,
    ) -> Fallible<()> {
        self.sound(target.holding.ty)?;
        let (written, wanted) = (argument.access, target.holding.access);
        let is_primitive = |access| matches!(access, Access::Var | Access::Copy);
        if written == wanted
            || is_primitive(written)
                && is_primitive(wanted)
                && function
                    .and_then(|function| self.builtin_of(function))
                    .is_some_and(takes_var_or_copy)
        {
            return Ok(());
        }
        let word = Span { end: argument.span.start + written.word().len() as u32, ..argument.span };
        let error = Diagnostic::error(
            word,
            format!("expected `{}`, found `{}`", wanted.word(), written.word()),
        )
        .hint(format!("write `{}` here", wanted.word()));
        self.fail(target.blame(error, "declared here"))
    }

    fn outputs(
        &mut self,
        shape: &Shape,
        written: &[Argument],
        span: Span,
    ) -> Fallible<Vec<Output>> {
        if !(written.len()..=written.len() + 1).contains(&shape.outputs.len()) {
            self.wrong_count(shape, &shape.outputs, "output", written.len(), span);
            return self.skip(written);
        }
        let output = |(index, declared): (usize, &Target)| match written.get(index) {
            Some(argument) => self.output(shape, argument, declared),
            None => {
                self.sound(declared.holding.ty)?;
                Ok(Output { declared: declared.holding, target: None, is_target: false })
            }
        };
        all_or_error(shape.outputs.iter().enumerate().map(output))
    }

    fn output(
        &mut self,
        shape: &Shape,
        argument: &Argument,
        declared: &Target,
    ) -> Fallible<Output> {
        let word = self.check_word(shape.function, argument, declared);
        let value = self.value(&argument.value)?;
        word?;
        let place = self.place(value)?;
        let (from, to, span) = (declared.holding, place.target.holding, place.expr.span);
        // The callee of an erased holder would take the caller's value for its own instance.
        let is_target = !declared.is_erased && self.same_type(from.ty.id.into(), to.ty.id.into());
        let converts = match self.is_object(to.ty) {
            true => self.reference_converts(from.ty.id, to, span),
            false => self.primitive_converts(from.ty, to.ty),
        };
        // An output that is its target could also be read by the callee.
        let is_erased = place.target.is_erased || declared.is_erased && self.is_generic(from.ty);
        let hint = if is_erased {
            "the generic argument of an erased type is unknown: give the type its arguments"
        } else if !converts {
            "give it a target of its own type, or use it as the value of the call"
        } else if from.access != to.access {
            "a target has the access of its output"
        } else if from.ty.conditional && !to.ty.conditional {
            "the output may be empty: make the target conditional"
        } else {
            return Ok(Output { declared: from, target: Some(place.expr), is_target });
        };
        let title = format!(
            "the output `{}` cannot go to `{}`",
            self.show_holding(from),
            self.show_holding(to)
        );
        let error = declared.blame(Diagnostic::error(span, title).hint(hint), "the output");
        self.fail(place.target.blame(error, "the target"))
    }
}
