//! The counters of a loop, and the test that ends it.

use super::{Definitions, Graph, Loop};
use langc_ssa::*;

/// Limits the search through the branches of a round.
const MAX_JOINS: usize = 12;

/// A loop with what is needed to ask about it.
#[derive(Clone, Copy)]
pub struct LoopView<'a> {
    pub graph: &'a Graph,
    pub definitions: &'a Definitions,
    pub shape: &'a Loop,
}

/// Every round that ends has found `counter + offset` below `limit` if it `rises`, and else above.
#[derive(Clone, Copy)]
pub struct Test {
    /// The block that ends in the test, and the one where the round goes on.
    pub block: Block,
    pub stay: Block,
    /// A parameter of the header.
    pub counter: Value,
    pub offset: i128,
    pub rises: bool,
    pub limit: Value,
    /// What every round adds to the counter, if that is a constant that leads toward the limit.
    pub step: Option<i128>,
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
        self.common_gain(body, value, &next, MAX_JOINS).filter(|&step| step != 0)
    }

    /// The constant by which each of `values` exceeds `param`.
    fn common_gain(
        &self,
        body: &Body,
        param: Value,
        values: &[Value],
        depth: usize,
    ) -> Option<i128> {
        let mut gains =
            values.iter().map(|&value| match self.definitions.without_addend(body, value) {
                (base, addend) if base == param => Some(addend),
                (base, addend) => {
                    let depth = depth.checked_sub(values.len())?;
                    Some(
                        addend
                            + self.common_gain(body, param, &self.arguments(body, base)?, depth)?,
                    )
                }
            });
        let first = gains.next()??;
        gains.all(|gain| gain == Some(first)).then_some(first)
    }

    /// What arrives at a parameter of a block of the loop other than the header.
    pub fn arguments(&self, body: &Body, param: Value) -> Option<Values> {
        let block = self
            .definitions
            .block(param)
            .filter(|&it| it != self.shape.header && self.shape.contains(it))?;
        self.graph.arguments(body, block, param)
    }

    /// In the order in which a round makes them.
    pub fn tests(&self, body: &Body) -> Vec<Test> {
        let spine = self.shape.blocks.iter().filter(|&&block| self.always_runs(block));
        spine.filter_map(|&block| self.test_in(body, block)).collect()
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
        let orders = [(comparison, a, b), (comparison.swapped(), b, a)].into_iter();
        let tests = orders.filter_map(|(comparison, tested, limit)| {
            let (counter, offset) = self.definitions.without_addend(body, tested);
            self.param_index(body, counter)?;
            let (rises, offset) = match comparison {
                Comparison::Lt => (true, offset),
                Comparison::Le => (true, offset - 1),
                Comparison::Gt => (false, offset),
                Comparison::Ge => (false, offset + 1),
                Comparison::Eq | Comparison::Ne => return None,
            };
            let step = self.constant_step(body, counter).filter(|&step| (step > 0) == rises);
            Some(Test { block, stay, counter, offset, rises, limit, step })
        });
        tests.min_by_key(|test| test.step.is_none())
    }
}
