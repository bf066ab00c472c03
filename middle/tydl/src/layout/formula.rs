//! Checks data expressions, and finds the range of their values.

use super::target::Target;
use super::{Layouter, require_whole_bytes};
use crate::error::{Outcome, fail, fail_with_hint};
use crate::formula::{Checksum, Covered, FieldPath, Formula, FormulaKind};
use crate::shape::{Meaning, Shape, Size};
use langc_frontend::tydl::ast::BinaryOp;
use langc_ssa::{Interval, Type};

/// What a checksum needs of a field that it names. That field may come later, so this is checked
/// when its record is complete.
pub enum Demand {
    Integers,
    Bytes,
    /// With the field that the span ends in, if that belongs to the same record.
    StartOfSpan(Option<FieldPath>),
    EndOfSpan,
}

#[derive(Clone, Copy)]
enum Sort {
    Integer(Interval),
    Truth,
}

/// The derived field that an expression is the value of.
struct Derived {
    width: u32,
    covers_bytes: bool,
}

/// The greatest of 1, 2, 4 and 8 that surely divides the value.
pub fn whole_factor(formula: &Formula) -> u64 {
    match &formula.kind {
        FormulaKind::Int(value) => 1 << value.trailing_zeros().min(3),
        FormulaKind::Binary(BinaryOp::Mul, a, b) => (whole_factor(a) * whole_factor(b)).min(8),
        FormulaKind::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mod, a, b)
        | FormulaKind::If { then: a, otherwise: b, .. } => whole_factor(a).min(whole_factor(b)),
        _ => 1,
    }
}

impl Sort {
    /// In arithmetic, a truth value is 0 or 1.
    fn range(self) -> Interval {
        if let Self::Integer(range) = self { range } else { Interval::BOOL }
    }
}

fn sort_of_field(shape: &Shape, path: &FieldPath) -> Outcome<Sort> {
    match shape.as_scalar().map(|scalar| (&scalar.meaning, scalar.value_type())) {
        Some((Meaning::Bool, _)) => Ok(Sort::Truth),
        Some((_, Type::Int(range))) => Ok(Sort::Integer(range.clamped(Interval::I64))),
        _ => fail(
            path.span,
            format!("`{path}` is no integer, Bool or Enum, so it cannot be used here"),
        ),
    }
}

fn powers(base: Interval, exponent: Interval) -> Interval {
    let power = |base: i128, exponent: i128| base.saturating_pow(exponent.clamp(0, 64) as u32);
    match base.min() {
        ..0 => Interval::I64,
        0 => Interval::new(0, power(base.max(), exponent.max()).max(1)),
        _ => Interval::new(power(base.min(), exponent.min()), power(base.max(), exponent.max())),
    }
}

impl Layouter<'_, '_> {
    pub(super) fn integer_range(&mut self, formula: &Formula) -> Outcome<Interval> {
        Ok(self.sort(formula, &mut None)?.range())
    }

    pub(super) fn check_condition(&mut self, formula: &Formula) -> Outcome<()> {
        self.truth(formula, &mut None)
    }

    /// Tells whether the value depends on the bytes of other fields, not only on their values.
    pub(super) fn check_derived(&mut self, formula: &Formula, width: u32) -> Outcome<bool> {
        let mut derived = Some(Derived { width, covers_bytes: false });
        self.sort(formula, &mut derived)?;
        Ok(derived.is_some_and(|derived| derived.covers_bytes))
    }

    fn truth(&mut self, formula: &Formula, derived: &mut Option<Derived>) -> Outcome<()> {
        match self.sort(formula, derived)? {
            Sort::Truth => Ok(()),
            Sort::Integer(_) => fail_with_hint(
                formula.span,
                "expected a condition, found an integer",
                "compare it, as in `n != 0`",
            ),
        }
    }

