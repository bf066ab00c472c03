//! Gives the middle rounds of a loop a copy of their own, if its first or last rounds are special,
//! as at the borders of an image. The prover then removes from the copy what treats those.
//!
//! ```text
//!   +-> fork -- past the first rounds --> header' <-+    ends before the last rounds
//!   |    |                                 |  |     |
//!   |    v                                 | body' -+
//!   |  header <----------------------------+
//!   |    |  |
//!   +- body +--> exit
//! ```
//!
//! The copy is exact, and runs only rounds that the original would. So the widths of the borders are
//! guesses, on which no result depends.

use crate::analysis::*;
use crate::edit::*;
use langc_ssa::*;
use rustc_hash::FxHashMap;

const MAX_BORDER: i128 = 16;
/// A shorter loop is mostly borders.
const MIN_ROUNDS: i128 = 32;
const MAX_LOOP_WEIGHT: usize = 400;
/// The copies may weigh this much, and an eighth of the module.
const FREE_GROWTH: usize = 1500;

pub fn run(module: &mut Module) {
    let mut growth_left = FREE_GROWTH + total_weight(module) / 8;
    each_body(module, |body, _| {
        add_preheaders(body);
        let mut twins = Twins::default();
        each_inner_loop(body, |body, view| {
            let size = view.shape.weight(body);
            if size <= MAX_LOOP_WEIGHT.min(growth_left)
                && let Some(borders) = Borders::find(body, view)
            {
                growth_left -= size;
                borders.part(body, view.shape, &mut twins);
            }
        });
        twins.repair(body);
    });
}

struct Borders {
    preheader: Block,
    test: Test,
    start: Value,
    /// How far the middle keeps from the start, and from the limit.
    first: i128,
    last: i128,
}

impl Borders {
    fn find(body: &Body, view: LoopView) -> Option<Self> {
        let (header, preheader) = (view.shape.header, view.shape.preheader?);
        let test =
            view.tests(body).into_iter().find(|it| it.block == header && it.step == Some(1))?;
        let start = entry_edge(body, preheader).args[view.param_index(body, test.counter)?];
        let [from, to] = [start, test.limit].map(|end| body.range_of(end));
        let blocks = || view.shape.blocks.iter().map(|&block| &body.blocks[block]);
        let suits = !view.defines(test.limit)
            && from.union(to).is_representable()
            && to.minus(from).max() >= MIN_ROUNDS
            && body.blocks[header].insts.iter().all(|inst| is_pure(&inst.op))
            && blocks().all(|data| data.calls().next().is_none());
        if !suits {
            return None;
        }
        let mut borders = Self { preheader, test, start, first: 0, last: 0 };
        let offsets = offsets(body, view, test.counter);
        for (a, b) in decisions(body, view) {
            for (near, fixed) in [(a, b), (b, a)] {
                offsets.get(&near).into_iter().for_each(|&it| borders.cover(body, view, it, fixed));
            }
        }
        (borders.first > 0 || borders.last > 0).then_some(borders)
    }

    /// Keeps the middle on one side of `fixed`, for a value at these offsets from the counter.
    fn cover(&mut self, body: &Body, view: LoopView, offsets: Interval, fixed: Value) {
        let split = |value| match body.as_int(value) {
            Some(number) => (None, number),
            None => {
                let (root, addend) = view.definitions.without_addend(body, value);
                (Some(root), addend)
            }
        };
        let beyond = |end| {
            let [(root, addend), (end_root, end_addend)] = [fixed, end].map(split);
            addend.checked_sub(end_addend).filter(|it| root == end_root && it.abs() <= MAX_BORDER)
        };
        if let Some(beyond) = beyond(self.test.limit) {
            self.last = self.last.max(offsets.max() - self.test.offset - beyond);
        } else if let Some(beyond) = beyond(self.start) {
            self.first = self.first.max(beyond - offsets.min() + 1);
        }
    }

    fn part(&self, body: &mut Body, shape: &Loop, twins: &mut Twins) {
        let replica = Replica::new(body, &shape.blocks);
        twins.add(&replica);
        let (header, middle) = (shape.header, replica.block(shape.header));
        let fork = block_before(body, header);
        for &from in shape.latches.iter().chain([&self.preheader]) {
            edges_to(body, from, header).for_each(|edge| edge.target = fork);
        }
        let mut at = Emitter { body, block: self.preheader };
        let from = at.with_number(IntOp::Add, self.start, self.first);
        let to = at.with_number(IntOp::Add, self.test.limit, -self.last - self.test.offset);

        let index = body.blocks[header].params.iter().position(|&it| it == self.test.counter);
        let args: Values = body.blocks[fork].params.as_slice().into();
        let mut at = Emitter { body, block: fork };
        let condition = at.compare(Comparison::Ge, args[index.expect("it is a parameter")], from);
        let then = block_for(at.body, Edge { target: middle, args: args.clone() }).into();
        at.finish(Terminator::Branch { condition, then, otherwise: Edge { target: header, args } });

        let then = edges_to(body, middle, replica.block(self.test.stay)).next();
        let then = then.expect("the test leads there").clone();
        let otherwise = Edge { target: header, args: body.blocks[middle].params.as_slice().into() };
        let mut at = Emitter { body, block: middle };
        let condition = at.compare(Comparison::Lt, replica.value(self.test.counter), to);
        at.finish(Terminator::Branch { condition, then, otherwise });
    }
}

/// The values that are the counter plus a small constant, unless they have been held to a border.
fn offsets(body: &Body, view: LoopView, counter: Value) -> FxHashMap<Value, Interval> {
    let mut known = FxHashMap::from_iter([(counter, Interval::single(0))]);
    let near = Interval::new(-MAX_BORDER, MAX_BORDER);
    for data in view.shape.blocks.iter().map(|&block| &body.blocks[block]) {
        for &param in &data.params {
            let arguments = view.arguments(body, param).unwrap_or_default();
            let all = arguments.iter().filter_map(|it| known.get(it).copied());
            known.extend(all.reduce(Interval::union).map(|offsets| (param, offsets)));
        }
        for inst in &data.insts {
            let offsets = match inst.op {
                Op::Narrow(inner) => known.get(&inner).copied(),
                Op::Int(IntOp::Min | IntOp::Max, a, b) => known.get(&a).or(known.get(&b)).copied(),
                Op::Int(IntOp::Add, inner, addend) if body.as_int(addend).is_some() => {
                    known.get(&inner).map(|it| it.plus(body.range_of(addend)))
                }
                _ => None,
            };
            known.extend(offsets.filter(|&it| near.covers(it)).map(|it| (inst.results[0], it)));
        }
    }
    known
}

/// The pairs of values by whose order a round chooses, other than to leave the loop.
fn decisions(body: &Body, view: LoopView) -> Vec<(Value, Value)> {
    let choices = view.insts(body).filter_map(|(_, inst)| match inst.op {
        Op::Int(IntOp::Min | IntOp::Max | IntOp::Mod, a, b) => Some((a, b)),
        _ => None,
    });
    let branches =
        view.shape.blocks.iter().filter_map(|&block| match &body.blocks[block].terminator {
            Terminator::Branch { condition, then, otherwise }
                if [then, otherwise].iter().all(|edge| view.shape.contains(edge.target)) =>
            {
                view.definitions.comparison(body, *condition).map(|(_, a, b)| (a, b))
            }
            _ => None,
        });
    choices.chain(branches).collect()
}
