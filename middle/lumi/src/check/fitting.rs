//! Makes a number fit an integer target: as it is, or by `clamp` or `wraparound`.

use super::checker::{Checker, Fallible};
use super::conversions::Target;
use super::display::show_range;
use super::marks::Need;
use super::types::is_ring;
use super::value::{Form, Value};
use crate::tree::{Expr, ExprKind, Fit, TypeId};
use langc_frontend::lumi::ast::{self, Overflow};
use langc_frontend::{Diagnostic, Span};
use langc_ssa::Interval;

/// A value that may have a prefix form, which needs to know the target.
pub struct Operand {
    pub value: Value,
    pub prefix: Option<(Overflow, Span)>,
}

impl Checker<'_> {
    pub fn operand(&mut self, expr: &ast::Expr) -> Fallible<Operand> {
        Ok(match &expr.kind {
            ast::ExprKind::Fit(overflow, inner) => {
                Operand { value: self.value(inner)?, prefix: Some((*overflow, expr.span)) }
            }
            _ => Operand { value: self.value(expr)?, prefix: None },
        })
    }

    pub fn deliver(&mut self, operand: Operand, target: Target) -> Fallible<Expr> {
        let value = match operand.prefix {
            Some((overflow, span)) => self.prefixed(overflow, operand.value, &target, span)?,
            None => operand.value,
        };
        self.pass(value, target)
    }

    pub fn store(&mut self, expr: &ast::Expr, target: Target) -> Fallible<Expr> {
        let operand = self.operand(expr)?;
        self.deliver(operand, target)
    }

    fn prefixed(
        &mut self,
        overflow: Overflow,
        mut value: Value,
        target: &Target,
        span: Span,
    ) -> Fallible<Value> {
        let word = if overflow == Overflow::Wraparound { "wraparound" } else { "clamp" };
        let ty = self.sound(target.holding.ty)?;
        self.check_shift_into(&mut value, ty, target.declared);
        let Some(limits) = self.limits_of(ty) else {
            let error = Diagnostic::error(span, format!("`{word}` needs an integer target"));
            return self.fail(target.blame(error, format!("this is `{}`", self.show(ty))));
        };
        if overflow == Overflow::Wraparound {
            self.check_ring(limits, target, span)?;
        }
        let is_unbounded =
            value.ty() == self.known.long || self.is_real(value.ty()) && word == "clamp";
        let value = if is_unbounded { value } else { self.expect_integer(value)? };
        let narrowed = if is_unbounded { Interval::ALL } else { self.narrowed(&value) };
        let need = Need::of(is_unbounded || !limits.covers(value.range), !limits.covers(narrowed));
        match overflow {
            Overflow::Propagate | Overflow::Handle => self.settle_checked(overflow, need, span),
            _ if need.is_some() => {}
            _ => {
                let label = format!("{} already fits `{}`", show_range(value.range), self.show(ty));
                self.report(
                    Diagnostic::warning(span, format!("needless `{word}`"))
                        .label(label)
                        .hint("remove it"),
                );
            }
        }
        if limits.covers(narrowed) {
            return Ok(value);
        }
        let (fit, range) = match overflow {
            Overflow::Wraparound => (Fit::Wrap(limits), narrowed.wrapped(limits)),
            Overflow::Clamp => (Fit::Clamp(limits), narrowed.clamped(limits)),
            Overflow::Propagate | Overflow::Handle => {
                (Fit::Check(limits), narrowed.clamped(limits))
            }
        };
        let kind = ExprKind::Fit(self.stored_fit(fit), self.boxed(value));
        Ok(self.integer_value(kind, range, range, span))
    }

    pub fn stored_fit(&mut self, fit: Fit) -> Fit<TypeId> {
        fit.map(|range| self.integer_type(range).id)
    }

    pub fn check_ring(&mut self, limits: Interval, target: &Target, span: Span) -> Fallible<()> {
        if is_ring(limits) {
            return Ok(());
        }
        let error = Diagnostic::error(span, format!("cannot wrap around in {limits}")).hint(
            "the target must be `Uint8`, `Uint16`, `Uint32` or `Uint64`; else use `clamp` or `mod`",
        );
        self.fail(target.blame(error, "the range is declared here"))
    }

    /// For an integer and an integer target.
    pub fn fit_integer(&mut self, value: Value, target: &Target) -> Fallible<Value> {
        let (narrowed, ty) = (self.narrowed(&value), target.holding.ty);
        let Some(range) = self.range_of(ty).filter(|range| !range.covers(narrowed)) else {
            return Ok(value);
        };
        let span = value.span();
        if let Form::Bits(width) = value.form
            && width <= range.bits()
            && range == Interval::unsigned(range.bits())
        {
            let kind = ExprKind::Fit(self.stored_fit(Fit::Wrap(range)), self.boxed(value));
            return Ok(self.integer_value(kind, range, range, span));
        }
        let title = format!("{} does not fit `{}`", show_range(narrowed), self.show(ty));
        let hint = match (range.intersect(narrowed), is_ring(range)) {
            (None, _) => "no value of it fits: change the value or the type",
            (_, true) => "use `clamp`, `clamp!` or `wraparound`",
            (_, false) => "use `clamp` or `clamp!`",
        };
        let error = Diagnostic::error(span, title).label(self.describe_range(narrowed)).hint(hint);
        self.fail(target.blame(error, format!("this holds {range}")))
    }
}
