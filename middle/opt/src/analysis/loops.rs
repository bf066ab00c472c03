//! Natural loops.

use super::{Definitions, Graph, weight};
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::{Block, Body, Terminator, Value};
use rustc_hash::FxHashSet;

/// A block belongs to at most this many loops, the innermost, so that all loops together are
/// linear in the body.
const MAX_HEIGHT: u32 = 6;

/// The header dominates every block, and each of those reaches it again.
pub struct Loop {
    pub header: Block,
    /// In reverse postorder, with those of inner loops.
    pub blocks: Vec<Block>,
    /// The blocks with an edge back to the header.
    pub latches: Vec<Block>,
    /// The only way in, if that is a block that ends in a jump.
    pub preheader: Option<Block>,
    /// There is no cycle but through the header.
    pub is_innermost: bool,
    members: FxHashSet<Block>,
}

impl Loop {
    pub fn contains(&self, block: Block) -> bool {
        self.members.contains(&block)
    }

    pub fn weight(&self, body: &Body) -> usize {
        self.blocks.iter().map(|&block| weight(&body.blocks[block])).sum()
    }

    pub fn defines(&self, definitions: &Definitions, value: Value) -> bool {
        definitions.block(value).is_some_and(|block| self.contains(block))
    }

    /// Whether every round that ends has run `block`.
    pub fn always_runs(&self, graph: &Graph, block: Block) -> bool {
        self.latches.iter().all(|&latch| graph.dominates(block, latch))
    }
}

pub fn blocks_in_loops(body: &Body, graph: &Graph) -> EntitySet<Block> {
    let mut blocks = EntitySet::new();
    blocks.extend(find_loops(body, graph).into_iter().flat_map(|it| it.blocks));
    blocks
}

/// An inner loop comes before the loops around it.
pub fn find_loops(body: &Body, graph: &Graph) -> Vec<Loop> {
    let mut heights = SecondaryMap::<Block, u32>::new();
    let mut loops = Vec::new();
    for &header in graph.cfg.order().iter().rev().filter(|&&block| graph.is_reentered(block)) {
        let (latches, entries): (Vec<_>, Vec<_>) =
            graph.sources(header).partition(|&from| graph.dominates(header, from));
        let mut members = FxHashSet::from_iter([header]);
        let (mut pending, mut blocks, mut height) = (latches.clone(), vec![header], 1);
        while let Some(block) = pending.pop().filter(|_| height <= MAX_HEIGHT) {
            if members.insert(block) {
                blocks.push(block);
                height = height.max(heights[block] + 1);
                pending.extend(graph.cfg.predecessors(block));
            }
        }
        heights[header] = height;
        if latches.is_empty() || height > MAX_HEIGHT {
            continue;
        }
        blocks.sort_unstable_by_key(|&block| graph.rank(block));
        let preheader = match entries[..] {
            [only] if matches!(body.blocks[only].terminator, Terminator::Jump(_)) => Some(only),
            _ => None,
        };
        loops.push(Loop { header, blocks, latches, preheader, is_innermost: height == 1, members });
    }
    loops
}
