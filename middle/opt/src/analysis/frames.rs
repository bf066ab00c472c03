//! How much stack a function's code needs, wherever it is inlined.

use cranelift_entity::{EntitySet, SecondaryMap};
use langc_ssa::*;

/// About as many values stay in registers, of either kind.
const REGISTERS: u64 = 24;
const SPILL_BYTES: u64 = 8;

/// An estimate: the slots that are still used, and the values that find no register.
pub fn frame_estimate(body: &Body) -> u64 {
    let cfg = Cfg::new(body);
    let spilled = most_live_values(body, &cfg).saturating_sub(REGISTERS);
    used_slot_bytes(body, &cfg).saturating_add(spilled * SPILL_BYTES)
}

fn used_slot_bytes(body: &Body, cfg: &Cfg) -> u64 {
    let mut used = EntitySet::new();
    for &block in cfg.order() {
        body.blocks[block].for_each_operand(|value| {
            if let Some(Constant::Slot(slot)) = body.as_constant(value) {
                used.insert(slot);
            }
        });
    }
    used.iter().map(|slot| body.slots[slot].size).fold(0, u64::saturating_add)
}

/// A value counts as live from its definition to its last use, in the order of the blocks.
fn most_live_values(body: &Body, cfg: &Cfg) -> u64 {
    let mut seen = SecondaryMap::<Value, bool>::new();
    let (mut live, mut most) = (0, 0);
    let mut step_back = |defined: &[Value], used: &[Value]| {
        live -= defined.iter().filter(|&&value| seen[value]).count() as u64;
        for &value in used.iter().filter(|&&value| body.as_constant(value).is_none()) {
            live += u64::from(!std::mem::replace(&mut seen[value], true));
        }
        most = most.max(live);
    };
    for data in cfg.order().iter().rev().map(|&block| &body.blocks[block]) {
        let mut used = Values::new();
        data.terminator.for_each_operand(|value| used.push(value));
        step_back(&[], &used);
        for inst in data.insts.iter().rev() {
            step_back(&inst.results, &super::operands(&inst.op));
        }
        step_back(&data.params, &[]);
    }
    most
}
