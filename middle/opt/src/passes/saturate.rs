//! Puts a branch around a clamp whose result the next round needs. Conditional moves would lengthen
//! that chain in every round, though a value seldom reaches the ends of a 16-bit or wider type.

use crate::analysis::*;
use crate::edit::{Emitter, each_body, each_inner_loop};
use langc_ssa::*;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        let mut clamps = Vec::new();
        each_inner_loop(body, |body, view| {
            for &block in &view.shape.blocks {
                let found = Clamp::all_in(body, view, block).into_iter();
                clamps.extend(found.filter(|clamp| clamp.is_carried(body, view)));
            }
        });
        // Each one cuts off the rest of its block.
        clamps.into_iter().rev().for_each(|clamp| clamp.branch(body));
    });
}

struct Clamp {
    block: Block,
    /// Of the `Min` or `Max` that gives the result.
    index: usize,
    result: Value,
    value: Value,
    /// Where `value` is the result.
    unchanged: Interval,
}

impl Clamp {
    fn all_in(body: &Body, view: LoopView, block: Block) -> Vec<Self> {
        let mut clamps: Vec<Self> = Vec::new();
        for (index, inst) in body.blocks[block].insts.iter().enumerate() {
            let Some((mut value, mut unchanged)) = one_side(body, &inst.op) else { continue };
            if let Some((inner, within)) =
                view.definitions.op(value).and_then(|it| one_side(body, it))
                && let Some(both) = within.intersect(unchanged)
            {
                clamps.pop_if(|last| last.result == value);
                (value, unchanged) = (inner, both);
            }
            clamps.push(Self { block, index, result: inst.results[0], value, unchanged });
        }
        clamps
    }

    fn is_carried(&self, body: &Body, view: LoopView) -> bool {
        let later = dependents(body, view, |it| it == self.result);
        body.blocks[view.shape.header].params.iter().enumerate().any(|(index, &param)| {
            view.next_values(body, index).iter().any(|next| later.contains(next))
                && dependents(body, view, |it| it == param).contains(&self.value)
        })
    }

    fn branch(self, body: &mut Body) {
        let rest = body.blocks[self.block].insts.split_off(self.index + 1);
        let mut clamp = body.blocks[self.block].insts.pop().expect("the clamp is there");
        let [slow, join] = [(); 2].map(|()| body.new_block(&[]));
        let terminator = std::mem::take(&mut body.blocks[self.block].terminator);
        body.blocks[join] = BlockData { params: vec![self.result], insts: rest, terminator };
        clamp.results[0] = body.new_value(body.type_of(self.result));
        let to_join = |value| Edge { target: join, args: Values::from_elem(value, 1) };
        body.blocks[slow].terminator = Terminator::Jump(to_join(clamp.results[0]));
        body.blocks[slow].insts.push(clamp);

        let mut at = Emitter { body, block: self.block };
        let [least, most] = [self.unchanged.min(), self.unchanged.max()].map(|it| at.body.int(it));
        for (comparison, end) in [(Comparison::Ge, least), (Comparison::Le, most)] {
            let condition = at.compare(comparison, self.value, end);
            at.guard(condition, slow);
        }
        at.finish(Terminator::Jump(to_join(self.value)));
    }
}

/// The operand of a `Min` or `Max` with a far limit, and those of its values that it leaves alone.
fn one_side(body: &Body, op: &Op) -> Option<(Value, Interval)> {
    let Op::Int(op @ (IntOp::Min | IntOp::Max), value, limit) = *op else { return None };
    let (range, limit) = (body.range_of(value), body.as_int(limit)?);
    let unchanged = match op {
        IntOp::Min if limit >= i16::MAX.into() => Interval::checked(range.min(), limit),
        IntOp::Max if limit <= -i128::from(i16::MAX) => Interval::checked(limit, range.max()),
        _ => None,
    };
    // The backend has saturating instructions for wider ones.
    Some((value, unchanged?.intersect(range)?)).filter(|_| range.is_representable())
}
