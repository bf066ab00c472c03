//! Runs a loop whose overflow checks depend on its data in batches of rounds, without the checks.
//!
//! A batch saves the bytes that it will overwrite, runs, and gathers evidence on the way: a flag
//! for each check that is cheap to make in every lane, and otherwise the magnitude of the data,
//! from which interval arithmetic shows afterwards that nothing overflowed. If the evidence falls
//! short, the bytes are put back and the checked loop takes over where the batch began.

use super::demands::{Demand, Ordering, Origin, dependents};
use super::extent::{Extents, Side};
use super::lanes::{Lanes, Stream};
use super::rounds::Rounds;
use super::wrapping::Unchecked;
use super::{Context, Pair, at_least};
use crate::analysis::*;
use crate::edit::*;
use langc_ssa::*;

/// A shorter loop does not repay the work around a batch.
const MIN_ROUNDS: i128 = 16;
const MAX_ROUNDS: i128 = 1024;
/// A batch is a multiple of this, so that the vector loop leaves no rest.
const ROUNDS_UNIT: i128 = 64;
const SAVE_BYTES: i128 = 4096;

#[derive(Default)]
pub struct Batches {
    pub twins: Twins,
    /// One area for saved bytes serves all loops of a function.
    save_area: Option<Value>,
}

/// Bits that every round ORs into a slot, which is promoted later.
struct Tally {
    block: Block,
    source: Source,
    slot: Value,
    range: Interval,
}

#[derive(Clone, Copy)]
enum Source {
    /// The value, or its complement if it is negative.
    Magnitude(Value),
    /// Whether the ordering is broken.
    Breach(Ordering),
    /// Whether the condition is false.
    Failure(Value),
}

/// The start of one batch.
struct Batch<'a> {
    view: LoopView<'a>,
    test: Test,
    starts: Values,
    rounds: Value,
}

impl Batches {
    /// `entry` ends in the jump to the twin. Nothing reaches the new blocks unless all goes well.
    pub(super) fn convert(
        &mut self,
        mut entry: Emitter,
        context: &Context,
        view: LoopView,
        pair: &Pair,
        rounds: Rounds,
        open: &[Demand],
    ) -> Option<()> {
        let (body, header) = (&mut *entry.body, view.shape.header);
        let (test, all_rounds) = (rounds.test?, rounds.count);
        let can_resume = body.blocks[pair.resume.target].params == pair.original_params
            && body.blocks[header].params.starts_with(&pair.resume.args);
        (can_resume && body.range_of(all_rounds).max() >= MIN_ROUNDS).then_some(())?;
        let mut lanes = Lanes::find(body, view, test, open)?;
        let Context { module, writes, still_read, is_recursive } = *context;
        let aliasing = Aliasing { module, writes, body, definitions: view.definitions };
        let unchecked = Unchecked::plan(&aliasing, view, &lanes, open)?;
        // The checked loop overwrites what a batch stored, unless it fails; and then nobody may look.
        // It may also load a place that the twin keeps in a register, so such a place is always saved.
        lanes.stores.retain(|store| {
            store.stride == 0
                || still_read.overlaps(module, store.place.access.region)
                || is_read_back(&aliasing, view, &store.place)
        });
        let size = batch_size(&lanes.stores, is_recursive)?;

        let outer = Replica::new(body, &[header]);
        let starts: Values = body.blocks[outer.block(header)].params.as_slice().into();
        let resume = Edge { args: starts[..pair.resume.args.len()].into(), ..pair.resume };
        let [start, finish, undo] = [(); 3].map(|()| body.new_block(&[]));
        let resume = block_for(body, resume);
        let batch = Batch::new(Emitter { body, block: start }, view, test, starts, size)?;
        let mut at = Emitter { body, block: start };
        batch.require_witness(&mut at, open, resume)?;
        let tallies = batch.verify(
            Emitter { body: at.body, block: finish },
            &lanes,
            &unchecked,
            open,
            undo,
            &outer,
        )?;
        self.save(&mut at, &batch, &lanes.stores, size, undo)?;
        at.body.blocks[undo].terminator = Terminator::Jump(resume.into());

        open.iter().for_each(|demand| demand.discharge(at.body));
        unchecked.apply(at.body, view);
        tallies.iter().for_each(|tally| tally.gather(&mut at));
        batch.enter(at, finish);
        edges_to(entry.body, outer.block(header), test.stay).for_each(|edge| *edge = start.into());
        let first = Edge { target: outer.block(header), ..entry_edge(entry.body, entry.block) };
        at_least(&mut entry, all_rounds, MIN_ROUNDS, pair.fallback);
        entry.finish(Terminator::Jump(first));
        self.twins.add(&outer);
        Some(())
    }

