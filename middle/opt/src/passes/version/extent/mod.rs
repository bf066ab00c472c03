//! Bounds a value of a loop over all its rounds. This is interval arithmetic whose ends are computed
//! when the program runs, in front of the loop. The arithmetic is exact, so nothing in it can wrap.

mod carried;

use super::formulas::{Formulas, Term};
use super::rounds::Rounds;
use crate::analysis::*;
use langc_ssa::*;
use rustc_hash::FxHashMap;

/// Sizes and counts are taken to be about this large where the doubt of a product is estimated.
const TYPICAL_FACTOR: i128 = 1 << 10;
/// A bound that needs more bits is replaced by the end of the value's type.
const MAX_BITS: u32 = 120;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Side {
    Low,
    High,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Low { Self::High } else { Self::Low }
    }

    pub fn end_of(self, range: Interval) -> i128 {
        if self == Self::Low { range.min() } else { range.max() }
    }

    /// The operator that picks the bound that is further out.
    fn outer(self) -> IntOp {
        if self == Self::Low { IntOp::Min } else { IntOp::Max }
    }
}

#[derive(Clone, Copy)]
pub struct Bound {
    pub term: Term,
    /// A guess at how far the bound overshoots what the loop really reaches. It only tells whether
    /// a test of the bound is likely to pass: `3 * i - 2 * i` has no doubt, and bounds far beyond `i`.
    pub doubt: i128,
}

impl Bound {
    fn likely(term: Term) -> Self {
        Self { term, doubt: 0 }
    }
}

/// The value in the first round of each integer parameter of the header.
pub type Starts = FxHashMap<Value, Term>;

pub struct Extents<'a> {
    pub body: &'a Body,
    pub view: LoopView<'a>,
    pub formulas: &'a mut Formulas,
    pub starts: &'a Starts,
    /// Their count is at least 1.
    pub rounds: Option<Rounds>,
    /// Bounds that are given rather than derived.
    pub given: FxHashMap<(Value, Side), Term>,
    /// Holds the end of the type while a bound is being derived, which ends any cycle.
    known: FxHashMap<(Value, Side, Block), Bound>,
}

impl<'a> Extents<'a> {
    pub fn new(
        body: &'a Body,
        view: LoopView<'a>,
        formulas: &'a mut Formulas,
        starts: &'a Starts,
    ) -> Self {
        let (given, known) = Default::default();
        Self { body, view, formulas, starts, rounds: None, given, known }
    }

    pub fn over(self, rounds: Rounds) -> Self {
        Self { rounds: Some(rounds), ..self }
    }

    /// For use before the rounds are known, so it is not remembered.
    pub fn bound_in_any_round(&mut self, value: Value, side: Side) -> Bound {
        let bound = self.bound(value, side, self.view.shape.header);
        self.known.clear();
        bound
    }

    /// Holds for `value` in each round that computes it and runs `block`.
    pub fn bound(&mut self, value: Value, side: Side, block: Block) -> Bound {
        if let Some(&given) = self.given.get(&(value, side)) {
            return Bound::likely(given);
        } else if !self.view.defines(value) {
            return Bound::likely(self.formulas.value(self.body, value));
        }
        let key = (value, side, self.last_decision(block));
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let range = self.body.range_of(value);
        let doubt = range.max().saturating_sub(range.min());
        let by_type = Bound { term: self.formulas.number(side.end_of(range)), doubt };
        self.known.insert(key, by_type);
        let derived = self.derive(value, side, key.2);
        let mut bound = derived.filter(|&it| it.doubt < doubt && self.fits(it)).unwrap_or(by_type);
        for limit in self.limits_from_branches(value, side, key.2) {
            if self.fits(limit) {
                bound = self.tighter(side, bound, limit);
            }
        }
        self.known.insert(key, bound);
        bound
    }

    /// A wider bound may have overflowed, which a `min` or a `max` with it would hide.
    fn fits(&self, bound: Bound) -> bool {
        self.formulas.range(bound.term).bits() <= MAX_BITS
    }

