//! Chooses where a function is cut, and which of its pieces are worth optimizing.

use super::{MAX_CHAIN, MAX_WHOLE, size};
use crate::analysis::{Graph, Loop, find_loops};
use cranelift_entity::SecondaryMap;
use langc_ssa::*;
use std::cmp::Reverse;

/// A piece ends at the first good place past this weight.
const PIECE: usize = 1_500;
/// A longer block is divided, so that a piece can end inside it.
const MAX_BLOCK: usize = 250;
/// Of a function above [`MAX_WHOLE`], only pieces in loops are optimized, up to this weight.
const MAX_OPTIMIZED: usize = 40_000;

pub fn is_giant(body: &Body) -> bool {
    if body.blocks.values().map(size).sum::<usize>() <= MAX_CHAIN {
        return false;
    }
    let graph = Graph::new(body);
    let mut chains = SecondaryMap::<Block, usize>::new();
    let mut total = 0;
    graph.cfg.order().iter().any(|&block| {
        let own = size(&body.blocks[block]);
        chains[block] = own + graph.dominators.parent(block).map_or(0, |parent| chains[parent]);
        total += own;
        chains[block] > MAX_CHAIN || total > MAX_WHOLE
    })
}

pub struct Piece {
    pub blocks: Vec<Block>,
    pub handling: Handling,
    weight: usize,
}

pub struct Plan {
    /// The first starts with the entry block.
    pub pieces: Vec<Piece>,
}

impl Plan {
    pub fn new(body: &mut Body) -> Self {
        divide_long_blocks(body);
        let graph = Graph::new(body);
        let loops = find_loops(body, &graph);
        let row = Row::new(body, &graph);
        let mut pieces: Vec<Piece> = Vec::new();
        for (&block, may_start) in row.blocks.iter().zip(row.good_starts(&graph, &loops)) {
            if pieces.last().is_none_or(|last| last.weight >= PIECE && may_start) {
                pieces.push(Piece { blocks: Vec::new(), handling: Handling::Apart, weight: 0 });
            }
            let last = pieces.last_mut().expect("there is one now");
            last.blocks.push(block);
            last.weight += size(&body.blocks[block]);
        }
        if pieces.iter().map(|piece| piece.weight).sum::<usize>() > MAX_WHOLE {
            optimize_only_loops(&mut pieces, &loops);
        }
        Self { pieces }
    }
}

fn divide_long_blocks(body: &mut Body) {
    for block in body.blocks.keys() {
        while let Some(start) = body.blocks[block].insts.len().checked_sub(MAX_BLOCK + 1) {
            let rest = body.new_block(&[]);
            let data = &mut body.blocks[block];
            let insts = data.insts.split_off(start + 1);
            let terminator = std::mem::replace(&mut data.terminator, Terminator::Jump(rest.into()));
            body.blocks[rest] = BlockData { params: Vec::new(), insts, terminator };
        }
    }
}

/// The most deeply nested loops come first.
fn optimize_only_loops(pieces: &mut [Piece], loops: &[Loop]) {
    let mut depths = SecondaryMap::<Block, u32>::new();
    loops.iter().flat_map(|it| &it.blocks).for_each(|&block| depths[block] += 1);
    let depth = |piece: &Piece| piece.blocks.iter().map(|&it| depths[it]).fold(0, u32::max);
    let mut ranked: Vec<_> = pieces.iter_mut().map(|piece| (depth(piece), piece)).collect();
    ranked.sort_by_key(|&(depth, _)| Reverse(depth));
    let mut spent = 0;
    for (depth, piece) in ranked {
        if depth == 0 || spent > MAX_OPTIMIZED {
            piece.handling = Handling::Unoptimized;
        }
        spent += piece.weight;
    }
}

/// The blocks in a preorder of the dominator tree that takes the heaviest child last. So the arms
/// of a branch and the paths of errors stand before the rest of the function.
struct Row {
    blocks: Vec<Block>,
    positions: SecondaryMap<Block, usize>,
    /// The weight of the blocks before each position.
    before: Vec<usize>,
}

impl Row {
    fn new(body: &Body, graph: &Graph) -> Self {
        let mut subtrees = SecondaryMap::<Block, usize>::new();
        for &block in graph.cfg.order().iter().rev() {
            let below: usize =
                graph.dominators.children(block).iter().map(|&it| subtrees[it]).sum();
            subtrees[block] = size(&body.blocks[block]) + below;
        }
        let mut row = Self { blocks: Vec::new(), positions: SecondaryMap::new(), before: vec![0] };
        let mut pending = vec![Body::ENTRY];
        while let Some(block) = pending.pop() {
            row.positions[block] = row.blocks.len();
            row.before.push(row.before[row.blocks.len()] + size(&body.blocks[block]));
            row.blocks.push(block);
            let children = graph.dominators.children(block).iter().copied();
            let heaviest = children.clone().max_by_key(|&child| subtrees[child]);
            pending.extend(heaviest);
            pending.extend(children.rev().filter(|&child| Some(child) != heaviest));
        }
        row
    }

    /// For each position, whether it is outside all loops and arms that can stay whole.
    fn good_starts(&self, graph: &Graph, loops: &[Loop]) -> impl Iterator<Item = bool> {
        let last = |blocks: &[Block]| blocks.iter().map(|&block| self.positions[block]).max();
        let arms = self.blocks.iter().map(|&it| (it, last(graph.dominators.children(it))));
        let loops = loops.iter().map(|it| (it.header, last(&it.blocks).map(|end| end + 1)));
        let mut ends = vec![0; self.blocks.len()];
        for (first, end) in arms.chain(loops) {
            let start = self.positions[first];
            let is_light = |&end: &usize| self.before[end] - self.before[start] <= MAX_WHOLE;
            ends[start] = ends[start].max(end.filter(is_light).unwrap_or(0));
        }
        ends.into_iter().enumerate().scan(0, |reach, (position, end)| {
            let is_outside = *reach <= position;
            *reach = end.max(*reach);
            Some(is_outside)
        })
    }
}
