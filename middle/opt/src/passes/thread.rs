//! Jump threading. Where an edge passes a constant that decides the branch of a short block, the
//! edge gets a copy of that block without the branch. This turns the truth values of `and`, `or`
//! and inlined tests into branches, which the prover learns from.

use super::simplify::{edge_taken, selector, simplify};
use crate::analysis::{Graph, is_pure, natural_range, weight};
use crate::edit::{Replica, Twins, each_body};
use langc_ssa::*;

const MAX_WEIGHT: usize = 5;
const MAX_SWEEPS: usize = 4;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        for _ in 0..MAX_SWEEPS {
            if !sweep(body) {
                break;
            }
            simplify(body);
        }
    });
}

fn sweep(body: &mut Body) -> bool {
    let graph = Graph::new(body);
    let mut twins = Twins::default();
    let mut changed = false;
    for &block in graph.cfg.order() {
        let data = &body.blocks[block];
        let is_short = data.insts.len() <= 2 * MAX_WEIGHT && weight(data) <= MAX_WEIGHT;
        if data.params.is_empty() || !is_short || graph.is_reentered(block) {
            continue;
        }
        for from in graph.sources(block) {
            let mut terminator = std::mem::take(&mut body.blocks[from].terminator);
            for edge in terminator.edges_mut().into_iter().filter(|edge| edge.target == block) {
                let Some(number) = outcome(body, edge) else { continue };
                let replica = Replica::new(body, &[block]);
                edge.target = replica.block(block);
                let copy = &mut body.blocks[edge.target].terminator;
                *copy = Terminator::Jump(edge_taken(copy, number).expect("it branches").clone());
                twins.add(&replica);
                changed = true;
            }
            body.blocks[from].terminator = terminator;
        }
    }
    twins.repair(body);
    changed
}

/// The value that the target of `edge` will branch on.
fn outcome(body: &Body, edge: &Edge) -> Option<i128> {
    let data = &body.blocks[edge.target];
    let selector = selector(&data.terminator)?;
    let arguments = data.params.iter().zip(&edge.args);
    let mut known: Vec<_> = arguments.map(|(&param, &arg)| (param, range_of(body, arg))).collect();
    let look_up = |known: &[(Value, _)], value| {
        known.iter().find(|it| it.0 == value).map_or_else(|| range_of(body, value), |it| it.1)
    };
    for inst in data.insts.iter().filter(|inst| is_pure(&inst.op)) {
        let compares_addresses = matches!(inst.op, Op::Compare(_, _, right)
            if body.type_of(right) == Type::Ptr && body.as_constant(right) != Some(Constant::Null));
        if body.type_of(inst.results[0]).range().is_some() && !compares_addresses {
            known.push((inst.results[0], natural_range(&inst.op, |value| look_up(&known, value))));
        }
    }
    look_up(&known, selector)?.as_single()
}

/// A constant address counts as 0 if it is null, and as 1 if not.
fn range_of(body: &Body, value: Value) -> Option<Interval> {
    match (body.type_of(value), body.as_constant(value)) {
        (Type::Ptr, Some(address)) => Some(Interval::single((address != Constant::Null).into())),
        (ty, _) => ty.range(),
    }
}