    fn sort(&mut self, formula: &Formula, derived: &mut Option<Derived>) -> Outcome<Sort> {
        self.evaluator.spend(1)?;
        Ok(match &formula.kind {
            FormulaKind::Int(value) => Sort::Integer(Interval::single((*value).into())),
            FormulaKind::Bool(_) => Sort::Truth,
            FormulaKind::Field(path) => sort_of_field(&self.target(path)?.shape, path)?,
            FormulaKind::Not(operand) => self.truth(operand, derived).map(|()| Sort::Truth)?,
            FormulaKind::Binary(BinaryOp::And | BinaryOp::Or, left, right) => {
                self.truth(left, derived).and(self.truth(right, derived)).map(|()| Sort::Truth)?
            }
            FormulaKind::Binary(op, left, right) => {
                let (a, b) =
                    (self.sort(left, derived)?.range(), self.sort(right, derived)?.range());
                let range = match op {
                    BinaryOp::Add => a.plus(b),
                    BinaryOp::Sub => a.minus(b),
                    BinaryOp::Mul => a.times(b),
                    BinaryOp::Div | BinaryOp::FloorDiv => a.divided(b),
                    BinaryOp::Mod => a.modulo(b),
                    BinaryOp::Power => powers(a, b),
                    _ => return Ok(Sort::Truth),
                };
                Sort::Integer(range.clamped(Interval::I64))
            }
            FormulaKind::If { condition, then, otherwise } => {
                self.truth(condition, derived)?;
                match (self.sort(then, derived)?, self.sort(otherwise, derived)?) {
                    (Sort::Truth, Sort::Truth) => Sort::Truth,
                    (a, b) => Sort::Integer(a.range().union(b.range())),
                }
            }
            FormulaKind::Checksum(checksum, items) => {
                let Some(derived) = derived else {
                    return fail(formula.span, "a checksum can only be the `value` of a field");
                };
                check_width(*checksum, derived.width, formula)?;
                for item in items {
                    derived.covers_bytes |= self.demand(*checksum, item)?;
                }
                Sort::Integer(Interval::I64)
            }
        })
    }

    /// Tells whether the item stands for bytes.
    fn demand(&mut self, checksum: Checksum, item: &Covered) -> Outcome<bool> {
        let demands = match (item, checksum) {
            (Covered::Field(path), Checksum::Sum { .. }) => vec![(path, Demand::Integers)],
            (Covered::Field(path), _) => vec![(path, Demand::Bytes)],
            (Covered::Span(first, last), _) => {
                let end = (first.record == last.record).then(|| last.clone());
                vec![(first, Demand::StartOfSpan(end)), (last, Demand::EndOfSpan)]
            }
        };
        let covers_bytes = !matches!(demands[0].1, Demand::Integers);
        for (path, demand) in demands {
            let owner = self.owner_of(path)?;
            self.open[owner].demands.push((path.clone(), demand));
        }
        Ok(covers_bytes)
    }

    /// For the innermost open record, once it has all its fields.
    pub(super) fn check_demand(&mut self, path: &FieldPath, demand: &Demand) -> Outcome<()> {
        let Target { shape, start, .. } = self.target(path)?;
        if let Demand::Integers = demand {
            return sort_of_field(shape.innermost(), path).map(drop);
        }
        if start.is_scattered {
            return fail(
                path.span,
                format!(
                    "`{path}` has no bytes of its own; name the Word or the fields that hold it"
                ),
            );
        }
        let (position, what) = (start.least as u64, format!("`{path}`, as an item of a checksum,"));
        match demand {
            Demand::EndOfSpan if !(position + shape.size.min).is_multiple_of(8) => {
                fail(path.span, format!("{what} must end on a byte boundary"))
            }
            Demand::StartOfSpan(end) => {
                require_whole_bytes(position, Size::of(0), path.span, &what)?;
                let Some(end) = end else { return Ok(()) };
                let last = self.target(end)?;
                if last.start.least < start.least {
                    return fail(
                        end.span,
                        format!("`{end}` comes before `{path}`, so this span is backwards"),
                    );
                }
                Ok(())
            }
            Demand::Bytes => require_whole_bytes(position, shape.size, path.span, &what),
            _ => Ok(()),
        }
    }
}

fn check_width(checksum: Checksum, width: u32, formula: &Formula) -> Outcome<()> {
    let Checksum::Crc(crc) = checksum else { return Ok(()) };
    if width < 8 {
        return fail(formula.span, format!("a CRC has 8 to 64 bits, and its field has {width}"));
    }
    let parameters =
        [("polynomial", crc.polynomial), ("initial", crc.initial), ("final_xor", crc.final_xor)];
    match parameters
        .into_iter()
        .find(|&(_, value)| !Interval::unsigned(width).contains(value.into()))
    {
        Some((name, _)) => {
            let title = format!("`{name}` does not fit the {width} bits of the field");
            fail_with_hint(formula.span, title, "a polynomial is written without its top bit")
        }
        None => Ok(()),
    }
}
