//! Interval arithmetic, for the types of the languages and for the optimizer.

use std::fmt;

/// The integers from `min` to `max`, both included. Never empty.
///
/// Each operation gives an interval that holds every result of that operation on members of its
/// operands, and gives the one exact result when the operands are single values. A bound that
/// does not fit `i128` saturates, which [`Interval::is_saturated`] tells.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Interval {
    min: i128,
    max: i128,
}

impl Interval {
    pub const BOOL: Self = Self::unsigned(1);
    pub const U8: Self = Self::unsigned(8);
    pub const U16: Self = Self::unsigned(16);
    pub const U32: Self = Self::unsigned(32);
    pub const U64: Self = Self::unsigned(64);
    pub const I32: Self = Self::signed(32);
    pub const I64: Self = Self::signed(64);
    pub const ALL: Self = Self { min: i128::MIN, max: i128::MAX };

    /// Panics if `min > max`; see [`Interval::checked`].
    pub const fn new(min: i128, max: i128) -> Self {
        assert!(min <= max, "an interval is never empty");
        Self { min, max }
    }

    pub fn checked(min: i128, max: i128) -> Option<Self> {
        (min <= max).then_some(Self { min, max })
    }

    pub const fn single(value: i128) -> Self {
        Self { min: value, max: value }
    }

    /// `0..2^bits-1`, for up to 127 bits.
    pub const fn unsigned(bits: u32) -> Self {
        Self { min: 0, max: ((1u128 << bits) - 1) as i128 }
    }

    /// The two's complement range, for 1 to 128 bits.
    pub const fn signed(bits: u32) -> Self {
        let max = Self::unsigned(bits - 1).max;
        Self { min: -max - 1, max }
    }

    pub const fn min(self) -> i128 {
        self.min
    }

    pub const fn max(self) -> i128 {
        self.max
    }

    pub fn as_single(self) -> Option<i128> {
        (self.min == self.max).then_some(self.min)
    }

    pub fn is_signed(self) -> bool {
        self.min < 0
    }

    pub fn is_saturated(self) -> bool {
        self.min == i128::MIN || self.max == i128::MAX
    }

    /// Whether a signed or an unsigned 64-bit integer holds every member.
    pub fn is_representable(self) -> bool {
        Self::U64.covers(self) || Self::I64.covers(self)
    }

    /// The fewest bits that hold every member, with a sign bit if one is negative.
    pub fn bits(self) -> u32 {
        let magnitude =
            |value: i128| 128 - (if value < 0 { !value } else { value }).leading_zeros();
        (magnitude(self.min).max(magnitude(self.max)) + u32::from(self.is_signed())).max(1)
    }

    /// The least of 8, 16, 32, 64 and 128 bits that holds every member.
    pub fn width(self) -> u32 {
        self.bits().next_power_of_two().max(8)
    }

    pub fn contains(self, value: i128) -> bool {
        self.min <= value && value <= self.max
    }

    pub fn covers(self, other: Self) -> bool {
        self.min <= other.min && other.max <= self.max
    }

