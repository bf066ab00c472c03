//! Copies what both arms of a branch begin with in front of the branch. Value numbering then
//! removes the originals, and a load that every round makes in one arm or the other can leave its
//! loop.

use crate::analysis::{Graph, is_pure};
use crate::edit::{Emitter, each_body};
use langc_ssa::*;
use rustc_hash::FxHashMap;

const MAX_INSTS: usize = 32;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        let graph = Graph::new(body);
        for &block in graph.cfg.order().iter().rev() {
            if let Terminator::Branch { then, otherwise, .. } = &body.blocks[block].terminator
                && let arms = [then.target, otherwise.target]
                && arms.iter().all(|&arm| graph.cfg.predecessors(arm).len() == 1)
            {
                share(Emitter { body, block }, arms);
            }
        }
    });
}

/// The instructions of `block` before the first that has an effect.
fn opening(body: &Body, block: Block) -> Vec<Inst> {
    let is_quiet = |inst: &&Inst| match inst.op {
        Op::Load { access, .. } => access.mode != AccessMode::Volatile,
        _ => is_pure(&inst.op),
    };
    body.blocks[block].insts.iter().take(MAX_INSTS).take_while(is_quiet).cloned().collect()
}

/// Two instructions can be equal only if their operands come from before the branch, or are copies.
fn share(mut at: Emitter, arms: [Block; 2]) {
    let [first, second] = arms.map(|arm| opening(at.body, arm));
    let mut copies = FxHashMap::default();
    for inst in first {
        let renamed = |inst: &Inst| {
            let mut op = inst.op.clone();
            op.for_each_operand_mut(|value| *value = *copies.get(value).unwrap_or(value));
            op
        };
        let op = renamed(&inst);
        let Some(twin) = second.iter().find(|other| renamed(other) == op) else { continue };
        let results = [inst.results[0], twin.results[0]];
        let ty = match results.map(|result| at.body.type_of(result)) {
            [Type::Int(a), Type::Int(b)] => Type::Int(a.union(b)),
            [a, b] if a == b => a,
            _ => continue,
        };
        let copy = at.typed(op, ty);
        copies.extend(results.map(|result| (result, copy)));
    }
}
