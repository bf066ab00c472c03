//! Patterns: expressions that run backward, from a value whose type is known.

use super::collection::names;
use super::through::Operand;
use super::{Checker, Expected};
use crate::laws::mirrored;
use crate::tree::*;
use crate::types::{Field, Kind, Type, pair_up};
use langc_frontend::versailles::ast::{self, Arrow, ExprKind as Syntax, Operator};
use langc_frontend::{Diagnostic, Span};
use std::rc::Rc;

/// Which operands can be linear: the left one, and the right one if the left holds no binder.
pub fn linear_sides(operator: Operator) -> [bool; 2] {
    use Operator::*;
    match operator {
        Add | Subtract | Multiply | Xor | Join => [true, true],
        Ratio => [true, false],
        _ => [false, false],
    }
}

impl Checker<'_> {
    pub(super) fn whole_pattern(&mut self, pattern: &ast::Expr, ty: &Type) -> Pattern {
        let allowed = self.ending.len();
        let pattern = self.pattern(pattern, ty);
        self.refuse_endings(allowed, "this part of the pattern is evaluated, and binds nothing");
        pattern
    }

    fn holds_binder(&self, pattern: &ast::Expr) -> bool {
        match &*pattern.kind {
            Syntax::Wildcard | Syntax::Marked(_) => true,
            Syntax::Name(name) => self.is_binder(*name),
            Syntax::Tuple(parts) => parts.iter().any(|part| self.holds_binder(&part.value)),
            Syntax::List(elements) => {
                elements.iter().any(|element| self.holds_binder(&element.value))
            }
            Syntax::Typed(inner, _)
            | Syntax::When(inner, _)
            | Syntax::Call(_, inner)
            | Syntax::Apply(inner, _)
            | Syntax::Negate(inner)
            | Syntax::Not(inner) => self.holds_binder(inner),
            Syntax::Binary(operator, left, right) => [left, right]
                .into_iter()
                .zip(linear_sides(*operator))
                .any(|(it, is_linear)| is_linear && self.holds_binder(it)),
            _ => false,
        }
    }

    /// Whether its tuples have as many components as those of the type.
    pub(super) fn has_size(&self, pattern: &ast::Expr, ty: &Type) -> bool {
        match (&*pattern.kind, &*self.kind(ty)) {
            (Syntax::Tuple(parts), Kind::Tuple(fields, _)) => match pair_up(names(parts), fields) {
                Some(positions) => parts
                    .iter()
                    .zip(positions)
                    .all(|(part, at)| self.has_size(&part.value, &fields[at].ty)),
                None => parts.len() == fields.len(),
            },
            (Syntax::When(inner, _), _) => self.has_size(inner, ty),
            _ => true,
        }
    }

    fn pattern(&mut self, pattern: &ast::Expr, ty: &Type) -> Pattern {
        let span = pattern.span;
        match &*pattern.kind {
            Syntax::Tuple(parts) => self.tuple_pattern(parts, ty, span),
            Syntax::List(elements)
                if elements.iter().filter(|it| it.is_splice).count() < 2
                    || self.holds_binder(pattern) =>
            {
                self.list_pattern(elements, ty, span)
            }
            _ if !self.holds_binder(pattern) => self.value_pattern(pattern, ty),
            Syntax::Name(name) | Syntax::Marked(name) => {
                let variable = self.bind_pattern_variable(ast::Name { text: *name, span }, ty);
                self.retype(self.binder(variable), ty)
            }
            Syntax::Typed(inner, stated) => self.typed_pattern(inner, stated, ty),
            Syntax::When(inner, condition) => {
                let inner = self.pattern(inner, ty);
                Pattern::new(
                    PatternKind::When(inner, self.condition(condition).0),
                    ty.clone(),
                    span,
                )
            }
            Syntax::Call(callee, inner) => {
                let janus = self.callee_from_output(callee, ty);
                self.call_pattern(janus, inner, ty)
            }
            Syntax::Apply(inner, cases) => {
                let janus = self.cases_from_output(cases, ty);
                self.call_pattern(janus, inner, ty)
            }
            Syntax::Not(inner) => {
                let inner = self.pattern(inner, &Kind::Boolean.into());
                let negated = self.through_not(inner, span);
                self.retype(negated, ty)
            }
            Syntax::Negate(inner) => {
                let zero = Operand { value: Expr::integer(0, span), is_left: true };
                self.operator_pattern(Operator::Subtract, zero, inner, ty, span)
            }
            Syntax::Binary(operator, left, right) => {
                let is_left = !self.holds_binder(left);
                let (fixed, inner) = if is_left { (left, right) } else { (right, left) };
                let value = match operator {
                    Operator::Join => self.check(fixed, &self.widened(ty)),
                    _ => self.infer(fixed),
                };
                self.operator_pattern(*operator, Operand { value, is_left }, inner, ty, span)
            }
            _ => self.wildcard(ty, span),
        }
    }

    fn wildcard(&mut self, ty: &Type, span: Span) -> Pattern {
        if self.context.is_reversible {
            let error = Diagnostic::error(span, "`_` loses information, so a janus cannot have it");
            self.report(error.hint("bind a variable, and drop it with `forget x default e`"));
        }
        Pattern::new(PatternKind::Wildcard, ty.clone(), span)
    }

    fn typed_pattern(&mut self, inner: &ast::Expr, stated: &ast::Expr, ty: &Type) -> Pattern {
        let stated = self.stated_type(stated);
        if self.is_unknown(ty) {
            self.unify(ty, &self.widened(&stated.erased()));
        }
        let inner = self.pattern(inner, &stated.erased());
        let checked = self.retype(inner, &stated);
        self.retype(checked, ty)
    }

    fn value_pattern(&mut self, pattern: &ast::Expr, ty: &Type) -> Pattern {
        let expected = Expected { ty: self.widened(ty), is_explicit: true };
        let value =
            self.expression(pattern, Some(&expected).filter(|_| self.context.is_reversible));
        let errors = self.diagnostics.len();
        self.require_comparable(ty, &value.ty, pattern.span);
        let equal = |value| Pattern::new(PatternKind::Equal(value), ty.clone(), pattern.span);
        if !self.context.is_reversible || self.diagnostics.len() > errors {
            return equal(value);
        }
        let converted = self.convert_explicitly(value.clone(), ty);
        let up = match &converted.kind {
            ExprKind::Converted(_, _, Some(mapping)) if converted != value => mapping.clone(),
            _ => return equal(converted),
        };
        // Matching only compares. The conversion, which may fail, is for the way back.
        let down = self.mapping(ty, pattern.span, |_, matched| matched);
        let (inner, arrow) = (equal(value), Arrow::Inverse);
        let kind = PatternKind::Through { inner, down, up: Some(up), arrow };
        Pattern::new(kind, ty.clone(), pattern.span)
    }

    fn tuple_pattern(&mut self, parts: &[ast::Part], ty: &Type, span: Span) -> Pattern {
        self.require_distinct_names(parts);
        if self.is_unknown(ty) {
            let fields = names(parts).map(|name| Field { name, ty: self.unknown() }).collect();
            self.unify(ty, &Kind::Tuple(fields, None).into());
        }
        let kind = self.kind(ty);
        if let Kind::Tuple(fields, _) = &*kind
            && let Some(positions) = pair_up(names(parts), fields)
        {
            let parts = parts
                .iter()
                .zip(positions)
                .map(|(part, at)| (at, self.pattern(&part.value, &fields[at].ty)));
            return Pattern::new(PatternKind::Tuple(parts.collect()), ty.clone(), span);
        }
        if *kind != Kind::Error {
            let title =
                format!("this pattern does not fit `{}`", self.type_name(&self.widened(ty)));
            self.report(
                Diagnostic::error(span, title)
                    .label("the components must agree in number and names"),
            );
        }
        parts.iter().for_each(|part| _ = self.pattern(&part.value, &Kind::Error.into()));
        Pattern::new(PatternKind::Wildcard, ty.clone(), span)
    }

    fn list_pattern(&mut self, elements: &[ast::Element], ty: &Type, span: Span) -> Pattern {
        let item = self.item_type(ty, span);
        let list = Type::list(item.clone());
        let elements = elements.iter().map(|element| Element {
            is_splice: element.is_splice,
            value: self.pattern(&element.value, if element.is_splice { &list } else { &item }),
        });
        let elements = elements.collect();
        let pattern = self.through_list(elements, list, span);
        self.retype(pattern, ty)
    }

    fn call_pattern(&mut self, janus: Expr, inner: &ast::Expr, ty: &Type) -> Pattern {
        let Some((_, input, output)) =
            self.function_type(&janus.ty).filter(|it| it.0 != Arrow::Plain)
        else {
            self.unsuitable(&janus, "a janus, since a pattern runs it backward");
            return self.pattern(inner, &Kind::Error.into());
        };
        // The value's type comes first, so that it can solve the unknowns of a generic janus.
        if self.is_unknown(ty) {
            self.unify(ty, &self.widened(&output));
        }
        let errors = self.diagnostics.len();
        self.mapping(ty, janus.span, |checker, value| checker.convert_explicitly(value, &output));
        if self.diagnostics.len() > errors {
            return self.pattern(inner, &Kind::Error.into());
        }
        let inner = self.pattern(inner, &input);
        let called = self.through_call(janus, inner);
        self.retype(called, ty)
    }

    /// Checks a janus of which only the output type is known.
    fn callee_from_output(&mut self, callee: &ast::Expr, ty: &Type) -> Expr {
        let hint = Type::function(Arrow::Generic, self.unknown(), ty.clone());
        // Branches would be converted to the hint, and so lose their laws.
        let is_choice =
            matches!(*callee.kind, Syntax::If { .. } | Syntax::Block(_) | Syntax::Apply(..));
        self.expression(callee, Some(&Expected::new(&hint)).filter(|_| !is_choice))
    }

    /// Checks cases of which only the output type is known, from that side if they allow it.
    fn cases_from_output(&mut self, cases: &ast::Expr, ty: &Type) -> Expr {
        let (known, unknown) = (self.widened(ty), self.unknown());
        let can_turn = |case: &ast::Case| {
            case.arrow.is_some_and(|it| it != Arrow::Plain)
                && !matches!(*case.body.kind, Syntax::Block(_))
        };
        let Syntax::Cases(all) = &*cases.kind else { return Expr::error(cases.span) };
        if !all.iter().all(can_turn) {
            return self.expression(
                cases,
                Some(&Expected::new(&Type::function(Arrow::Plain, unknown, known))),
            );
        }
        let turned = all.iter().map(|case| ast::Case {
            pattern: case.body.clone(),
            arrow: case.arrow.map(mirrored),
            arrow_span: case.arrow_span,
            body: case.pattern.clone(),
        });
        let turned = ast::Expr { kind: Rc::new(Syntax::Cases(turned.collect())), span: cases.span };
        let reverse = self.expression(
            &turned,
            Some(&Expected::new(&Type::function(Arrow::Plain, known, unknown))),
        );
        self.reverse(reverse)
    }

    fn operator_pattern(
        &mut self,
        operator: Operator,
        fixed: Operand,
        inner: &ast::Expr,
        ty: &Type,
        span: Span,
    ) -> Pattern {
        if self.is_unknown(ty) {
            self.unify(ty, &self.widened(&fixed.value.ty));
        }
        // The operator gives the same type backward as forward, but for `xor` on a `Number`.
        let value = Expr::new(ExprKind::Error, self.widened(ty), span);
        let value = if operator == Operator::Xor {
            self.convert_explicitly(value, &Type::integer())
        } else {
            value
        };
        let operand_type = self.binary(operator, value, fixed.value.clone(), span).ty.clone();
        let inner = self.pattern(inner, &operand_type);
        let undone = self.through_operator(operator, fixed, inner, span);
        self.retype(undone, ty)
    }
}
