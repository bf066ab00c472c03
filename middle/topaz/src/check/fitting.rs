//! Brings values to the types of their places: flexible integers, wrapping and unwrapping.

use super::body::Body;
use super::body::no_value;
use super::{Checked, reject};
use crate::tree::{Complaint, Expr, Kind, Operation, Ty, TypeId};
use langc_frontend::{Diagnostic, Span};
use std::mem::{replace, take};

impl Body<'_, '_> {
    pub fn fit(&self, value: Expr, place: &Ty) -> Checked<Expr> {
        match (&value.ty, place, &value.kind) {
            (Ty::Flexible, Ty::Integer(range), &Kind::Integer(literal))
                if !range.contains(literal) =>
            {
                reject(
                    value.span,
                    format!(
                        "{literal} does not fit `{}`, which holds {range}",
                        self.checker.show(place)
                    ),
                )
            }
            (Ty::Flexible, &Ty::INT, _) | (Ty::Flexible, Ty::Integer(_), Kind::Integer(_)) => {
                Ok(Expr { ty: place.clone(), ..value })
            }
            (Ty::Flexible, Ty::Integer(_), _) => Ok(converted(value, place)),
            (ty, ..) if *ty == Ty::Never || self.checker.fits(ty, place) => Ok(value),
            (ty, ..) => Err(self.mismatch(value.span, ty, place)),
        }
    }

    pub fn mismatch(&self, span: Span, found: &Ty, wanted: &Ty) -> Box<Diagnostic> {
        let [found_name, wanted_name] = [found, wanted].map(|ty| self.checker.show(ty));
        let error = Diagnostic::error(
            span,
            format!("expected `{wanted_name}`, but this is `{found_name}`"),
        );
        let hint = match (found, wanted) {
            (Ty::Value(_), Ty::Value(_)) => "`switch-type` finds out a value's type".to_owned(),
            (_, Ty::Value(_)) => "`make` gives a Topaz value, as in `make integer! 1`".to_owned(),
            _ if wanted.name().is_some() => {
                format!("nothing converts by itself; write `to {wanted_name}`")
            }
            _ => return Box::new(error),
        };
        Box::new(error.hint(hint))
    }

    /// Gives the values one type, which this returns. Those that never end do not count.
    pub fn unify(&self, values: Vec<&mut Expr>) -> Checked<Ty> {
        let mut common = Ty::Never;
        for value in &values {
            common = match (&common, &value.ty) {
                (_, Ty::Nothing) => return no_value(value.span),
                (Ty::Never, ty) | (Ty::Flexible, ty @ Ty::Integer(_)) => ty.clone(),
                (&Ty::Value(a), &Ty::Value(b)) => Ty::Value(self.checker.common_base(a, b)),
                _ => common,
            };
        }
        for value in values {
            let placeholder = Expr::nothing(value.span);
            *value = self.fit(replace(value, placeholder), &common)?;
        }
        Ok(common)
    }

    pub fn wrap(&mut self, value: Expr) -> Checked<Expr> {
        let carrier = match (&value.ty, &value.kind) {
            (Ty::Value(_), _) => return Ok(value),
            (_, Kind::Symbol(_)) => self.checker.known_type("word!"),
            (ty, _) => self.checker.carrier(ty, value.span)?,
        };
        let (span, bare) = (value.span, value.ty.clone().settled());
        if self.maker_params(carrier) != [bare.clone()] {
            let [carrier, bare] = [&Ty::Value(carrier), &bare].map(|ty| self.checker.show(ty));
            return reject(
                span,
                format!("wrapping this needs a maker of `{carrier}` that takes one `{bare}`"),
            );
        }
        let value = self.fit(value, &bare)?;
        self.make(carrier, vec![value], span)
    }

    /// `to`, for a Topaz value. A value that is `bare` already stays as it is.
    pub fn unwrap(&mut self, mut value: Expr, bare: &Ty) -> Expr {
        let &Ty::Value(ty) = &value.ty else { return value };
        // The prelude's carriers give back just what they were made from.
        if let Kind::Make(args) = &mut value.kind
            && self.checker.definitions[ty].is_prelude
            && self.checker.carried(ty).as_ref() == Some(bare)
        {
            return Expr::operation(Operation::RoundTrip, take(args), bare.clone(), value.span);
        }
        let (method, span) = (self.checker.conversion(bare), value.span);
        self.checker.need_method(method);
        Expr::new(Kind::Dispatch(method, vec![value]), bare.clone(), span)
    }

    /// The same value, once it is known to have one of the types or a type based on one.
    pub fn require(&mut self, value: Expr, list: &[TypeId], complaint: Complaint) -> Expr {
        if list.iter().any(|&listed| self.checker.fits(&value.ty, &Ty::Value(listed))) {
            return value;
        }
        let span = value.span;
        let (keep, value) = self.kept(value);
        let is_listed = Expr::new(
            Kind::HasType(value.clone().into(), list.iter().map(|&ty| (ty, true)).collect()),
            Ty::Bit,
            span,
        );
        let ty = if let [only] = *list { Ty::Value(only) } else { value.ty.clone() };
        let refuse = Expr::new(Kind::Complain(value.clone().into(), complaint), Ty::Never, span);
        Expr::sequence(
            vec![keep, Expr::new(Kind::Choose(vec![(is_listed, value)], refuse.into()), ty, span)],
            span,
        )
    }
}

pub fn converted(value: Expr, to: &Ty) -> Expr {
    let span = value.span;
    Expr::operation(Operation::Convert, vec![value], to.clone(), span)
}
