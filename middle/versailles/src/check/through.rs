//! The steps of a pattern that change a value, in both directions; and patterns as expressions.

use super::Checker;
use crate::tree::*;
use crate::types::{Kind, Type};
use langc_frontend::versailles::ast::{Arrow, Operator};
use langc_frontend::{Diagnostic, Span};

/// The operand that a pattern evaluates.
#[derive(Clone)]
pub struct Operand {
    pub value: Expr,
    pub is_left: bool,
}

impl Checker<'_> {
    /// A pattern for values of type `outer`.
    fn through(
        &mut self,
        inner: Pattern,
        (outer, arrow, span): (&Type, Arrow, Span),
        down: impl FnOnce(&mut Self, Expr) -> Expr,
        up: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Pattern {
        let errors = self.diagnostics.len();
        let down = self.mapping(outer, span, |checker, value| {
            let value = down(checker, value);
            checker.convert_explicitly(value, &inner.ty)
        });
        let needs_up = self.context.is_reversible && self.diagnostics.len() == errors;
        let up = needs_up.then(|| self.mapping(&inner.ty, span, up));
        Pattern::new(PatternKind::Through { inner, down, up, arrow }, outer.clone(), span)
    }

    /// Matches values of the stated type, by converting them for `inner`.
    pub(super) fn retype(&mut self, inner: Pattern, stated: &Type) -> Pattern {
        if inner.ty == *stated {
            return inner;
        }
        let convert = |checker: &mut Self, value| checker.convert_explicitly(value, stated);
        let span = inner.span;
        self.through(inner, (&stated.erased(), Arrow::Inverse, span), convert, convert)
    }

    pub(super) fn through_list(
        &mut self,
        elements: Vec<Element<Pattern>>,
        ty: Type,
        span: Span,
    ) -> Pattern {
        if let Some(second) = elements.iter().filter(|element| element.is_splice).nth(1) {
            let error = Diagnostic::error(
                second.value.span,
                "a list that is matched can have only one splice",
            );
            self.report(error.hint("`a ++ b` can be matched if one side is known"));
        }
        Pattern::new(PatternKind::List(elements), ty, span)
    }

    pub(super) fn through_not(&mut self, inner: Pattern, span: Span) -> Pattern {
        let not = |checker: &mut Self, value| checker.not(value, span);
        self.through(inner, (&Kind::Boolean.into(), Arrow::Inverse, span), not, not)
    }

    pub(super) fn through_call(&mut self, janus: Expr, inner: Pattern) -> Pattern {
        let Some((arrow, _, output)) = self.function_type(&janus.ty) else { return inner };
        let (span, reverse) = (janus.span, self.reverse(janus.clone()));
        let down = |checker: &mut Self, value| checker.call(reverse, value);
        self.through(inner, (&output, arrow, span), down, |checker, value| {
            checker.call(janus, value)
        })
    }

    pub(super) fn through_operator(
        &mut self,
        operator: Operator,
        fixed: Operand,
        inner: Pattern,
        span: Span,
    ) -> Pattern {
        let apply = |checker: &mut Self, value: Expr, known: Expr| match fixed.is_left {
            true => checker.binary(operator, known, value, span),
            false => checker.binary(operator, value, known, span),
        };
        let outer = apply(
            self,
            Expr::new(ExprKind::Error, inner.ty.clone(), inner.span),
            fixed.value.clone(),
        )
        .ty
        .clone();
        if *self.kind(&outer) == Kind::Error {
            return Pattern::new(PatternKind::When(inner, Expr::error(span)), outer, span);
        }
        let down = |checker: &mut Self, value: Expr| {
            checker.with_value(fixed.value.clone(), |checker, known| {
                checker.undo(
                    operator,
                    value,
                    Operand { value: known, is_left: fixed.is_left },
                    span,
                )
            })
        };
        let up = |checker: &mut Self, value: Expr| {
            checker.with_value(fixed.value.clone(), |checker, known| {
                let guard = (operator == Operator::Multiply).then(|| not_zero(&known));
                Expr::block(guard.into_iter().collect(), apply(checker, value, known))
            })
        };
        self.through(inner, (&outer, Arrow::Inverse, span), down, up)
    }

    /// The other operand, from the result and the known one. Both are cheap to evaluate.
    fn undo(&mut self, operator: Operator, result: Expr, fixed: Operand, span: Span) -> Expr {
        let known = fixed.value;
        match operator {
            Operator::Add => self.binary(Operator::Subtract, result, known, span),
            Operator::Subtract if fixed.is_left => {
                self.binary(Operator::Subtract, known, result, span)
            }
            Operator::Subtract => self.binary(Operator::Add, result, known, span),
            Operator::Multiply if self.is_integer(&result.ty) => {
                let rest = self.binary(Operator::Mod, result.clone(), known.clone(), span);
                let divides = Expr::compare(Operator::Equal, rest, Expr::integer(0, span));
                let guards = vec![not_zero(&known), Statement::Require(divides, NO_MATCH)];
                Expr::block(guards, self.binary(Operator::Div, result, known, span))
            }
            Operator::Multiply => Expr::block(
                vec![not_zero(&known)],
                self.binary(Operator::Ratio, result, known, span),
            ),
            Operator::Ratio => Expr::block(
                vec![not_zero(&known)],
                self.binary(Operator::Multiply, result, known, span),
            ),
            Operator::Join => {
                let slice = |start, count| {
                    Expr::new(
                        ExprKind::Primitive(Primitive::Slice, vec![result.clone(), start, count]),
                        result.ty.clone(),
                        span,
                    )
                };
                let (zero, length) = (Expr::integer(0, span), known.length());
                let rest = self.binary(Operator::Subtract, result.length(), length.clone(), span);
                let (affix, other) = match fixed.is_left {
                    true => (slice(zero, length.clone()), slice(length, rest)),
                    false => (slice(rest.clone(), length), slice(zero, rest)),
                };
                Expr::block(
                    vec![Statement::Require(
                        self.binary(Operator::Equal, affix, known, span),
                        NO_MATCH,
                    )],
                    other,
                )
            }
            _ => self.binary(operator, result, known, span),
        }
    }

    /// The value that a pattern of a janus would match, from the variables that it would bind.
    pub(super) fn build(&self, pattern: &Pattern) -> Expr {
        let kind = match &pattern.kind {
            PatternKind::Bind(variable) => ExprKind::Variable(*variable),
            PatternKind::Equal(value) => return value.clone(),
            PatternKind::Tuple(parts) => {
                ExprKind::Tuple(parts.iter().map(|(at, part)| (*at, self.build(part))).collect())
            }
            PatternKind::List(elements) => {
                let built = elements
                    .iter()
                    .map(|it| Element { is_splice: it.is_splice, value: self.build(&it.value) });
                ExprKind::List(built.collect())
            }
            PatternKind::When(inner, condition) => {
                ExprKind::When(self.build(inner), condition.clone())
            }
            PatternKind::Through { inner, up: Some(up), .. } => {
                return self.mapped(up, self.build(inner));
            }
            PatternKind::Wildcard | PatternKind::Through { .. } => ExprKind::Error,
        };
        Expr::new(kind, pattern.ty.clone(), pattern.span)
    }
}

fn not_zero(value: &Expr) -> Statement {
    Statement::Require(
        Expr::compare(Operator::NotEqual, value.clone(), Expr::integer(0, value.span)),
        NO_MATCH,
    )
}
