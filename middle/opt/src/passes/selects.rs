//! Turns a short `if` in a loop into `Select`s, if its condition does not change from round to
//! round. What it chooses can then leave the loop, as the clamped row of a stencil does.

use crate::analysis::*;
use crate::edit::{Emitter, Substitution, each_body, each_inner_loop};
use langc_ssa::*;

const MAX_ARM_WEIGHT: usize = 8;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        each_inner_loop(body, |body, view| {
            let varying = dependents(body, view, |it| view.param_index(body, it).is_some());
            // An inner `if` comes first. If it has the same join, it is then part of an arm.
            for &block in view.shape.blocks.iter().rev() {
                if let Terminator::Branch { condition, then, otherwise } =
                    body.blocks[block].terminator.clone()
                    && let [Some(yes), Some(no)] =
                        [then, otherwise].map(|it| Arm::new(body, view, it))
                    && yes.end.target == no.end.target
                    && yes.end.args != no.end.args
                    && [&yes, &no]
                        .iter()
                        .flat_map(|it| it.values())
                        .all(|it| !varying.contains(&it))
                    && !varying.contains(&condition)
                {
                    choose(Emitter { body, block }, condition, [yes, no]);
                }
            }
        });
    });
}

/// A way to a join that only computes.
struct Arm {
    insts: Vec<Inst>,
    end: Edge,
}

impl Arm {
    fn new(body: &Body, view: LoopView, mut end: Edge) -> Option<Self> {
        let mut insts = Vec::new();
        while view.graph.cfg.predecessors(end.target).len() == 1 {
            let data = &body.blocks[end.target];
            let Terminator::Jump(onward) = &data.terminator else { return None };
            insts.extend(data.insts.iter().cloned());
            if !data.params.is_empty() || insts.len() > MAX_ARM_WEIGHT {
                return None;
            }
            end = onward.clone();
        }
        let is_harmless = |inst: &Inst| {
            use IntOp::*;
            let is_small =
                |value| body.type_of(value).range().is_some_and(Interval::is_representable);
            matches!(
                inst.op,
                Op::Narrow(_)
                    | Op::Compare(..)
                    | Op::Select { .. }
                    | Op::Int(Add | Sub | Min | Max, ..)
            ) && operands(&inst.op).into_iter().all(is_small)
        };
        let is_inside = view.shape.blocks[1..].contains(&end.target);
        (is_inside && insts.iter().all(is_harmless)).then_some(Self { insts, end })
    }

    fn values(&self) -> impl Iterator<Item = Value> {
        self.insts.iter().flat_map(|inst| operands(&inst.op)).chain(self.end.args.iter().copied())
    }

    /// Gives what the arm passes on. Its promises do not hold in front of the branch.
    fn speculate(self, at: &mut Emitter) -> Values {
        let mut copies = Substitution::default();
        for Inst { mut op, results, .. } in self.insts {
            op.for_each_operand_mut(|value| *value = copies.resolve(*value));
            copies.insert(results[0], at.without_promises(op));
        }
        self.end.args.iter().map(|&arg| copies.resolve(arg)).collect()
    }
}

fn choose(mut at: Emitter, condition: Value, arms: [Arm; 2]) {
    let target = arms[0].end.target;
    let [yes, no] = arms.map(|arm| arm.speculate(&mut at));
    let select = |(then, otherwise)| match at.body.type_of(then) {
        _ if then == otherwise => then,
        Type::Int(_) => at.pure(Op::Select { condition, then, otherwise }),
        ty => at.typed(Op::Select { condition, then, otherwise }, ty),
    };
    let args = yes.into_iter().zip(no).map(select).collect();
    at.finish(Terminator::Jump(Edge { target, args }));
}