    /// Saves what the batch will overwrite, and puts it back in `undo`.
    fn save(
        &mut self,
        at: &mut Emitter,
        batch: &Batch,
        stores: &[Stream],
        size: i128,
        undo: Block,
    ) -> Option<()> {
        let mut used = 0;
        for Stream { place, stride } in stores {
            let (address, bytes) = batch.span(at, place)?;
            let restore = if *stride == 0 {
                let access = place.access;
                let value = at.typed(Op::Load { address, access }, access.scalar.full_type());
                Op::Store { address, value, access }
            } else {
                let area =
                    *self.save_area.get_or_insert_with(|| new_slot(at.body, SAVE_BYTES as u64, 64));
                let copy = offset(at, area, used);
                used += size * stride.abs().max(place.access.scalar.bytes().into());
                at.effect(Op::Copy { to: copy, from: address, bytes, region: None });
                Op::Copy { to: address, from: copy, bytes, region: place.access.region }
            };
            Emitter { body: at.body, block: undo }.effect(restore);
        }
        Some(())
    }
}

fn is_read_back(aliasing: &Aliasing, view: LoopView, stored: &Place) -> bool {
    view.insts(aliasing.body).any(|(_, inst)| {
        matches!(inst.op, Op::Load { address, access }
            if aliasing.module.regions_overlap(access.region, stored.access.region)
                && aliasing.may_share_object(address, stored.base))
    })
}

fn batch_size(stores: &[Stream], is_recursive: bool) -> Option<i128> {
    let moving = stores.iter().filter(|it| it.stride != 0);
    let bytes: i128 =
        moving.map(|it| it.stride.abs().max(it.place.access.scalar.bytes().into())).sum();
    let size = (SAVE_BYTES / bytes.max(1)).min(MAX_ROUNDS) / ROUNDS_UNIT * ROUNDS_UNIT;
    (size > 0 && (bytes == 0 || !is_recursive)).then_some(size)
}

fn new_slot(body: &mut Body, size: u64, align: u64) -> Value {
    let slot = body.slots.push(SlotData { size, align });
    body.constant(Constant::Slot(slot))
}

fn offset(at: &mut Emitter, base: Value, bytes: i128) -> Value {
    let index = at.body.int(bytes);
    at.offset(base, index)
}

impl<'a> Batch<'a> {
    fn new(
        at: Emitter,
        view: LoopView<'a>,
        test: Test,
        starts: Values,
        size: i128,
    ) -> Option<Self> {
        let mut extents = Extents::new(at, view, starts.clone());
        let left = Rounds::counted(&mut extents, test)?.count;
        let left = extents.at.narrow(left, Interval::new(1, i128::MAX));
        Some(Self { view, test, starts, rounds: extents.at.with_number(IntOp::Min, left, size) })
    }

