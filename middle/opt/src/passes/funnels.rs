//! Gathers the edges to a block in groups, where very many pass values to it. LLVM searches all of
//! a parameter's arguments for each one.

use crate::edit::{block_before, each_body};
use cranelift_entity::SecondaryMap;
use langc_ssa::*;

const MAX_EDGES: usize = 512;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        let mut counts = SecondaryMap::<Block, usize>::new();
        let mut funnels = SecondaryMap::<Block, Option<Block>>::new();
        for &block in Cfg::new(body).order() {
            let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
            for edge in terminator.edges_mut().into_iter().filter(|edge| !edge.args.is_empty()) {
                counts[edge.target] += 1;
                if counts[edge.target].is_multiple_of(MAX_EDGES) {
                    funnels[edge.target] = Some(block_before(body, edge.target));
                }
                edge.target = funnels[edge.target].unwrap_or(edge.target);
            }
            body.blocks[block].terminator = terminator;
        }
    });
}
