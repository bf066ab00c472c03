//! Spells out what it takes to bring a value to a stated type.

use super::{Checker, Expected};
use crate::laws::weakens;
use crate::tree::*;
use crate::types::{Bound, Field, Kind, Type, pair_up, word_range};
use dashu_ratio::RBig;
use langc_frontend::Diagnostic;
use langc_frontend::versailles::ast::{Arrow, Operator};

#[derive(Clone, Copy)]
struct Mode {
    is_explicit: bool,
    /// Under a list or an arrow, where an unknown type takes on ranges too.
    is_nested: bool,
}

/// The types do not convert; perhaps with a hint.
struct Mismatch(Option<String>);

/// The converted value, or `None` if it stays as it is.
type Change = Result<Option<Expr>, Mismatch>;

impl Checker<'_> {
    pub(super) fn convert(&mut self, value: Expr, target: &Type) -> Expr {
        self.convert_as(value, target, false)
    }

    /// As `e: T` does, and as every conversion does when it runs backward.
    pub(super) fn convert_explicitly(&mut self, value: Expr, target: &Type) -> Expr {
        self.convert_as(value, target, true)
    }

    pub(super) fn meet(&mut self, value: Expr, expected: &Expected) -> Expr {
        self.convert_as(value, &expected.ty, expected.is_explicit)
    }

    fn convert_as(&mut self, value: Expr, target: &Type, is_explicit: bool) -> Expr {
        if value.ty == *target {
            return value;
        }
        let (span, variable) = (value.span, self.temporary(&value.ty, value.span));
        let source =
            if value.as_constant().is_some() { value.clone() } else { self.read(variable, span) };
        match self.change(&source, target, Mode { is_explicit, is_nested: false }) {
            Ok(body) => {
                let mapping = body.map(|body| Mapping { variable, body });
                Expr::new(
                    ExprKind::Converted(value, target.clone(), mapping),
                    target.erased(),
                    span,
                )
            }
            Err(Mismatch(hint)) => {
                let (needed, found) =
                    (self.type_name(target), self.type_name(&self.widened(&value.ty)));
                let error =
                    Diagnostic::error(span, format!("expected `{needed}`, found `{found}`"));
                self.report(Diagnostic { hint, ..error });
                Expr::new(
                    ExprKind::Converted(value, target.clone(), None),
                    Kind::Error.into(),
                    span,
                )
            }
        }
    }

    /// `value` is cheap to evaluate again.
    fn change(&mut self, value: &Expr, target: &Type, mode: Mode) -> Change {
        let (from, to) = (self.kind(&value.ty), self.kind(target));
        let agree = |holds: bool| if holds { Ok(None) } else { Err(Mismatch(None)) };
        match (&*from, &*to) {
            (_, Kind::Dependent(binder, inner)) => {
                self.change_dependent(value, binder, inner, mode)
            }
            (Kind::Unknown(_), _) if target.is_dynamic() => {
                agree(self.unify(&value.ty, &target.erased()))?;
                self.change(value, target, mode)
            }
            (_, Kind::Unknown(_)) if !mode.is_nested => {
                agree(self.unify(target, &self.widened(&value.ty)))
            }
            (Kind::Integer(..), Kind::Number) | (Kind::Error, _) | (_, Kind::Error) => Ok(None),
            (Kind::Integer(low, high), Kind::Integer(least, end)) => {
                Ok(within(value, [low, high], [least, end], target))
            }
            (Kind::Number, Kind::Integer(..)) if mode.is_explicit => {
                self.whole(value, target, mode)
            }
            (Kind::Number, Kind::Integer(..)) => Err(Mismatch(Some(
                "write `e: Integer` for a number that must be whole, or use `floor` or `div`"
                    .into(),
            ))),
            (Kind::List(item, length), Kind::List(new_item, new_length)) => {
                let items = self.change_items(value, item, new_item, mode)?;
                Ok(if length == new_length { items } else { with_length(value, items, new_length) })
            }
            (Kind::Tuple(fields, _), Kind::Tuple(targets, _)) => {
                self.change_tuple(value, fields, targets, target, mode)
            }
            (Kind::Function(arrow, ..), Kind::Function(new_arrow, ..))
                if !weakens(*arrow, *new_arrow) =>
            {
                Err(Mismatch(Some(stronger_arrow_hint(*arrow, *new_arrow))))
            }
            (Kind::Function(_, input, output), Kind::Function(arrow, new_input, new_output)) => {
                self.change_function(value, [input, output], *arrow, [new_input, new_output], mode)
            }
            _ => agree(self.unify(&value.ty, &target.erased())),
        }
    }

    /// The value in the static type of `target`, whether that takes work or not.
    fn changed(&mut self, value: &Expr, target: &Type, mode: Mode) -> Result<Expr, Mismatch> {
        let result = self.change(value, target, mode)?;
        Ok(retyped(result.unwrap_or_else(|| value.clone()), target))
    }

    /// The bounds in `inner` read what `binder` binds of the value.
    fn change_dependent(
        &mut self,
        value: &Expr,
        binder: &Pattern,
        inner: &Type,
        mode: Mode,
    ) -> Change {
        let whole = self.changed(value, &inner.erased(), mode)?;
        let variable = self.temporary(&inner.erased(), value.span);
        let read = self.read(variable, value.span);
        let statements =
            vec![self.assign(variable, whole), Statement::Let(binder.clone(), read.clone())];
        Ok(Some(Expr::block(statements, self.changed(&read, inner, mode)?)))
    }

    fn whole(&mut self, value: &Expr, target: &Type, mode: Mode) -> Change {
        if matches!(value.as_constant(), Some(Constant::Number(number)) if number.is_int()) {
            return self.change(&retyped(value.clone(), &Type::integer()), target, mode);
        }
        let floor = Expr::new(
            ExprKind::Primitive(Primitive::Floor, vec![value.clone()]),
            Type::integer(),
            value.span,
        );
        let variable = self.temporary(&floor.ty, value.span);
        let integer = self.read(variable, value.span);
        let is_whole = Expr::compare(Operator::Equal, integer.clone(), value.clone());
        let statements =
            vec![self.assign(variable, floor), Statement::Require(is_whole, OUT_OF_RANGE)];
        Ok(Some(Expr::block(statements, self.changed(&integer, target, mode)?)))
    }

    fn change_items(&mut self, list: &Expr, item: &Type, target: &Type, mode: Mode) -> Change {
        let variable = self.temporary(item, list.span);
        let read = self.read(variable, list.span);
        let change = self.change(&read, target, Mode { is_nested: true, ..mode })?;
        if change.is_none() && self.are_stored_alike(item, target) {
            return Ok(None);
        }
        let mapping = Mapping { variable, body: retyped(change.unwrap_or(read), target) };
        Ok(Some(Expr::new(
            ExprKind::Map(list.clone(), mapping),
            Type::list(target.erased()),
            list.span,
        )))
    }

    fn change_tuple(
        &mut self,
        tuple: &Expr,
        fields: &[Field],
        targets: &[Field],
        target: &Type,
        mode: Mode,
    ) -> Change {
        let positions =
            pair_up(fields.iter().map(|field| field.name), targets).ok_or(Mismatch(None))?;
        let (mut parts, mut is_changed) = (Vec::new(), false);
        for (index, position) in positions.into_iter().enumerate() {
            let part = Expr::new(
                ExprKind::Field(tuple.clone(), index),
                fields[index].ty.clone(),
                tuple.span,
            );
            let change = self.change(&part, &targets[position].ty, mode)?;
            is_changed |= change.is_some() || position != index;
            parts.push((position, change.unwrap_or(part)));
        }
        Ok(is_changed.then(|| Expr::new(ExprKind::Tuple(parts), target.erased(), tuple.span)))
    }

    fn change_function(
        &mut self,
        function: &Expr,
        old: [&Type; 2],
        arrow: Arrow,
        new: [&Type; 2],
        mode: Mode,
    ) -> Change {
        let mode = Mode { is_nested: true, ..mode };
        let (forward, mut is_changed) = self.adapter(function, old, new, mode)?;
        let mut backward = None;
        if arrow != Arrow::Plain {
            let (reverse, mode) =
                (self.reverse(function.clone()), Mode { is_explicit: true, ..mode });
            let (adapter, changes) =
                self.adapter(&reverse, [old[1], old[0]], [new[1], new[0]], mode)?;
            (backward, is_changed) = (Some(adapter), is_changed || changes);
        }
        is_changed |= !old.iter().zip(new).all(|(old, new)| self.are_stored_alike(old, new));
        Ok(is_changed.then(|| self.closure(arrow, forward, backward)))
    }

    /// Calls `function` with conversions around it, and tells whether any of them does work.
    fn adapter(
        &mut self,
        function: &Expr,
        old: [&Type; 2],
        new: [&Type; 2],
        mode: Mode,
    ) -> Result<(Mapping, bool), Mismatch> {
        let span = function.span;
        let [given, checked] = [(); 2].map(|()| self.temporary(&new[0].erased(), span));
        let returned = self.temporary(old[1], span);
        let reads = [given, checked, returned].map(|variable| self.read(variable, span));
        let targets = [new[0], old[0], new[1]];
        let (mut steps, mut is_changed) = (reads.clone(), false);
        for (step, target) in steps.iter_mut().zip(targets) {
            let change = self.change(step, target, mode)?;
            is_changed |= change.is_some();
            *step = retyped(change.unwrap_or_else(|| step.clone()), target);
        }
        let [check, argument, result] = steps;
        let call = Expr::new(ExprKind::Call(function.clone(), argument), old[1].clone(), span);
        // With nothing to do afterwards, the call stays a tail call.
        let body = match result.bare() {
            ExprKind::Variable(_) => retyped(call, new[1]),
            _ => Expr::block(vec![self.assign(returned, call)], result),
        };
        Ok((
            Mapping { variable: given, body: Expr::block(vec![self.assign(checked, check)], body) },
            is_changed,
        ))
    }

    /// For types that convert without work: whether their values are the same words too.
    fn are_stored_alike(&self, a: &Type, b: &Type) -> bool {
        let (a, b) = (self.kind(a), self.kind(b));
        let word = |kind: &Kind| {
            if let Kind::Integer(low, high) = kind { word_range(low, high) } else { None }
        };
        word(&a) == word(&b)
            && a.parts().into_iter().zip(b.parts()).all(|(a, b)| self.are_stored_alike(a, b))
    }
}