    fn extents<'b>(&self, at: &'b mut Emitter) -> Extents<'a, 'b> {
        let mut extents = Extents::new(
            Emitter { body: at.body, block: at.block },
            self.view,
            self.starts.clone(),
        );
        extents.rounds =
            Some(Rounds { stay: self.test.stay, count: self.rounds, test: Some(self.test) });
        extents
    }

    fn integer_loads(&self, body: &Body) -> Vec<(Block, Value)> {
        let loads = self.view.insts(body).filter(|(_, inst)| matches!(inst.op, Op::Load { .. }));
        let loads = loads.map(|(block, inst)| (block, inst.results[0]));
        loads.filter(|&(_, value)| body.type_of(value).range().is_some()).collect()
    }

    /// The prover may have learned from a check something about a counter or an invariant, and
    /// removed a bounds check for it. All that it learned is true if there are any data for which
    /// the whole batch passes. So a batch starts only if it would pass with data of 0.
    fn require_witness(&self, at: &mut Emitter, open: &[Demand], resume: Block) -> Option<()> {
        let view = self.view;
        let is_outer =
            |&value: &Value| !view.defines(value) && at.body.as_constant(value).is_none();
        let orderings = open.iter().map(|demand| Some((demand.block, demand.orderings.clone()?)));
        let orderings: Vec<_> = orderings.collect::<Option<_>>()?;
        let mut pending: Vec<_> =
            orderings.iter().flat_map(|it| &it.1).flat_map(|it| [it.left, it.right]).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut is_only_data = true;
        while let Some(value) = pending.pop() {
            match view.definitions.op(value) {
                _ if is_outer(&value) => is_only_data = false,
                Some(op) if is_pure(op) && seen.insert(value) => pending.extend(operands(op)),
                None => is_only_data &= !view.defines(value),
                Some(_) => {}
            }
        }
        if is_only_data {
            return Some(());
        }
        let loads = self.integer_loads(at.body);
        let mut extents = self.extents(at);
        for (_, load) in loads {
            let zero = extents.at.body.default_of(extents.at.body.type_of(load));
            extents.given.extend([((load, Side::Low), zero), ((load, Side::High), zero)]);
        }
        for (block, ordering) in
            orderings.iter().flat_map(|(block, all)| all.iter().map(move |it| (*block, it)))
        {
            let condition = ordering.ahead(&mut extents, block)?;
            extents.at.guard(condition, resume);
        }
        at.block = extents.at.block;
        Some(())
    }

    /// Emits what follows a batch, and gives the tallies that this needs.
    fn verify(
        &self,
        mut at: Emitter,
        lanes: &Lanes,
        unchecked: &Unchecked,
        open: &[Demand],
        undo: Block,
        outer: &Replica,
    ) -> Option<Vec<Tally>> {
        let (mut tallies, mut inferred) = (Vec::new(), Vec::new());
        for demand in open {
            let is_inferred = |ordering: &Ordering| {
                [ordering.left, ordering.right].iter().any(|it| lanes.accumulated.contains(it))
                    || is_wide(at.body, *ordering)
            };
            let orderings = demand.orderings.as_ref()?;
            match demand.origin {
                Origin::Check(_, condition)
                    if orderings.len() > 1 && !orderings.iter().any(is_inferred) =>
                {
                    tallies.push(Tally::at_most(
                        &mut at,
                        demand.block,
                        Source::Failure(condition),
                        Interval::BOOL,
                        0,
                        undo,
                    ));
                }
                _ => {
                    let (later, tested): (Vec<_>, Vec<_>) =
                        orderings.iter().copied().partition(is_inferred);
                    inferred.extend(later.into_iter().map(|ordering| (demand.block, ordering)));
                    tallies.extend(
                        tested
                            .into_iter()
                            .map(|it| Tally::test(&mut at, unchecked, demand.block, it, undo)),
                    );
                }
            }
        }
        let mut given = Vec::new();
        for (block, load) in self.integer_loads(at.body) {
            let affected = dependents(at.body, self.view, |value| value == load);
            let matters = |(_, it): &(Block, Ordering)| {
                affected.contains(&it.left) || affected.contains(&it.right)
            };
            let range = unchecked.range(at.body, load)?;
            if inferred.iter().any(matters) && range.bits() > 8 {
                let (tally, high) = Tally::new(&mut at, block, Source::Magnitude(load), range);
                let low = if range.is_signed() {
                    at.with_number(IntOp::Xor, high, -1)
                } else {
                    at.body.int(0)
                };
                given.extend([((load, Side::Low), low), ((load, Side::High), high)]);
                tallies.push(tally);
            }
        }
        let mut extents = self.extents(&mut at);
        extents.given.extend(given);
        for (block, ordering) in inferred {
            let condition = ordering.ahead(&mut extents, block)?;
            extents.at.guard(condition, undo);
        }
        let header = self.view.shape.header;
        let args = extents.at.body.blocks[header].params.as_slice().into();
        extents.at.finish(Terminator::Jump(Edge { target: outer.block(header), args }));
        Some(tallies)
    }

    /// The first byte that the batch stores to through `place`, and how many there are to the last.
    fn span(&self, at: &mut Emitter, place: &Place) -> Option<(Value, Value)> {
        let size = place.access.scalar.bytes().into();
        let Some((index, stride)) = place.index else {
            return Some((offset(at, place.base, place.offset), at.body.int(size)));
        };
        let mut extents = self.extents(at);
        let [low, high] =
            [Side::Low, Side::High].map(|side| extents.bound(index, side, self.test.stay));
        (low.doubt == 0 && high.doubt == 0).then_some(())?;
        let first = at.with_number(IntOp::Mul, low.value, stride.into());
        let first = at.with_number(IntOp::Add, first, place.offset);
        let steps = at.int(IntOp::Sub, high.value, low.value);
        let bytes = at.with_number(IntOp::Mul, steps, stride.into());
        let bytes = at.with_number(IntOp::Add, bytes, size);
        let address = at.offset(place.base, first);
        Some((address, at.narrow(bytes, Interval::new(1, SAVE_BYTES))))
    }

    /// Enters the loop, which now ends with the batch and then goes to `finish`.
    fn enter(&self, mut at: Emitter, finish: Block) {
        let Test { block: header, stay, counter, rises, .. } = self.test;
        let step = self.test.step.expect("the rounds are counted");
        let index = self.view.param_index(at.body, counter).expect("a counter is a parameter");
        let travel = at.with_number(IntOp::Mul, self.rounds, step);
        let end = at.int(IntOp::Add, self.starts[index], travel);
        let end = at.narrow(end, at.body.range_of(counter));
        at.finish(Terminator::Jump(Edge { target: header, args: self.starts.clone() }));
        at.block = header;
        let condition =
            at.compare(if rises { Comparison::Lt } else { Comparison::Gt }, counter, end);
        let then = edges_to(at.body, header, stay).next().expect("the test leads there").clone();
        at.finish(Terminator::Branch { condition, then, otherwise: finish.into() });
    }
}

