//! Chooses the loops that may gain from a twin, and copies them.

use super::demands::demands;
use crate::analysis::*;
use crate::edit::*;
use langc_ssa::*;
use rustc_hash::FxHashMap;

const MAX_LOOP_WEIGHT: usize = 400;

/// By the header of the twin.
pub type Pairs = FxHashMap<Block, Pair>;

/// A loop and its twin.
pub struct Pair {
    /// Ends in a check that leads to the twin, and that keeps the original reachable meanwhile.
    fork: Block,
    /// Enters the original at its first round.
    pub fallback: Block,
    /// The original's header, with the twin's parameters for its own.
    pub resume: Edge,
    original_params: Vec<Value>,
}

impl Pair {
    fn new(body: &mut Body, shape: &Loop, fork: Block, replica: &Replica) -> Self {
        let (entry, twin) = (entry_edge(body, fork), replica.block(shape.header));
        let fallback = block_for(body, entry.clone());
        let ok = block_for(body, Edge { target: twin, ..entry }).into();
        let (kind, condition) = (CheckKind::FastPath, body.int(1));
        body.blocks[fork].terminator =
            Terminator::Check { kind, condition, location: None, ok, fail: fallback.into() };
        let resume =
            Edge { target: shape.header, args: body.blocks[twin].params.as_slice().into() };
        Self { fork, fallback, resume, original_params: body.blocks[shape.header].params.clone() }
    }

    /// Whether a new edge may lead to `fallback`. Value numbering may have given it parameters.
    pub fn can_fall_back(&self, body: &Body) -> bool {
        body.blocks[self.fallback].params.is_empty()
    }

    /// Whether `resume` still brings the original all that it needs for any round.
    pub fn can_resume(&self, body: &Body, twin: Block) -> bool {
        body.blocks[self.fallback].definitions().next().is_none()
            && body.blocks[self.resume.target].params == self.original_params
            && body.blocks[twin].params.starts_with(&self.resume.args)
    }

    pub fn drop_twin(&self, body: &mut Body) {
        let to_fallback = body.blocks[self.fork].terminator.edges()[1].clone();
        body.blocks[self.fork].terminator = Terminator::Jump(to_fallback);
    }
}

pub fn copy_loops(body: &mut Body, growth_left: &mut usize) -> Pairs {
    add_preheaders(body);
    let graph = Graph::new(body);
    let loops = find_loops(body, &graph);
    let (mut pairs, mut twins) = (Pairs::default(), Twins::default());
    for (shape, preheader) in choose(body, &graph, &loops, growth_left) {
        let replica = Replica::new(body, &shape.blocks);
        twins.add(&replica);
        pairs.insert(replica.block(shape.header), Pair::new(body, shape, preheader, &replica));
    }
    twins.repair(body);
    pairs
}

/// The loops with demands and without calls, each with its preheader, as far as they are paid for.
fn choose<'a>(
    body: &Body,
    graph: &Graph,
    loops: &'a [Loop],
    growth_left: &mut usize,
) -> Vec<(&'a Loop, Block)> {
    if loops.is_empty() {
        return Vec::new();
    }
    let (definitions, usual) = (Definitions::new(body, &graph.cfg), usual_blocks(body));
    let calls =
        |&block: &Block| usual.contains(block) && body.blocks[block].calls().next().is_some();
    let candidates = loops.iter().rev().filter(|it| it.is_innermost && usual.contains(it.header));
    let chosen = candidates.filter_map(|shape| {
        let (preheader, view) =
            (shape.preheader?, LoopView { graph, definitions: &definitions, shape });
        let size = shape.weight(body);
        let is_worthwhile = size <= MAX_LOOP_WEIGHT.min(*growth_left)
            && !shape.blocks.iter().any(calls)
            && !demands(body, view).is_empty();
        is_worthwhile.then(|| *growth_left -= size)?;
        Some((shape, preheader))
    });
    chosen.collect()
}

/// Each view shows the body as it was before the first visit. So a visit may change only its own
/// twin and the blocks in front of that.
pub fn each_twin(
    body: &mut Body,
    pairs: &Pairs,
    mut visit: impl FnMut(&mut Body, LoopView, &Pair),
) {
    let graph = Graph::new(body);
    let definitions = Definitions::new(body, &graph.cfg);
    for shape in &find_loops(body, &graph) {
        if let Some(pair) = pairs.get(&shape.header) {
            visit(body, LoopView { graph: &graph, definitions: &definitions, shape }, pair);
        }
    }
}
