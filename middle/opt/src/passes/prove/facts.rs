//! What is known at one point of a walk down the dominator tree: a range for each value, and
//! linear inequalities between values. It is sound but not complete, and each question takes
//! bounded time.

use crate::analysis::{Linear, narrowed};
use cranelift_entity::SecondaryMap;
use langc_ssa::{Body, Comparison, Constant, Interval, Type, Value};
use smallvec::SmallVec;

/// How many sums one search may try, and how many of a value's latest inequalities it looks at.
const MAX_TRIES: usize = 64;
const MAX_RECENT: usize = 12;

enum Undo {
    Range(Value, Option<Interval>),
    Inequality,
}

#[derive(Default)]
pub struct Facts {
    /// Where absent, the type tells. A pointer counts as 0 if it is null, and as 1 if not.
    ranges: SecondaryMap<Value, Option<Interval>>,
    /// Each value as a sum of atoms. This holds everywhere.
    forms: SecondaryMap<Value, Option<Linear>>,
    /// Sums that are at most 0.
    inequalities: Vec<Linear>,
    mentions: SecondaryMap<Value, SmallVec<[u32; 4]>>,
    log: Vec<Undo>,
}

impl Facts {
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Forgets what was learned since the mark.
    pub fn restore(&mut self, mark: usize) {
        for undo in self.log.drain(mark..).rev() {
            match undo {
                Undo::Range(value, range) => self.ranges[value] = range,
                Undo::Inequality => {
                    let sum = self.inequalities.pop().expect("the log matches the list");
                    sum.terms().iter().for_each(|term| _ = self.mentions[term.0].pop());
                }
            }
        }
    }

    pub fn form(&self, body: &Body, value: Value) -> Linear {
        self.forms[value].clone().unwrap_or_else(|| Linear::atom(body, value))
    }

    pub fn set_form(&mut self, value: Value, form: Linear) {
        self.forms[value] = Some(form);
    }

    pub fn difference(&self, body: &Body, left: Value, right: Value) -> Option<Linear> {
        self.form(body, left).minus(&self.form(body, right))
    }

    fn recorded_range(&self, body: &Body, value: Value) -> Interval {
        self.ranges[value].unwrap_or_else(|| match (body.type_of(value), body.as_constant(value)) {
            (Type::Int(range), _) => range,
            (Type::Ptr, Some(address)) => Interval::single((address != Constant::Null).into()),
            _ => Interval::BOOL,
        })
    }

    pub fn range(&self, body: &Body, value: Value) -> Interval {
        let recorded = self.recorded_range(body, value);
        let Some(form) = &self.forms[value] else { return recorded };
        narrowed(recorded, bounds(form, |sum| sum.max(|atom| self.recorded_range(body, atom))))
    }

    /// The range of a sum, by all that is known.
    pub fn bounds(&self, body: &Body, sum: &Linear) -> Interval {
        bounds(sum, |sum| self.search(body, sum, i128::MIN))
    }

    pub fn restrict(&mut self, body: &Body, value: Value, range: Interval) {
        let old = self.recorded_range(body, value);
        if let Some(new) = old.intersect(range).filter(|&new| new != old) {
            self.log.push(Undo::Range(value, self.ranges[value].replace(new)));
        }
    }

    /// Learns that `sum` is at most 0.
    pub fn assume(&mut self, body: &Body, sum: Option<Linear>) {
        let Some(sum) = sum else { return };
        if sum.max(|atom| self.recorded_range(body, atom)).is_some_and(|max| max <= 0) {
            return;
        }
        for &(atom, factor) in sum.terms() {
            let range_of =
                |it| if it == atom { Interval::single(0) } else { self.recorded_range(body, it) };
            // `factor * atom` is at most this.
            let Some(room) = sum.times(-1).and_then(|negated| negated.max(range_of)) else {
                continue;
            };
            let limit = room.div_euclid(factor.abs().into());
            let range = match factor > 0 {
                true => Interval::new(i128::MIN, limit),
                false => Interval::new(limit.saturating_neg(), i128::MAX),
            };
            self.restrict(body, atom, range);
        }
        if sum.terms().len() > 1 {
            let index = self.inequalities.len() as u32;
            sum.terms().iter().for_each(|term| self.mentions[term.0].push(index));
            self.inequalities.push(sum);
            self.log.push(Undo::Inequality);
        }
    }

    /// Learns that `sum` lies in `range`.
    pub fn assume_within(&mut self, body: &Body, sum: &Linear, range: Interval) {
        self.assume(body, range.max().checked_neg().and_then(|max| sum.clone().plus(max)));
        self.assume(body, sum.times(-1).and_then(|negated| negated.plus(range.min())));
    }

    /// Learns that `left + gap <= right`.
    pub fn assume_ordered(&mut self, body: &Body, left: Value, gap: i128, right: Value) {
        let (a, b) = (self.range(body, left), self.range(body, right));
        self.restrict(body, left, Interval::new(i128::MIN, b.max().saturating_sub(gap)));
        self.restrict(body, right, Interval::new(a.min().saturating_add(gap), i128::MAX));
        self.assume(body, self.difference(body, left, right).and_then(|sum| sum.plus(gap)));
    }

