//! What a batch gathers to show afterwards that its checks would have passed: a flag for each check
//! that is cheap to make in every lane, and otherwise the magnitude of the data, from which interval
//! arithmetic shows that nothing overflowed.

use super::lanes::Lanes;
use super::wrapping::Unchecked;
use super::{integer_loads, new_slot};
use crate::analysis::*;
use crate::edit::Emitter;
use crate::passes::version::demands::{Demand, Ordering, Origin};
use crate::passes::version::extent::{Extents, Side};
use crate::passes::version::formulas::{Formulas, Term, Writer};
use langc_ssa::*;

/// The type of a load this narrow bounds it well enough.
const MAX_UNTALLIED_BITS: u32 = 8;

#[derive(Default)]
pub struct Evidence {
    tallies: Vec<Tally>,
    /// Conditions on the totals, which together imply the open demands.
    verdict: Vec<Term>,
}

/// Bits that `block` ORs into a slot, which is promoted later.
struct Tally {
    block: Block,
    source: Source,
    range: Interval,
    /// An input: the bits at the end of the batch.
    total: Term,
}

#[derive(Clone, Copy)]
enum Source {
    /// The value, or its complement if it is negative.
    Magnitude(Value),
    /// The low 32 bits of the value.
    LowWord(Value),
    /// Whether the ordering is broken.
    Breach(Ordering),
    /// Whether the condition is false.
    Failure(Value),
}

impl Evidence {
    /// `extents` are over the rounds of a batch.
    pub fn plan(
        mut extents: Extents,
        lanes: &Lanes,
        unchecked: &Unchecked,
        open: &[Demand],
    ) -> Option<Self> {
        let (body, mut evidence) = (extents.body, Self::default());
        let (mut inferred, mut signs) = (Vec::new(), Vec::new());
        let is_inferred = |it: &Ordering| {
            [it.left, it.right].iter().any(|value| lanes.accumulated.contains(value))
                || is_wide(body, *it)
        };
        for &Demand { block, origin, ref orderings } in open {
            let orderings = orderings.as_ref()?;
            if let Origin::Check(_, condition) = origin
                && orderings.len() > 1
                && !orderings.iter().any(is_inferred)
            {
                let flag = (Source::Failure(condition), Interval::BOOL, 0);
                evidence.require_at_most(extents.formulas, block, flag);
                continue;
            }
            for &ordering in orderings {
                if is_inferred(&ordering) {
                    inferred.push((block, ordering));
                } else if let Some(value) = sign_beside(body, ordering, orderings) {
                    let sign = (Source::LowWord(value), Interval::U32, i32::MAX.into());
                    evidence.require_at_most(extents.formulas, block, sign);
                    signs.push((block, value));
                } else {
                    let test = exact_test(body, unchecked, ordering)?;
                    evidence.require_at_most(extents.formulas, block, test);
                }
            }
        }
        evidence.bound_loads(&mut extents, unchecked, &inferred)?;
        for (block, ordering) in inferred {
            evidence.verdict.push(ordering.ahead(&mut extents, block)?);
        }
        // The low word of a negative value has its top bit set if the value is no less than this.
        for (block, value) in signs {
            let least = extents.bound(value, Side::Low, block).term;
            let is_near = extents.formulas.compare_to(Comparison::Ge, least, i32::MIN.into());
            evidence.verdict.push(is_near);
        }
        Some(evidence)
    }

    /// Tallies the loads that the orderings depend on, and gives `extents` their bounds.
    fn bound_loads(
        &mut self,
        extents: &mut Extents,
        unchecked: &Unchecked,
        orderings: &[(Block, Ordering)],
    ) -> Option<()> {
        let (body, view) = (extents.body, extents.view);
        for (block, load) in integer_loads(body, view) {
            let affected = dependents(body, view, |value| value == load);
            let matters = |(_, it): &(Block, Ordering)| {
                affected.contains(&it.left) || affected.contains(&it.right)
            };
            let range = unchecked.range(body, load)?;
            if orderings.iter().any(matters) && range.bits() > MAX_UNTALLIED_BITS {
                let high = self.tally(extents.formulas, block, Source::Magnitude(load), range);
                let low = match range.is_signed() {
                    true => extents.formulas.with_number(IntOp::Xor, high, -1),
                    false => extents.formulas.number(0),
                };
                extents.given.extend([((load, Side::Low), low), ((load, Side::High), high)]);
            }
        }
        Some(())
    }