    /// The nearest dominator that one arm of a branch leads to, or the header.
    fn last_decision(&self, block: Block) -> Block {
        let is_decided = |&it: &Block| it == self.view.shape.header || self.branch_to(it).is_some();
        self.view.graph.ancestors(block).find(is_decided).expect("the header dominates the block")
    }

    /// The condition and the outcome that alone lead to `block`.
    fn branch_to(&self, block: Block) -> Option<(Value, bool)> {
        let &[from] = self.view.graph.cfg.predecessors(block) else { return None };
        match &self.body.blocks[from].terminator {
            Terminator::Branch { condition, then, .. } => Some((*condition, then.target == block)),
            _ => None,
        }
    }

    fn limits_from_branches(&mut self, value: Value, side: Side, block: Block) -> Vec<Bound> {
        let LoopView { graph, definitions, shape } = self.view;
        let mut limits = Vec::new();
        for decided in graph.ancestors(block).take_while(|&it| it != shape.header) {
            let Some((condition, holds)) = self.branch_to(decided) else { continue };
            let test = self.rounds.and_then(|rounds| rounds.test);
            if test.is_some_and(|test| test.stay == decided && test.counter == value) {
                continue;
            }
            let parts = if holds {
                definitions.conjuncts(condition)
            } else {
                Values::from_elem(condition, 1)
            };
            for part in parts {
                let Some((comparison, a, b)) = definitions.comparison(self.body, part) else {
                    continue;
                };
                let comparison = if holds { comparison } else { comparison.negated() };
                for (comparison, tested, other) in
                    [(comparison, a, b), (comparison.swapped(), b, a)]
                {
                    let (root, offset) = definitions.without_addend(self.body, tested);
                    let gap = match (comparison, side) {
                        _ if root != value => continue,
                        (Comparison::Lt, Side::High) => -1,
                        (Comparison::Gt, Side::Low) => 1,
                        (Comparison::Le, Side::High)
                        | (Comparison::Ge, Side::Low)
                        | (Comparison::Eq, _) => 0,
                        _ => continue,
                    };
                    let limit = self.bound(other, side, block);
                    let term = self.formulas.with_number(IntOp::Add, limit.term, gap - offset);
                    limits.push(Bound { term, ..limit });
                }
            }
        }
        limits
    }

    /// Of two true bounds.
    fn tighter(&mut self, side: Side, a: Bound, b: Bound) -> Bound {
        match a.doubt.cmp(&b.doubt) {
            std::cmp::Ordering::Less => a,
            std::cmp::Ordering::Greater => b,
            std::cmp::Ordering::Equal => {
                Bound { term: self.formulas.int(side.opposite().outer(), a.term, b.term), ..a }
            }
        }
    }

    /// A bound for all of several alternatives.
    fn outermost(&mut self, side: Side, bounds: Vec<Bound>) -> Option<Bound> {
        bounds.into_iter().reduce(|a, b| match a.term == b.term {
            true => a,
            false => Bound {
                term: self.formulas.int(side.outer(), a.term, b.term),
                doubt: a.doubt.max(b.doubt),
            },
        })
    }

    fn combine(&mut self, op: IntOp, a: Bound, b: Bound) -> Bound {
        let size = |bound: Bound| match self.formulas.range(bound.term) {
            range if range.as_single().is_some() => magnitude(range),
            range => magnitude(range).min(TYPICAL_FACTOR.max(bound.doubt)),
        };
        let doubt = match op {
            IntOp::Mul => a.doubt.saturating_mul(size(b)).max(b.doubt.saturating_mul(size(a))),
            IntOp::Div => a.doubt / self.formulas.range(b.term).min().max(1) + a.doubt.signum(),
            _ => a.doubt.saturating_add(b.doubt),
        };
        Bound { term: self.formulas.int(op, a.term, b.term), doubt }
    }

