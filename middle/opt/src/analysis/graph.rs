//! The shape of a body's control flow.

use cranelift_entity::SecondaryMap;
use langc_ssa::{Block, Body, Cfg, Dominators, Edge, Value, Values};

/// Stays true while only instructions, parameters and arguments change.
pub struct Graph {
    pub cfg: Cfg,
    pub dominators: Dominators,
    ranks: SecondaryMap<Block, u32>,
}

impl Graph {
    pub fn new(body: &Body) -> Self {
        let cfg = Cfg::new(body);
        let mut ranks = SecondaryMap::with_capacity(body.blocks.len());
        (0..).zip(cfg.order()).for_each(|(rank, &block)| ranks[block] = rank);
        Self { dominators: Dominators::new(&cfg), cfg, ranks }
    }

    pub fn dominates(&self, above: Block, below: Block) -> bool {
        self.dominators.dominates(above, below)
    }

    /// The position in [`Cfg::order`].
    pub fn rank(&self, block: Block) -> u32 {
        self.ranks[block]
    }

    /// Whether an edge leads to `block` from one that is not earlier. Every cycle has such a block.
    pub fn is_reentered(&self, block: Block) -> bool {
        self.cfg.predecessors(block).last().is_some_and(|&last| self.rank(last) >= self.rank(block))
    }

    /// `block`, and then its dominators from the nearest on.
    pub fn ancestors(&self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(Some(block), |&block| self.dominators.parent(block))
    }

    /// Each predecessor once.
    pub fn sources(&self, block: Block) -> impl Iterator<Item = Block> {
        self.cfg.predecessors(block).chunk_by(Block::eq).map(|same| same[0])
    }

    /// The edges that lead to `block`, which do not include that from a `TryCall`.
    pub fn incoming<'a>(&self, body: &'a Body, block: Block) -> impl Iterator<Item = &'a Edge> {
        let edges = self.sources(block).flat_map(|from| body.blocks[from].terminator.edges());
        edges.filter(move |edge| edge.target == block)
    }

    /// What each edge passes for `param`. `None` if it is no parameter of `block`, or if no edge
    /// leads there, as for an argument of the function or a result of a call.
    pub fn arguments(&self, body: &Body, block: Block, param: Value) -> Option<Values> {
        let index = body.blocks[block].params.iter().position(|&it| it == param)?;
        let args: Values = self.incoming(body, block).map(|edge| edge.args[index]).collect();
        (!args.is_empty()).then_some(args)
    }
}
