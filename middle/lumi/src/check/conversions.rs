//! Hands a value to a variable or a parameter: which types and accesses convert, and the checks.

use super::checker::{Checker, Fallible};
use super::facts::Fact;
use super::marks::{Failure, Need, REQUIRED};
use super::value::{Form, Value, unchecked};
use crate::tree::{
    Access, Expr, ExprKind, FileKind, Holding, RecordKind, Root, Type, TypeId, TypeKind,
};
use langc_frontend::{Diagnostic, Span};
use langc_shared::wording::alternatives;
use langc_ssa::Interval;

/// What receives a value.
#[derive(Clone, Copy)]
pub struct Target {
    pub holding: Holding,
    pub declared: Option<Span>,
    /// Its type mentions a parameter of an erased type, so only `_` is known to fit it.
    pub is_erased: bool,
    pub is_parameter: bool,
}

impl Target {
    pub fn new(holding: Holding) -> Self {
        Self { holding, declared: None, is_erased: false, is_parameter: false }
    }

    pub fn primitive(ty: Type) -> Self {
        Self::new(Holding { access: Access::Var, ty })
    }

    /// Points `error` at the declaration.
    pub fn blame(&self, error: Diagnostic, text: impl Into<String>) -> Diagnostic {
        match self.declared {
            Some(span) => error.cause(span, text),
            None => error,
        }
    }
}

/// The accesses that a reference of this access takes its value from.
fn sources(target: Access) -> &'static [Access] {
    use Access::*;
    match target {
        Owner | Strong => &[Owner, Strong],
        Weak => &[Strong, SVar, Weak],
        Temp => &[Var, SVar, Owner, Strong, Temp],
        User | Copy | Var | SVar => &[Var, SVar, Owner, Strong, Weak, User, Temp],
    }
}

