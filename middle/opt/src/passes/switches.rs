//! Turns a switch with very many cases into a search among smaller ones. Passes, ours and LLVM's,
//! look at all edges of a terminator for each of its successors.

use crate::edit::{Emitter, each_body};
use langc_ssa::*;

const MAX_CASES: usize = 512;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        for block in body.blocks.keys() {
            if let Terminator::Switch { value, cases, default } = &mut body.blocks[block].terminator
                && cases.len() > MAX_CASES
            {
                let (value, mut cases, default) = (*value, std::mem::take(cases), default.clone());
                cases.sort_by_key(|case| case.0);
                search(Emitter { body, block }, value, &cases, &default);
            }
        }
    });
}

fn search(mut at: Emitter, value: Value, cases: &[(i128, Edge)], default: &Edge) {
    if cases.len() <= MAX_CASES {
        let (cases, default) = (cases.to_vec(), default.clone());
        return at.finish(Terminator::Switch { value, cases, default });
    }
    let (lower, upper) = cases.split_at(cases.len() / 2);
    let middle = at.body.int(upper[0].0);
    let condition = at.compare(Comparison::Lt, value, middle);
    let [then, otherwise] = [lower, upper].map(|half| {
        let block = at.body.new_block(&[]);
        search(Emitter { body: at.body, block }, value, half, default);
        block.into()
    });
    at.finish(Terminator::Branch { condition, then, otherwise });
}