    pub fn assume_comparison(&mut self, body: &Body, comparison: Comparison, a: Value, b: Value) {
        match comparison {
            Comparison::Lt => self.assume_ordered(body, a, 1, b),
            Comparison::Le => self.assume_ordered(body, a, 0, b),
            Comparison::Gt | Comparison::Ge => {
                self.assume_comparison(body, comparison.swapped(), b, a)
            }
            Comparison::Eq => {
                self.assume_ordered(body, a, 0, b);
                self.assume_ordered(body, b, 0, a);
            }
            Comparison::Ne if self.is_ordered(body, a, 0, b) => self.assume_ordered(body, a, 1, b),
            Comparison::Ne if self.is_ordered(body, b, 0, a) => self.assume_ordered(body, b, 1, a),
            Comparison::Ne => {}
        }
    }

    /// Whether `left + gap <= right` is proved.
    pub fn is_ordered(&self, body: &Body, left: Value, gap: i128, right: Value) -> bool {
        let (a, b) = (self.range(body, left), self.range(body, right));
        a.max().checked_add(gap).is_some_and(|most| most <= b.min())
            || a.min().saturating_add(gap) <= b.max()
                && self
                    .is_proved(body, self.difference(body, left, right).and_then(|it| it.plus(gap)))
    }

    /// Whether `sum` is proved to be at most 0.
    pub fn is_proved(&self, body: &Body, sum: Option<Linear>) -> bool {
        sum.and_then(|sum| self.search(body, &sum, 0)).is_some_and(|max| max <= 0)
    }

    pub fn decide(&self, body: &Body, comparison: Comparison, a: Value, b: Value) -> Option<bool> {
        let ordered = |left, gap, right| self.is_ordered(body, left, gap, right);
        match comparison {
            Comparison::Lt if ordered(a, 1, b) => Some(true),
            Comparison::Lt => ordered(b, 0, a).then_some(false),
            Comparison::Gt => self.decide(body, Comparison::Lt, b, a),
            Comparison::Eq if ordered(a, 1, b) || ordered(b, 1, a) => Some(false),
            Comparison::Eq => (ordered(a, 0, b) && ordered(b, 0, a)).then_some(true),
            _ => self.decide(body, comparison.negated(), a, b).map(|holds| !holds),
        }
    }

    /// An upper bound of `goal`; the search ends at one that is at most `enough`.
    ///
    /// Taking a multiple of an inequality from a sum can only raise it. So each step cancels one
    /// atom that way, breadth first, and asks the ranges about what is left.
    fn search(&self, body: &Body, goal: &Linear, enough: i128) -> Option<i128> {
        let bound = |sum: &Linear, scale: i64| {
            sum.max(|atom| self.recorded_range(body, atom)).map(|max| max.div_euclid(scale.into()))
        };
        let mut best = bound(goal, 1);
        // Each sum is at least `scale * goal`.
        let mut sums = SmallVec::<[(Linear, i64); 4]>::from_elem((goal.clone(), 1), 1);
        let (mut next, mut tries) = (0, 0);
        while let Some((sum, scale)) = sums.get(next).cloned() {
            next += 1;
            for (factor, own, inequality) in self.ways_to_cancel(&sum) {
                tries += 1;
                if tries > MAX_TRIES || best.is_some_and(|best| best <= enough) {
                    return best;
                }
                let Some(step) = sum.combine(own, inequality, -factor).zip(scale.checked_mul(own))
                else {
                    continue;
                };
                best = [best, bound(&step.0, step.1)].into_iter().flatten().min();
                let is_no_better = |(old, _): &(Linear, i64)| {
                    old.terms() == step.0.terms() && old.constant <= step.0.constant
                };
                if !sums.iter().any(is_no_better) {
                    sums.push(step);
                }
            }
        }
        best
    }

    /// The inequalities that have an atom of `sum` with the same sign, after the size of its
    /// factor in `sum` and in the inequality.
    fn ways_to_cancel(&self, sum: &Linear) -> impl Iterator<Item = (i64, i64, &Linear)> {
        sum.terms().iter().flat_map(move |&(atom, factor)| {
            self.mentions[atom].iter().rev().take(MAX_RECENT).filter_map(move |&index| {
                let inequality = &self.inequalities[index as usize];
                let own = inequality.factor_of(atom);
                ((own > 0) == (factor > 0)).then_some((factor.abs(), own.abs(), inequality))
            })
        })
    }
}

/// Both ends of a sum, from a way to find upper bounds.
fn bounds(sum: &Linear, max: impl Fn(&Linear) -> Option<i128>) -> Interval {
    let min = sum.times(-1).and_then(|negated| max(&negated)?.checked_neg());
    Interval::checked(min.unwrap_or(i128::MIN), max(sum).unwrap_or(i128::MAX))
        .unwrap_or(Interval::ALL)
}
