//! Warns of a `shl` that keeps 32 bits where its use has room for more.

use super::checker::Checker;
use super::value::Value;
use crate::tree::{Expr, ExprKind, Fit, Type};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::{IntOp, Interval};

/// The shift whose lost bits would have changed the result of this operation, if any.
pub fn cut_shift_in(op: IntOp, fit: Fit, operands: [&Value; 2], span: Span) -> Option<Span> {
    let [left, right] = operands;
    let wraps_at_32_bits = matches!(fit, Fit::Wrap(ring) if Interval::U32.covers(ring));
    match op {
        IntOp::Shl if wraps_at_32_bits => Some(span),
        IntOp::Shl | IntOp::Shr => left.cut_shift,
        // These say that only the low bits count.
        IntOp::And => left.cut_shift.and(right.cut_shift),
        _ if wraps_at_32_bits => None,
        _ => left.cut_shift.or(right.cut_shift),
    }
}

impl Checker<'_> {
    /// For the operands of a comparison.
    pub fn check_compared_shifts(&mut self, left: &mut Value, right: &mut Value) {
        self.check_shift_into(left, right.ty(), Some(right.span()));
        self.check_shift_into(right, left.ty(), Some(left.span()));
    }

    /// `value` and `other` are the operands of arithmetic. If `other` is wide only by its carries,
    /// as in a hash of 32 bits, the use of the result decides.
    pub fn check_shift_beside(&mut self, value: &mut Value, other: &Value) {
        if value.cut_shift.is_some() && self.has_wide_source(&other.expr) {
            self.check_shift_into(value, other.ty(), Some(other.span()));
        }
    }

    fn has_wide_source(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Arithmetic { op, left, right, .. } if *op != IntOp::Shl => {
                self.has_wide_source(left) || self.has_wide_source(right)
            }
            _ => self.is_wide(expr.ty),
        }
    }

    fn is_wide(&self, ty: Type) -> bool {
        ty == self.known.long || self.limits_of(ty).is_some_and(|limits| limits.width() > 32)
    }

    /// `value` meets an operand or a target of the type `other`, which is written at `place`.
    pub fn check_shift_into(&mut self, value: &mut Value, other: Type, place: Option<Span>) {
        let Some(shift) = value.cut_shift.take_if(|_| self.is_wide(other)) else { return };
        let mut warning = Diagnostic::warning(shift, "this `shl` keeps only the low 32 bits")
            .label("it can lose bits that its use has room for");
        if let Some(place) = place {
            warning = warning.cause(place, "this is wider than 32 bits");
        }
        self.report(warning.hint(
            "to keep 64 bits, first store the left operand in a `Uint64`; \
             to keep 32, write `(a shl b) band 0xffffffff`",
        ));
    }
}
