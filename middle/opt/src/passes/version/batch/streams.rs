//! Accesses that step through memory.

use crate::analysis::*;
use crate::passes::version::extent::Starts;
use crate::passes::version::formulas::{Formulas, Term};
use langc_ssa::*;

/// Accesses that are further apart from round to round do not fill a vector.
const MAX_STRIDE_BYTES: i128 = 32;
/// How many operations deep an index is followed.
const MAX_DEPTH: usize = MAX_CHAIN / 4;

/// An access whose address moves by the same number of bytes in every round.
pub struct Stream {
    pub place: Place,
    pub stride: i128,
    /// The place's index, as a sum of one counter and of values that are the same in every round.
    index: Linear,
}

impl Stream {
    pub fn new(body: &Body, view: LoopView, place: Place) -> Option<Self> {
        (!view.defines(place.base)).then_some(())?;
        let Some((index, size)) = place.index else {
            return Some(Self { place, stride: 0, index: Linear::default() });
        };
        let index = linear(body, view, index, MAX_DEPTH);
        let mut moving = index.terms().iter().filter(|term| !is_fixed(view, term.0, MAX_DEPTH));
        let (Some(&(counter, factor)), None) = (moving.next(), moving.next()) else { return None };
        let step = view.constant_step(body, counter)?;
        let stride = step.checked_mul(factor.into())?.checked_mul(size.into())?;
        (stride.abs() <= MAX_STRIDE_BYTES).then_some(Self { place, stride, index })
    }

    /// Whether a later round loads, through the same index, a byte that this has stored.
    pub fn feeds(&self, load: &Self) -> bool {
        let (stored, loaded) = (&self.place, &load.place);
        // The two meet when the load has moved on by more than `near` and less than `far`.
        let (near, far) = match self.stride < 0 {
            false => (stored.offset - loaded.end(), stored.end() - loaded.offset),
            true => (loaded.offset - stored.end(), loaded.end() - stored.offset),
        };
        let moved = match self.stride.abs() {
            0 => 0,
            step => (near.div_euclid(step) + 1).max(1) * step,
        };
        stored.is_beside(loaded) && near < moved && moved < far
    }

    /// Exactly how many bytes from its base the access is in the first round.
    pub fn first_offset(
        &self,
        body: &Body,
        view: LoopView,
        formulas: &mut Formulas,
        starts: &Starts,
    ) -> Option<Term> {
        let mut first = FirstRound { body, view, formulas, starts };
        let mut index = first.formulas.number(self.index.constant);
        for &(value, factor) in self.index.terms() {
            let (value, factor) = (first.value(value)?, first.formulas.number(factor.into()));
            let product = first.int(IntOp::Mul, value, factor)?;
            index = first.int(IntOp::Add, product, index)?;
        }
        let size = self.place.index.map_or(0, |(_, size)| size);
        let [size, offset] = [size.into(), self.place.offset].map(|it| first.formulas.number(it));
        let bytes = first.int(IntOp::Mul, index, size)?;
        first.int(IntOp::Add, bytes, offset)
    }
}

/// Computes counters and fixed values as they are in the first round.
struct FirstRound<'a> {
    body: &'a Body,
    view: LoopView<'a>,
    formulas: &'a mut Formulas,
    starts: &'a Starts,
}

impl FirstRound<'_> {
    fn value(&mut self, value: Value) -> Option<Term> {
        let term = match self.view.definitions.op(value) {
            _ if !self.view.defines(value) => self.formulas.value(self.body, value),
            None => *self.starts.get(&value)?,
            Some(&Op::Narrow(inner)) => self.value(inner)?,
            Some(&Op::Int(op, left, right)) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.int(op, left, right)?
            }
            Some(_) => return None,
        };
        // The value is no data, so its promise holds.
        Some(self.formulas.narrow(term, self.body.range_of(value)))
    }

    fn int(&mut self, op: IntOp, left: Term, right: Term) -> Option<Term> {
        Some(self.formulas.int(op, left, right))
            .filter(|&it| !self.formulas.range(it).is_saturated())
    }
}

fn linear(body: &Body, view: LoopView, value: Value, depth: usize) -> Linear {
    let op = view.definitions.op(value).filter(|_| depth > 0 && view.defines(value));
    op.and_then(|op| Linear::of(op, |operand| linear(body, view, operand, depth - 1)))
        .unwrap_or_else(|| Linear::atom(body, value))
}

/// Whether `value` is the same in every round, and [`FirstRound`] can compute it.
fn is_fixed(view: LoopView, value: Value, depth: usize) -> bool {
    match view.definitions.op(value) {
        _ if !view.defines(value) => true,
        Some(op @ (Op::Narrow(_) | Op::Int(IntOp::Add | IntOp::Sub | IntOp::Mul, ..)))
            if depth > 0 =>
        {
            operands(op).into_iter().all(|operand| is_fixed(view, operand, depth - 1))
        }
        _ => false,
    }
}
