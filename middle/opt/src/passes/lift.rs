//! Lifts overflow checks out of the arms of a short `if`, so that LLVM can replace the branch by
//! conditional moves, as it would in unchecked code.
//!
//! The checks of both arms are made before the branch, whichever arm will run. If one fails, the
//! original `if` runs, and finds out whether that matters.

use crate::analysis::*;
use crate::edit::{Emitter, Replica, each_body};
use langc_ssa::*;
use rustc_hash::{FxHashMap, FxHashSet};

const MAX_ARM_WEIGHT: usize = 10;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        let graph = Graph::new(body);
        let (definitions, usual) = (Definitions::new(body, &graph.cfg), usual_blocks(body));
        let branches: Vec<_> = (graph.cfg.order().iter())
            .filter(|&&block| usual.contains(block))
            .filter_map(|&block| match body.blocks[block].terminator {
                Terminator::Branch { condition, .. } => Some((block, condition)),
                _ => None,
            })
            .collect();
        // Where the processor has to predict a condition anyway, lifting only adds work.
        let predicted: FxHashSet<_> = (branches.iter())
            .filter(|&&(block, condition)| {
                short_arms(body, &graph, &definitions, block).is_none()
                    || is_state_flag(body, &graph, &definitions, condition)
            })
            .map(|&(_, condition)| condition)
            .collect();
        for &(block, _) in branches.iter().filter(|(_, it)| !predicted.contains(it)) {
            let Some(arms) = short_arms(body, &graph, &definitions, block) else { continue };
            let has_check =
                |&it: &Block| matches!(body.blocks[it].terminator, Terminator::Check { .. });
            if arms.iter().any(has_check) {
                lift(body, block, &arms);
            }
        }
    });
}

/// The blocks of both arms of the branch that ends `block`, if conditional moves can replace it.
fn short_arms(
    body: &Body,
    graph: &Graph,
    definitions: &Definitions,
    block: Block,
) -> Option<Vec<Block>> {
    let Terminator::Branch { then, otherwise, .. } = &body.blocks[block].terminator else {
        return None;
    };
    let (first, join) = arm(body, graph, definitions, then)?;
    let (second, other_join) = arm(body, graph, definitions, otherwise)?;
    (join == other_join).then(|| [first, second].concat())
}

/// Whether `condition` only records the way that earlier branches went.
fn is_state_flag(body: &Body, graph: &Graph, definitions: &Definitions, condition: Value) -> bool {
    let (mut seen, mut next) = (vec![condition], 0);
    while let Some(&value) = seen.get(next) {
        next += 1;
        let Some(block) = definitions.block(value) else { continue };
        let Some(arguments) = graph.arguments(body, block, value) else { return false };
        if seen.len() > MAX_CHAIN {
            return false;
        }
        for argument in arguments {
            if !seen.contains(&argument) {
                seen.push(argument);
            }
        }
    }
    true
}

/// The blocks of an arm that only computes and checks for overflow, and the block where it ends.
fn arm(
    body: &Body,
    graph: &Graph,
    definitions: &Definitions,
    edge: &Edge,
) -> Option<(Vec<Block>, Block)> {
    let (mut blocks, mut next, mut total) = (Vec::new(), edge.target, 0);
    while graph.cfg.predecessors(next).len() == 1 {
        let data = &body.blocks[next];
        total += weight(data);
        let is_cheap =
            data.params.is_empty() && data.insts.iter().all(|inst| is_cheap(body, &inst.op));
        (is_cheap && total <= MAX_ARM_WEIGHT).then(|| blocks.push(next))?;
        next = match &data.terminator {
            Terminator::Jump(edge) => edge.target,
            Terminator::Check { kind: CheckKind::Overflow, condition, ok, .. }
                if seldom_fails(body, definitions, *condition) =>
            {
                ok.target
            }
            _ => return None,
        };
    }
    Some((blocks, next))
}

/// Whether the instruction is quick, and safe for any operands of up to 64 bits.
fn is_cheap(body: &Body, op: &Op) -> bool {
    match *op {
        Op::Int(IntOp::Div | IntOp::Mod | IntOp::Shr, _, right) => {
            body.as_int(right).is_some_and(|it| it > 0)
        }
        Op::Int(IntOp::Mul, _, right) => body.as_int(right).is_some_and(|it| it.abs() < 1 << 8),
        Op::Int(op, ..) | Op::Wrapping { op, .. } => !matches!(op, IntOp::Shl | IntOp::MulCapped),
        Op::Narrow(_) | Op::Compare(..) | Op::Wrap { .. } => true,
        _ => false,
    }
}

/// A test against 0 or a small limit may well fail when the other arm runs.
fn seldom_fails(body: &Body, definitions: &Definitions, condition: Value) -> bool {
    let limit = |part| body.as_int(definitions.comparison(body, part)?.2);
    definitions.conjuncts(condition).into_iter().all(|part| limit(part).is_some_and(is_word_limit))
}

fn lift(body: &mut Body, block: Block, arms: &[Block]) {
    let checked = body.new_block(&[]);
    body.blocks[checked].terminator = std::mem::take(&mut body.blocks[block].terminator);
    let unchecked = Replica::new(body, &[&[checked], arms].concat());
    let mut copies = FxHashMap::default();
    let mut at = Emitter { body, block };
    for &arm in arms {
        let BlockData { insts, terminator, .. } = at.body.blocks[arm].clone();
        let start = at.body.blocks[at.block].insts.len();
        let location = insts.iter().find_map(|inst| inst.location);
        for Inst { mut op, results, .. } in insts {
            op.for_each_operand_mut(|value| *value = *copies.get(value).unwrap_or(value));
            // Outside the arm its promises do not hold, but all that matters is that it fits.
            let range = at.body.range_of(results[0]);
            let copy = match at.pure(op) {
                wide if at.body.range_of(wide).width() > 64 && range.width() <= 64 => {
                    at.pure(Op::Wrap { bits: 64, signed: range.is_signed(), value: wide })
                }
                copy => copy,
            };
            copies.insert(results[0], copy);
        }
        at.body.blocks[at.block].insts[start..].iter_mut().for_each(|it| it.location = location);
        if let Terminator::Check { kind, condition, location, ok, .. } = terminator {
            let (condition, next) =
                (*copies.get(&condition).unwrap_or(&condition), at.body.new_block(&[]));
            at.finish(Terminator::Check {
                kind,
                condition,
                location,
                ok: next.into(),
                fail: checked.into(),
            });
            at.block = next;
            let args = ok.args.iter().map(|&arg| unchecked.value(arg)).collect();
            at.body.blocks[unchecked.block(arm)].terminator =
                Terminator::Jump(Edge { target: unchecked.block(ok.target), args });
        }
    }
    at.finish(Terminator::Jump(unchecked.block(checked).into()));
}
