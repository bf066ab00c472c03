//! Which blocks can run if only some edges are taken.

use crate::{Block, Body, CheckKind, Terminator};
use cranelift_entity::EntitySet;

impl Body {
    /// The blocks that `starts` reach through the first `followed` successors of each terminator.
    pub fn reachable_from(
        &self,
        starts: &[Block],
        followed: impl Fn(&Terminator) -> usize,
    ) -> EntitySet<Block> {
        let mut reached = EntitySet::with_capacity(self.blocks.len());
        let mut pending = starts.to_vec();
        while let Some(block) = pending.pop() {
            if reached.insert(block) {
                let terminator = &self.blocks[block].terminator;
                pending.extend(terminator.successors().into_iter().take(followed(terminator)));
            }
        }
        reached
    }

    /// The blocks that can run while every [`CheckKind::FastPath`] passes.
    pub fn main_blocks(&self) -> EntitySet<Block> {
        self.reachable_from(&[Self::ENTRY], |terminator| match terminator {
            Terminator::Check { kind: CheckKind::FastPath, .. } => 1,
            _ => usize::MAX,
        })
    }
}
