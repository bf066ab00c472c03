//! Lets the search for a variable's value pass over code that does not write it. Without this,
//! thousands of variables that live across thousands of branches take quadratic time.
//!
//! The rank of a block is its position in [`Cfg::order`].

use crate::{Block, Body, Cfg, Dominators};
use cranelift_entity::SecondaryMap;

#[derive(Clone, Copy)]
struct Node {
    rank: usize,
    depth: usize,
    parent: Block,
    /// A dominator, chosen so that any other is reached in a logarithmic number of steps.
    leap: Block,
    /// The innermost that holds the block.
    cycle: Option<usize>,
}

/// The ranks from the target of a backward edge to the last that can lead there. Two are apart, or
/// one holds the other.
struct Cycle {
    first: usize,
    last: usize,
    outer: Option<usize>,
}

pub(super) struct Shortcuts {
    nodes: SecondaryMap<Block, Node>,
    cycles: Vec<Cycle>,
}

impl Shortcuts {
    pub(super) fn new(cfg: &Cfg) -> Self {
        let entry = Node { rank: 0, depth: 0, parent: Body::ENTRY, leap: Body::ENTRY, cycle: None };
        let (mut nodes, dominators) = (SecondaryMap::with_default(entry), Dominators::new(cfg));
        for (rank, &block) in cfg.order().iter().enumerate() {
            let Some(parent) = dominators.parent(block) else { continue };
            let near: Node = nodes[parent];
            let (middle, far) = (nodes[near.leap], nodes[nodes[near.leap].leap]);
            let is_even = near.depth - middle.depth == middle.depth - far.depth;
            let leap = if is_even { middle.leap } else { parent };
            nodes[block] = Node { rank, depth: near.depth + 1, parent, leap, cycle: None };
        }
        let mut shortcuts = Self { nodes, cycles: Vec::new() };
        shortcuts.find_cycles(cfg);
        shortcuts
    }

    fn find_cycles(&mut self, cfg: &Cfg) {
        // What follows the current block, the nearest last: cycles, and blocks outside of those.
        let mut later: Vec<(usize, Option<usize>)> = Vec::new();
        for (first, &block) in cfg.order().iter().enumerate().rev() {
            let sources = cfg.predecessors(block).iter().map(|&from| self.rank(from));
            let Some(mut last) = sources.max().filter(|&source| source >= first) else {
                later.push((first, None));
                continue;
            };
            let cycle = Some(self.cycles.len());
            self.nodes[block].cycle = cycle;
            while let Some((rank, inner)) = later.pop_if(|(rank, _)| *rank <= last) {
                match inner {
                    Some(inner) => {
                        self.cycles[inner].outer = cycle;
                        last = last.max(self.cycles[inner].last);
                    }
                    None => self.nodes[cfg.order()[rank]].cycle = cycle,
                }
            }
            self.cycles.push(Cycle { first, last, outer: None });
            later.push((first, cycle));
        }
    }

    pub(super) fn rank(&self, block: Block) -> usize {
        self.nodes[block].rank
    }

    /// A dominator of `block`, or that itself, at whose start a variable holds the same as at the
    /// start of `block`. `writers` are the sorted ranks of the blocks that write the variable.
    pub(super) fn origin(&self, mut block: Block, writers: &[usize]) -> Block {
        let Node { rank, cycle, .. } = self.nodes[block];
        let (earlier, later) = writers.split_at(writers.partition_point(|&writer| writer < rank));
        let around = std::iter::successors(cycle, |&it| self.cycles[it].outer);
        let mut around = around.map(|it| &self.cycles[it]);
        let writing = later.first().and_then(|&next| around.find(|cycle| cycle.last >= next));
        let least = earlier.last().map_or(0, |last| last + 1).max(writing.map_or(0, |it| it.first));
        while block != Body::ENTRY {
            let Node { parent, leap, .. } = self.nodes[block];
            match [leap, parent].into_iter().find(|&above| self.rank(above) >= least) {
                Some(above) => block = above,
                None => break,
            }
        }
        block
    }
}
