//! Decides whether LLVM could run the rounds of a loop side by side, were its checks gone, and
//! whether running past a failed check would do no harm that cannot be undone.

use super::demands::{Demand, Origin, accumulated, dependents};
use crate::analysis::*;
use langc_ssa::*;
use rustc_hash::FxHashSet;

/// Accesses that are further apart from round to round do not fill a vector.
const MAX_STRIDE_BYTES: i128 = 32;

/// A store whose address moves by the same number of bytes in every round.
pub struct Stream {
    pub place: Place,
    pub stride: i128,
}

/// Every load and store of the loop runs in each round, at an address that no data decide.
pub struct Lanes {
    /// The values that depend on memory or on a sum. They may be wrong after a failed check.
    pub data: FxHashSet<Value>,
    pub accumulated: FxHashSet<Value>,
    pub stores: Vec<Stream>,
}

impl Lanes {
    pub fn find(body: &Body, view: LoopView, test: Test, open: &[Demand]) -> Option<Self> {
        let header = &body.blocks[view.shape.header];
        let is_counter = |value| view.constant_step(body, value).is_some();
        let data = dependents(body, view, |value| match view.definitions.op(value) {
            Some(op) => !is_pure(op),
            None => !is_counter(value),
        });
        let is_overflow = |it: &Demand| {
            matches!(it.origin, Origin::Clamp(_) | Origin::Check(CheckKind::Overflow, _))
        };
        let is_plain = test.block == view.shape.header
            && !view.defines(test.limit)
            && header
                .insts
                .iter()
                .all(|inst| is_pure(&inst.op) && !data.contains(&inst.results[0]))
            && header.params.iter().all(|&param| body.type_of(param).range().is_some())
            && open.iter().all(is_overflow)
            && view.shape.blocks[1..].iter().all(|&block| stays_inside(body, view, block));
        let mut lanes = is_plain.then(|| Self {
            data,
            accumulated: accumulated(body, view),
            stores: vec![],
        })?;
        let mut loads = Vec::new();
        for (block, inst) in view.insts(body) {
            if is_pure(&inst.op) {
                lanes.is_parallel(body, &inst.op).then_some(())?;
                continue;
            }
            let place =
                Place::of(body, view.definitions, &inst.op).filter(|_| view.always_runs(block))?;
            let stream = Stream { place, stride: stride(body, view, &place)? };
            match inst.op {
                Op::Store { value, .. }
                    if stream.stride != 0 && lanes.accumulated.contains(&value) =>
                {
                    return None;
                }
                Op::Store { .. } => lanes.stores.push(stream),
                _ => loads.push(stream),
            }
        }
        (!lanes.stores.iter().any(|store| loads.iter().any(|load| feeds(store, load))))
            .then_some(lanes)
    }

    fn is_parallel(&self, body: &Body, op: &Op) -> bool {
        use IntOp::*;
        let (Op::Int(operator, left, right) | Op::Wrapping { op: operator, left, right, .. }) = *op
        else {
            return !matches!(op, Op::Reinterpret(_));
        };
        let is_serial = self.accumulated.contains(&left) || self.accumulated.contains(&right);
        match operator {
            Div | Mod => !is_serial && body.as_int(right).is_some(),
            Shl | Shr => !is_serial && !self.data.contains(&right),
            Mul => !is_serial,
            MulCapped => false,
            _ => true,
        }
    }
}

/// Whether only a failed check leaves the loop from `block`.
fn stays_inside(body: &Body, view: LoopView, block: Block) -> bool {
    match &body.blocks[block].terminator {
        Terminator::Check { ok, fail, .. } => {
            view.shape.contains(ok.target) && !view.shape.contains(fail.target)
        }
        Terminator::Jump(_) => true,
        Terminator::Branch { then, otherwise, .. } => {
            [then, otherwise].iter().all(|edge| view.shape.blocks[1..].contains(&edge.target))
        }
        _ => false,
    }
}

/// Whether a later round loads what the store wrote.
fn feeds(store: &Stream, load: &Stream) -> bool {
    let distance = store.place.offset - load.place.offset;
    store.place.is_beside(&load.place)
        && (store.stride == 0 && distance == 0
            || distance * store.stride > 0 && distance % store.stride == 0)
}

fn stride(body: &Body, view: LoopView, place: &Place) -> Option<i128> {
    (!view.defines(place.base)).then_some(())?;
    let Some((index, size)) = place.index else { return Some(0) };
    let form = linear(body, view, index, MAX_CHAIN / 4);
    let mut moving = form.terms().iter().filter(|term| !is_fixed(view, term.0, MAX_CHAIN / 4));
    let (Some(&(counter, factor)), None) = (moving.next(), moving.next()) else { return None };
    let bytes =
        view.constant_step(body, counter)?.checked_mul(factor.into())?.checked_mul(size.into())?;
    (bytes.abs() <= MAX_STRIDE_BYTES).then_some(bytes)
}

fn linear(body: &Body, view: LoopView, value: Value, depth: usize) -> Linear {
    let op = view.definitions.op(value).filter(|_| depth > 0 && view.defines(value));
    op.and_then(|op| Linear::of(op, |operand| linear(body, view, operand, depth - 1)))
        .unwrap_or_else(|| Linear::atom(body, value))
}

/// Whether `value` is the same in every round, and is made so that its bounds are exact.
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
