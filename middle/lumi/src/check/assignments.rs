//! Places, and the statements that change them: `:=`, `:=:` and the updates.

use super::arithmetic::int_op;
use super::checker::{Checker, Fallible};
use super::conversions::Target;
use super::marks::Need;
use super::value::{Value, unchecked};
use crate::tree::{Expr, ExprKind, Fit, NativeKind, Root, StatementKind, Type, TypeKind};
use langc_frontend::lumi::ast::{self, Operator, Overflow};
use langc_frontend::{Diagnostic, Span};

/// An expression that can be assigned, with its declared type.
pub struct Place {
    pub expr: Expr,
    pub target: Target,
}

/// Whether both are one variable, or one field of it.
fn is_same_place(a: &Expr, b: &Expr) -> bool {
    match (&unchecked(a).kind, &unchecked(b).kind) {
        (ExprKind::Variable(a), ExprKind::Variable(b)) => a == b,
        (ExprKind::Native(a), ExprKind::Native(b)) => a == b,
        (ExprKind::Field(a, x), ExprKind::Field(b, y)) => x == y && is_same_place(a, b),
        (ExprKind::NativeField(a, x), ExprKind::NativeField(b, y)) => x == y && is_same_place(a, b),
        _ => false,
    }
}

impl Checker<'_> {
    pub fn place(&mut self, mut value: Value) -> Fallible<Place> {
        let declared = self.declaration_of(&value.expr);
        if let Some((reason, hint)) = self.why_not_assignable(&value.expr) {
            let mut error =
                Diagnostic::error(value.span(), "this cannot be assigned").label(reason);
            if let Some(declared) = declared {
                error = error.cause(declared, "declared here");
            }
            return self.fail(Diagnostic { hint: hint.map(String::from), ..error });
        }
        value.expr.ty = self.with_range(value.ty(), value.range);
        match &value.expr.kind {
            &ExprKind::Variable(Root::Local(local)) => self.frame.facts.assigned(local),
            ExprKind::Field(holder, field)
                if self.is_generic(self.program.fields[*field].variable.holding.ty)
                    && !self.is_under_construction(holder) =>
            {
                self.variance.assigned_fields.entry(*field).or_insert(value.span());
            }
            _ => {}
        }
        let target =
            Target { declared, is_erased: value.is_erased, ..Target::new(value.expr.holding()) };
        Ok(Place { expr: self.finish(value), target })
    }

    /// The reason, and perhaps a fix.
    fn why_not_assignable(&self, expr: &Expr) -> Option<(&'static str, Option<&'static str>)> {
        let is_object = self.is_object(expr.ty);
        let in_place = || {
            let hint = match self.kind(expr.ty) {
                TypeKind::String | TypeKind::Buffer => "copy into it with `.set(user ...)!`",
                _ => "assign its parts, or hold it by a reference",
            };
            ("it is an object in place", Some(hint))
        };
        match &expr.kind {
            &ExprKind::Variable(Root::Local(local)) if self.frame.details[local].is_message => {
                Some(("it is the message of a `catch`", None))
            }
            ExprKind::Variable(_) | ExprKind::Field(..) => {
                (is_object && expr.access.is_in_place()).then(in_place)
            }
            ExprKind::Element { .. } => is_object.then(in_place),
            ExprKind::MockActive(_) => None,
            &ExprKind::Native(native) => (self.program.natives[native].kind == NativeKind::Const)
                .then_some(("it is a constant", None)),
            ExprKind::NativeField(holder, _) => match self.kind(holder.ty) {
                TypeKind::Pointer(_) => None,
                _ => self.why_not_assignable(holder),
            },
            ExprKind::Int(_) => Some(("it is a constant", None)),
            ExprKind::Slice { .. } => {
                Some(("it is a slice", Some("assign its elements one by one")))
            }
            _ => Some(("it is not a variable, a field or an element", None)),
        }
    }

    fn place_at(&mut self, expr: &ast::Expr) -> Fallible<Place> {
        let value = self.value(expr)?;
        self.place(value)
    }

    pub fn assignment(&mut self, target: &ast::Expr, value: &ast::Expr) -> Fallible<StatementKind> {
        let (operand, place) = (self.operand(value), self.place_at(target));
        let (operand, place) = (operand?, place?);
        if operand.prefix.is_none() && is_same_place(&place.expr, &operand.value.expr) {
            return self.fail(Diagnostic::error(
                place.expr.span.to(value.span),
                "this is assigned to itself",
            ));
        }
        let value = self.deliver(operand, place.target)?;
        Ok(StatementKind::Assign { target: place.expr, value })
    }

    pub fn swap(
        &mut self,
        left: &ast::Expr,
        right: &ast::Expr,
        span: Span,
    ) -> Fallible<StatementKind> {
        let (left, right) = (self.value(left), self.value(right));
        let (left, right) =
            (left.and_then(|left| self.place(left)), right.and_then(|right| self.place(right)));
        let (left, right) = (left?, right?);
        let (a, b) = (left.target.holding, right.target.holding);
        if is_same_place(&left.expr, &right.expr) {
            return self.fail(Diagnostic::error(span, "this is swapped with itself"));
        }
        if left.target.is_erased || right.target.is_erased {
            let error =
                Diagnostic::error(span, "the generic argument of an erased type is unknown");
            return self.fail(error.hint("give the type its arguments in braces"));
        }
        if !self.same_holding(a, b) {
            return self.fail(
                Diagnostic::error(span, "both sides of a swap have one access and type")
                    .cause(left.expr.span, format!("this is `{}`", self.show_holding(a)))
                    .cause(right.expr.span, format!("this is `{}`", self.show_holding(b))),
            );
        }
        Ok(StatementKind::Swap(left.expr, right.expr))
    }

    pub fn update(
        &mut self,
        target: &ast::Expr,
        operator: Operator,
        value: &ast::Expr,
    ) -> Fallible<StatementKind> {
        let (value, target) = (self.value(value), self.value(target));
        let target = self.expect_number(target?)?;
        let (range, narrowed) = (target.range, self.narrowed(&target));
        let (place, value) = (self.place(target)?, value?);
        let (op, ty) = (int_op(operator.op), place.expr.ty);
        let (limits, overflow) = match (self.limits_of(ty), operator.overflow) {
            (Some(limits), Some(overflow)) => (limits, overflow),
            (None, None) => {
                let (fit, value) = (Fit::Exact, self.pass(value, place.target)?);
                return Ok(StatementKind::Update { target: place.expr, op, fit, value });
            }
            _ => return self.fail(self.wrong_overflow(operator, ty)),
        };
        let mut value = self.expect_integer(value)?;
        self.check_shift_into(&mut value, ty, Some(place.expr.span));
        let fit = match overflow {
            Overflow::Clamp => Fit::Clamp(limits),
            Overflow::Wraparound => {
                self.check_ring(limits, &place.target, operator.span)?;
                Fit::Wrap(limits)
            }
            Overflow::Propagate | Overflow::Handle => {
                let can_raise = !limits.covers(op.range(narrowed, self.narrowed(&value)));
                let need = Need::of(!limits.covers(op.range(range, value.range)), can_raise);
                self.settle_checked(overflow, need, operator.span);
                if need.is_some() { Fit::Check(limits) } else { Fit::Exact }
            }
        };
        let (fit, value) = (self.stored_fit(fit), self.finish(value));
        Ok(StatementKind::Update { target: place.expr, op, fit, value })
    }

    /// An update of an integer has to say what an overflow does, and no other update may.
    fn wrong_overflow(&self, operator: Operator, ty: Type) -> Diagnostic {
        let word = operator.op.symbol();
        if operator.overflow.is_some() {
            let title = format!("`{}` values cannot overflow", self.show(ty));
            return Diagnostic::error(operator.span, title).hint(format!("use `{word}=`"));
        }
        Diagnostic::error(operator.span, format!("`{word}=` could overflow an integer"))
            .hint(format!("use `{word}=!`, `clamp{word}=` or `wraparound{word}=`"))
    }
}
