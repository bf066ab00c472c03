//! Which blocks a function is expected to run, and what they weigh.

use cranelift_entity::EntitySet;
use langc_ssa::{Block, BlockData, Body, Op, Terminator};

/// The blocks that the entry reaches through the first `followed` successors of each terminator.
pub fn reachable_by(body: &Body, followed: impl Fn(&Terminator) -> usize) -> EntitySet<Block> {
    reachable_from(body, vec![Body::ENTRY], followed)
}

pub fn reachable_from(
    body: &Body,
    mut pending: Vec<Block>,
    followed: impl Fn(&Terminator) -> usize,
) -> EntitySet<Block> {
    let mut reached = EntitySet::with_capacity(body.blocks.len());
    while let Some(block) = pending.pop() {
        if reached.insert(block) {
            let terminator = &body.blocks[block].terminator;
            pending.extend(terminator.successors().into_iter().take(followed(terminator)));
        }
    }
    reached
}

/// The blocks that can run while nothing fails.
pub fn usual_blocks(body: &Body) -> EntitySet<Block> {
    reachable_by(body, |terminator| match terminator {
        Terminator::Check { .. } | Terminator::TryCall { .. } => 1,
        _ => usize::MAX,
    })
}

/// About as many as the machine instructions of the block.
pub fn weight(data: &BlockData) -> usize {
    let work = data.insts.iter().filter(|inst| !matches!(inst.op, Op::Narrow(_))).count();
    let calls: usize = data.calls().map(|call| 2 + call.args.len()).sum();
    work + calls + data.terminator.successors().len().saturating_sub(1)
}