impl Checker<'_> {
    pub fn pass(&mut self, value: Value, target: Target) -> Fallible<Expr> {
        let Holding { access, ty } = target.holding;
        self.sound(ty)?;
        let span = value.span();
        let value = if value.ty() == self.known.empty {
            self.check_takes_empty(&target, span)?;
            value
        } else if self.is_object(ty) {
            self.check_not_erased(&value, &target)?;
            self.pass_reference(value, &target)?
        } else {
            self.pass_primitive(value, &target)?
        };
        let access = if access == Access::Copy { Access::Var } else { access };
        Ok(Expr { kind: ExprKind::Pass(self.boxed(value)), ty, access, span })
    }

    fn check_takes_empty(&mut self, target: &Target, span: Span) -> Fallible<()> {
        let ty = target.holding.ty;
        if ty.conditional || ty == self.known.address {
            return Ok(());
        }
        let error = Diagnostic::error(span, format!("`{}` cannot be empty", self.show(ty)));
        let error = target.blame(error, "declared without `?`");
        self.fail(error.hint("only a type with `?` takes `_`"))
    }

    pub fn check_not_erased(&mut self, value: &Value, target: &Target) -> Fallible<()> {
        if !(target.is_erased || value.is_erased && self.is_generic(value.ty())) {
            return Ok(());
        }
        let label = if target.is_erased {
            "nothing is known to fit here"
        } else {
            "this converts to nothing"
        };
        self.fail(
            Diagnostic::error(value.span(), "the generic argument of an erased type is unknown")
                .label(label)
                .hint("give the type its arguments in braces"),
        )
    }

    fn pass_reference(&mut self, value: Value, target: &Target) -> Fallible<Value> {
        let (from, to) = (value.expr.holding(), target.holding);
        if !self.reference_converts(from.ty.id, to, value.span()) {
            return self.wrong_type(&value, target);
        }
        if !sources(to.access).contains(&from.access) {
            return self.wrong_access(&value, target);
        }
        let mut value = self.checked(value, !to.ty.conditional, to.access != Access::Weak);
        match unchecked(&value.expr).kind {
            _ if !to.access.is_owner() => {}
            ExprKind::Variable(Root::Local(local)) => self.frame.facts.assigned(local),
            ExprKind::Field(ref holder, field) => {
                self.handovers.moved_fields.entry(field).or_default().insert(holder.ty.id);
            }
            _ => {}
        }
        if (from.access, to.access) == (Access::Owner, Access::Strong) {
            let need = if target.is_parameter { Need::Optional } else { Need::Required };
            value = value.at_risk(Some(need), Failure::WeakCell);
        }
        Ok(value)
    }

    fn pass_primitive(&mut self, mut value: Value, target: &Target) -> Fallible<Value> {
        let (from, to) = (value.ty(), target.holding.ty);
        self.check_shift_into(&mut value, to, target.declared);
        match (self.kind(from), self.kind(to)) {
            (TypeKind::Int(..), TypeKind::Int(..)) => return self.fit_integer(value, target),
            (kind, TypeKind::Ref) if kind.is_object() => return Ok(value),
            (TypeKind::Array(_) | TypeKind::Buffer, TypeKind::Pointer(_)) => {}
            (TypeKind::Record(..), TypeKind::Pointer(_)) if self.is_struct(from) => {}
            (TypeKind::Real64, TypeKind::Real) if matches!(value.form, Form::RealLiteral(_)) => {
                self.round_literal(&mut value)?;
            }
            _ if self.primitive_converts(from, to) => self.check_not_erased(&value, target)?,
            _ => return self.wrong_type(&value, target),
        }
        Ok(self.checked(value, !to.conditional, true))
    }

    /// `?` aside.
    pub fn primitive_converts(&self, from: Type, to: Type) -> bool {
        let exact_up_to = |bits: u32| Interval::new(-(1 << bits), 1 << bits);
        match (self.kind(from), self.kind(to)) {
            (&TypeKind::Int(from, _), to) => match *to {
                TypeKind::Int(to, _) => to.covers(from),
                TypeKind::Real => exact_up_to(24).covers(from),
                TypeKind::Real64 => exact_up_to(53).covers(from),
                TypeKind::Volatile(_) => !from.is_signed(),
                _ => *to == TypeKind::Long,
            },
            (TypeKind::Real, TypeKind::Real64) | (TypeKind::Pointer(_), TypeKind::Pointer(_)) => {
                true
            }
            _ => self.same_type(from.id.into(), to.id.into()),
        }
    }

    /// `?` aside. What depends on covariance is allowed here, and judged in the end.
    pub fn reference_converts(&mut self, from: TypeId, to: Holding, span: Span) -> bool {
        let owns = to.access.is_owner();
        match (&self.program.types[from], self.kind(to.ty)) {
            _ if from == to.ty.id => true,
            (TypeKind::String, _) => to.ty.id == self.known.chars.id && !owns,
            (TypeKind::Buffer, _) => to.ty.id == self.known.bytes.id && !owns,
            (TypeKind::File(_), TypeKind::File(FileKind { reads: false, writes: false, .. })) => {
                true
            }
            (TypeKind::File(from), TypeKind::File(to)) => {
                from.reads && from.writes && from.binary == to.binary && !owns
            }
            (&TypeKind::Record(record, _), &TypeKind::Record(wanted, _)) => {
                match self.program.records[wanted].kind {
                    RecordKind::Interface => {
                        self.handovers.to_interfaces.extend(owns.then_some((record, wanted, span)));
                        self.supports(from, wanted)
                    }
                    RecordKind::Struct if owns && record != wanted => false,
                    _ => self.extends(
                        from,
                        to.ty.id,
                        matches!(to.access, Access::User | Access::Weak),
                        span,
                    ),
                }
            }
            _ => false,
        }
    }

    fn extends(&mut self, from: TypeId, to: TypeId, may_vary: bool, span: Span) -> bool {
        let Some(differing) = self.differing_arguments(from, to, span) else { return false };
        differing.into_iter().all(|conversion| {
            let extends = may_vary && self.extends(conversion.given, conversion.wanted, true, span);
            self.variance.conversions.extend(extends.then_some(conversion));
            extends
        })
    }

    /// For the use of a field, an element or a `Func`.
    pub fn dereferenced(&mut self, value: Value) -> Value {
        self.checked(value, true, true)
    }

    /// Adds the checks that a use needs which takes no empty, or no outdated, reference.
    fn checked(&mut self, mut value: Value, must_be_present: bool, must_be_alive: bool) -> Value {
        let Expr { mut ty, mut access, span, .. } = value.expr;
        let may_be_empty = must_be_present && ty.conditional;
        let outdated = must_be_alive && access == Access::Weak;
        if !may_be_empty && !outdated {
            return value;
        }
        let is_present = matches!(value.form, Form::Local(local, _) if self.frame.facts.of(local) == Fact::Present);
        let empty = may_be_empty && !is_present;
        ty.conditional &= !may_be_empty;
        if outdated {
            access = Access::User;
        }
        let kind = ExprKind::Checked { value: Box::new(value.expr), empty, outdated };
        value.expr = Expr { kind, ty, access, span };
        value
            .at_risk(REQUIRED.filter(|_| outdated), Failure::Outdated)
            .at_risk(Need::of(may_be_empty, empty), Failure::Empty)
    }

    pub fn wrong_type<T>(&mut self, value: &Value, target: &Target) -> Fallible<T> {
        let (from, to) = (value.ty(), target.holding);
        let error = self.mismatch(&format!("`{}`", self.show(to.ty)), from, value.span());
        let error = target.blame(error, "declared here");
        let as_user = Holding { access: Access::User, ..to };
        let pending = self.variance.conversions.len();
        let is_lendable =
            self.is_object(to.ty) && self.reference_converts(from.id, as_user, value.span());
        self.variance.conversions.truncate(pending);
        let hint = match (self.kind(from), self.kind(to.ty)) {
            _ if is_lendable && to.access.is_owner() => {
                "it converts only as a plain reference: ownership passes to the same type, a class or `File`"
            }
            _ if is_lendable => "generic arguments convert only in a `user` or `weak` reference",
            (TypeKind::Real | TypeKind::Real64 | TypeKind::Long, TypeKind::Int(..)) => {
                "use `clamp` or `clamp!`"
            }
            (TypeKind::Int(..) | TypeKind::Real64 | TypeKind::Long, TypeKind::Real) => {
                "a `Real` may not hold it exactly: round it with `.real()`"
            }
            (TypeKind::Int(..) | TypeKind::Long, TypeKind::Real64) => {
                "a `Real64` may not hold it exactly: round it with `.real64()`"
            }
            (TypeKind::Int(..), TypeKind::Bool) => "compare it, as in `x <> 0`",
            (TypeKind::Int(..), TypeKind::String | TypeKind::Array(_)) => {
                "to write a number as text, use `f\"{x}\"`"
            }
            (TypeKind::String, TypeKind::Pointer(_)) => "take its address with `.cdef-pointer()`",
            (TypeKind::Array(_), TypeKind::String) => {
                "a slice is an array: take a `user Array{Char}`, or copy it"
            }
            _ => return self.fail(error),
        };
        self.fail(error.hint(hint))
    }

    fn wrong_access<T>(&mut self, value: &Value, target: &Target) -> Fallible<T> {
        let (from, to) = (value.expr.access.word(), target.holding.access);
        let words = alternatives(sources(to).iter().map(|access| access.word()));
        let mut error = Diagnostic::error(
            value.span(),
            format!("`{}` cannot take its value from `{from}`", to.word()),
        )
        .label(format!("this has access `{from}`"))
        .hint(format!("`{}` takes {words}", to.word()));
        if let Some(declared) = self.declaration_of(&value.expr) {
            error = error.cause(declared, "the value is declared here");
        }
        self.fail(target.blame(error, format!("this is `{}`", to.word())))
    }
}
