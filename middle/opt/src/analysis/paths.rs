//! Which blocks a function is expected to run, and what they weigh.

use cranelift_entity::EntitySet;
use langc_ssa::{Block, BlockData, Body, Module, Op, Terminator};

/// The blocks that can run while nothing fails.
pub fn usual_blocks(body: &Body) -> EntitySet<Block> {
    body.reachable_from(&[Body::ENTRY], |terminator| match terminator {
        Terminator::Check { .. } | Terminator::TryCall { .. } => 1,
        _ => usize::MAX,
    })
}

pub fn total_weight(module: &Module) -> usize {
    let bodies = module.functions.values().flat_map(|it| &it.body);
    bodies.flat_map(|it| it.blocks.values()).map(weight).sum()
}

/// About as many as the machine instructions of the block.
pub fn weight(data: &BlockData) -> usize {
    let work = data.insts.iter().filter(|inst| !matches!(inst.op, Op::Narrow(_))).count();
    let calls: usize = data.calls().map(|call| 2 + call.args.len()).sum();
    work + calls + data.terminator.successors().len().saturating_sub(1)
}