    /// The member nearest to `value`.
    pub fn nearest(self, value: i128) -> i128 {
        value.clamp(self.min, self.max)
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersect(self, other: Self) -> Option<Self> {
        Self::checked(self.min.max(other.min), self.max.min(other.max))
    }

    pub fn negated(self) -> Self {
        Self::single(0).minus(self)
    }

    pub fn plus(self, other: Self) -> Self {
        Self { min: self.min.saturating_add(other.min), max: self.max.saturating_add(other.max) }
    }

    pub fn minus(self, other: Self) -> Self {
        Self { min: self.min.saturating_sub(other.max), max: self.max.saturating_sub(other.min) }
    }

    pub fn times(self, other: Self) -> Self {
        self.over_corners(other, i128::saturating_mul)
    }

    /// Division that rounds down, by the members of `divisor` other than 0.
    pub fn divided(self, divisor: Self) -> Self {
        let negative = Self::checked(divisor.min, divisor.max.min(-1));
        let positive = Self::checked(divisor.min.max(1), divisor.max);
        let quotients = [negative, positive].into_iter().flatten();
        quotients
            .map(|part| self.over_corners(part, floor_div))
            .reduce(Self::union)
            .unwrap_or(Self::single(0))
    }

    /// What [`Interval::divided`] leaves over; it has the sign of the divisor.
    pub fn modulo(self, divisor: Self) -> Self {
        if let (Some(a), Some(b)) = (self.as_single(), divisor.as_single().filter(|&b| b != 0)) {
            return Self::single(floor_mod(a, b));
        }
        let min = match () {
            _ if divisor.min >= 0 => 0,
            _ if self.max <= 0 => self.min.max(divisor.min + 1),
            _ => divisor.min + 1,
        };
        let max = match () {
            _ if divisor.max <= 0 => 0,
            _ if self.min >= 0 => self.max.min(divisor.max - 1),
            _ => divisor.max - 1,
        };
        Self { min, max }
    }

    pub fn and(self, other: Self) -> Self {
        self.bitwise(
            other,
            |a, b| a & b,
            || match (self.is_signed(), other.is_signed()) {
                (false, false) => Self::new(0, self.max.min(other.max)),
                (false, true) => Self::new(0, self.max),
                (true, false) => Self::new(0, other.max),
                (true, true) => self.common_bits(other),
            },
        )
    }

    pub fn or(self, other: Self) -> Self {
        self.bitwise(other, |a, b| a | b, || self.common_bits(other))
    }

    pub fn xor(self, other: Self) -> Self {
        self.bitwise(other, |a, b| a ^ b, || self.common_bits(other))
    }

    /// `self * 2^count`, for the counts that are not negative.
    pub fn shifted_left(self, count: Self) -> Self {
        self.over_corners(count, |value, count| match count {
            ..127 => value.saturating_mul(1 << count.max(0)),
            _ => value.saturating_mul(i128::MAX).saturating_mul(2),
        })
    }

    /// `self / 2^count` rounded down, for the counts that are not negative.
    pub fn shifted_right(self, count: Self) -> Self {
        self.over_corners(count, |value, count| value >> count.clamp(0, 127))
    }

    pub fn lesser(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.min(other.max) }
    }

    pub fn greater(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.max(other.max) }
    }

    /// The members saturated to `bounds`.
    pub fn clamped(self, bounds: Self) -> Self {
        Self { min: bounds.nearest(self.min), max: bounds.nearest(self.max) }
    }

    /// The members wrapped into `ring`, which is [`Interval::unsigned`] or [`Interval::signed`] of
    /// at most 64 bits.
    pub fn wrapped(self, ring: Self) -> Self {
        let mask = ring.max - ring.min;
        if self.is_saturated() || self.max.abs_diff(self.min) > mask as u128 {
            return ring;
        }
        let wrap = |value: i128| (value.wrapping_sub(ring.min) & mask) + ring.min;
        Self::checked(wrap(self.min), wrap(self.max)).unwrap_or(ring)
    }

    /// For an operation that is monotonic in each operand while the other stays fixed.
    fn over_corners(self, other: Self, operation: impl Fn(i128, i128) -> i128) -> Self {
        let row =
            |a| Self::single(operation(a, other.min)).union(Self::single(operation(a, other.max)));
        row(self.min).union(row(self.max))
    }

    fn bitwise(self, other: Self, exact: fn(i128, i128) -> i128, bound: impl Fn() -> Self) -> Self {
        match (self.as_single(), other.as_single()) {
            (Some(a), Some(b)) => Self::single(exact(a, b)),
            _ => bound(),
        }
    }

    fn common_bits(self, other: Self) -> Self {
        let both = self.union(other);
        if both.is_signed() { Self::signed(both.bits()) } else { Self::unsigned(both.bits()) }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}..{}", self.min, self.max)
    }
}

fn floor_div(a: i128, b: i128) -> i128 {
    let rounded_up = a.wrapping_rem(b) != 0 && (a < 0) != (b < 0);
    a.saturating_div(b) - i128::from(rounded_up)
}

fn floor_mod(a: i128, b: i128) -> i128 {
    let rest = a.wrapping_rem(b);
    if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest }
}
