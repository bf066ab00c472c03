//! Moves a store out of the arms of an `if`, to where they join, so that a loop can be vectorized.
//!
//! Each arm passes on the value that it stored. One that stored nothing passes on what the place
//! holds, if the round has loaded that. Storing it back changes nothing, provided that the place can
//! be written and that no other thread or handler can reach it.

use crate::analysis::flow::{Findings, Site};
use crate::analysis::*;
use crate::edit::*;
use langc_ssa::*;
use rustc_hash::FxHashSet;
use std::cell::LazyCell;

/// How many instructions of an arm may go into an address.
const MAX_ADDRESS_DEPTH: usize = 6;
const MAX_LOOP_WEIGHT: usize = 400;
/// Each place that is stored back costs a store in every round.
const MAX_STORES: usize = 8;

/// A loop with stores under an `if`.
struct Candidate {
    header: Block,
    /// The bases of the places that may be stored back.
    private: FxHashSet<Value>,
}

pub fn run(module: &mut Module) {
    let mut all = candidates(module).into_iter().peekable();
    if all.peek().is_none() {
        return;
    }
    let writes = writes(module);
    each_function(module, |id, body, module| {
        let Some((_, candidates)) = all.next_if(|(function, _)| *function == id) else { return };
        let graph = Graph::new(body);
        let mut definitions = Definitions::new(body, &graph.cfg);
        for shape in &find_loops(body, &graph) {
            let Some(candidate) = candidates.iter().find(|it| it.header == shape.header) else {
                continue;
            };
            for &join in &shape.blocks[1..] {
                while let aliasing =
                    (Aliasing { module, writes: &writes, body, definitions: &definitions })
                    && let view = (LoopView { graph: &graph, definitions: &definitions, shape })
                    && let Some(merge) = Merge::plan(&aliasing, view, &candidate.private, join)
                {
                    merge.apply(body, &mut definitions);
                }
            }
        }
    });
}

fn candidates(module: &Module) -> Vec<(FuncId, Vec<Candidate>)> {
    let findings = LazyCell::new(|| Findings::new(module));
    let has_exports = module.has_exports();
    let is_private = |id, base| {
        let is_hidden = |&site: &Site| match site {
            Site::Global(global) if !module.globals[global].writable => false,
            // An export may run at any time, as a handler.
            Site::Global(_) | Site::Heap(..) if has_exports => false,
            _ => !findings.has_escaped(site),
        };
        findings.targets(id, base).is_some_and(|it| !it.unknown && it.sites.iter().all(is_hidden))
    };
    let mut all = Vec::new();
    for (id, function) in &module.functions {
        let is_optimized = function.handling != Handling::Unoptimized;
        let Some(body) = function.body.as_ref().filter(|_| is_optimized) else { continue };
        let graph = Graph::new(body);
        let definitions = LazyCell::new(|| Definitions::new(body, &graph.cfg));
        let mut candidates = Vec::new();
        let is_small = |shape: &&Loop| shape.is_innermost && shape.weight(body) <= MAX_LOOP_WEIGHT;
        for shape in find_loops(body, &graph).iter().filter(is_small) {
            let view = LoopView { graph: &graph, definitions: &definitions, shape };
            let Some(Streams { loads, mut stores, .. }) = Streams::find(body, view) else {
                continue;
            };
            stores.retain(|(block, store)| !view.always_runs(*block) && store.stride != 0);
            // In a loop that stays scalar, a store back is only more work.
            let is_loaded =
                |store: &Stream| loads.iter().any(|it| it.1.place.is_same(&store.place));
            let may_store_back = stores.len() <= MAX_STORES
                && loads.iter().all(|&(block, _)| view.always_runs(block))
                && stores.iter().all(|(_, store)| is_loaded(store));
            let bases = stores.iter().filter(|_| may_store_back).map(|(_, it)| it.place.base);
            let private = bases.filter(|&base| is_private(id, base)).collect();
            candidates.extend(
                (!stores.is_empty()).then_some(Candidate { header: shape.header, private }),
            );
        }
        all.extend((!candidates.is_empty()).then_some((id, candidates)));
    }
    all
}

/// One store that takes the place of those in the arms.
struct Merge {
    join: Block,
    /// One of those.
    model: Inst,
    /// The instructions of its arm that compute its address, in order.
    address: Vec<(Value, Op)>,
    arms: Vec<Arm>,
}

struct Arm {
    /// The block that leads to the join.
    last: Block,
    /// What the place holds by then, and the index of the instruction that stores it, if any.
    value: Value,
    store: Option<usize>,
}