    fn derive(&mut self, value: Value, side: Side, block: Block) -> Option<Bound> {
        if let Some(index) = self.view.param_index(self.body, value) {
            return self.of_carried(value, index, side, block);
        }
        let alternatives = match self.view.definitions.op(value) {
            None => self.view.arguments(self.body, value)?,
            Some(&Op::Select { then, otherwise, .. }) => Values::from_slice(&[then, otherwise]),
            Some(&Op::Narrow(inner)) => return Some(self.bound(inner, side, block)),
            Some(&Op::Int(op, left, right)) => {
                return self.of_operation(op, left, right, side, block);
            }
            Some(_) => return None,
        };
        let bounds = alternatives.into_iter().map(|it| self.bound(it, side, block)).collect();
        self.outermost(side, bounds)
    }

    fn of_operation(
        &mut self,
        op: IntOp,
        left: Value,
        right: Value,
        side: Side,
        block: Block,
    ) -> Option<Bound> {
        let (a, b) = (self.body.range_of(left), self.body.range_of(right));
        let is_invariant = !self.view.defines(right);
        let mut bound = |value, side| self.bound(value, side, block);
        Some(match op {
            IntOp::Add | IntOp::Sub => {
                let other = if op == IntOp::Add { side } else { side.opposite() };
                let (left, right) = (bound(left, side), bound(right, other));
                self.combine(op, left, right)
            }
            IntOp::Mul => self.of_product(left, right, side, block)?,
            IntOp::Shl | IntOp::Shr => {
                let power = 1 << b.as_single().filter(|count| (0..64).contains(count))?;
                let (left, power) = (bound(left, side), Bound::likely(self.formulas.number(power)));
                self.combine(if op == IntOp::Shl { IntOp::Mul } else { IntOp::Div }, left, power)
            }
            IntOp::Div if b.min() > 0 && is_invariant => {
                let (left, right) = (bound(left, side), bound(right, side));
                self.combine(op, left, right)
            }
            IntOp::Mod if side == Side::High && !b.is_signed() => {
                let (divisor, one) = (bound(right, side), Bound::likely(self.formulas.number(1)));
                self.combine(IntOp::Sub, divisor, one)
            }
            IntOp::And if side == Side::High && !a.union(b).is_signed() => {
                let (left, right) = (bound(left, side), bound(right, side));
                self.tighter(side, left, right)
            }
            IntOp::Min | IntOp::Max => {
                let (left, right) = (bound(left, side), bound(right, side));
                match op == side.outer() {
                    true => self.outermost(side, vec![left, right])?,
                    false => self.tighter(side, left, right),
                }
            }
            _ => return None,
        })
    }

    fn of_product(&mut self, left: Value, right: Value, side: Side, block: Block) -> Option<Bound> {
        let is_signed = |value| self.body.range_of(value).is_signed();
        let corners = match (is_signed(left), is_signed(right)) {
            (false, false) => vec![(side, side)],
            (true, false) => vec![(side, Side::Low), (side, Side::High)],
            (false, true) => vec![(Side::Low, side), (Side::High, side)],
            (true, true) => {
                [Side::Low, Side::High].map(|it| [(it, Side::Low), (it, Side::High)]).concat()
            }
        };
        let products = corners.into_iter().map(|(left_side, right_side)| {
            let (a, b) =
                (self.factor(left, left_side, block), self.factor(right, right_side, block));
            let fits =
                self.formulas.range(a.term).bits() + self.formulas.range(b.term).bits() <= MAX_BITS;
            fits.then(|| self.combine(IntOp::Mul, a, b))
        });
        let products = products.collect::<Option<_>>()?;
        self.outermost(side, products)
    }

    /// A bound that keeps to the value's type, and so to its sign and its width.
    fn factor(&mut self, value: Value, side: Side, block: Block) -> Bound {
        let (range, mut bound) = (self.body.range_of(value), self.bound(value, side, block));
        for end in [Side::Low, Side::High] {
            let found = self.formulas.range(bound.term);
            if !range.contains(end.end_of(found)) {
                bound.term = self.formulas.with_number(
                    end.opposite().outer(),
                    bound.term,
                    end.end_of(range),
                );
            }
        }
        bound
    }
}
