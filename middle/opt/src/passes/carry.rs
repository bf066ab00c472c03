//! Restates overflow tests so that they need no wider arithmetic than the operation itself: by the
//! carry of an addition, or by a limit on the operand.

use crate::analysis::*;
use crate::edit::{Emitter, each_body};
use langc_ssa::*;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        let cfg = Cfg::new(body);
        let definitions = Definitions::new(body, &cfg);
        for &block in cfg.order() {
            let insts = std::mem::take(&mut body.blocks[block].insts);
            let mut at = Emitter { body, block };
            for mut inst in insts {
                if let Op::Compare(comparison @ (Comparison::Le | Comparison::Ge), tested, limit) =
                    inst.op
                    && let Some(limit) = at.body.as_int(limit).filter(|&limit| is_word_limit(limit))
                    && let Some(cheaper) = restate(&mut at, &definitions, comparison, tested, limit)
                {
                    inst.op = cheaper;
                }
                at.body.blocks[block].insts.push(inst);
            }
        }
    });
}

fn restate(
    at: &mut Emitter,
    definitions: &Definitions,
    comparison: Comparison,
    tested: Value,
    limit: i128,
) -> Option<Op> {
    let &Op::Int(op, left, right) = definitions.op(tested)? else { return None };
    let operands = at.body.range_of(left).union(at.body.range_of(right));
    match (op, at.body.as_int(right)) {
        (IntOp::Mul | IntOp::MulCapped, Some(factor)) if factor > 0 && limit < 1 << 64 => {
            let rounding = if comparison == Comparison::Ge { factor - 1 } else { 0 };
            Some(Op::Compare(
                comparison,
                left,
                at.body.int(limit.checked_add(rounding)?.div_euclid(factor)),
            ))
        }
        (IntOp::Add, None) if (comparison, limit) == (Comparison::Le, Interval::U32.max()) => {
            Interval::U32.covers(operands).then_some(())?;
            let sum = at.pure(Op::Wrapping { op, bits: 32, left, right });
            Some(Op::Compare(Comparison::Ge, sum, left))
        }
        _ => None,
    }
}
