//! Exact numbers. A number is a plain integer of the SSA while its range is known, and else a
//! *tagged* word: a small integer, or a box that the Rust runtime works on.

use super::Lowerer;
use super::runtime::Support;
use crate::tree::DIVISION_BY_ZERO;
use crate::tree::OUT_OF_RANGE;
use dashu_int::IBig;
use dashu_ratio::RBig;
use langc_ssa::counted::SMALL;
use langc_ssa::{Block, CheckKind, Comparison, IntOp, Interval, Structured, Type as Ssa, Value};

/// The shifts that keep any machine word within the integers of the SSA.
const SHORT_SHIFTS: Interval = Interval::new(0, 62);

impl Lowerer<'_, '_> {
    pub(super) fn plain_range(&self, number: Value) -> Option<Interval> {
        self.type_of(number).range()
    }

    /// The number as a plain integer in `range`. Any other, and any box, leads to `otherwise`.
    fn plain_or(&mut self, mut number: Value, range: Interval, otherwise: Block) -> Value {
        if self.plain_range(number).is_none() {
            let is_small = self.is_small(number);
            self.expect(is_small, otherwise);
            number = self.small_value(number);
        }
        let fits = self.is_within(number, range);
        self.expect(fits, otherwise);
        self.narrow(number, range)
    }

    pub(super) fn tagged(&mut self, number: Value) -> Value {
        match self.plain_range(number) {
            None => number,
            Some(range) if SMALL.covers(range) => self.small(number),
            Some(_) => self.fast_or_slow(
                Ssa::Counted,
                |this, slow| {
                    let small = this.plain_or(number, SMALL, slow);
                    this.small(small)
                },
                |this| {
                    let (low, high) = (
                        this.wrap(number, Interval::U64),
                        this.binary_with(IntOp::Shr, number, 64),
                    );
                    this.support(Support::FromWords, &[low, high])[0]
                },
            ),
        }
    }

    /// An integer that is promised to lie in `range`, which fits a machine word.
    pub(super) fn word(&mut self, integer: Value, range: Interval) -> Value {
        let plain = match self.plain_range(integer) {
            Some(_) => integer,
            None if SMALL.covers(range) => self.small_value(integer),
            None => {
                let low = self.low_word(integer);
                self.wrap(low, if range.is_signed() { Interval::I64 } else { Interval::U64 })
            }
        };
        self.narrow(plain, range)
    }

    /// The integer modulo 2^64.
    pub(super) fn low_word(&mut self, integer: Value) -> Value {
        if self.plain_range(integer).is_some() {
            return self.wrap(integer, Interval::U64);
        }
        let fast = |this: &mut Self, slow| {
            let small = this.plain_or(integer, SMALL, slow);
            this.wrap(small, Interval::U64)
        };
        self.fast_or_slow(Ssa::U64, fast, |this| this.call_exact(Support::LowWord, &[integer]))
    }

    pub(super) fn number(&mut self, value: &RBig) -> Value {
        let numerator = self.integer(value.numerator());
        if value.is_int() {
            return numerator;
        }
        let denominator = self.integer(&value.denominator().clone().into());
        self.call_exact(Support::Ratio, &[numerator, denominator])
    }

    fn integer(&mut self, value: &IBig) -> Value {
        if let Some(plain) =
            i128::try_from(value).ok().filter(|&it| !Interval::single(it).is_saturated())
        {
            return self.int(plain);
        }
        let [digits, length] = self.bytes(value.to_string().as_bytes());
        self.parse_digits(digits, length)
    }

    pub(super) fn parse_digits(&mut self, digits: Value, length: Value) -> Value {
        self.support(Support::FromDigits, &[digits, length])[0]
    }

    pub(super) fn compare_numbers(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: Value,
    ) -> Value {
        if self.plain_range(left).and(self.plain_range(right)).is_some() {
            return self.compare(comparison, left, right);
        }
        // A box never holds a small integer.
        let is_small = |it| self.plain_range(it).is_some_and(|range| SMALL.covers(range));
        if matches!(comparison, Comparison::Eq | Comparison::Ne)
            && (is_small(left) || is_small(right))
        {
            let [left, right] = [left, right].map(|number| self.tagged(number));
            let [left, right] = [left, right].map(|word| self.bits(word));
            return self.compare(comparison, left, right);
        }
        let fast = |this: &mut Self, slow| {
            let [left, right] =
                [left, right].map(|number| this.plain_or(number, Interval::ALL, slow));
            this.compare(comparison, left, right)
        };
        self.fast_or_slow(Ssa::BOOL, fast, |this| {
            let order = this.call_exact(Support::Compare, &[left, right]);
            this.compare_with(comparison, order, 0)
        })
    }

    pub(super) fn demand_divisor(&mut self, divisor: Value) {
        let zero = self.int(0);
        let is_usable = self.compare_numbers(Comparison::Ne, divisor, zero);
        self.demand(CheckKind::Divisor, is_usable, DIVISION_BY_ZERO);
    }