    /// Adds a tally of values in `range`, and gives its total.
    fn tally(
        &mut self,
        formulas: &mut Formulas,
        block: Block,
        source: Source,
        range: Interval,
    ) -> Term {
        let range = Interval::unsigned(range.bits() - u32::from(range.is_signed()));
        let total = formulas.input(range);
        self.tallies.push(Tally { block, source, range, total });
        total
    }

    fn require_at_most(&mut self, formulas: &mut Formulas, block: Block, limited: Limited) {
        let (source, range, limit) = limited;
        let total = self.tally(formulas, block, source, range);
        self.verdict.push(formulas.compare_to(Comparison::Le, total, limit));
    }

    /// Clears each tally at `start`, adds to it in the loop, and gives the slots.
    pub fn gather(&self, start: &mut Emitter) -> Values {
        self.tallies.iter().map(|tally| tally.gather(start)).collect()
    }

    /// Goes to `undo` unless the totals in `slots` show that the batch was good.
    pub fn judge(&self, writer: &mut Writer, slots: &[Value], undo: Block) {
        for (tally, &slot) in self.tallies.iter().zip(slots) {
            let total = tally.load(&mut writer.at, slot);
            writer.bind(tally.total, total);
        }
        writer.guard(&self.verdict, undo);
    }
}

/// What to tally, its range, and the greatest total that passes.
type Limited = (Source, Interval, i128);

/// A tally that tells exactly whether the ordering held.
fn exact_test(body: &Body, unchecked: &Unchecked, ordering: Ordering) -> Option<Limited> {
    let range = unchecked.range(body, ordering.left)?;
    Some(match body.as_int(ordering.right).map(|limit| limit - ordering.gap) {
        Some(mask) if is_mask(mask) && !range.is_signed() && range.bits() <= 64 => {
            (Source::Magnitude(ordering.left), range, mask)
        }
        _ => (Source::Breach(ordering), Interval::BOOL, 0),
    })
}

/// The value that `ordering` keeps from being negative, if one of the `others` keeps it to 32 bits
/// and has its loads tallied for that. Their magnitudes then let its sign be read in a narrow lane.
fn sign_beside(body: &Body, ordering: Ordering, others: &[Ordering]) -> Option<Value> {
    let value = ordering.right;
    let keeps_to_word = |other: &Ordering| {
        other.left == value
            && body.as_int(other.right).is_some_and(|limit| limit <= Interval::U32.max())
            && is_wide(body, *other)
    };
    let is_sign = body.as_int(ordering.left).is_some_and(|least| least + ordering.gap == 0);
    (is_sign && others.iter().any(keeps_to_word)).then_some(value)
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
    fn access(&self) -> Access {
        Access::plain(Scalar::holding(Type::Int(self.range)), None)
    }

    fn load(&self, at: &mut Emitter, slot: Value) -> Value {
        at.typed(Op::Load { address: slot, access: self.access() }, Type::Int(self.range))
    }

    fn gather(&self, start: &mut Emitter) -> Value {
        let (address, access, zero) =
            (new_slot(start.body, 8, 8), self.access(), start.body.int(0));
        start.effect(Op::Store { address, value: zero, access });
        let mut at = Emitter { body: start.body, block: self.block };
        let bits = match self.source {
            Source::Magnitude(value) if at.body.range_of(value).is_signed() => {
                let width = at.body.range_of(value).width();
                let sign = at.with_number(IntOp::Shr, value, (width - 1).into());
                at.typed(Op::Int(IntOp::Xor, value, sign), Type::Int(self.range))
            }
            Source::Magnitude(value) => value,
            Source::LowWord(value) => at.pure(Op::Wrap { bits: 32, signed: false, value }),
            Source::Failure(condition) => at.with_number(IntOp::Xor, condition, 1),
            Source::Breach(Ordering { left, gap, right }) => {
                at.compare(if gap == 0 { Comparison::Gt } else { Comparison::Ge }, left, right)
            }
        };
        let total = self.load(&mut at, address);
        let value = at.int(IntOp::Or, total, bits);
        at.effect(Op::Store { address, value, access });
        address
    }
}
