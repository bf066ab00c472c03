//! Runs a loop whose overflow checks depend on its data in batches of rounds, without the checks.
//! These are the *open* demands, which no test ahead could meet.
//!
//! ```text
//!      before                              after
//!
//!        |                      |
//!        v                      v
//!   +-> header --> exit    +-> outer --> exit         a copy of the header, with its test
//!   |    |                 |    |
//!   |  check --> error     |  witness ---- fails --------------------+
//!   |    |                 |  save the bytes, clear the tallies      |
//!   +-- latch              |    |                                    |
//!                          |    v                                    |
//!                          |   header <--+    ends with the batch    |
//!                          |    |  |     |                           |
//!                          |    | latch -+    wraps, and tallies     |
//!                          |    v                                    v
//!                          +- verdict ---- fails --> undo ------> resume --> the original's header
//! ```
//!
//! # Why it is sound
//!
//! Call a batch *good* if the checked loop would pass all its checks in those rounds. Values are
//! *data* if memory, a sum or a branch within a round can change them. All others follow from
//! the counters and from values outside the loop.
//!
//! 1. **A good batch does what the checked loop does.** `wrapping` changes only results that
//!    break their promises.
//! 2. **The verdict passes only a good batch.** Up to the first check that would fail, the batch
//!    computes the true values, and ORs them into tallies that later rounds cannot lower. Either a
//!    tally shows that check's outcome, or it bounds the loads, and the argument for tests ahead
//!    then applies (`evidence`).
//! 3. **A bad batch does no harm while it runs.** Data keep no promise that rested on a check
//!    (`wrapping`). They decide no address, no divisor and no way out of the loop, and every
//!    access is made in every round (`lanes`). What is no data is the same as in a good batch
//!    over other data, and `witness` shows that there is one wherever the checks could have
//!    told anything about it. So it keeps its promises, and each address lies in its object.
//! 4. **A bad batch leaves no trace.** Each byte that it stored is put back, or is stored again
//!    before anything reads it (`undo`). The original then goes on from the start of the batch,
//!    and fails where it would have.

mod evidence;
mod first_round;
mod lanes;
mod undo;
mod witness;
mod wrapping;

use super::Context;
use super::demands::Demand;
use super::extent::{Extents, Starts};
use super::formulas::{Formulas, Term, Writer};
use super::rounds::Rounds;
use crate::analysis::*;
use crate::edit::*;
use evidence::Evidence;
use lanes::Lanes;
use langc_ssa::*;
use undo::{Saved, Undo};
use wrapping::Unchecked;

/// A shorter loop does not repay the work around a batch.
const MIN_ROUNDS: i128 = 16;

/// What the batched loops of one function have in common.
#[derive(Default)]
pub struct Shared {
    /// The values of each header and of its `outer`.
    pub twins: Twins,
    save_area: Option<Value>,
}

pub struct Batch {
    /// To be tested in front of the loop.
    pub is_worthwhile: Term,
    test: Test,
    /// The header's parameters at the start of a batch, which are inputs.
    starts: Starts,
    /// The counter at the end of a batch.
    end: Term,
    witness: Vec<Term>,
    saved: Vec<Saved>,
    open: Vec<Demand>,
    unchecked: Unchecked,
    evidence: Evidence,
}

