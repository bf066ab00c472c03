//! Where a stream starts.

use crate::analysis::*;
use crate::passes::version::extent::Starts;
use crate::passes::version::formulas::{Formulas, Term};
use langc_ssa::*;

/// Exactly how many bytes from its base the access is in the first round.
pub fn first_offset(
    stream: &Stream,
    body: &Body,
    view: LoopView,
    formulas: &mut Formulas,
    starts: &Starts,
) -> Option<Term> {
    let mut first = FirstRound { body, view, formulas, starts };
    let mut index = first.formulas.number(stream.index.constant);
    for &(value, factor) in stream.index.terms() {
        let (value, factor) = (first.value(value)?, first.formulas.number(factor.into()));
        let product = first.int(IntOp::Mul, value, factor)?;
        index = first.int(IntOp::Add, product, index)?;
    }
    let size = stream.place.index.map_or(0, |(_, size)| size);
    let [size, offset] = [size.into(), stream.place.offset].map(|it| first.formulas.number(it));
    let bytes = first.int(IntOp::Mul, index, size)?;
    first.int(IntOp::Add, bytes, offset)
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
