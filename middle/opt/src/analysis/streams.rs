//! Accesses that step through memory.

use super::{Linear, LoopView, MAX_CHAIN, Place, Test, is_pure, operands};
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
    pub index: Linear,
}

impl Stream {
    pub fn new(body: &Body, view: LoopView, place: Place) -> Option<Self> {
        let stream = Self::from_any_base(body, view, place).filter(|_| !view.defines(place.base));
        stream.filter(|it| it.stride != 0 || place.index.is_none())
    }

    /// As it would be once its base is hoisted out of the loop. This is only a guess.
    pub fn from_any_base(body: &Body, view: LoopView, place: Place) -> Option<Self> {
        let Some((index, size)) = place.index else {
            return Some(Self { place, stride: 0, index: Linear::default() });
        };
        let index = linear(body, view, index, MAX_DEPTH);
        let mut moving = index.terms().iter().filter(|term| !is_fixed(view, term.0, MAX_DEPTH));
        let (counter, factor) = match (moving.next(), moving.next()) {
            (None, _) => return Some(Self { place, stride: 0, index }),
            (Some(&term), None) => term,
            _ => return None,
        };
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
}

/// The loads and stores of a loop that has the shape to be vectorized, once its checks are gone.
pub struct Streams {
    pub test: Test,
    pub loads: Vec<(Block, Stream)>,
    pub stores: Vec<(Block, Stream)>,
}

impl Streams {
    /// It is a guess, on which only the choice among correct forms of the loop may rest.
    pub fn find(body: &Body, view: LoopView) -> Option<Self> {
        let test = view.tests(body).into_iter().find(|test| test.step.is_some())?;
        let is_plain = |&block: &Block| match &body.blocks[block].terminator {
            Terminator::Jump(_) | Terminator::Check { .. } => true,
            Terminator::Branch { then, otherwise, .. } => {
                block == test.block
                    || [then, otherwise].iter().all(|it| view.shape.contains(it.target))
            }
            _ => false,
        };
        if !view.shape.is_innermost || !view.shape.blocks.iter().all(is_plain) {
            return None;
        }
        let (mut loads, mut stores) = (Vec::new(), Vec::new());
        for (block, inst) in view.insts(body).filter(|(_, inst)| !is_pure(&inst.op)) {
            let place = Place::of(body, view.definitions, &inst.op)?;
            let list = if matches!(inst.op, Op::Load { .. }) { &mut loads } else { &mut stores };
            list.push((block, Stream::from_any_base(body, view, place)?));
        }
        let is_serial = |(_, store): &(_, Stream)| {
            store.stride != 0 && loads.iter().any(|(_, load)| store.feeds(load))
        };
        (!stores.iter().any(is_serial)).then_some(Self { test, loads, stores })
    }
}

fn linear(body: &Body, view: LoopView, value: Value, depth: usize) -> Linear {
    let op = view.definitions.op(value).filter(|_| depth > 0 && view.defines(value));
    op.and_then(|op| Linear::of(op, |operand| linear(body, view, operand, depth - 1)))
        .unwrap_or_else(|| Linear::atom(body, value))
}

/// Whether `value` is the same in every round, as a sum or product of values from outside.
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
