//! Which blocks a function is expected to run.

use cranelift_entity::EntitySet;
use langc_ssa::{Block, Body, Terminator};

/// The blocks that the entry reaches through the first `followed` successors of each terminator.
pub fn reachable_by(body: &Body, followed: impl Fn(&Terminator) -> usize) -> EntitySet<Block> {
    let mut reached = EntitySet::with_capacity(body.blocks.len());
    let mut pending = vec![Body::ENTRY];
    while let Some(block) = pending.pop() {
        if !reached.contains(block) {
            reached.insert(block);
            let terminator = &body.blocks[block].terminator;
            pending.extend(terminator.successors().into_iter().take(followed(terminator)));
        }
    }
    reached
}
