//! Which of some values are still needed at the start of each block.

use cranelift_entity::SecondaryMap;
use langc_ssa::*;
use std::collections::BTreeSet;

pub type Live = BTreeSet<Value>;

/// A block's own parameters are not live at its start.
pub struct Liveness(SecondaryMap<Block, Vec<Value>>);

impl Liveness {
    /// An operand counts as a use of its `subject`, whose definition dominates it. The time is
    /// linear in the total size of the live ranges.
    pub fn new(body: &Body, cfg: &Cfg, subject: impl Fn(Value) -> Option<Value>) -> Self {
        let homes = homes(body, cfg);
        let mut live = SecondaryMap::<Block, Vec<Value>>::new();
        let mut pending = Vec::new();
        for (value, block) in uses(body, cfg, subject) {
            pending.push(block);
            while let Some(block) = pending.pop() {
                if homes[value] != block && live[block].last() != Some(&value) {
                    live[block].push(value);
                    pending.extend(cfg.predecessors(block));
                }
            }
        }
        Self(live)
    }

    pub fn is_live_at(&self, block: Block, value: Value) -> bool {
        self.0[block].binary_search(&value).is_ok()
    }

    /// What any successor needs, without the operands of the terminator.
    pub fn after(&self, terminator: &Terminator) -> Live {
        terminator.successors().iter().flat_map(|&next| &self.0[next]).copied().collect()
    }
}

/// The `subject` of each operand with its block, sorted.
pub fn uses(
    body: &Body,
    cfg: &Cfg,
    subject: impl Fn(Value) -> Option<Value>,
) -> Vec<(Value, Block)> {
    let mut uses = Vec::new();
    for &block in cfg.order() {
        body.blocks[block].for_each_operand(|it| uses.extend(subject(it).zip(Some(block))));
    }
    uses.sort_unstable();
    uses
}

/// The block that defines each value.
pub fn homes(body: &Body, cfg: &Cfg) -> SecondaryMap<Value, Block> {
    let mut homes = SecondaryMap::with_default(Body::ENTRY);
    for &block in cfg.order() {
        body.blocks[block].definitions().for_each(|value| homes[value] = block);
    }
    homes
}
