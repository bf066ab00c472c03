//! Holds the dominator tree against its definition, on ten thousand graphs of five two-way blocks.

use langc_ssa::{Block, Body, Cfg, Dominators, Terminator};

const BLOCKS: u32 = 5;

/// Each base-4 digit of `shape` is the target of one edge.
fn graph(shape: u32) -> Body {
    let mut body = Body::new(&[]);
    (1..BLOCKS).for_each(|_| _ = body.new_block(&[]));
    let condition = body.int(0);
    let target = |digit: u32| Block::from_u32(1 + (shape >> (2 * digit) & 3)).into();
    for (index, data) in (0..).zip(body.blocks.values_mut()) {
        let (then, otherwise) = (target(2 * index), target(2 * index + 1));
        data.terminator = Terminator::Branch { condition, then, otherwise };
    }
    body
}

#[test]
fn a_block_dominates_what_is_unreachable_without_it() {
    for body in (0..1 << (4 * BLOCKS)).step_by(101).map(graph) {
        let cfg = Cfg::new(&body);
        let dominators = Dominators::new(&cfg);
        for &above in cfg.order() {
            let mut cut = body.clone();
            cut.blocks[above].terminator = Terminator::Unreachable;
            let cut = Cfg::new(&cut);
            for &below in cfg.order() {
                let expected = above == below || !cut.is_reachable(below);
                assert_eq!(dominators.dominates(above, below), expected, "{body:?}");
            }
        }
    }
}
