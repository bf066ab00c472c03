//! Tidies the control flow: folds decided branches, skips empty blocks, drops parameters that
//! always get one value, and merges blocks that follow each other.

use crate::analysis::Graph;
use crate::edit::*;
use langc_ssa::*;

/// Each sweep sees through one more level of nested loops.
const MAX_SWEEPS: usize = 8;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| simplify(body));
}

pub fn simplify(body: &mut Body) {
    for _ in 0..MAX_SWEEPS {
        skip_empty_blocks(body);
        body.blocks.keys().for_each(|block| fold_terminator(body, block));
        let graph = Graph::new(body);
        let changed = drop_trivial_params(body, &graph);
        if !merge_blocks(body, &graph) && !changed {
            break;
        }
    }
}

/// The edge that the terminator takes if its condition or its switched value is `number`.
pub fn edge_taken(terminator: &Terminator, number: i128) -> Option<&Edge> {
    match terminator {
        Terminator::Branch { then: yes, otherwise: no, .. }
        | Terminator::Check { ok: yes, fail: no, .. } => Some(if number == 0 { no } else { yes }),
        Terminator::Switch { cases, default, .. } => {
            Some(cases.iter().find(|case| case.0 == number).map_or(default, |case| &case.1))
        }
        _ => None,
    }
}

/// The value that chooses the edge.
pub fn selector(terminator: &Terminator) -> Option<Value> {
    match *terminator {
        Terminator::Branch { condition: value, .. }
        | Terminator::Check { condition: value, .. }
        | Terminator::Switch { value, .. } => Some(value),
        _ => None,
    }
}

fn fold_terminator(body: &mut Body, block: Block) {
    let Some(value) = selector(&body.blocks[block].terminator) else { return };
    let range = body.range_of(value);
    let terminator = &mut body.blocks[block].terminator;
    if let Terminator::Switch { cases, .. } = terminator {
        cases.retain(|case| range.contains(case.0));
    }
    let is_decided = terminator.edges().windows(2).all(|pair| pair[0] == pair[1]);
    if let Some(edge) = edge_taken(terminator, range.min())
        && (is_decided || range.as_single().is_some())
    {
        *terminator = Terminator::Jump(edge.clone());
    }
}

/// A loop keeps its preheader and its latch, since LLVM would split one with many latches.
fn skip_empty_blocks(body: &mut Body) {
    let graph = Graph::new(body);
    for &block in graph.cfg.order().iter().rev() {
        let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
        for edge in terminator.edges_mut() {
            let BlockData { params, insts, terminator } = &body.blocks[edge.target];
            if let (Terminator::Jump(onward), [], []) = (terminator, &params[..], &insts[..])
                && !graph.is_reentered(onward.target)
            {
                *edge = onward.clone();
            }
        }
        body.blocks[block].terminator = terminator;
    }
}

pub fn drop_trivial_params(body: &mut Body, graph: &Graph) -> bool {
    let mut substitution = Substitution::default();
    let mut changed = false;
    for &block in graph.cfg.order() {
        let params = body.blocks[block].params.clone();
        for (param, only) in
            params.into_iter().zip(only_arguments(body, graph, block, &substitution))
        {
            let Some(mut only) = only else { continue };
            if !can_stand_for(body, only, param) {
                let narrowed = body.new_value(body.type_of(param));
                body.blocks[block].insts.insert(0, inst(Op::Narrow(only), narrowed));
                only = narrowed;
            }
            substitution.insert(param, only);
            changed = true;
        }
    }
    retain_params(body, graph, |param| !substitution.contains(param));
    substitution.apply(body, &graph.cfg);
    changed
}

/// For each parameter, the one value other than itself that it gets.
fn only_arguments(
    body: &Body,
    graph: &Graph,
    block: Block,
    substitution: &Substitution,
) -> Vec<Option<Value>> {
    let params = &body.blocks[block].params;
    let edges: Vec<_> =
        if params.is_empty() { vec![] } else { graph.incoming(body, block).collect() };
    let only = |(index, &param): (usize, &Value)| {
        let args = edges.iter().map(|edge| substitution.resolve(edge.args[index]));
        let mut others = args.filter(|&arg| arg != param);
        let first = others.next()?;
        others.all(|arg| arg == first).then_some(first)
    };
    params.iter().enumerate().map(only).collect()
}

fn merge_blocks(body: &mut Body, graph: &Graph) -> bool {
    let mut changed = false;
    for &block in graph.cfg.order() {
        while let Terminator::Jump(Edge { target, ref args }) = body.blocks[block].terminator
            && args.is_empty()
            && graph.cfg.predecessors(target).len() == 1
        {
            let next = std::mem::take(&mut body.blocks[target]);
            body.blocks[block].insts.extend(next.insts);
            body.blocks[block].terminator = next.terminator;
            changed = true;
        }
    }
    changed
}
