//! Bounds the counters of a table, such as a histogram, by one look at all of them in front of the
//! loop.
//!
//! Every store that can reach the table puts into one of its items what one of them has held, plus
//! a bounded amount. So no item ever exceeds the greatest that the table held at the start, plus all
//! those amounts in each round that has begun. The OR of the items is at least that greatest one.

use super::Context;
use super::demands::Demand;
use super::extent::{Extents, Side};
use super::formulas::{Term, Writer};
use crate::analysis::*;
use crate::edit::Emitter;
use langc_ssa::*;

const MAX_ITEMS: i128 = 4096;
/// Looking at this many items, side by side, costs about as much as one check.
const ITEMS_PER_ROUND: i128 = 4;
/// An empty counter should have room for so many rounds, or the test would often fail.
const USUAL_ROUNDS: i128 = 1 << 24;

#[derive(Default)]
pub struct Tables {
    tables: Vec<Table>,
    /// To be tested before the tables are read, and after.
    is_worthwhile: Vec<Term>,
    tests: Vec<Term>,
}

struct Table {
    /// One of the accesses.
    place: Place,
    /// Where the first item that the loop can reach lies, in bytes from the base, and their number.
    first: i128,
    count: i128,
    /// An input: the OR of those items.
    total: Term,
}

impl Tables {
    /// Moves the demands that it meets from `open` to `met`.
    pub(super) fn plan(
        context: &Context,
        extents: Extents,
        met: &mut Vec<Demand>,
        open: &mut Vec<Demand>,
    ) -> Self {
        let Extents { body, view, formulas, starts, rounds, .. } = extents;
        let Some(rounds) =
            rounds.filter(|it| !open.is_empty() && formulas.range(it.count).bits() <= 64)
        else {
            return Self::default();
        };
        let Context { module, writes, .. } = *context;
        let aliasing = Aliasing { module, writes, body, definitions: view.definitions };
        let (mut extents, mut plan) =
            (Extents::new(body, view, formulas, starts).over(rounds), Self::default());
        for (_, inst) in view.insts(body).filter(|(_, inst)| matches!(inst.op, Op::Store { .. })) {
            let Some(place) = Place::of(body, view.definitions, &inst.op) else { continue };
            if !plan.tables.iter().any(|table| is_in_table(&place, &table.place)) {
                plan.add_table(&aliasing, &mut extents, rounds.count, place);
            }
        }
        if plan.tables.is_empty() {
            return plan;
        }
        let known = met.len();
        met.extend(open.extract_if(.., |demand| {
            demand.ahead(&mut extents).map(|tests| plan.tests.extend(tests)).is_some()
        }));
        if met.len() > known { plan } else { Self::default() }
    }

    /// Gives `extents` a bound for the loads from the table, if `place` is in one.
    fn add_table(
        &mut self,
        aliasing: &Aliasing,
        extents: &mut Extents,
        rounds: Term,
        place: Place,
    ) -> Option<()> {
        let (body, view) = (extents.body, extents.view);
        let item = place.access.scalar.full_type().range().filter(|it| !it.is_signed())?;
        // A batch serves a stream better.
        if view.defines(place.base) || Stream::new(body, view, place).is_some() {
            return None;
        }
        let (loads, gain) = counts(aliasing, view, &place)?;
        let (first, count) = reach(aliasing, view, &place)?;
        if gain > item.max() / USUAL_ROUNDS || gain == 0 {
            return None;
        }
        let formulas = &mut *extents.formulas;
        let total = formulas.input(item);
        // One round more than those that end may begin.
        let begun = formulas.with_number(IntOp::Add, rounds, 1);
        let growth = formulas.with_number(IntOp::Mul, begun, gain);
        let greatest = formulas.int(IntOp::Add, total, growth);
        self.is_worthwhile.push(formulas.compare_to(
            Comparison::Ge,
            rounds,
            count / ITEMS_PER_ROUND,
        ));
        extents.given.extend(loads.into_iter().map(|load| ((load, Side::High), greatest)));
        self.tables.push(Table { place, first, count, total });
        Some(())
    }

    pub fn apply(&self, writer: &mut Writer, fallback: Block) {
        writer.guard(&self.is_worthwhile, fallback);
        for table in &self.tables {
            let total = table.read(&mut writer.at);
            writer.bind(table.total, total);
        }
        writer.guard(&self.tests, fallback);
    }
}

