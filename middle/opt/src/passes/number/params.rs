//! Finds the parameters of a block that always hold the same value, also around loops.

use crate::analysis::{Definitions, Graph, narrowed};
use crate::edit::{Substitution, retain_params};
use cranelift_entity::SecondaryMap;
use langc_ssa::*;
use rustc_hash::FxHashMap;

const MAX_SWEEPS: usize = 16;

/// Each parameter's leader is the first one of its block that it is not known to differ from.
type Leaders = SecondaryMap<Value, Option<Value>>;

/// Takes all parameters of a block to be equal, and splits them until their arguments agree.
pub fn merge_equal_params(
    body: &mut Body,
    graph: &Graph,
    definitions: &Definitions,
) -> Substitution {
    let is_join = |&block: &Block| {
        body.blocks[block].params.len() > 1 && graph.incoming(body, block).next().is_some()
    };
    let joins: Vec<_> = graph.cfg.order().iter().copied().filter(is_join).collect();
    let mut leaders = Leaders::new();
    for params in joins.iter().map(|&block| &body.blocks[block].params) {
        params.iter().for_each(|&param| leaders[param] = Some(params[0]));
    }
    let mut sweep =
        || joins.iter().filter(|&&it| split(body, graph, definitions, it, &mut leaders)).count();
    let mut substitution = Substitution::default();
    if (0..MAX_SWEEPS).any(|_| sweep() == 0) {
        for (param, leader) in
            leaders.iter().filter_map(|(it, leader)| Some((it, leader.filter(|&l| l != it)?)))
        {
            if let Type::Int(range) = body.type_of(leader) {
                body.set_type(leader, Type::Int(narrowed(range, body.range_of(param))));
            }
            substitution.insert(param, leader);
        }
        retain_params(body, graph, |param| !substitution.contains(param));
    }
    substitution
}

/// Whether any parameter got a new leader.
fn split(
    body: &Body,
    graph: &Graph,
    definitions: &Definitions,
    block: Block,
    leaders: &mut Leaders,
) -> bool {
    let params = &body.blocks[block].params;
    if params.iter().all(|&param| leaders[param] == Some(param)) {
        return false;
    }
    let mut keys: Vec<_> = params.iter().map(|&param| (leaders[param], Vec::new())).collect();
    for edge in graph.incoming(body, block) {
        for (key, &arg) in keys.iter_mut().zip(&edge.args) {
            let (base, addend) = definitions.without_addend(body, arg);
            key.1.push((leaders[base].unwrap_or(base), addend));
        }
    }
    let mut firsts = FxHashMap::default();
    let mut changed = false;
    for (&param, key) in params.iter().zip(keys) {
        let leader = *firsts.entry(key).or_insert(param);
        changed |= leaders[param].replace(leader) != Some(leader);
    }
    changed
}