fn retyped(value: Expr, target: &Type) -> Expr {
    let (ty, span) = (target.erased(), value.span);
    if value.ty == ty {
        value
    } else {
        Expr::new(ExprKind::Converted(value, ty.clone(), None), ty, span)
    }
}

fn stronger_arrow_hint(from: Arrow, to: Arrow) -> String {
    match from {
        Arrow::Plain => "a plain function has no reverse; `assume(f, g)` pairs two".into(),
        _ => format!("`{}` claims a law that `{}` lacks", to.symbol(), from.symbol()),
    }
}

/// Adds a check of the length, if one is stated, to what converting the items takes.
fn with_length(list: &Expr, changed: Option<Expr>, length: &Bound) -> Option<Expr> {
    let Some(needed) = bound_value(length, list) else { return changed };
    let check =
        Statement::Require(Expr::compare(Operator::Equal, list.length(), needed), OUT_OF_RANGE);
    Some(Expr::block(vec![check], changed.unwrap_or_else(|| list.clone())))
}

fn bound_value(bound: &Bound, place: &Expr) -> Option<Expr> {
    let fixed = bound.fixed().map(|value| Expr::integer(value.clone(), place.span));
    fixed.or_else(|| bound.computed().cloned())
}

/// Checks the `needed` bounds that the `known` ones, or a constant value, do not settle.
fn within(value: &Expr, known: [&Bound; 2], needed: [&Bound; 2], target: &Type) -> Option<Expr> {
    let known = match value.as_constant() {
        Some(Constant::Number(number)) => [Some(number.clone()), Some(number + RBig::ONE)],
        _ => known.map(|bound| bound.fixed().cloned().map(RBig::from)),
    };
    let [low, high] = [0, 1].map(|side| {
        let both = known[side].clone().zip(needed[side].fixed().cloned().map(RBig::from));
        let holds = both.is_some_and(
            |(known, needed)| if side == 0 { known >= needed } else { known <= needed },
        );
        bound_value(needed[side], value).filter(|_| !holds)
    });
    (low.is_some() || high.is_some())
        .then(|| Expr::new(ExprKind::Within(value.clone(), low, high), target.erased(), value.span))
}
