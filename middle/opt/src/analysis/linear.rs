//! Sums of multiples of values.

use langc_ssa::{Body, IntOp, Interval, Op, Value};
use smallvec::{SmallVec, smallvec};

/// Longer sums are seldom of use, and would make searches slow.
const MAX_TERMS: usize = 5;

/// `constant + Σ factor * value`, exactly. An operation gives `None` where a number would overflow.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Linear {
    /// Sorted by value. No factor is 0.
    terms: SmallVec<[(Value, i64); 4]>,
    pub constant: i128,
}

impl Linear {
    pub fn constant(constant: i128) -> Self {
        Self { terms: SmallVec::new(), constant }
    }

    /// A sum that looks no further into `value`.
    pub fn atom(body: &Body, value: Value) -> Self {
        match body.as_int(value) {
            Some(number) => Self::constant(number),
            None => Self { terms: smallvec![(value, 1)], constant: 0 },
        }
    }

    /// The result of `op`, if it is linear in the sums that `form` gives for the operands.
    pub fn of(op: &Op, mut form: impl FnMut(Value) -> Self) -> Option<Self> {
        let (op, left, right) = match *op {
            Op::Narrow(inner) => return Some(form(inner)),
            Op::Int(op @ (IntOp::Add | IntOp::Sub | IntOp::Mul | IntOp::Shl), left, right) => {
                (op, form(left), form(right))
            }
            _ => return None,
        };
        match op {
            IntOp::Add => left.combine(1, &right, 1),
            IntOp::Sub => left.minus(&right),
            IntOp::Shl => left.times(1 << right.as_factor().filter(|it| (0..62).contains(it))?),
            _ => left.times(right.as_factor()?),
        }
    }

    pub fn terms(&self) -> &[(Value, i64)] {
        &self.terms
    }

    pub fn factor_of(&self, value: Value) -> i64 {
        self.terms.iter().find(|term| term.0 == value).map_or(0, |term| term.1)
    }

    fn as_factor(&self) -> Option<i64> {
        self.constant.try_into().ok().filter(|_| self.terms.is_empty())
    }

    pub fn plus(mut self, number: i128) -> Option<Self> {
        self.constant = self.constant.checked_add(number)?;
        Some(self)
    }

    pub fn times(&self, factor: i64) -> Option<Self> {
        self.combine(factor, &Self::default(), 0)
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.combine(1, other, -1)
    }

    /// `a * self + b * other`
    pub fn combine(&self, a: i64, other: &Self, b: i64) -> Option<Self> {
        let constant = (self.constant.checked_mul(a.into())?)
            .checked_add(other.constant.checked_mul(b.into())?)?;
        let mut terms = SmallVec::<[(Value, i64); 4]>::new();
        for &(value, factor) in &self.terms {
            terms.push((value, factor.checked_mul(a)?));
        }
        for &(value, factor) in &other.terms {
            let factor = factor.checked_mul(b)?;
            match terms.binary_search_by_key(&value, |term| term.0) {
                Ok(index) => terms[index].1 = terms[index].1.checked_add(factor)?,
                Err(index) => terms.insert(index, (value, factor)),
            }
        }
        terms.retain(|term| term.1 != 0);
        let is_small = terms.len() <= MAX_TERMS && terms.iter().all(|term| term.1 != i64::MIN);
        is_small.then_some(Self { terms, constant })
    }

    /// The greatest value, or `None` if that is not known to fit.
    pub fn max(&self, range_of: impl Fn(Value) -> Interval) -> Option<i128> {
        self.terms.iter().try_fold(self.constant, |sum, &(value, factor)| {
            let range = range_of(value);
            let end = if factor > 0 { range.max() } else { range.min() };
            sum.checked_add(end.checked_mul(factor.into())?)
        })
    }
}
