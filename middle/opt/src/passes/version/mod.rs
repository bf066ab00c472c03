//! Gives an innermost loop an unchecked twin. Tests in front of the twin show that its checks
//! would pass in every round; where they do not, the original runs. So an error still comes in
//! the same round, after the same effects.

mod batch;
mod demands;
mod extent;
mod lanes;
mod rounds;
mod wrapping;

use super::hoist::hoist;
use super::number::number_values;
use super::simplify::{drop_trivial_params, simplify};
use crate::analysis::*;
use crate::edit::*;
use demands::{Demand, demands};
use extent::Extents;
use langc_ssa::*;
use rounds::Rounds;
use rustc_hash::FxHashMap;

const MAX_LOOP_WEIGHT: usize = 400;
/// The twins may weigh this much, and a quarter of the module.
const FREE_GROWTH: usize = 3000;
/// How many loads deep, as in `self.text.length`, an invariant is followed out of a loop.
const LOAD_DEPTH: usize = 3;

pub fn run(module: &mut Module) {
    let writes = writes(module);
    let (calls, recursion) = (CallGraph::new(module), Recursion::new(module));
    let still_read = reads_after_errors(module, &calls);
    let blocks =
        module.functions.values().flat_map(|it| &it.body).flat_map(|it| it.blocks.values());
    let mut growth_left = FREE_GROWTH + blocks.map(weight).sum::<usize>() / 4;
    each_function(module, |id, body, module| {
        if module.functions[id].handling == Handling::Unoptimized {
            return;
        }
        let pairs = copy_loops(body, &mut growth_left);
        if !pairs.is_empty() {
            let is_recursive = recursion.includes(id);
            let context =
                Context { module, writes: &writes, still_read: &still_read[id], is_recursive };
            improve_twins(body, &context, &pairs);
        }
    });
}

struct Context<'a> {
    module: &'a Module,
    writes: &'a Footprints,
    /// What may be read after an error in this function.
    still_read: &'a Regions,
    is_recursive: bool,
}

/// A loop and its twin.
struct Pair {
    /// Ends in a check that leads to the twin, and that keeps the original reachable meanwhile.
    fork: Block,
    /// Enters the original at its first round.
    fallback: Block,
    /// The original's header, with the twin's parameters for its own.
    resume: Edge,
    original_params: Vec<Value>,
}

/// The pairs, by the header of the twin.
fn copy_loops(body: &mut Body, growth_left: &mut usize) -> FxHashMap<Block, Pair> {
    add_preheaders(body);
    let graph = Graph::new(body);
    let loops = find_loops(body, &graph);
    let mut pairs = FxHashMap::default();
    if loops.is_empty() {
        return pairs;
    }
    let (definitions, usual) = (Definitions::new(body, &graph.cfg), usual_blocks(body));
    let mut twins = Twins::default();
    for shape in loops.iter().rev().filter(|it| it.is_innermost && usual.contains(it.header)) {
        let view = LoopView { graph: &graph, definitions: &definitions, shape };
        let size: usize = shape.blocks.iter().map(|&block| weight(&body.blocks[block])).sum();
        let calls =
            |&block: &Block| usual.contains(block) && body.blocks[block].calls().next().is_some();
        let is_worthwhile = size <= MAX_LOOP_WEIGHT.min(*growth_left)
            && !shape.blocks.iter().any(calls)
            && !demands(body, view).is_empty();
        let Some(fork) = shape.preheader.filter(|_| is_worthwhile) else { continue };
        *growth_left -= size;
        let replica = Replica::new(body, &shape.blocks);
        twins.add(&replica);
        let (entry, twin) = (entry_edge(body, fork), replica.block(shape.header));
        let fallback = block_for(body, entry.clone());
        let ok = block_for(body, Edge { target: twin, ..entry }).into();
        let (kind, condition) = (CheckKind::FastPath, body.int(1));
        body.blocks[fork].terminator =
            Terminator::Check { kind, condition, location: None, ok, fail: fallback.into() };
        let resume =
            Edge { target: shape.header, args: body.blocks[twin].params.as_slice().into() };
        let original_params = body.blocks[shape.header].params.clone();
        pairs.insert(twin, Pair { fork, fallback, resume, original_params });
    }
    twins.repair(body);
    pairs
}

fn improve_twins(body: &mut Body, context: &Context, pairs: &FxHashMap<Block, Pair>) {
    each_twin(body, pairs, |body, view, pair| {
        hoist(body, context.module, context.writes, view, Some(pair.fallback));
    });
    for _ in 0..LOAD_DEPTH {
        number_values(body, context.module, context.writes);
        drop_trivial_params(body, &Graph::new(body));
    }
    let mut batches = batch::Batches::default();
    each_twin(body, pairs, |body, view, pair| {
        if !test_ahead(body, context, view, pair, &mut batches) {
            body.blocks[pair.fork].terminator = Terminator::Jump(pair.fallback.into());
        }
    });
    batches.twins.repair(body);
    simplify(body);
}

fn each_twin(
    body: &mut Body,
    pairs: &FxHashMap<Block, Pair>,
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

/// Whether the twin lost any demand.
fn test_ahead(
    body: &mut Body,
    context: &Context,
    view: LoopView,
    pair: &Pair,
    batches: &mut batch::Batches,
) -> bool {
    let Some(preheader) = view.shape.preheader else { return false };
    let (entry, demands) = (entry_edge(body, preheader), demands(body, view));
    let mut extents = Extents::new(Emitter { body, block: preheader }, view, entry.args.clone());
    extents.rounds = Rounds::new(&mut extents, view).map(|rounds| Rounds {
        count: at_least(&mut extents.at, rounds.count, 1, pair.fallback),
        ..rounds
    });
    let (mut met, mut open) = (Vec::<Demand>::new(), Vec::new());
    for demand in demands {
        match demand.ahead(&mut extents, view) {
            Some(conditions) => {
                conditions
                    .into_iter()
                    .for_each(|condition| extents.at.guard(condition, pair.fallback));
                met.push(demand);
            }
            None => open.push(demand),
        }
    }
    let (rounds, mut at) = (extents.rounds, extents.at);
    at.finish(Terminator::Jump(entry));
    met.iter().for_each(|demand| demand.discharge(at.body));
    let is_batched = rounds.is_some_and(|rounds| {
        !open.is_empty() && batches.convert(at, context, view, pair, rounds, &open).is_some()
    });
    is_batched || !met.is_empty()
}

/// `value`, on a path where it is at least `least`.
fn at_least(at: &mut Emitter, value: Value, least: i128, fallback: Block) -> Value {
    let limit = at.body.int(least);
    let enough = at.compare(Comparison::Ge, value, limit);
    at.guard(enough, fallback);
    at.narrow(value, Interval::new(least, i128::MAX))
}
