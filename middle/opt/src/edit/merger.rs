//! Puts something that has several definitions into SSA form.

use super::edges_to;
use crate::analysis::Graph;
use langc_ssa::{Block, Body, Type, Value};
use rustc_hash::FxHashMap;

pub struct Merger<'a> {
    graph: &'a Graph,
    ty: Type,
    at_end: FxHashMap<Block, Value>,
    at_start: FxHashMap<Block, Value>,
    /// Where the defining blocks stand in the dominator tree, sorted.
    positions: Vec<u32>,
    /// The block parameters made so far.
    pub params: Vec<(Block, Value)>,
}

impl<'a> Merger<'a> {
    /// `at_end` is the value with which each defining block ends; the last of a block counts.
    pub fn new(
        graph: &'a Graph,
        ty: Type,
        at_end: impl IntoIterator<Item = (Block, Value)>,
    ) -> Self {
        let at_end: FxHashMap<_, _> = at_end.into_iter().collect();
        let mut positions: Vec<_> =
            at_end.keys().map(|&it| graph.dominators.subtree(it).start).collect();
        positions.sort_unstable();
        Self { graph, ty, at_end, at_start: FxHashMap::default(), positions, params: Vec::new() }
    }

    /// Adds parameters where definitions meet. Some may prove to be trivial.
    pub fn at_start(&mut self, body: &mut Body, block: Block) -> Value {
        let mut next = self.params.len();
        let value = self.find(body, block);
        while let Some(&(join, _)) = self.params.get(next) {
            for from in self.graph.sources(join) {
                let arg = self.at_end.get(&from).copied().unwrap_or_else(|| self.find(body, from));
                edges_to(body, from, join).for_each(|edge| edge.args.push(arg));
            }
            next += 1;
        }
        value
    }

    fn find(&mut self, body: &mut Body, mut block: Block) -> Value {
        let mut passed = Vec::new();
        let value = loop {
            if let Some(&known) = self.at_start.get(&block) {
                break known;
            }
            passed.push(block);
            let Some(parent) = self.graph.dominators.parent(block) else {
                break body.default_of(self.ty);
            };
            if self.graph.cfg.predecessors(block).len() > 1 && self.is_defined_below(parent) {
                let param = body.new_value(self.ty);
                body.blocks[block].params.push(param);
                self.params.push((block, param));
                break param;
            }
            match self.at_end.get(&parent) {
                Some(&defined) => break defined,
                None => block = parent,
            }
        };
        self.at_start.extend(passed.into_iter().map(|block| (block, value)));
        value
    }

    fn is_defined_below(&self, block: Block) -> bool {
        let subtree = self.graph.dominators.subtree(block);
        let next = self.positions.partition_point(|&position| position <= subtree.start);
        self.positions.get(next).is_some_and(|&position| position < subtree.end)
    }
}