    /// The exact result. Fails for a divisor of 0 and for a negative shift.
    pub(super) fn arithmetic(&mut self, op: IntOp, left: Value, mut right: Value) -> Value {
        match op {
            IntOp::Div | IntOp::Mod => self.demand_divisor(right),
            IntOp::Shl | IntOp::Shr => {
                let zero = self.int(0);
                right = self.bounded(right, [Some(zero), None], CheckKind::Overflow, OUT_OF_RANGE);
            }
            _ => {}
        }
        let known = [left, right].map(|number| self.plain_range(number));
        let is_exact =
            !op.range(known[0].unwrap_or(SMALL), known[1].unwrap_or(SMALL)).is_saturated();
        if is_exact && known.iter().all(Option::is_some) {
            return self.binary(op, left, right);
        }
        let limits = match op {
            IntOp::Shl => [Interval::I64, SHORT_SHIFTS],
            IntOp::Shr => [Interval::ALL, Interval::new(0, i128::MAX)],
            _ if is_exact => [Interval::ALL; 2],
            _ => [Interval::I64; 2],
        };
        let range = bounded_result(op, known).filter(|range| range.is_representable());
        let fast = |this: &mut Self, slow| {
            let (left, right) =
                (this.plain_or(left, limits[0], slow), this.plain_or(right, limits[1], slow));
            let exact = this.binary(op, left, right);
            if range.is_some() { exact } else { this.tagged(exact) }
        };
        self.fast_or_slow(range.map_or(Ssa::Counted, Ssa::Int), fast, |this| {
            let exact = this.call_exact(exact_function(op), &[left, right]);
            range.map_or(exact, |range| this.word(exact, range))
        })
    }

    /// Fails unless `least <= integer < end`, and gives the integer with what that tells.
    pub(super) fn bounded(
        &mut self,
        mut integer: Value,
        [least, end]: [Option<Value>; 2],
        kind: CheckKind,
        message: &str,
    ) -> Value {
        let min = least.and_then(|it| self.plain_range(it)).map_or(i128::MIN, Interval::min);
        let max = end.and_then(|it| self.plain_range(it)).map_or(i128::MAX, |it| it.max() - 1);
        let range = Interval::new(min, max.max(min));
        if self.plain_range(integer).is_none() && SMALL.covers(range) {
            let is_small = self.is_small(integer);
            self.demand(kind, is_small, message);
            integer = self.small_value(integer);
        }
        let mut holds = self.int(true);
        for (bound, comparison) in [(least, Comparison::Ge), (end, Comparison::Lt)] {
            if let Some(bound) = bound {
                let side = self.compare_numbers(comparison, integer, bound);
                holds = self.and(holds, side);
            }
        }
        self.demand(kind, holds, message);
        match self.plain_range(integer) {
            None if range.is_representable() => self.word(integer, range),
            None => integer,
            Some(_) => self.narrow(integer, range),
        }
    }

    /// The integer, saturated to a range of small ones.
    pub(super) fn saturated(&mut self, integer: Value, range: Interval) -> Value {
        let fast = |this: &mut Self, slow| {
            let plain = this.plain_or(integer, Interval::ALL, slow);
            this.clamp(plain, range)
        };
        if self.plain_range(integer).is_some() {
            return self.clamp(integer, range);
        }
        self.fast_or_slow(Ssa::Int(range), fast, |this| {
            let [least, most] = [range.min(), range.max()].map(|end| this.int(end));
            let is_low = this.compare_numbers(Comparison::Lt, integer, least);
            this.select(is_low, least, most)
        })
    }
}

/// The range of the result, where an operand of known range bounds it whatever the other is.
fn bounded_result(op: IntOp, known: [Option<Interval>; 2]) -> Option<Interval> {
    match (op, known) {
        (IntOp::And, _) => known
            .into_iter()
            .flatten()
            .find(|it| !it.is_signed())
            .map(|it| Interval::new(0, it.max())),
        (IntOp::Mod, [_, Some(divisor)]) => Some(Interval::ALL.modulo(divisor)),
        (IntOp::Shr, [Some(value), _]) => Some(value.union(Interval::single(0))),
        _ => None,
    }
}

fn exact_function(op: IntOp) -> Support {
    match op {
        IntOp::Add => Support::Add,
        IntOp::Sub => Support::Sub,
        IntOp::Mul => Support::Mul,
        IntOp::Div => Support::Div,
        IntOp::Mod => Support::Mod,
        IntOp::And => Support::And,
        IntOp::Or => Support::Or,
        IntOp::Xor => Support::Xor,
        IntOp::Shl => Support::Shl,
        IntOp::Shr => Support::Shr,
        IntOp::MulCapped | IntOp::Min | IntOp::Max => unreachable!("no operator stands for {op:?}"),
    }
}
