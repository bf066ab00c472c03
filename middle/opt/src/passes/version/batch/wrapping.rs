//! Makes a loop safe to run past a check that would have failed: what depends on data loses the
//! promises that rested on the checks, and wraps instead.

use super::lanes::Lanes;
use crate::analysis::*;
use crate::edit::Emitter;
use crate::passes::version::demands::{Demand, Origin};
use langc_ssa::*;
use rustc_hash::FxHashMap;

/// The ranges of the data, whatever the checks would have said.
pub struct Unchecked(FxHashMap<Value, Interval>);

/// All that the register for `range` can hold.
fn register(range: Interval) -> Interval {
    ring(if Interval::BOOL.covers(range) { 1 } else { range.width() as u8 }, range.is_signed())
}

fn wrap_into(range: Interval, value: Value) -> Op {
    Op::Wrap { bits: range.bits() as u8, signed: range.is_signed(), value }
}

impl Unchecked {
    /// `None` if a value would need more than 64 bits to wrap in, or more than 128 to be exact.
    pub fn plan(
        aliasing: &Aliasing,
        view: LoopView,
        lanes: &Lanes,
        dropped: &[Demand],
    ) -> Option<Self> {
        let body = aliasing.body;
        let mut plan = Self(FxHashMap::default());
        let is_data =
            |value: &Value| lanes.data.contains(value) && body.type_of(*value).range().is_some();
        let whole_register =
            |value| Some(body.range_of(value)).filter(|it| it.width() <= 64).map(register);
        for &block in &view.shape.blocks {
            for (index, &param) in
                body.blocks[block].params.iter().enumerate().filter(|it| is_data(it.1))
            {
                let range = match block == view.shape.header {
                    true => whole_register(param)?,
                    false => {
                        let args = view
                            .graph
                            .incoming(body, block)
                            .map(|it| plan.range(body, it.args[index]));
                        args.flatten().reduce(Interval::union)?
                    }
                };
                plan.0.insert(param, range);
            }
            for (index, inst) in body.blocks[block].insts.iter().enumerate() {
                let Some(&result) = inst.results.first().filter(|it| is_data(it)) else { continue };
                let is_clamp =
                    dropped.iter().any(|it| (it.block, it.origin) == (block, Origin::Clamp(index)));
                let op = if is_clamp { &Op::Narrow(operands(&inst.op)[0]) } else { &inst.op };
                let natural = natural_range(op, |value| plan.range(body, value));
                let range = match *op {
                    Op::Load { access, .. } if may_read_own_store(aliasing, view, &inst.op) => {
                        access.scalar.full_type().range()?
                    }
                    Op::Load { .. } => body.range_of(result),
                    Op::Narrow(_) => {
                        let natural = natural?;
                        whole_register(result).filter(|it| !it.covers(natural)).unwrap_or(natural)
                    }
                    _ => natural.filter(|range| !range.is_saturated())?,
                };
                plan.0.insert(result, range);
            }
        }
        Some(plan)
    }

    pub fn range(&self, body: &Body, value: Value) -> Option<Interval> {
        self.0.get(&value).copied().or(body.type_of(value).range())
    }

    pub fn apply(&self, body: &mut Body, view: LoopView) {
        self.0.iter().for_each(|(&value, &range)| body.set_type(value, Type::Int(range)));
        for &block in &view.shape.blocks {
            let insts = std::mem::take(&mut body.blocks[block].insts);
            let mut terminator = std::mem::take(&mut body.blocks[block].terminator);
            let mut at = Emitter { body, block };
            insts.into_iter().for_each(|inst| self.rewrite(&mut at, inst));
            for edge in
                terminator.edges_mut().into_iter().filter(|it| it.target == view.shape.header)
            {
                for (arg, param) in
                    edge.args.iter_mut().zip(at.body.blocks[edge.target].params.clone())
                {
                    self.0.get(&param).into_iter().for_each(|&range| fit(&mut at, arg, range));
                }
            }
            if let Terminator::Branch { condition, .. } = &mut terminator {
                fit(&mut at, condition, Interval::BOOL);
            }
            at.finish(terminator);
        }
    }

    fn rewrite(&self, at: &mut Emitter, mut inst: Inst) {
        if let Op::Select { condition, .. } = &mut inst.op {
            fit(at, condition, Interval::BOOL);
        }
        if let Op::Store { value, access, .. } = &mut inst.op {
            access.scalar.full_type().range().into_iter().for_each(|range| fit(at, value, range));
        } else if let Some(&range) = inst.results.first().and_then(|result| self.0.get(result))
            && natural_range(&inst.op, |it| at.body.type_of(it).range())
                .is_some_and(|it| !range.covers(it))
        {
            inst.op = wrap_into(
                range,
                if let Op::Narrow(inner) = inst.op { inner } else { at.pure(inst.op) },
            );
        }
        at.body.blocks[at.block].insts.push(inst);
    }
}

fn fit(at: &mut Emitter, value: &mut Value, range: Interval) {
    if !range.covers(at.body.range_of(*value)) {
        *value = at.pure(wrap_into(range, *value));
    }
}

/// What a batch stores may lie outside the range that the place has in the checked program.
fn may_read_own_store(aliasing: &Aliasing, view: LoopView, load: &Op) -> bool {
    let place = Place::of(aliasing.body, view.definitions, load).expect("no access is volatile");
    view.insts(aliasing.body).any(|(_, inst)| aliasing.may_change(&inst.op, &place))
}
