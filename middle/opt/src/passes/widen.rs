//! Gives the arithmetic that leads to an index 64-bit types, as if the program had used `size_t`.
//! In narrower registers LLVM would extend each index anew, and could not step pointers instead.

use crate::analysis::{Definitions, Graph};
use crate::edit::{Emitter, each_body};
use cranelift_entity::SecondaryMap;
use langc_ssa::*;

/// Any number that needs a 64-bit register, signed or not.
const WIDE: Interval = Interval::single(1 << 40);

/// The range that each widened value had.
type Widened = SecondaryMap<Value, Option<Interval>>;

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        let graph = Graph::new(body);
        let widened = index_values(body, &graph);
        for (value, range) in widened.iter().filter_map(|(value, range)| Some((value, (*range)?))) {
            body.set_type(value, Type::Int(range.union(WIDE)));
        }
        graph.cfg.order().iter().for_each(|&block| narrow_other_uses(body, block, &widened));
    });
}

fn index_values(body: &Body, graph: &Graph) -> Widened {
    let definitions = Definitions::new(body, &graph.cfg);
    let mut arguments = SecondaryMap::<Value, Values>::new();
    let mut pending = Vec::new();
    for data in graph.cfg.order().iter().map(|&block| &body.blocks[block]) {
        for edge in data.terminator.edges() {
            let params = body.blocks[edge.target].params.iter();
            params.zip(&edge.args).for_each(|(&param, &arg)| arguments[param].push(arg));
        }
        for inst in &data.insts {
            if let Op::Offset { index, .. } = inst.op {
                pending.push(index);
            }
        }
    }
    let mut widened = Widened::new();
    while let Some(value) = pending.pop() {
        let range = body.range_of(value);
        if widened[value].is_some() || Interval::BOOL.covers(range) || range.width() > 64 {
            continue;
        }
        match definitions.op(value) {
            Some(&Op::Int(IntOp::Add | IntOp::Sub | IntOp::Mul, a, b)) => pending.extend([a, b]),
            Some(&Op::Narrow(inner)) => pending.push(inner),
            None if !arguments[value].is_empty() => pending.extend_from_slice(&arguments[value]),
            _ => continue,
        }
        widened[value] = Some(range);
    }
    widened
}

/// Other arithmetic gets its operands in their old ranges.
fn narrow_other_uses(body: &mut Body, block: Block, widened: &Widened) {
    let insts = std::mem::take(&mut body.blocks[block].insts);
    let mut at = Emitter { body, block };
    for mut inst in insts {
        let is_served = matches!(inst.op, Op::Offset { .. } | Op::Compare(..) | Op::Narrow(_))
            || inst.results.first().is_some_and(|&result| widened[result].is_some());
        inst.op.for_each_operand_mut(|value| {
            if let Some(range) = widened[*value].filter(|_| !is_served) {
                *value = at.narrow(*value, range);
            }
        });
        at.body.blocks[block].insts.push(inst);
    }
}