/// Whether the test would need wider lanes than the result does, while small data would pass it.
fn is_wide(body: &Body, ordering: Ordering) -> bool {
    [(ordering.left, ordering.right), (ordering.right, ordering.left)].into_iter().any(
        |(tested, limit)| {
            body.as_int(limit).is_some_and(|limit| {
                let lane = Interval::single(limit).width();
                is_word_limit(limit) && body.range_of(tested).width() > lane
            })
        },
    )
}

impl Tally {
    /// A tally of values in `range`, and its total, loaded at `at`.
    fn new(at: &mut Emitter, block: Block, source: Source, range: Interval) -> (Self, Value) {
        let range = Interval::unsigned(range.bits() - u32::from(range.is_signed()));
        let tally = Self { block, source, slot: new_slot(at.body, 8, 8), range };
        let total = tally.load(at);
        (tally, total)
    }

    /// A tally that tells exactly whether the ordering held. Goes to `undo` if it did not.
    fn test(
        at: &mut Emitter,
        unchecked: &Unchecked,
        block: Block,
        ordering: Ordering,
        undo: Block,
    ) -> Self {
        let range = unchecked.range(at.body, ordering.left).expect("only integers are ordered");
        let limit = at.body.as_int(ordering.right).map(|limit| limit - ordering.gap);
        let (source, range, limit) = match limit {
            Some(mask) if is_mask(mask) && !range.is_signed() && range.bits() <= 64 => {
                (Source::Magnitude(ordering.left), range, mask)
            }
            _ => (Source::Breach(ordering), Interval::BOOL, 0),
        };
        Self::at_most(at, block, source, range, limit, undo)
    }

    fn at_most(
        at: &mut Emitter,
        block: Block,
        source: Source,
        range: Interval,
        limit: i128,
        undo: Block,
    ) -> Self {
        let (tally, total) = Self::new(at, block, source, range);
        let limit = at.body.int(limit);
        let holds = at.compare(Comparison::Le, total, limit);
        at.guard(holds, undo);
        tally
    }

    fn access(&self) -> Access {
        Access::plain(Scalar::holding(Type::Int(self.range)), None)
    }

    fn load(&self, at: &mut Emitter) -> Value {
        at.typed(Op::Load { address: self.slot, access: self.access() }, Type::Int(self.range))
    }

    /// Clears the tally at `start`, and adds to it in the loop.
    fn gather(&self, start: &mut Emitter) {
        let (address, access, zero) = (self.slot, self.access(), start.body.int(0));
        start.effect(Op::Store { address, value: zero, access });
        let mut at = Emitter { body: start.body, block: self.block };
        let bits = match self.source {
            Source::Magnitude(value) if at.body.range_of(value).is_signed() => {
                let width = at.body.range_of(value).width();
                let sign = at.with_number(IntOp::Shr, value, (width - 1).into());
                at.typed(Op::Int(IntOp::Xor, value, sign), Type::Int(self.range))
            }
            Source::Magnitude(value) => value,
            Source::Failure(condition) => at.with_number(IntOp::Xor, condition, 1),
            Source::Breach(Ordering { left, gap, right }) => {
                at.compare(if gap == 0 { Comparison::Gt } else { Comparison::Ge }, left, right)
            }
        };
        let total = self.load(&mut at);
        let value = at.int(IntOp::Or, total, bits);
        at.effect(Op::Store { address, value, access });
    }
}
