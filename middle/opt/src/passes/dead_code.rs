//! Drops the instructions and block parameters whose values nothing needs.

use crate::analysis::{Graph, direct_callee, is_pure, operands};
use crate::edit::{each_function, retain_params};
use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::*;

pub fn run(module: &mut Module) {
    // Unoptimized functions too, since `signatures` leaves dead code that must not run.
    each_function(module, |_, body, module| remove_dead_code(body, module));
}

pub fn remove_dead_code(body: &mut Body, module: &Module) {
    let graph = Graph::new(body);
    let live = live_values(body, &graph.cfg, module);
    for &block in graph.cfg.order() {
        let is_used = |inst: &Inst| inst.results.iter().any(|&result| live.contains(result));
        body.blocks[block].insts.retain(|inst| is_used(inst) || has_effect(&inst.op, module));
    }
    retain_params(body, &graph, |param| live.contains(param));
}

fn has_effect(op: &Op, module: &Module) -> bool {
    match op {
        Op::Load { access, .. } => access.mode == AccessMode::Volatile,
        Op::Call(call) => {
            direct_callee(call).is_none_or(|id| module.functions[id].effects != Effects::Reads)
        }
        _ => !is_pure(op),
    }
}

pub fn live_values(body: &Body, cfg: &Cfg, module: &Module) -> EntitySet<Value> {
    let mut needs = SecondaryMap::<Value, Values>::with_capacity(body.value_count());
    let mut pending = Vec::new();
    for data in cfg.order().iter().map(|&block| &body.blocks[block]) {
        for inst in &data.insts {
            match has_effect(&inst.op, module) {
                true => pending.extend(operands(&inst.op)),
                false => inst.results.iter().for_each(|&it| needs[it] = operands(&inst.op)),
            }
        }
        let edges = data.terminator.edges();
        for edge in &edges {
            let params = &body.blocks[edge.target].params;
            params.iter().zip(&edge.args).for_each(|(&param, &arg)| needs[param].push(arg));
        }
        match edges.is_empty() {
            true => data.terminator.for_each_operand(|value| pending.push(value)),
            false => pending.extend(super::simplify::selector(&data.terminator)),
        }
    }
    let mut live = EntitySet::with_capacity(body.value_count());
    while let Some(value) = pending.pop() {
        if live.insert(value) {
            pending.extend_from_slice(&needs[value]);
        }
    }
    live
}
