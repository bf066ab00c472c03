//! Matches the arguments and the outputs that a call writes with what its callee declares.

use super::builtins::takes_var_or_copy;
use super::calls::Shape;
use super::checker::{Checker, Fallible, Reported, all_or_error};
use super::conversions::Target;
use crate::tree::{Access, Expr, FunctionId, Holding, Output};
use langc_frontend::lumi::ast::{Argument, ExprKind as Syntax};
use langc_frontend::{Diagnostic, Span};
use langc_shared::wording::counted;

impl Checker<'_> {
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

    pub fn outputs(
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
                Ok(Output { declared: declared.holding, target: None, has_same_type: false })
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
        let has_same_type =
            !declared.is_erased && self.same_type(from.ty.id.into(), to.ty.id.into());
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
            return Ok(Output { declared: from, target: Some(place.expr), has_same_type });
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
