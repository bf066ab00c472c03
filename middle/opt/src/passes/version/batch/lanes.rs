//! Decides whether LLVM could run the rounds of a loop side by side, were its checks gone, and
//! whether running past a failed check would do no harm that cannot be undone.

use crate::analysis::*;
use crate::passes::version::demands::{Demand, Origin};
use langc_ssa::*;
use rustc_hash::FxHashSet;

/// Every load and store of the loop runs in each round, at an address that no data decide. Only the
/// header's test and failed checks end the loop.
pub struct Lanes {
    /// The values that depend on memory, on a sum or on a branch. They may be wrong after a failed
    /// check, and so may a range that rests on such a branch.
    pub data: FxHashSet<Value>,
    pub accumulated: FxHashSet<Value>,
    pub stores: Vec<Stream>,
}

impl Lanes {
    pub fn find(body: &Body, view: LoopView, test: Test, open: &[Demand]) -> Option<Self> {
        let header = &body.blocks[view.shape.header];
        let is_counter = |value| view.constant_step(body, value).is_some();
        let data = dependents(body, view, |value| match view.definitions.op(value) {
            Some(op) => {
                !is_pure(op)
                    || view.definitions.block(value).is_some_and(|it| !view.always_runs(it))
            }
            None => !is_counter(value),
        });
        let is_overflow = |it: &Demand| {
            matches!(it.origin, Origin::Clamp(_) | Origin::Check(CheckKind::Overflow, _))
        };
        // A counter whose next value has passed through data could go wrong with those.
        let keeps_counting = |(index, &param): (usize, &Value)| {
            body.type_of(param).range().is_some()
                && (data.contains(&param)
                    || view.next_values(body, index).iter().all(|next| !data.contains(next)))
        };
        let is_plain = test.block == view.shape.header
            && !view.defines(test.limit)
            && (header.insts.iter())
                .all(|inst| is_pure(&inst.op) && !data.contains(&inst.results[0]))
            && header.params.iter().enumerate().all(keeps_counting)
            && open.iter().all(is_overflow)
            && view.shape.blocks[1..].iter().all(|&block| stays_inside(body, view, block, open));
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
            let stream = Stream::new(body, view, place)?;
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
        (!lanes.stores.iter().any(|store| loads.iter().any(|load| store.feeds(load))))
            .then_some(lanes)
    }

    fn is_parallel(&self, body: &Body, op: &Op) -> bool {
        use IntOp::*;
        // Data that cancel, as in `(i + item) - item`, no longer do once they wrap.
        if let Op::Offset { index, .. } = op {
            return !self.data.contains(index);
        }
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

/// Whether only a failed check leaves the loop from `block`, and each open one that fails does.
fn stays_inside(body: &Body, view: LoopView, block: Block, open: &[Demand]) -> bool {
    match &body.blocks[block].terminator {
        Terminator::Check { ok, fail, .. } => {
            let is_open = |it: &Demand| it.block == block && matches!(it.origin, Origin::Check(..));
            view.shape.contains(ok.target)
                && !(view.shape.contains(fail.target) && open.iter().any(is_open))
        }
        Terminator::Jump(_) => true,
        Terminator::Branch { then, otherwise, .. } => {
            [then, otherwise].iter().all(|edge| view.shape.blocks[1..].contains(&edge.target))
        }
        _ => false,
    }
}
