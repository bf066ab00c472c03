//! Tuples and lists that are written out.

use super::scope::Binding;
use super::{Checker, Expected};
use crate::tree::*;
use crate::types::{Field, Kind, Type, pair_up};
use langc_frontend::versailles::ast;
use langc_frontend::{Diagnostic, Span};
use ustr::{Ustr, UstrSet};

pub fn names(parts: &[ast::Part]) -> impl ExactSizeIterator<Item = Option<Ustr>> {
    parts.iter().map(|part| part.name.map(|name| name.text))
}

impl Checker<'_> {
    pub(super) fn require_distinct_names(&mut self, parts: &[ast::Part]) {
        let mut seen = UstrSet::default();
        for part in parts {
            match part.name {
                Some(name) if !seen.insert(name.text) => {
                    self.report(Diagnostic::error(
                        name.span,
                        format!("two components are named `{}`", name.text),
                    ));
                }
                None if !seen.is_empty() => {
                    self.report(Diagnostic::error(
                        part.value.span,
                        "unnamed components must come before named ones",
                    ));
                }
                _ => {}
            }
        }
    }

    pub(super) fn tuple(
        &mut self,
        parts: &[ast::Part],
        expected: Option<&Expected>,
        span: Span,
    ) -> Expr {
        self.require_distinct_names(parts);
        if let Some(expected) = expected
            && let Kind::Tuple(fields, _) = &*self.kind(&expected.ty)
            && let Some(positions) = pair_up(names(parts), fields)
        {
            let parts = parts.iter().zip(positions).map(|(part, at)| {
                (at, self.fitted(&part.value, Some(&expected.part(&fields[at].ty))))
            });
            return Expr::new(ExprKind::Tuple(parts.collect()), expected.ty.clone(), span);
        }
        let values: Vec<_> = parts.iter().map(|part| self.infer(&part.value)).collect();
        let fields =
            names(parts).zip(&values).map(|(name, value)| Field { name, ty: value.ty.clone() });
        let ty = Kind::Tuple(fields.collect(), None).into();
        Expr::new(ExprKind::Tuple(values.into_iter().enumerate().collect()), ty, span)
    }

    /// What is expected of the items of a list, if that is known.
    pub(super) fn expected_item(&self, expected: &Expected) -> Option<Expected> {
        match &*self.kind(&expected.ty) {
            Kind::List(item, _) if !self.is_unknown(item) => Some(expected.part(item)),
            _ => None,
        }
    }

    /// The type of the items of `list`, which must be one.
    pub(super) fn item_type(&mut self, list: &Type, span: Span) -> Type {
        match &*self.kind(list) {
            Kind::List(item, _) => item.clone(),
            Kind::Unknown(_) => {
                let item = self.unknown();
                self.unify(list, &Type::list(item.clone()));
                item
            }
            _ => self.unsuitable_type(list, span, "a list").ty.clone(),
        }
    }

    pub(super) fn list(
        &mut self,
        elements: &[ast::Element],
        expected: Option<&Expected>,
        span: Span,
    ) -> Expr {
        let mut item = expected
            .and_then(|it| self.expected_item(it))
            .or_else(|| self.item_of_first_splice(elements));
        let mut values = Vec::new();
        for element in elements {
            let whole = item.as_ref().map(|it| it.part(&Type::list(it.ty.clone())));
            let value = self
                .fitted(&element.value, if element.is_splice { &whole } else { &item }.as_ref());
            if element.is_splice && item.is_none() {
                let ty = self.item_type(&value.ty, value.span);
                values
                    .iter_mut()
                    .for_each(|earlier: &mut Expr| *earlier = self.convert(earlier.clone(), &ty));
                item = Some(Expected::new(&ty));
            }
            values.push(value);
        }
        let item = item.map_or_else(|| self.reconcile(&mut values), |it| it.ty);
        self.require_run_time(&item, span);
        let elements = elements
            .iter()
            .zip(values)
            .map(|(it, value)| Element { is_splice: it.is_splice, value });
        Expr::new(ExprKind::List(elements.collect()), Type::list(item), span)
    }

    /// Looks ahead at a splice that is just a variable, to guide the items before it.
    fn item_of_first_splice(&self, elements: &[ast::Element]) -> Option<Expected> {
        let splice = &elements.iter().find(|element| element.is_splice)?.value;
        let (ast::ExprKind::Name(name) | ast::ExprKind::Marked(name)) = *splice.kind else {
            return None;
        };
        let &Binding::Variable(variable) = self.context.scope.get(name)? else { return None };
        self.expected_item(&Expected::new(&self.variables[variable].ty))
    }
}
