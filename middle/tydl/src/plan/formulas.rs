//! Computes data expressions, in checked signed 64-bit arithmetic.

use super::planner::Planner;
use super::sites::SiteId;
use super::values::scalar_of;
use super::{Expr, Problem};
use crate::formula::{Formula, FormulaKind};
use langc_frontend::tydl::ast::BinaryOp;
use langc_ssa::{Comparison, IntOp, Interval, Type};
use std::rc::Rc;

/// The operators that give the right low bits from the low bits of their operands.
fn ring_operator(op: BinaryOp) -> Option<IntOp> {
    match op {
        BinaryOp::Add => Some(IntOp::Add),
        BinaryOp::Sub => Some(IntOp::Sub),
        BinaryOp::Mul => Some(IntOp::Mul),
        _ => None,
    }
}

/// Whether only such operators lie between the formula and a checksum in it.
fn leads_to_checksum(formula: &Formula) -> bool {
    match &formula.kind {
        FormulaKind::Binary(op, a, b) => {
            ring_operator(*op).is_some() && (leads_to_checksum(a) || leads_to_checksum(b))
        }
        kind => matches!(kind, FormulaKind::Checksum(..)),
    }
}

impl Planner {
    /// The bits that a derived field should hold.
    pub fn derived_bits(&mut self, site: SiteId, formula: &Formula) -> Expr {
        let width = scalar_of(&self.shape(site)).width;
        let value = self.modular(formula, site).low_bits(width);
        self.bind("derived", value)
    }

    /// Only the low bits matter, so a checksum of 64 bits and arithmetic on it cannot overflow.
    fn modular(&mut self, formula: &Formula, site: SiteId) -> Expr {
        match &formula.kind {
            FormulaKind::Checksum(checksum, items) => self.checksum(*checksum, items, site, true),
            FormulaKind::Binary(op, a, b)
                if let Some(op) = ring_operator(*op)
                    && leads_to_checksum(formula) =>
            {
                self.modular(a, site).wrapping(op, &self.modular(b, site))
            }
            _ => self.compute(formula, site, &self.sites[site].name.clone()),
        }
    }

    /// `site` is what the formula belongs to, or the record around that. An error blames `name`.
    pub fn compute(&mut self, formula: &Formula, site: SiteId, name: &Rc<str>) -> Expr {
        let value = match &formula.kind {
            _ if self.is_exhausted() => 0.into(),
            FormulaKind::Int(value) => i128::from(*value).into(),
            FormulaKind::Bool(truth) => (*truth).into(),
            FormulaKind::Field(path) => {
                let field = self.follow(site, path);
                self.value(field)
            }
            FormulaKind::Not(operand) => self.compute(operand, site, name).negated(),
            FormulaKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => {
                let (left, right) = (self.compute(left, site, name), |this: &mut Self| {
                    this.compute(right, site, name)
                });
                match op {
                    BinaryOp::And => self.and_then(&left, right),
                    _ => self.and_then(&left.negated(), |this| right(this).negated()).negated(),
                }
            }
            FormulaKind::Binary(op, left, right) => {
                let (left, right) =
                    (self.compute(left, site, name), self.compute(right, site, name));
                self.operate(*op, &left, &right, name)
            }
            FormulaKind::If { condition, then, otherwise } => {
                let condition = self.compute(condition, site, name);
                self.choose(
                    &condition,
                    |this| this.compute(then, site, name),
                    |this| this.compute(otherwise, site, name),
                )
            }
            FormulaKind::Checksum(checksum, items) => self.checksum(*checksum, items, site, false),
        };
        self.require_within(value, Interval::I64, Problem::BadLength, name)
    }

    fn operate(&mut self, op: BinaryOp, left: &Expr, right: &Expr, name: &Rc<str>) -> Expr {
        let comparison = match op {
            _ if let Some(op) = ring_operator(op) => return self.checked(op, left, right, name),
            BinaryOp::Div | BinaryOp::FloorDiv | BinaryOp::Mod => {
                return self.divide(op, left, right, name);
            }
            BinaryOp::Power => return self.power(left, right, name),
            BinaryOp::Eq => Comparison::Eq,
            BinaryOp::Ne => Comparison::Ne,
            BinaryOp::Lt => Comparison::Lt,
            BinaryOp::Le => Comparison::Le,
            BinaryOp::Gt => Comparison::Gt,
            BinaryOp::Ge => Comparison::Ge,
            _ => unreachable!(
                "`{}` is not in a formula, or does not evaluate both sides",
                op.symbol()
            ),
        };
        left.compare(comparison, right)
    }

    pub fn checked(&mut self, op: IntOp, left: &Expr, right: &Expr, name: &Rc<str>) -> Expr {
        self.require(left.overflows(op, right).negated(), Problem::BadLength, name);
        left.promised(op, right, Interval::I64)
    }

    fn divide(&mut self, op: BinaryOp, left: &Expr, right: &Expr, name: &Rc<str>) -> Expr {
        self.require(right.is_not(0), Problem::BadLength, name);
        let rest = left.modulo(right);
        if op == BinaryOp::Mod {
            return rest;
        }
        self.require(
            left.is_not(Interval::I64.min()).or(right.is_not(-1)),
            Problem::BadLength,
            name,
        );
        if op == BinaryOp::Div {
            self.require(rest.is(0), Problem::BadLength, name);
        }
        left.promised(IntOp::Div, right, Interval::I64)
    }

    fn power(&mut self, base: &Expr, exponent: &Expr, name: &Rc<str>) -> Expr {
        let (most, problem) =
            (if base.as_int() == Some(2) { 62 } else { Interval::I64.max() }, Problem::BadLength);
        let exponent = self.require_within(exponent.clone(), Interval::new(0, most), problem, name);
        if base.as_int() == Some(2) {
            return Expr::from(1).shl(exponent);
        }
        // Beyond 64 factors the power has overflowed, or only the parity of their number matters.
        let power = self.variable("power", Type::I64, 1);
        self.repeat(&exponent.least(exponent.and(1).plus(64)), |this, _| {
            let product = this.checked(IntOp::Mul, &power, base, name);
            this.set(&power, product);
        });
        power
    }
}
