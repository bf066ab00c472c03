//! Holds interval arithmetic against brute force: on every interval of four-bit numbers, and on
//! short intervals at the ends of the machine widths.

use langc_ssa::{Comparison, IntOp, Interval};
use num_bigint::BigInt;
use num_integer::Integer;

const OPS: [IntOp; 12] = {
    use IntOp::*;
    [Add, Sub, Mul, Div, Mod, And, Or, Xor, Shl, Shr, Min, Max]
};

/// The exact result, saturated to `i128`, if the operation is defined.
fn exact(op: IntOp, left: i128, right: i128) -> Option<i128> {
    let (a, b) = (BigInt::from(left), BigInt::from(right));
    // Any longer shift saturates alike.
    let count = u32::try_from(right.min(200)).ok().filter(|_| right >= 0);
    let result = match op {
        IntOp::Add => a + b,
        IntOp::Sub => a - b,
        IntOp::Mul => a * b,
        IntOp::MulCapped => (a * b).min(BigInt::from(1u128 << 64)),
        IntOp::Div => (right != 0).then(|| a.div_floor(&b))?,
        IntOp::Mod => (right != 0).then(|| a.mod_floor(&b))?,
        IntOp::And => a & b,
        IntOp::Or => a | b,
        IntOp::Xor => a ^ b,
        IntOp::Shl => a << count?,
        IntOp::Shr => a >> count?,
        IntOp::Min => a.min(b),
        IntOp::Max => a.max(b),
    };
    i128::try_from(result.clamp(i128::MIN.into(), i128::MAX.into())).ok()
}

fn intervals_in(min: i128, max: i128) -> impl Iterator<Item = Interval> {
    (min..=max).flat_map(move |low| (low..=max).map(move |high| Interval::new(low, high)))
}

fn small() -> Vec<Interval> {
    intervals_in(-8, 7).collect()
}

fn at_the_ends() -> Vec<Interval> {
    let middles = [i128::MIN + 1, -(1 << 64), -(1 << 63), 0, 127, 1 << 63, 1 << 64, i128::MAX - 1];
    middles.into_iter().flat_map(|middle| intervals_in(middle - 1, middle + 1)).collect()
}

fn members(range: Interval) -> impl Iterator<Item = i128> + Clone {
    range.min()..=range.max()
}

fn pairs<T: Copy>(
    left: impl Iterator<Item = T>,
    right: impl Iterator<Item = T> + Clone,
) -> impl Iterator<Item = (T, T)> {
    left.flat_map(move |a| right.clone().map(move |b| (a, b)))
}

fn check_op(op: IntOp, intervals: &[Interval]) {
    let mut points: Vec<_> = intervals.iter().flat_map(|&range| members(range)).collect();
    points.sort_unstable();
    points.dedup();
    let table: Vec<Vec<_>> =
        points.iter().map(|&a| points.iter().map(|&b| exact(op, a, b)).collect()).collect();
    let index = |point| points.binary_search(&point).unwrap();
    let indices = |range: Interval| index(range.min())..index(range.max()) + 1;
    for (a, b) in pairs(intervals.iter().copied(), intervals.iter().copied()) {
        let results = table[indices(a)].iter().flat_map(|row| &row[indices(b)]).flatten();
        let Some(hull) = results.map(|&it| Interval::single(it)).reduce(Interval::union) else {
            continue;
        };
        let found = op.range(a, b);
        let is_tight = !matches!(op, IntOp::Mod | IntOp::And | IntOp::Or | IntOp::Xor)
            || a.as_single().and(b.as_single()).is_some();
        assert!(
            if is_tight { found == hull } else { found.covers(hull) },
            "{a} {op:?} {b}: {found}"
        );
    }
}

#[test]
fn operators_cover_every_result_and_most_are_tight() {
    for op in OPS {
        check_op(op, &small());
        check_op(op, &at_the_ends());
    }
    let words: Vec<_> = at_the_ends().into_iter().filter(|&it| Interval::U64.covers(it)).collect();
    check_op(IntOp::MulCapped, &words);
}

#[test]
fn comparisons_are_decided_exactly_when_all_members_agree() {
    use Comparison::*;
    let holds = |comparison, a: i128, b: i128| match comparison {
        Eq => a == b,
        Ne => a != b,
        Lt => a < b,
        Le => a <= b,
        Gt => a > b,
        Ge => a >= b,
    };
    let intervals: Vec<_> = intervals_in(-3, 3).chain(at_the_ends()).collect();
    for (a, b) in pairs(intervals.iter().copied(), intervals.iter().copied()) {
        for comparison in [Eq, Ne, Lt, Le, Gt, Ge] {
            let always = |outcome: &bool| {
                pairs(members(a), members(b)).all(|(x, y)| holds(comparison, x, y) == *outcome)
            };
            let expected = [true, false].into_iter().find(always);
            assert_eq!(comparison.decide(a, b), expected, "{a} {comparison:?} {b}");
            assert_eq!(comparison.swapped().decide(b, a), expected);
        }
    }
}

#[test]
fn wrapping_covers_every_result() {
    let rings = [1, 2, 3, 63, 64].map(|bits| [Interval::unsigned(bits), Interval::signed(bits)]);
    for (range, ring) in pairs(small().into_iter().chain(at_the_ends()), rings.concat().into_iter())
    {
        let size = ring.max() - ring.min() + 1;
        let wrap = |value: i128| (value.rem_euclid(size) - ring.min()) % size + ring.min();
        let hull = members(range).map(|it| Interval::single(wrap(it))).reduce(Interval::union);
        let expected = if range.is_saturated() { Some(ring) } else { hull };
        assert_eq!(Some(range.wrapped(ring)), expected, "{range} into {ring}");
    }
}

#[test]
fn bits_are_the_fewest_that_hold_every_member() {
    for range in small().into_iter().chain(at_the_ends()) {
        let form = if range.is_signed() { Interval::signed } else { Interval::unsigned };
        assert_eq!(Some(range.bits()), (1..=128).find(|&bits| form(bits).covers(range)), "{range}");
    }
}
