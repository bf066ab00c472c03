//! Finds which occurrences of a linear expression consume, and turns it into a pattern.

use super::pattern::linear_sides;
use super::scope::Binding;
use super::through::Operand;
use super::{Checker, Expected};
use crate::tree::*;
use crate::types::{Kind, Type};
use langc_frontend::versailles::ast::{self, Arrow, Operator};
use langc_frontend::{Diagnostic, Span};
use rustc_hash::FxHashMap;

/// The occurrences so far, in the order of matching.
#[derive(Default)]
struct Occurrences {
    consuming: FxHashMap<VarId, Span>,
    order: Vec<VarId>,
    reading: FxHashMap<VarId, Span>,
}

impl Checker<'_> {
    /// The variables that it consumes go out of scope.
    pub(super) fn linear(&mut self, expr: &ast::Expr, expected: Option<&Expected>) -> Pattern {
        let value = self.fitted(expr, expected);
        self.consume(&value)
    }

    pub(super) fn consume(&mut self, value: &Expr) -> Pattern {
        let (value, mut seen) = (self.without_ranges(value), Occurrences::default());
        let pattern = self.invert_as(&value, &value.ty, &mut seen);
        self.ending.retain(|(variable, span)| seen.consuming.get(variable) != Some(span));
        self.refuse_endings(0, "this occurrence only reads");
        for variable in seen.order {
            self.end_scope(variable, seen.consuming[&variable]);
        }
        pattern
    }

    /// Widens each part on its own. The reverse then compares a part that only reads with whatever
    /// arrives, and does not first convert that to the range which the part happens to have.
    fn without_ranges(&mut self, value: &Expr) -> Expr {
        let wide = self.widened(&value.ty);
        let kind = match &value.kind {
            _ if wide == value.ty => return value.clone(),
            ExprKind::Tuple(parts) => ExprKind::Tuple(
                parts.iter().map(|(at, part)| (*at, self.without_ranges(part))).collect(),
            ),
            ExprKind::When(inner, condition) => {
                ExprKind::When(self.without_ranges(inner), condition.clone())
            }
            _ => ExprKind::Converted(value.clone(), wide.clone(), None),
        };
        Expr::new(kind, wide, value.span)
    }

    fn consumes(&self, value: &Expr, seen: &Occurrences) -> bool {
        match &value.kind {
            ExprKind::Variable(variable) => {
                self.is_linear(*variable) && !seen.consuming.contains_key(variable)
            }
            ExprKind::Tuple(parts) => parts.iter().any(|(_, part)| self.consumes(part, seen)),
            ExprKind::List(elements) => {
                elements.iter().any(|element| self.consumes(&element.value, seen))
            }
            ExprKind::Converted(inner, ..)
            | ExprKind::When(inner, _)
            | ExprKind::Call(_, inner)
            | ExprKind::Not(inner) => self.consumes(inner, seen),
            ExprKind::Binary(operator, left, right) => [left, right]
                .into_iter()
                .zip(linear_sides(*operator))
                .any(|(it, is_linear)| is_linear && self.consumes(it, seen)),
            _ => false,
        }
    }

    fn note_reads(&self, value: &Expr, seen: &mut Occurrences) {
        for (variable, span) in self.reads(value) {
            seen.reading.entry(variable).or_insert(span);
        }
    }

    /// For a place that holds values of type `ty`. Backward, each of those may arrive.
    fn invert_as(&mut self, value: &Expr, ty: &Type, seen: &mut Occurrences) -> Pattern {
        let pattern = self.invert(value, seen);
        self.retype(pattern, ty)
    }

    fn invert(&mut self, value: &Expr, seen: &mut Occurrences) -> Pattern {
        let (ty, span) = (value.ty.clone(), value.span);
        let kind = match &value.kind {
            _ if !self.consumes(value, seen) => {
                self.note_reads(value, seen);
                self.require_comparable(&ty, &ty, span);
                PatternKind::Equal(value.clone())
            }
            ExprKind::Variable(variable) => self.consuming_occurrence(*variable, span, seen),
            ExprKind::Tuple(parts) => {
                let kind = self.kind(&ty);
                let types = kind.parts();
                PatternKind::Tuple(
                    parts
                        .iter()
                        .map(|(at, part)| (*at, self.invert_as(part, types[*at], seen)))
                        .collect(),
                )
            }
            ExprKind::List(elements) => {
                let item = self.item_type(&ty, span);
                let elements = elements.iter().map(|Element { is_splice, value }| Element {
                    is_splice: *is_splice,
                    value: self.invert_as(value, if *is_splice { &ty } else { &item }, seen),
                });
                let elements = elements.collect();
                return self.through_list(elements, ty, span);
            }
            ExprKind::Converted(inner, _, _) if *self.kind(&ty) == Kind::Error => {
                return self.invert_as(inner, &ty, seen);
            }
            ExprKind::Converted(inner, stated, _) => {
                stated.computed_bounds().iter().for_each(|bound| self.note_reads(bound, seen));
                return self.invert_as(inner, stated, seen);
            }
            ExprKind::When(inner, condition) => {
                let inner = self.invert_as(inner, &ty, seen);
                self.note_reads(condition, seen);
                PatternKind::When(inner, condition.clone())
            }
            ExprKind::Not(inner) => {
                let inner = self.invert(inner, seen);
                return self.through_not(inner, span);
            }
            ExprKind::Call(callee, argument) => return self.invert_call(callee, argument, seen),
            ExprKind::Binary(operator, left, right) => {
                return self.invert_operator(*operator, [left, right], span, seen);
            }
            _ => PatternKind::Wildcard,
        };
        Pattern::new(kind, ty, span)
    }

    fn consuming_occurrence(
        &mut self,
        variable: VarId,
        span: Span,
        seen: &mut Occurrences,
    ) -> PatternKind {
        if let Some(&read) = seen.reading.get(&variable) {
            let title = format!(
                "`{}` is read before the reverse can know it",
                self.variables[variable].name
            );
            let hint = "matching goes from left to right, after functions and the known operands of operators";
            self.report(
                Diagnostic::error(read, title).cause(span, "the reverse learns it here").hint(hint),
            );
        }
        seen.consuming.insert(variable, span);
        seen.order.push(variable);
        PatternKind::Bind(variable)
    }

    fn invert_call(&mut self, callee: &Expr, argument: &Expr, seen: &mut Occurrences) -> Pattern {
        self.note_reads(callee, seen);
        let first = seen.order.len();
        let inner = self.invert(argument, seen);
        match self.function_type(&callee.ty) {
            Some((Arrow::Plain, ..)) => {
                let name = self.variables[seen.order[first]].name;
                let error = Diagnostic::error(
                    callee.span,
                    format!("a plain function cannot consume `{name}`"),
                )
                .label(format!("`{}` has no reverse", self.type_name(&callee.ty)))
                .hint(format!(
                    "use a janus; or keep `{name}`, and bind the result with `remember`"
                ));
                self.report(error);
            }
            Some(_) => return self.through_call(callee.clone(), inner),
            None => {}
        }
        Pattern::new(PatternKind::Wildcard, Kind::Error.into(), callee.span)
    }

    fn invert_operator(
        &mut self,
        operator: Operator,
        [left, right]: [&Expr; 2],
        span: Span,
        seen: &mut Occurrences,
    ) -> Pattern {
        let is_left = !self.consumes(left, seen);
        let (fixed, inner) = if is_left { (left, right) } else { (right, left) };
        self.note_reads(fixed, seen);
        let inner = self.invert_as(inner, &self.widened(&inner.ty), seen);
        self.through_operator(operator, Operand { value: fixed.clone(), is_left }, inner, span)
    }

    /// Reports the linear variables among `bindings`, whose scope is over.
    pub(super) fn require_consumed(&mut self, bindings: &[Binding], hint: &str) {
        for binding in bindings {
            let Some(variable) = self.linear_variable(binding) else { continue };
            let ast::Name { text, span } = self.name_of(variable);
            if *self.kind(&self.variables[variable].ty) != Kind::Error {
                let error = Diagnostic::error(
                    span,
                    format!("`{text}` is never consumed, so the janus would lose it"),
                );
                self.report(error.label("bound here").hint(hint));
            }
        }
    }
}