impl Batch {
    pub(super) fn plan(
        body: &Body,
        context: &Context,
        view: LoopView,
        formulas: &mut Formulas,
        all_rounds: Rounds,
        met: &[Demand],
        open: Vec<Demand>,
    ) -> Option<Self> {
        let is_worthwhile = formulas.compare_to(Comparison::Ge, all_rounds.count, MIN_ROUNDS);
        let test = all_rounds.test.filter(|_| formulas.range(is_worthwhile).max() == 1)?;
        let lanes = Lanes::find(body, view, test, &open)?;
        let Context { module, writes, .. } = *context;
        let aliasing = Aliasing { module, writes, body, definitions: view.definitions };
        let unchecked = Unchecked::plan(&aliasing, view, &lanes, &[met, &open].concat())?;
        let undo = Undo::new(&aliasing, context, view, &lanes.stores)?;

        let params = body.blocks[view.shape.header].params.iter();
        let starts = params.map(|&param| (param, formulas.input(body.range_of(param)))).collect();
        // The limit is invariant and nothing else ends the loop, so this count is exact.
        let left = Rounds::counted(&mut Extents::new(body, view, formulas, &starts), test)?.count;
        let left = formulas.positive(left);
        let count = formulas.with_number(IntOp::Min, left, undo.max_rounds);
        let travel = formulas.with_number(IntOp::Mul, count, test.step?);
        let end = formulas.int(IntOp::Add, starts[&test.counter], travel);
        let end = formulas.narrow(end, body.range_of(test.counter));

        let rounds = Rounds { count, ..all_rounds };
        let extents = Extents::new(body, view, formulas, &starts).over(rounds);
        let witness = witness::conditions(extents, &open)?;
        let extents = Extents::new(body, view, formulas, &starts).over(rounds);
        let evidence = Evidence::plan(extents, &lanes, &unchecked, &open)?;
        let saved = undo.plan(body, view, formulas, &starts, count)?;
        Some(Self { is_worthwhile, test, starts, end, witness, saved, open, unchecked, evidence })
    }

    /// `writer` is at the end of the preheader, which enters the loop with `args`.
    pub fn apply(
        self,
        mut writer: Writer,
        view: LoopView,
        args: Values,
        resume: &Edge,
        shared: &mut Shared,
    ) {
        let (body, header) = (&mut *writer.at.body, view.shape.header);
        // The copy is made first, so that it keeps the header's ranges and its test.
        let replica = Replica::new(body, &[header]);
        shared.twins.add(&replica);
        let outer = replica.block(header);
        let starts: Values = body.blocks[outer].params.as_slice().into();
        let resume = block_for(body, Edge { args: starts[..resume.args.len()].into(), ..*resume });
        let undo = block_for(body, resume.into());
        let [start, finish] = [(); 2].map(|()| body.new_block(&[]));
        edges_to(body, outer, self.test.stay).for_each(|edge| *edge = start.into());
        self.open.iter().for_each(|demand| demand.discharge(body));
        self.unchecked.apply(body, view);
        writer.at.finish(Terminator::Jump(Edge { target: outer, args }));

        writer.at.block = start;
        self.starts.iter().for_each(|(&param, &input)| writer.bind(input, replica.value(param)));
        writer.guard(&self.witness, resume);
        self.saved.iter().for_each(|saved| saved.apply(&mut writer, &mut shared.save_area, undo));
        let slots = self.evidence.gather(&mut writer.at);
        let end = writer.value(self.end);
        writer.at.finish(Terminator::Jump(Edge { target: header, args: starts }));

        end_batch_at(Emitter { body: writer.at.body, block: header }, self.test, end, finish);

        writer.at.block = finish;
        self.evidence.judge(&mut writer, &slots, undo);
        let args = writer.at.body.blocks[header].params.as_slice().into();
        writer.at.finish(Terminator::Jump(Edge { target: outer, args }));
    }
}

/// Replaces the header's test by one that goes to `finish` when the counter is at `end`.
fn end_batch_at(mut header: Emitter, test: Test, end: Value, finish: Block) {
    let comparison = if test.rises { Comparison::Lt } else { Comparison::Gt };
    let condition = header.compare(comparison, test.counter, end);
    let then = edges_to(header.body, header.block, test.stay).next();
    let then = then.expect("the test leads there").clone();
    header.finish(Terminator::Branch { condition, then, otherwise: finish.into() });
}

fn new_slot(body: &mut Body, size: u64, align: u64) -> Value {
    let slot = body.slots.push(SlotData { size, align });
    body.constant(Constant::Slot(slot))
}

fn integer_loads(body: &Body, view: LoopView) -> Vec<(Block, Value)> {
    let loads = view.insts(body).filter(|(_, inst)| matches!(inst.op, Op::Load { .. }));
    let loads = loads.map(|(block, inst)| (block, inst.results[0]));
    loads.filter(|&(_, value)| body.type_of(value).range().is_some()).collect()
}
