//! The counters of a loop, and the test that ends it.

use super::{Definitions, Graph, Loop};
use langc_ssa::*;

/// A loop with what is needed to ask about it.
#[derive(Clone, Copy)]
pub struct LoopView<'a> {
    pub graph: &'a Graph,
    pub definitions: &'a Definitions,
    pub shape: &'a Loop,
}

/// Every round that ends has found `counter + offset` short of `limit`, in the direction of `step`.
#[derive(Clone, Copy)]
pub struct Test {
    /// The block that ends in the test, and the one where the round goes on.
    pub block: Block,
    pub stay: Block,
    /// A parameter of the header, to which every round adds exactly `step`.
    pub counter: Value,
    pub step: i128,
    pub offset: i128,
    pub limit: Value,
}

impl LoopView<'_> {
    pub fn defines(&self, value: Value) -> bool {
        self.shape.defines(self.definitions, value)
    }

    pub fn always_runs(&self, block: Block) -> bool {
        self.shape.always_runs(self.graph, block)
    }

    pub fn insts<'b>(&self, body: &'b Body) -> impl Iterator<Item = (Block, &'b Inst)> {
        let blocks = self.shape.blocks.iter();
        blocks.flat_map(|&block| body.blocks[block].insts.iter().map(move |inst| (block, inst)))
    }

    /// Where `value` stands among the header's parameters.
    pub fn param_index(&self, body: &Body, value: Value) -> Option<usize> {
        body.blocks[self.shape.header].params.iter().position(|&param| param == value)
    }

    /// What the header's parameter at `index` is in the next round, for each way there.
    pub fn next_values(&self, body: &Body, index: usize) -> Values {
        let edges = self.shape.latches.iter().flat_map(|&it| body.blocks[it].terminator.edges());
        edges.filter(|edge| edge.target == self.shape.header).map(|edge| edge.args[index]).collect()
    }

    /// What every round adds to `value`, if that is a parameter of the header.
    pub fn constant_step(&self, body: &Body, value: Value) -> Option<i128> {
        let next = self.next_values(body, self.param_index(body, value)?);
        let mut sums = next.into_iter().map(|next| self.definitions.without_addend(body, next));
        let (base, step) = sums.next()?;
        (base == value && step != 0 && sums.all(|other| other == (base, step))).then_some(step)
    }

    pub fn test(&self, body: &Body) -> Option<Test> {
        let mut spine = self.shape.blocks.iter().filter(|&&block| self.always_runs(block));
        spine.find_map(|&block| self.test_in(body, block))
    }

    fn test_in(&self, body: &Body, block: Block) -> Option<Test> {
        let Terminator::Branch { condition, then, otherwise } = &body.blocks[block].terminator
        else {
            return None;
        };
        let (comparison, a, b) = self.definitions.comparison(body, *condition)?;
        let (comparison, stay) = match [then, otherwise].map(|it| self.shape.contains(it.target)) {
            [true, false] => (comparison, then.target),
            [false, true] => (comparison.negated(), otherwise.target),
            _ => return None,
        };
        [(comparison, a, b), (comparison.swapped(), b, a)].into_iter().find_map(
            |(comparison, tested, limit)| {
                let (counter, offset) = self.definitions.without_addend(body, tested);
                let step = self.constant_step(body, counter)?;
                let offset = match (comparison, step > 0) {
                    (Comparison::Lt, true) | (Comparison::Gt, false) => offset,
                    (Comparison::Le, true) | (Comparison::Ge, false) => offset - step.signum(),
                    _ => return None,
                };
                Some(Test { block, stay, counter, step, offset, limit })
            },
        )
    }
}
