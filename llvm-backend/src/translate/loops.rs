//! Finds the loops that their data end, such as a search for a delimiter. They often run a round
//! or two, and the code that counts off the rounds in front of an unrolled loop would cost more.

use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::{Block, Body, Cfg, Op, Terminator, Value};
use rustc_hash::FxHashSet;

/// LLVM unrolls no loop with more blocks than this.
const MAX_BLOCKS: usize = 24;

/// Gives their headers.
pub fn scans(body: &Body, cfg: &Cfg) -> EntitySet<Block> {
    let mut ranks = SecondaryMap::new();
    (0_usize..).zip(cfg.order()).for_each(|(rank, &block)| ranks[block] = rank);
    let mut headers = EntitySet::new();
    for &header in cfg.order() {
        let latches = cfg.predecessors(header).iter().filter(|&&it| ranks[it] >= ranks[header]);
        let Some(mut blocks) = small_loop(cfg, header, latches.copied().collect()) else {
            continue;
        };
        blocks.sort_unstable_by_key(|&block| ranks[block]);
        headers.extend(is_ended_by_data(body, &blocks).then_some(header));
    }
    headers
}

/// The blocks that reach a latch without passing the header.
fn small_loop(cfg: &Cfg, header: Block, mut pending: Vec<Block>) -> Option<Vec<Block>> {
    let mut blocks = vec![pending.first().map(|_| header)?];
    while let Some(block) = pending.pop() {
        if !blocks.contains(&block) {
            blocks.push(block);
            pending.extend(cfg.predecessors(block));
        }
        if blocks.len() > MAX_BLOCKS {
            return None;
        }
    }
    Some(blocks)
}

fn is_ended_by_data(body: &Body, blocks: &[Block]) -> bool {
    let mut loaded = FxHashSet::<Value>::default();
    blocks.iter().map(|&block| &body.blocks[block]).any(|data| {
        for inst in &data.insts {
            let mut is_loaded = matches!(inst.op, Op::Load { .. });
            inst.op.for_each_operand(|value| is_loaded |= loaded.contains(&value));
            loaded.extend(inst.results.iter().filter(|_| is_loaded));
        }
        matches!(&data.terminator, Terminator::Branch { condition, then, otherwise }
            if loaded.contains(condition)
                && [then, otherwise].iter().any(|edge| !blocks.contains(&edge.target)))
    })
}
