//! Turns a slot that is only loaded and stored at constant offsets into one value for each field.

use crate::analysis::*;
use crate::edit::{Merger, Substitution, each_body, inst};
use cranelift_entity::SecondaryMap;
use langc_ssa::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ops::Range;

const MAX_FIELDS: usize = 32;

type Fields = BTreeMap<i128, Scalar>;
type Field = (Slot, i128);

pub fn run(module: &mut Module) {
    each_body(module, |body, _| {
        if !body.slots.is_empty() {
            promote(body);
        }
    });
}

fn promote(body: &mut Body) {
    let graph = Graph::new(body);
    let definitions = Definitions::new(body, &graph.cfg);
    let layouts = layouts(body, &graph.cfg, &definitions);
    let mut promotion = Promotion { definitions, layouts, ..Promotion::default() };
    graph.cfg.order().iter().for_each(|&block| promotion.rewrite(body, block));
    let Promotion { uses, mut substitution, .. } = promotion;
    for FieldUses { scalar, at_end, first_loads } in uses.into_values() {
        let ty = stored_type(body, scalar, at_end.iter().map(|&(_, value)| value));
        let mut merger = Merger::new(&graph, ty, at_end);
        for (block, stand_in) in first_loads {
            substitution.insert(stand_in, merger.at_start(body, block));
        }
    }
    substitution.apply(body, &graph.cfg);
}

/// The slot and the offset of an address that is a constant distance into a slot.
fn field_at(body: &Body, definitions: &Definitions, address: Value) -> Option<Field> {
    let place = Place::new(body, definitions, address, Access::plain(Scalar::Ptr, None));
    match (body.as_constant(place.base)?, place.index) {
        (Constant::Slot(slot), None) => Some((slot, place.offset)),
        _ => None,
    }
}

/// The bytes that an instruction zeroes in a slot.
fn zeroed(body: &Body, definitions: &Definitions, op: &Op) -> Option<(Slot, Range<i128>)> {
    let &Op::Zero { to, bytes, .. } = op else { return None };
    let (slot, start) = field_at(body, definitions, to)?;
    Some((slot, start..start.checked_add(body.as_int(bytes)?.max(0))?))
}

/// The fields of each slot that can be promoted.
fn layouts(
    body: &Body,
    cfg: &Cfg,
    definitions: &Definitions,
) -> SecondaryMap<Slot, Option<Fields>> {
    let mut layouts = SecondaryMap::with_default(Some(Fields::new()));
    let (mut refused, mut borders) = (Vec::new(), Vec::new());
    let field = |value| field_at(body, definitions, value);
    for data in cfg.order().iter().map(|&block| &body.blocks[block]) {
        let mut refuse = |value| refused.extend(field(value).map(|(slot, _)| slot));
        data.terminator.for_each_operand(&mut refuse);
        for inst in &data.insts {
            match inst.op {
                Op::Offset { .. } if field(inst.results[0]).is_some() => {}
                Op::Load { address, access } | Op::Store { address, access, .. }
                    if access.mode != AccessMode::Volatile =>
                {
                    operands(&inst.op)[1..].iter().for_each(|&stored| refuse(stored));
                    let Some((slot, offset)) = field(address) else { continue };
                    let old =
                        layouts[slot].as_mut().and_then(|it| it.insert(offset, access.scalar));
                    if old.is_some_and(|old| old != access.scalar) {
                        refuse(address);
                    }
                }
                _ if let Some((slot, bytes)) = zeroed(body, definitions, &inst.op) => {
                    borders.extend([(slot, bytes.start), (slot, bytes.end)]);
                }
                _ => inst.op.for_each_operand(&mut refuse),
            }
        }
    }
    for (slot, fields) in layouts.iter() {
        borders.extend(fields.iter().flat_map(Fields::keys).map(|&offset| (slot, offset)));
        refused.extend(fields.as_ref().is_some_and(|it| it.len() > MAX_FIELDS).then_some(slot));
    }
    for (slot, border) in borders {
        let before = layouts[slot].as_ref().and_then(|fields| fields.range(..border).next_back());
        let cuts =
            before.is_some_and(|(start, scalar)| start + i128::from(scalar.bytes()) > border);
        refused.extend(cuts.then_some(slot));
    }
    refused.into_iter().for_each(|slot| layouts[slot] = None);
    layouts
}

struct FieldUses {
    scalar: Scalar,
    at_end: Vec<(Block, Value)>,
    /// A stand-in for the field's value at the start of each block that needs it.
    first_loads: Vec<(Block, Value)>,
}

#[derive(Default)]
struct Promotion {
    definitions: Definitions,
    layouts: SecondaryMap<Slot, Option<Fields>>,
    uses: BTreeMap<Field, FieldUses>,
    substitution: Substitution,
}

impl Promotion {
    fn uses(&mut self, field: Field, scalar: Scalar) -> &mut FieldUses {
        self.uses.entry(field).or_insert(FieldUses { scalar, at_end: vec![], first_loads: vec![] })
    }

    fn rewrite(&mut self, body: &mut Body, block: Block) {
        let mut current = FxHashMap::default();
        for old in std::mem::take(&mut body.blocks[block].insts) {
            let promoted = |address| {
                field_at(body, &self.definitions, address).filter(|it| self.layouts[it.0].is_some())
            };
            let stores = match old.op {
                Op::Load { address, access } if let Some(field) = promoted(address) => {
                    let value = *current.entry(field).or_insert_with(|| {
                        let stand_in = body.new_value(access.scalar.full_type());
                        self.uses(field, access.scalar).first_loads.push((block, stand_in));
                        stand_in
                    });
                    match access.scalar {
                        Scalar::Int { .. } => {
                            body.blocks[block].insts.push(inst(Op::Narrow(value), old.results[0]))
                        }
                        _ => self.substitution.insert(old.results[0], value),
                    }
                    continue;
                }
                Op::Store { address, value, access } if let Some(field) = promoted(address) => {
                    vec![(field, access.scalar, value)]
                }
                _ if let Some((slot, bytes)) = zeroed(body, &self.definitions, &old.op)
                    && let Some(fields) = &self.layouts[slot] =>
                {
                    let zero = |(&offset, &scalar)| {
                        (
                            (slot, offset),
                            scalar,
                            body.constant(from_bits(scalar, 0).expect("0 is a value")),
                        )
                    };
                    fields.range(bytes).map(zero).collect()
                }
                _ => {
                    body.blocks[block].insts.push(old);
                    continue;
                }
            };
            for (field, scalar, value) in stores {
                current.insert(field, value);
                self.uses(field, scalar).at_end.push((block, value));
            }
        }
    }
}
