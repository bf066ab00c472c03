//! Bounds a variable that one round hands to the next, from what a round can add to it.

use super::{Bound, Extents, MAX_BITS, Side};
use crate::analysis::MAX_CHAIN;
use crate::passes::version::rounds::Rounds;
use langc_ssa::*;

impl Extents<'_> {
    /// A parameter of the header is its start, plus its steps in the rounds before this one.
    pub(super) fn of_carried(
        &mut self,
        param: Value,
        index: usize,
        side: Side,
        block: Block,
    ) -> Option<Bound> {
        let start = Bound::likely(self.starts[&param]);
        let step = self.step(param, index, side)?;
        let range = self.formulas.range(step.term);
        if (side == Side::High && range.max() <= 0) || (side == Side::Low && range.min() >= 0) {
            return Some(start);
        }
        let Rounds { stay, count, .. } = self.rounds?;
        let graph = self.view.graph;
        let has_passed = graph.cfg.predecessors(stay).len() == 1 && graph.dominates(stay, block);
        let earlier = self.formulas.with_number(IntOp::Add, count, -i128::from(has_passed));
        (range.bits() + self.formulas.range(earlier).bits() <= MAX_BITS).then_some(())?;
        // A variable that moves both ways, such as the depth of a stack, seldom gets far.
        let other = self.step(param, index, side.opposite()).map(|it| self.formulas.range(it.term));
        let is_steady =
            other.is_some_and(|it| it.union(range).min() >= 0 || it.union(range).max() <= 0);
        let is_given = !self.given.is_empty();
        let doubt = if is_steady || is_given { step.doubt } else { step.doubt.max(1) };
        let doubt = doubt.saturating_mul(self.formulas.range(earlier).max().min(1 << 32));
        let outward = self.formulas.with_number(side.outer(), step.term, 0);
        let travel = Bound { term: self.formulas.int(IntOp::Mul, outward, earlier), doubt };
        Some(self.combine(IntOp::Add, start, travel))
    }

    fn step(&mut self, param: Value, index: usize, side: Side) -> Option<Bound> {
        let mut budget = 4 * MAX_CHAIN;
        let next = self.view.next_values(self.body, index);
        let steps = next.into_iter().map(|next| self.gain(next, param, side, &mut budget));
        let steps = steps.collect::<Option<_>>()?;
        self.outermost(side, steps)
    }

    /// A bound of `value - param`, in a round that ends.
    fn gain(
        &mut self,
        value: Value,
        param: Value,
        side: Side,
        budget: &mut usize,
    ) -> Option<Bound> {
        *budget = budget.checked_sub(1)?;
        let zero = Bound::likely(self.formulas.number(0));
        if value == param || !self.view.defines(value) {
            return (value == param).then_some(zero);
        }
        let block = self.rounds.map_or(self.view.shape.header, |rounds| rounds.stay);
        match self.view.definitions.op(value) {
            None => {
                let gains = self
                    .view
                    .arguments(self.body, value)?
                    .into_iter()
                    .map(|it| self.gain(it, param, side, budget));
                let gains = gains.collect::<Option<_>>()?;
                self.outermost(side, gains)
            }
            Some(&Op::Narrow(inner)) => self.gain(inner, param, side, budget),
            Some(&Op::Int(IntOp::Add, a, b)) => {
                [(a, b), (b, a)].into_iter().find_map(|(own, added)| {
                    let (gain, added) =
                        (self.gain(own, param, side, budget)?, self.bound(added, side, block));
                    Some(self.combine(IntOp::Add, gain, added))
                })
            }
            Some(&Op::Int(IntOp::Sub, own, taken)) => {
                let gain = self.gain(own, param, side, budget)?;
                let taken = self.bound(taken, side.opposite(), block);
                Some(self.combine(IntOp::Sub, gain, taken))
            }
            // Clamping to an end of the parameter's type can only take back what was gained.
            Some(&Op::Int(op @ (IntOp::Min | IntOp::Max), own, end)) => {
                let (end, range) = (self.body.as_int(end)?, self.body.range_of(param));
                (if op == IntOp::Min { end >= range.max() } else { end <= range.min() })
                    .then_some(())?;
                let gain = self.gain(own, param, side, budget)?;
                self.outermost(side, vec![gain, zero])
            }
            Some(_) => None,
        }
    }
}
