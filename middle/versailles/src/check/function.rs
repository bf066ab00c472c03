//! Lambdas and cases.

use super::{Checker, Expected};
use crate::tree::*;
use crate::types::Type;
use langc_frontend::versailles::ast::{self, Arrow};
use langc_frontend::{Diagnostic, Span};

impl Checker<'_> {
    fn add_function(&mut self, mapping: Mapping, output: Type) -> FunctionId {
        let (name, parameter, body) = (self.context.title, mapping.variable, Some(mapping.body));
        self.functions.push(Function {
            name,
            parameter,
            output,
            body,
            reverse: None,
            role: Role::Ordinary,
        })
    }

    /// A function value. A janus's `backward` takes what `forward` gives.
    pub(super) fn closure(
        &mut self,
        arrow: Arrow,
        forward: Mapping,
        backward: Option<Mapping>,
    ) -> Expr {
        let Variable { ty: input, span, .. } = &self.variables[forward.variable];
        let (input, span) = (input.clone(), *span);
        let output = backward
            .as_ref()
            .map_or(&forward.body.ty, |it| &self.variables[it.variable].ty)
            .clone();
        let id = self.add_function(forward, output.clone());
        if let Some(backward) = backward {
            let reverse = self.add_function(backward, input.clone());
            self.functions[id].reverse = Some(reverse);
            self.functions[reverse].reverse = Some(id);
        }
        Expr::new(ExprKind::Closure(id), Type::function(arrow, input, output), span)
    }

    /// A function that takes nothing and has no body yet, and a call of it.
    pub(super) fn promise(&mut self, ty: &Type, role: Role, span: Span) -> (FunctionId, Expr) {
        let (name, parameter) = (self.context.title, self.temporary(&Type::unit(), span));
        let id = self.functions.push(Function {
            name,
            parameter,
            output: ty.clone(),
            body: None,
            reverse: None,
            role,
        });
        let closure = Expr::new(
            ExprKind::Closure(id),
            Type::function(Arrow::Plain, Type::unit(), ty.clone()),
            span,
        );
        (id, Expr::new(ExprKind::Call(closure, Expr::tuple(Vec::new(), span)), ty.clone(), span))
    }

    /// A lambda is one case that is not `in_braces`: a mismatch then keeps its own message.
    pub(super) fn function(
        &mut self,
        cases: &[ast::Case],
        in_braces: bool,
        expected: Option<&Expected>,
        span: Span,
    ) -> Expr {
        let known = expected.and_then(|it| self.function_type(&it.ty));
        let (default, input, output) =
            known.unwrap_or_else(|| (Arrow::Plain, self.unknown(), self.unknown()));
        let arrow = cases[0].arrow.unwrap_or(default);
        if let Some(other) = cases.iter().find(|case| case.arrow.unwrap_or(default) != arrow) {
            let error = Diagnostic::error(other.arrow_span, "all cases must carry the same arrow");
            self.report(
                error.cause(cases[0].arrow_span, format!("the first has `{}`", arrow.symbol())),
            );
        }
        let output = Some(output).filter(|it| !self.is_unknown(it));
        self.in_new_frame(|checker| match arrow {
            Arrow::Plain => {
                let result = expected.zip(output).map(|(whole, ty)| whole.part(&ty.erased()));
                checker.plain_function(cases, in_braces, &input, result, span)
            }
            _ => checker.janus(cases, in_braces, arrow, &input, output, span),
        })
    }

    fn plain_function(
        &mut self,
        cases: &[ast::Case],
        in_braces: bool,
        input: &Type,
        expected: Option<Expected>,
        span: Span,
    ) -> Expr {
        let (mut patterns, mut bodies) = (Vec::new(), Vec::new());
        // A case for tuples of another size never matches. If all are such, that is reported.
        let fitting: Vec<_> = cases.iter().filter(|it| self.has_size(&it.pattern, input)).collect();
        for case in if fitting.is_empty() { cases.iter().collect() } else { fitting } {
            self.in_new_frame(|checker| {
                patterns.push(checker.whole_pattern(&case.pattern, input));
                bodies.push(checker.fitted(&case.body, expected.as_ref()));
            });
        }
        let output = expected.map_or_else(|| self.reconcile(&mut bodies), |it| it.ty);
        self.require_run_time(&output, span);
        let forward = self.mapping(input, span, |_, argument| {
            let kind = match in_braces {
                true => ExprKind::Match(argument, patterns.into_iter().zip(bodies).collect()),
                false => ExprKind::Block(
                    vec![Statement::Let(patterns.remove(0), argument)],
                    bodies.remove(0),
                ),
            };
            Expr::new(kind, output, span)
        });
        self.closure(Arrow::Plain, forward, None)
    }

    pub(super) fn applied_cases(
        &mut self,
        value: &ast::Expr,
        cases: &ast::Expr,
        expected: Option<&Expected>,
        span: Span,
    ) -> Expr {
        let value = self.infer(value);
        // What `e: T` expects is met afterwards, since only that conversion takes a `Number`.
        let expected = expected.filter(|it| !(it.is_explicit && self.is_integer(&it.ty)));
        let output = expected.map_or_else(|| self.unknown(), |it| it.ty.clone());
        let ty = Type::function(Arrow::Plain, self.widened(&value.ty), output);
        let wanted = expected.map_or_else(|| Expected::new(&ty), |it| it.part(&ty.erased()));
        let function = self.expression(cases, Some(&wanted));
        if let ExprKind::Closure(id) = function.kind {
            for id in [id].into_iter().chain(self.functions[id].reverse) {
                self.functions[id].role = Role::Applied;
            }
        }
        self.call(function, value).at(span)
    }
}
