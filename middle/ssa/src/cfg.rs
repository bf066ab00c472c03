//! The control-flow graph of a body, and its dominator tree.

use crate::{Block, Body};
use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;
use std::ops::Range;

const NONE: u32 = u32::MAX;

/// Covers the blocks that the entry reaches.
pub struct Cfg {
    order: Vec<Block>,
    predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>>,
    /// The blocks as the depth-first search met them, each with the rank of its parent.
    search: Vec<(Block, u32)>,
    search_rank: Vec<u32>,
}

impl Cfg {
    pub fn new(body: &Body) -> Self {
        let successors = |block: Block| body.blocks[block].terminator.successors();
        let mut search = vec![(Body::ENTRY, 0)];
        let mut search_rank = vec![NONE; body.blocks.len()];
        search_rank[Body::ENTRY.index()] = 0;
        let mut order = Vec::with_capacity(body.blocks.len());
        let mut stack = vec![(Body::ENTRY, successors(Body::ENTRY))];
        while let Some((block, pending)) = stack.last_mut() {
            match pending.pop() {
                Some(next) if search_rank[next.index()] == NONE => {
                    search_rank[next.index()] = search.len() as u32;
                    search.push((next, search_rank[block.index()]));
                    stack.push((next, successors(next)));
                }
                Some(_) => {}
                None => order.extend(stack.pop().map(|(block, _)| block)),
            }
        }
        order.reverse();
        let mut predecessors = SecondaryMap::<_, SmallVec<_>>::new();
        predecessors.resize(body.blocks.len());
        for &block in &order {
            successors(block).into_iter().for_each(|next| predecessors[next].push(block));
        }
        Self { order, predecessors, search, search_rank }
    }

    /// Reverse postorder: a block comes after those that dominate it, and an expected successor
    /// before the other.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// A block appears once for each of its ways to `block`.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block]
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.search_rank.get(block.index()).is_some_and(|&rank| rank != NONE)
    }
}

#[derive(Clone, Default)]
struct Node {
    parent: Option<Block>,
    children: SmallVec<[Block; 2]>,
    /// The subtree is the `size` nodes from `start` on, in preorder.
    start: u32,
    size: u32,
}

pub struct Dominators {
    nodes: SecondaryMap<Block, Node>,
}

impl Dominators {
    pub fn new(cfg: &Cfg) -> Self {
        let parents = immediate_dominators(cfg);
        let mut nodes = SecondaryMap::<Block, Node>::new();
        nodes.resize(cfg.search_rank.len());
        for &block in &cfg.order[1..] {
            let parent = cfg.search[parents[cfg.search_rank[block.index()] as usize] as usize].0;
            nodes[block].parent = Some(parent);
            nodes[parent].children.push(block);
        }
        for &block in cfg.order.iter().rev() {
            nodes[block].size += 1;
            if let Some(parent) = nodes[block].parent {
                nodes[parent].size += nodes[block].size;
            }
        }
        for &block in &cfg.order {
            let mut start = nodes[block].start + 1;
            for index in 0..nodes[block].children.len() {
                let child = nodes[block].children[index];
                nodes[child].start = start;
                start += nodes[child].size;
            }
        }
        Self { nodes }
    }

    /// The immediate dominator.
    pub fn parent(&self, block: Block) -> Option<Block> {
        self.nodes[block].parent
    }

    /// In the order of [`Cfg::order`].
    pub fn children(&self, block: Block) -> &[Block] {
        &self.nodes[block].children
    }

    /// Takes constant time. A reachable block dominates itself.
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        self.nodes[below].size > 0 && self.subtree(above).contains(&self.nodes[below].start)
    }

    /// The positions, in preorder, of a reachable block and then of those that it dominates.
    pub fn subtree(&self, block: Block) -> Range<u32> {
        self.nodes[block].start..self.nodes[block].start + self.nodes[block].size
    }

    /// Enters each block, walks the blocks that it dominates, and leaves it.
    pub fn walk(&self) -> impl Iterator<Item = Step> {
        let mut stack = vec![Step::Enter(Body::ENTRY)];
        std::iter::from_fn(move || {
            let step = stack.pop()?;
            if let Step::Enter(block) = step {
                stack.push(Step::Leave(block));
                stack.extend(self.children(block).iter().rev().map(|&child| Step::Enter(child)));
            }
            Some(step)
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    Enter(Block),
    Leave(Block),
}

/// Lengauer and Tarjan's algorithm, over search ranks. The usual iteration is quadratic when
/// thousands of checks share their clean-up blocks.
fn immediate_dominators(cfg: &Cfg) -> Vec<u32> {
    let count = cfg.search.len();
    let mut forest = Forest {
        ancestor: vec![NONE; count],
        best: (0..count as u32).collect(),
        semi: (0..count as u32).collect(),
        path: Vec::new(),
    };
    let mut dominator = vec![0; count];
    let mut buckets = vec![SmallVec::<[u32; 4]>::new(); count];
    for (rank, &(block, parent)) in cfg.search.iter().enumerate().skip(1).rev() {
        for predecessor in cfg.predecessors(block) {
            let best = forest.best_on_path(cfg.search_rank[predecessor.index()]);
            forest.semi[rank] = forest.semi[rank].min(forest.semi[best as usize]);
        }
        buckets[forest.semi[rank] as usize].push(rank as u32);
        forest.ancestor[rank] = parent;
        for waiting in std::mem::take(&mut buckets[parent as usize]) {
            let best = forest.best_on_path(waiting);
            let is_higher = forest.semi[best as usize] < forest.semi[waiting as usize];
            dominator[waiting as usize] = if is_higher { best } else { parent };
        }
    }
    for rank in 1..count {
        if dominator[rank] != forest.semi[rank] {
            dominator[rank] = dominator[dominator[rank] as usize];
        }
    }
    dominator
}

struct Forest {
    ancestor: Vec<u32>,
    best: Vec<u32>,
    semi: Vec<u32>,
    path: Vec<usize>,
}

impl Forest {
    /// The node with the least semidominator on the way from `node` to its root. Shortens the way.
    fn best_on_path(&mut self, node: u32) -> u32 {
        let mut at = node as usize;
        while self.ancestor[at] != NONE && self.ancestor[self.ancestor[at] as usize] != NONE {
            self.path.push(at);
            at = self.ancestor[at] as usize;
        }
        while let Some(below) = self.path.pop() {
            let above = self.ancestor[below] as usize;
            if self.semi[self.best[above] as usize] < self.semi[self.best[below] as usize] {
                self.best[below] = self.best[above];
            }
            self.ancestor[below] = self.ancestor[above];
        }
        self.best[node as usize]
    }
}
