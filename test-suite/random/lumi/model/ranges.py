"""Integer ranges and their widths."""

from typing import NamedTuple

WIDTHS = (8, 16, 32, 64)


class Range(NamedTuple):
    low: int
    high: int

    @property
    def signed(self) -> bool:
        return self.low < 0

    @property
    def representable(self) -> bool:
        return self.inside(signed(64) if self.signed else unsigned(64))

    @property
    def width(self) -> int:
        machine = signed if self.signed else unsigned
        return next(width for width in WIDTHS if self.inside(machine(width)))

    @property
    def is_word(self) -> bool:
        """Whether this is every value of an unsigned machine integer."""
        return self == unsigned(self.width)

    def has(self, value: int) -> bool:
        return self.low <= value <= self.high

    def inside(self, other: "Range") -> bool:
        return other.low <= self.low and self.high <= other.high

    def clamp(self, value: int) -> int:
        return min(max(value, self.low), self.high)

    def union(self, other: "Range") -> "Range":
        return Range(min(self.low, other.low), max(self.high, other.high))

    def intersection(self, other: "Range") -> "Range | None":
        low, high = max(self.low, other.low), min(self.high, other.high)
        return Range(low, high) if low <= high else None


def unsigned(width: int) -> Range:
    return Range(0, (1 << width) - 1)


def signed(width: int) -> Range:
    return Range(-(1 << (width - 1)), (1 << (width - 1)) - 1)


def symmetric(width: int) -> Range:
    """The range of `SintN`, which leaves out the least machine value."""
    return Range(-signed(width).high, signed(width).high)


def spanning(*values: int) -> Range:
    return Range(min(values), max(values))