/// Whether both are items of one array, which lie side by side.
fn is_in_table(place: &Place, table: &Place) -> bool {
    let size = table.access.scalar.bytes();
    (place.base, place.access) == (table.base, table.access)
        && place.index.is_some_and(|(_, stride)| stride == size)
        && (place.offset - table.offset) % i128::from(size) == 0
}

fn accesses<'a>(
    body: &'a Body,
    view: &'a LoopView,
    table: &'a Place,
) -> impl Iterator<Item = (&'a Inst, Place)> {
    let places = view
        .insts(body)
        .filter_map(move |(_, it)| Some((it, Place::of(body, view.definitions, &it.op)?)));
    places.filter(|(_, place)| is_in_table(place, table))
}

/// The loads from the table, and at most how much all stores of a round add to it.
fn counts(aliasing: &Aliasing, view: LoopView, table: &Place) -> Option<(Vec<Value>, i128)> {
    let (body, definitions) = (aliasing.body, view.definitions);
    let loads: Vec<_> = accesses(body, &view, table).flat_map(|it| it.0.results.clone()).collect();
    let mut gain = 0_i128;
    for (_, inst) in view.insts(body) {
        let place = Place::of(body, definitions, &inst.op);
        match inst.op {
            Op::Store { value, .. } if place.is_some_and(|it| is_in_table(&it, table)) => {
                let &Op::Int(IntOp::Add, a, b) = definitions.op(definitions.unnarrowed(value))?
                else {
                    return None;
                };
                let is_item = |&(own, _): &(Value, _)| loads.contains(&definitions.unnarrowed(own));
                let (_, added) = [(a, b), (b, a)].into_iter().find(is_item)?;
                gain = gain.checked_add(body.range_of(added).max().max(0))?;
            }
            _ if aliasing.may_change(&inst.op, &anywhere_in(table)) => return None,
            _ => {}
        }
    }
    let has_call = |&block: &Block| body.blocks[block].terminator.call().is_some();
    (!view.shape.blocks.iter().any(has_call)).then_some((loads, gain))
}

/// A place that is beside no other, so that only its object and its region tell it from them.
fn anywhere_in(table: &Place) -> Place {
    Place { index: Some((table.base, 0)), ..*table }
}

/// The offset of the first item that the ranges of the indices allow inside the object, and their
/// number.
fn reach(aliasing: &Aliasing, view: LoopView, table: &Place) -> Option<(i128, i128)> {
    let (body, size) = (aliasing.body, i128::from(table.access.scalar.bytes()));
    let offsets = accesses(body, &view, table).map(|(inst, _)| {
        // These indices, unlike those of the places, have the ranges that their checks give them.
        let (mut address, mut bytes) = (operands(&inst.op)[0], Interval::single(0));
        while let Some(&Op::Offset { base, index, stride }) = view.definitions.op(address) {
            bytes = bytes.plus(body.range_of(index).times(Interval::single(stride.into())));
            address = base;
        }
        bytes
    });
    let offsets = offsets.reduce(Interval::union)?;
    let phase = table.offset.rem_euclid(size);
    let inside = Interval::checked(phase, i128::from(aliasing.lasting_size(table.base)?) - size)?;
    let offsets = offsets.intersect(inside)?;
    let count = (offsets.max() - offsets.min()) / size + 1;
    (count <= MAX_ITEMS).then_some((offsets.min(), count))
}

impl Table {
    /// Emits a loop that gives the OR of the items.
    fn read(&self, at: &mut Emitter) -> Value {
        // The items may include other fields of the object.
        let access = Access { region: None, ..self.place.access };
        let item = access.scalar.full_type();
        let start = at.bytes_after(self.place.base, self.first);
        let header = at.body.new_block(&[Type::Int(Interval::new(0, self.count - 1)), item]);
        let [index, so_far] = [0, 1].map(|position| at.body.blocks[header].params[position]);
        let args = Values::from_elem(at.body.int(0), 2);
        at.finish(Terminator::Jump(Edge { target: header, args }));

        at.block = header;
        let stride = access.scalar.bytes();
        let address = at.typed(Op::Offset { base: start, index, stride }, Type::Ptr);
        let loaded = at.typed(Op::Load { address, access }, item);
        let total = at.typed(Op::Int(IntOp::Or, so_far, loaded), item);
        let (next, count) = (at.with_number(IntOp::Add, index, 1), at.body.int(self.count));
        let condition = at.compare(Comparison::Lt, next, count);
        let then = Edge { target: header, args: Values::from_slice(&[next, total]) };
        let after = at.body.new_block(&[]);
        at.finish(Terminator::Branch { condition, then, otherwise: after.into() });
        at.block = after;
        total
    }
}
