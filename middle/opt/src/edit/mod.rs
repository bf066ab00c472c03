//! Ways of changing a body that several passes share.

mod copy;
mod emit;
mod merger;
mod substitution;

pub use copy::*;
pub use emit::*;
pub use merger::*;
pub use substitution::*;

use crate::activity::{enter_function, leave_function};
use crate::analysis::{Definitions, Graph, LoopView, find_loops, usual_blocks};
use langc_ssa::*;

/// Runs `change` on each body that is to be optimized, which is out of the module meanwhile.
pub fn each_body(module: &mut Module, mut change: impl FnMut(&mut Body, &Module)) {
    each_function(module, |id, body, module| {
        if module.functions[id].handling != Handling::Unoptimized {
            change(body, module);
        }
    });
}

/// The same for all bodies, and for a pass that changes more than those. It may add functions.
pub fn each_function(module: &mut Module, mut change: impl FnMut(FuncId, &mut Body, &mut Module)) {
    for id in module.functions.keys() {
        if let Some(mut body) = module.functions[id].body.take() {
            enter_function(&module.functions[id].name);
            change(id, &mut body, module);
            leave_function();
            module.functions[id].body = Some(body);
        }
    }
}

/// Visits the innermost loops that run while nothing fails. Each view shows the body as it was
/// before the first visit.
pub fn each_inner_loop(body: &mut Body, mut visit: impl FnMut(&mut Body, LoopView)) {
    let graph = Graph::new(body);
    let loops = find_loops(body, &graph);
    if loops.is_empty() {
        return;
    }
    let (definitions, usual) = (Definitions::new(body, &graph.cfg), usual_blocks(body));
    for shape in loops.iter().filter(|it| it.is_innermost && usual.contains(it.header)) {
        visit(body, LoopView { graph: &graph, definitions: &definitions, shape });
    }
}

/// Keeps the items whose flag is set.
pub fn retain_flagged<C: Default + IntoIterator + FromIterator<C::Item>>(
    items: &mut C,
    flags: &[bool],
) {
    let flagged = std::mem::take(items).into_iter().zip(flags).filter(|(_, keeps)| **keeps);
    *items = flagged.map(|(item, _)| item).collect();
}

/// Drops the block parameters that `keeps` refuses, with their arguments. Those of the entry
/// block and of the successors of a `TryCall` stay.
pub fn retain_params(body: &mut Body, graph: &Graph, keeps: impl Fn(Value) -> bool) {
    for &block in graph.cfg.order() {
        let flags: Vec<_> = body.blocks[block].params.iter().map(|&param| keeps(param)).collect();
        if flags.contains(&false) && graph.incoming(body, block).next().is_some() {
            retain_flagged(&mut body.blocks[block].params, &flags);
            for from in graph.sources(block) {
                edges_to(body, from, block).for_each(|edge| retain_flagged(&mut edge.args, &flags));
            }
        }
    }
}

pub fn edges_to(body: &mut Body, from: Block, to: Block) -> impl Iterator<Item = &mut Edge> {
    body.blocks[from].terminator.edges_mut().into_iter().filter(move |edge| edge.target == to)
}

/// A new block that takes what `target` takes, and passes it on.
pub fn block_before(body: &mut Body, target: Block) -> Block {
    let types: Vec<_> = body.blocks[target].params.iter().map(|&it| body.type_of(it)).collect();
    let block = body.new_block(&types);
    let args = body.blocks[block].params.as_slice().into();
    jump_from(body, block, Edge { target, args })
}

/// A new block that only takes `edge`.
pub fn block_for(body: &mut Body, edge: Edge) -> Block {
    let block = body.new_block(&[]);
    jump_from(body, block, edge)
}

fn jump_from(body: &mut Body, block: Block, edge: Edge) -> Block {
    body.blocks[block].terminator = Terminator::Jump(edge);
    block
}

/// Gives each loop one way in: a block that ends in a jump.
pub fn add_preheaders(body: &mut Body) {
    let graph = Graph::new(body);
    for &header in graph.cfg.order().iter().filter(|&&block| graph.is_reentered(block)) {
        let entries: Vec<_> =
            graph.sources(header).filter(|&it| !graph.dominates(header, it)).collect();
        match entries[..] {
            [only] if matches!(body.blocks[only].terminator, Terminator::Jump(_)) => {}
            [only] if edges_to(body, only, header).count() == 1 => {
                let edge = edges_to(body, only, header).next().expect("there is one").clone();
                let preheader = block_for(body, edge);
                edges_to(body, only, header).for_each(|edge| *edge = preheader.into());
            }
            _ => {
                let preheader = block_before(body, header);
                for from in entries {
                    edges_to(body, from, header).for_each(|edge| edge.target = preheader);
                }
            }
        }
    }
}

/// The edge by which a preheader enters its loop.
pub fn entry_edge(body: &Body, preheader: Block) -> Edge {
    body.blocks[preheader].terminator.edges()[0].clone()
}