impl Merge {
    fn plan(
        aliasing: &Aliasing,
        view: LoopView,
        private: &FxHashSet<Value>,
        join: Block,
    ) -> Option<Self> {
        let body = aliasing.body;
        let sources: Vec<_> = view.graph.sources(join).collect();
        let final_stores: Vec<_> = sources.iter().map(|&it| final_store(body, view, it)).collect();
        let mut choices = final_stores.iter().flatten().filter(|_| sources.len() > 1);
        choices.find_map(|&(_, model, place)| {
            let Op::Store { address: pointer, .. } = model.op else { return None };
            let mut address = Vec::new();
            recompute(view, join, pointer, MAX_ADDRESS_DEPTH, &mut address)?;
            // Only values from before the arms are sure to be the same in all of them.
            let mut parts = place.index.map(|it| it.0).into_iter().chain([place.base]);
            if !parts.all(|part| is_available(view, join, part)) {
                return None;
            }
            let is_same = |other: &Place| other.is_same(&place) && other.access == place.access;
            let own = final_stores.iter().map(|store| store.filter(|it| is_same(&it.2)));
            let own: Vec<_> = sources.iter().copied().zip(own).collect();
            let moved: Vec<_> =
                own.iter().filter_map(|&(it, store)| Some((it, store?.0))).collect();
            let held = LazyCell::new(|| held_before(aliasing, view, join, &place, &moved));
            let arms = own.iter().map(|&(last, store)| match store {
                Some((index, &Inst { op: Op::Store { value, .. }, .. }, _)) => {
                    Some(Arm { last, value, store: Some(index) })
                }
                _ if !private.contains(&place.base) => None,
                _ => held.map(|value| Arm { last, value, store: None }),
            });
            Some(Self { join, model: model.clone(), address, arms: arms.collect::<Option<_>>()? })
        })
    }

    fn apply(self, body: &mut Body, definitions: &mut Definitions) {
        let Self { join, mut model, address, arms } = self;
        let Op::Store { address: pointer, value, access } = &mut model.op else {
            unreachable!("the plan has found a store")
        };
        *value = body.new_value(stored_type(body, access.scalar, arms.iter().map(|it| it.value)));
        body.blocks[join].params.push(*value);
        definitions.record_param(join, *value);
        for Arm { last, value, store } in arms {
            store.into_iter().for_each(|index| _ = body.blocks[last].insts.remove(index));
            edges_to(body, last, join).for_each(|edge| edge.args.push(value));
        }
        let rest = std::mem::take(&mut body.blocks[join].insts);
        let (mut at, mut copies) = (Emitter { body, block: join }, Substitution::default());
        for (result, mut op) in address {
            op.for_each_operand_mut(|operand| *operand = copies.resolve(*operand));
            copies.insert(result, at.without_promises(op));
        }
        *pointer = copies.resolve(*pointer);
        body.blocks[join].insts.iter().for_each(|inst| definitions.record(join, inst));
        body.blocks[join].insts.extend([model].into_iter().chain(rest));
    }
}

/// The last access of `block`, with its index, if that is a store and only a jump follows.
fn final_store<'a>(
    body: &'a Body,
    view: LoopView,
    block: Block,
) -> Option<(usize, &'a Inst, Place)> {
    let BlockData { insts, terminator: Terminator::Jump(_), .. } = &body.blocks[block] else {
        return None;
    };
    let (index, inst) = insts.iter().enumerate().rfind(|(_, inst)| !is_pure(&inst.op))?;
    let place = Place::of(body, view.definitions, &inst.op)?;
    matches!(inst.op, Op::Store { .. }).then_some((index, inst, place))
}

fn is_available(view: LoopView, join: Block, value: Value) -> bool {
    view.definitions
        .block(value)
        .is_none_or(|home| home != join && view.graph.dominates(home, join))
}

/// Lists the instructions that give `value` at the start of `join`.
fn recompute(
    view: LoopView,
    join: Block,
    value: Value,
    depth: usize,
    steps: &mut Vec<(Value, Op)>,
) -> Option<()> {
    if is_available(view, join, value) {
        return Some(());
    }
    let is_simple =
        |op: &&Op| matches!(op, Op::Offset { .. } | Op::Narrow(_) | Op::Int(IntOp::Add, ..));
    let op = view.definitions.op(value).filter(is_simple)?;
    for operand in operands(op) {
        recompute(view, join, operand, depth.checked_sub(1)?, steps)?;
    }
    steps.push((value, op.clone()));
    Some(())
}

/// A load of `place` on every way to `join`, after which only the `moved` stores can change it.
fn held_before(
    aliasing: &Aliasing,
    view: LoopView,
    join: Block,
    place: &Place,
    moved: &[(Block, usize)],
) -> Option<Value> {
    let earlier = view.shape.blocks.iter().take_while(|&&block| block != join);
    let mut held = None;
    for &block in earlier {
        for (index, inst) in aliasing.body.blocks[block].insts.iter().enumerate() {
            let accessed = Place::of(aliasing.body, view.definitions, &inst.op);
            if matches!(inst.op, Op::Load { .. })
                && accessed.is_some_and(|it| it.is_same(place))
                && view.graph.dominates(block, join)
            {
                held = Some(inst.results[0]);
            } else if aliasing.may_change(&inst.op, place) && !moved.contains(&(block, index)) {
                held = None;
            }
        }
    }
    held
}
