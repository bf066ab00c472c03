//! Unrolls short loops of a few constant rounds, such as the taps of a filter. LLVM would too, but
//! doing it first makes the loop around them the one that gets an unchecked version.

use super::simplify::simplify;
use crate::analysis::*;
use crate::edit::*;
use cranelift_entity::EntitySet;
use langc_ssa::*;

const MAX_ROUNDS: i128 = 8;
const MAX_WEIGHT: usize = 240;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        add_preheaders(body);
        let graph = Graph::new(body);
        let loops = find_loops(body, &graph);
        if loops.iter().all(|it| it.is_innermost) {
            return;
        }
        let definitions = Definitions::new(body, &graph.cfg);
        let mut nested = EntitySet::new();
        nested.extend(loops.iter().flat_map(|it| &it.blocks[1..]).copied());
        let mut twins = Twins::default();
        for shape in loops.iter().filter(|it| it.is_innermost && nested.contains(it.header)) {
            let view = LoopView { graph: &graph, definitions: &definitions, shape };
            if let Some((preheader, test, rounds)) = worthwhile_rounds(body, view) {
                unroll(body, view, preheader, test, rounds, &mut twins);
            }
        }
        twins.repair(body);
        simplify(body);
    });
}

fn worthwhile_rounds(body: &Body, view: LoopView) -> Option<(Block, Test, i128)> {
    let preheader = view.shape.preheader?;
    let (test, step) = view.tests(body).into_iter().find_map(|test| Some((test, test.step?)))?;
    let start =
        body.as_int(entry_edge(body, preheader).args[view.param_index(body, test.counter)?])?;
    let distance = body.as_int(test.limit)?.checked_sub(start)?.checked_sub(test.offset)?;
    let rounds = (distance.checked_mul(step.signum())?.max(1) - 1) / step.abs() + 1;
    let blocks = || view.shape.blocks.iter().map(|&block| &body.blocks[block]);
    let has_check = blocks().any(|data| matches!(data.terminator, Terminator::Check { .. }));
    let has_call = blocks().any(|data| data.calls().next().is_some());
    let is_short =
        rounds <= MAX_ROUNDS && blocks().map(weight).sum::<usize>() * rounds as usize <= MAX_WEIGHT;
    (has_check && !has_call && is_short).then_some((preheader, test, rounds))
}

/// Chains one copy for each round, and a last one whose test fails.
fn unroll(
    body: &mut Body,
    view: LoopView,
    preheader: Block,
    test: Test,
    rounds: i128,
    twins: &mut Twins,
) {
    let Loop { header, blocks, latches, .. } = view.shape;
    let (mut sources, mut target) = (vec![preheader], *header);
    for round in 0..=rounds {
        let replica = Replica::new(body, blocks);
        for from in sources {
            edges_to(body, from, target).for_each(|edge| edge.target = replica.block(*header));
        }
        sources = latches.iter().map(|&latch| replica.block(latch)).collect();
        target = replica.block(*header);
        twins.add(&replica);
        if round == rounds {
            let terminator = &mut body.blocks[replica.block(test.block)].terminator;
            let exit = terminator
                .edges()
                .into_iter()
                .find(|edge| edge.target != replica.block(test.stay))
                .cloned();
            *terminator = Terminator::Jump(exit.expect("a test has a way out"));
        }
    }
}
