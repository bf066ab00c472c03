//! Copies blocks, within a body or into another.

use cranelift_entity::SecondaryMap;
use langc_ssa::*;

fn rename(
    data: &mut BlockData,
    mut value: impl FnMut(Value) -> Value,
    block: impl Fn(Block) -> Block,
) {
    let results = data.insts.iter_mut().flat_map(|inst| &mut inst.results);
    data.params.iter_mut().chain(results).for_each(|it| *it = value(*it));
    data.for_each_operand_mut(|it| *it = value(*it));
    data.terminator.for_each_successor_mut(|it| *it = block(*it));
}

/// Copies the reachable blocks of `from` into `to`, with `entry` for its entry block, and gives
/// the copies. `symbol` renames the functions and globals that they refer to.
pub fn transplant(
    from: &Body,
    to: &mut Body,
    entry: Block,
    symbol: impl Fn(Symbol) -> Symbol,
) -> Vec<Block> {
    let cfg = Cfg::new(from);
    let mut blocks = SecondaryMap::with_default(entry);
    cfg.order()[1..].iter().for_each(|&block| blocks[block] = to.new_block(&[]));
    let mut values = SecondaryMap::<Value, Option<Value>>::with_capacity(from.value_count());
    for &block in cfg.order() {
        let mut data = from.blocks[block].clone();
        let import = |value| {
            *values[value].get_or_insert_with(|| {
                let constant = match from.as_constant(value) {
                    None => return to.new_value(from.type_of(value)),
                    Some(Constant::Slot(slot)) => Constant::Slot(to.slots.push(from.slots[slot])),
                    Some(Constant::Function(id)) => symbol(Symbol::Function(id)).into(),
                    Some(Constant::Global(id)) => symbol(Symbol::Global(id)).into(),
                    Some(other) => other,
                };
                to.constant(constant)
            })
        };
        rename(&mut data, import, |block| blocks[block]);
        for call in data.calls_mut() {
            if let Callee::Direct(id) = &mut call.callee
                && let Symbol::Function(renamed) = symbol(Symbol::Function(*id))
            {
                *id = renamed;
            }
        }
        to.blocks[blocks[block]] = data;
    }
    cfg.order().iter().map(|&block| blocks[block]).collect()
}
