//! Unknown types, and the types that several expressions have in common.

use super::Checker;
use crate::laws::weaker;
use crate::tree::Expr;
use crate::types::{Bound, Field, Kind, Type, pair_up};
use langc_frontend::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn unknown(&mut self) -> Type {
        self.solutions.push(None);
        Kind::Unknown(self.solutions.len() - 1).into()
    }

    pub(super) fn is_unknown(&self, ty: &Type) -> bool {
        matches!(*self.kind(ty), Kind::Unknown(_))
    }

    /// Nothing tells what is still unknown in `ty`, so any type will do.
    pub(super) fn settle(&mut self, ty: &Type) {
        match &*self.kind(ty) {
            Kind::Unknown(index) => self.solutions[*index] = Some(Type::unit()),
            kind => kind.parts().into_iter().for_each(|part| self.settle(part)),
        }
    }

    /// Makes two static types equal, but for the members of long tuples.
    pub(super) fn unify(&mut self, a: &Type, b: &Type) -> bool {
        let (first, second) = (self.kind(a), self.kind(b));
        let heads_agree = match (&*first, &*second) {
            (Kind::Unknown(x), Kind::Unknown(y)) if x == y => true,
            (Kind::Unknown(index), _) => return self.solve(*index, b),
            (_, Kind::Unknown(index)) => return self.solve(*index, a),
            (Kind::Error, _) | (_, Kind::Error) => return true,
            (Kind::List(_, x), Kind::List(_, y)) => x == y,
            (Kind::Tuple(x, _), Kind::Tuple(y, _)) => {
                x.iter().map(|it| it.name).eq(y.iter().map(|it| it.name))
            }
            (Kind::Function(x, ..), Kind::Function(y, ..)) => x == y,
            (Kind::Algebraic(x, _), Kind::Algebraic(y, _)) => x == y,
            (x, y) => x == y,
        };
        heads_agree && first.parts().into_iter().zip(second.parts()).all(|(x, y)| self.unify(x, y))
    }

    fn solve(&mut self, index: usize, solution: &Type) -> bool {
        let is_finite = !self.contains(solution, &|kind| *kind == Kind::Unknown(index));
        if is_finite {
            self.solutions[index] = Some(solution.clone());
        }
        is_finite
    }

    /// Lets what is expected of a call choose the arguments of the algebraic types in its result,
    /// since no conversion could change those afterwards.
    pub(super) fn anticipate(&mut self, result: &Type, expected: &Type) {
        let (ours, theirs) = (self.kind(result), self.kind(expected));
        match (&*ours, &*theirs) {
            (Kind::Algebraic(..) | Kind::Unknown(_), Kind::Algebraic(..)) => {
                _ = self.unify(result, expected)
            }
            (Kind::List(..), Kind::List(..)) | (Kind::Function(..), Kind::Function(..)) => {
                ours.parts()
                    .into_iter()
                    .zip(theirs.parts())
                    .for_each(|(a, b)| self.anticipate(a, b));
            }
            (Kind::Tuple(a, _), Kind::Tuple(b, _)) => {
                let positions = pair_up(a.iter().map(|it| it.name), b).unwrap_or_default();
                a.iter()
                    .zip(positions)
                    .for_each(|(field, at)| self.anticipate(&field.ty, &b[at].ty));
            }
            _ => {}
        }
    }

    /// A type that both convert to. `for_comparison` ignores ranges in algebraic types too.
    fn join(&mut self, a: &Type, b: &Type, for_comparison: bool) -> Option<Type> {
        let kind = match (&*self.kind(a), &*self.kind(b)) {
            (Kind::Error, _) | (_, Kind::Error) => Kind::Error,
            (Kind::Integer(low, high), Kind::Integer(other_low, other_high)) => {
                let low = low.fixed().zip(other_low.fixed()).map(|(x, y)| x.min(y).clone());
                let high = high.fixed().zip(other_high.fixed()).map(|(x, y)| x.max(y).clone());
                Kind::Integer(
                    low.map_or(Bound::None, Bound::Fixed),
                    high.map_or(Bound::None, Bound::Fixed),
                )
            }
            (Kind::Integer(..) | Kind::Number, Kind::Integer(..) | Kind::Number) => Kind::Number,
            (Kind::List(x, length), Kind::List(y, other)) => {
                let length = if length == other { length.clone() } else { Bound::None };
                Kind::List(self.join(x, y, for_comparison)?, length)
            }
            (Kind::Tuple(x, members), Kind::Tuple(y, _)) => {
                let mut fields: Vec<Field> = x.clone();
                for (field, at) in y.iter().zip(pair_up(y.iter().map(|it| it.name), x)?) {
                    fields[at].ty = self.join(&x[at].ty, &field.ty, for_comparison)?;
                }
                let keeps_types =
                    x.iter().zip(&fields).all(|(x, y)| self.widened(&x.ty) == self.widened(&y.ty));
                Kind::Tuple(fields, members.filter(|_| keeps_types))
            }
            (Kind::Function(x, input, output), Kind::Function(y, other_input, other_output)) => {
                let input = self.join(input, other_input, false)?;
                Kind::Function(weaker(*x, *y), input, self.join(output, other_output, false)?)
            }
            (Kind::Algebraic(x, ours), Kind::Algebraic(y, theirs)) if for_comparison && x == y => {
                let arguments = ours.iter().zip(theirs).map(|(x, y)| self.join(x, y, true));
                Kind::Algebraic(*x, arguments.collect::<Option<_>>()?)
            }
            _ => return self.unify(a, b).then(|| a.clone()),
        };
        Some(kind.into())
    }

    /// The type of branches or items that nothing is expected of.
    pub(super) fn common_type<'t>(
        &mut self,
        all: impl IntoIterator<Item = (&'t Type, Span)>,
    ) -> Type {
        let mut all = all.into_iter();
        let Some((first, first_span)) = all.next() else { return self.unknown() };
        let mut common = self.widened(first);
        for (ty, span) in all {
            let ty = self.widened(ty);
            common = self.join(&common, &ty, false).unwrap_or_else(|| {
                let (ours, theirs) = (self.type_name(&common), self.type_name(&ty));
                let error =
                    Diagnostic::error(span, format!("`{ours}` and `{theirs}` have no common type"));
                self.report(
                    error.label(format!("`{theirs}`")).cause(first_span, format!("`{ours}`")),
                );
                Kind::Error.into()
            });
        }
        common
    }

    /// Converts them all to their common type.
    pub(super) fn reconcile(&mut self, values: &mut [Expr]) -> Type {
        let common = self.common_type(values.iter().map(|value| (&value.ty, value.span)));
        values.iter_mut().for_each(|value| *value = self.convert(value.clone(), &common));
        common
    }

    pub(super) fn require_comparable(&mut self, a: &Type, b: &Type, span: Span) {
        let (a, b) = (self.widened(a), self.widened(b));
        if self.join(&a, &b, true).is_none() {
            let title = format!(
                "`{}` cannot be compared with `{}`",
                self.type_name(&a),
                self.type_name(&b)
            );
            self.report(Diagnostic::error(span, title));
        }
        self.deferred.comparisons.push((a, span));
    }
}
