"""The integer operators: the ranges of their results, and their values."""

import operator
from collections.abc import Callable
from typing import NamedTuple

from runner.mode import Invalid, require

from .machine import ZERO_DIVISION, Raised, checked
from .ranges import Range, signed, spanning, unsigned

Apply = Callable[[int, int], int]

EXACT: dict[str, Apply] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
BITWISE: dict[str, Apply] = {"band": operator.and_, "bor": operator.or_, "xor": operator.xor}
SHIFTS = ("shl", "shr")
DIVISIONS = ("div", "mod")
CHECKED = tuple(f"{symbol}!" for symbol in EXACT)
CLAMPING = tuple(f"clamp{symbol}" for symbol in EXACT)
WRAPPING = tuple(f"wraparound{symbol}" for symbol in EXACT)


class Ranges(NamedTuple):
    declared: Range
    """From the types alone. It decides widths and bounds, and so values."""
    narrowed: Range
    """With the facts from conditions. It decides what fits."""


def settle(declared: Range | None, narrowed: Range) -> Ranges:
    require(narrowed.representable, "a range must be representable")
    return Ranges(declared if declared and declared.representable else narrowed, narrowed)


def corners(apply: Apply, a: Range, b: Range) -> Range:
    return spanning(*(apply(x, y) for x in a for y in b))


def unary(symbol: str, a: Ranges) -> tuple[Ranges, Callable[[int], int]]:
    if symbol == "-":
        return settle(*(Range(-high, -low) for low, high in a)), operator.neg
    require(not a.declared.signed, "`bnot` takes an unsigned operand")
    word = unsigned(a.declared.width)
    return Ranges(word, word), lambda x: word.high - x


def binary(symbol: str, a: Ranges, b: Ranges) -> tuple[Ranges, Apply]:
    if symbol in EXACT:
        return settle(*map(corners, [EXACT[symbol]] * 2, a, b)), EXACT[symbol]
    if symbol in CHECKED:
        return checked_arithmetic(EXACT[symbol[0]], a, b)
    if symbol in CLAMPING:
        exact, bounds = EXACT[symbol[-1]], a.declared
        return Ranges(bounds, bounds), lambda x, y: bounds.clamp(exact(x, y))
    if symbol in WRAPPING:
        require(not a.declared.signed, "only an unsigned operand wraps around")
        exact, word = EXACT[symbol[-1]], unsigned(a.declared.width)
        return Ranges(word, word), lambda x, y: exact(x, y) & word.high
    if symbol in DIVISIONS:
        return division(symbol, a, b)
    require(not a.narrowed.signed and not b.narrowed.signed, "bit operands are unsigned")
    return shift_left(a, b) if symbol == "shl" else bitwise(symbol, a, b)


def update(symbol: str, bounds: Range, b: Ranges) -> Apply:
    """What `x symbol b` stores in an `x` of the range `bounds`."""
    if symbol.endswith("!"):
        exact = EXACT[symbol[0]]
        return lambda x, y: checked(exact(x, y), bounds)
    require(symbol.startswith("clamp") or bounds.is_word, "only a whole unsigned word wraps around")
    return binary(symbol.removesuffix("="), Ranges(bounds, bounds), b)[1]


def checked_arithmetic(exact: Apply, a: Ranges, b: Ranges) -> tuple[Ranges, Apply]:
    uncut = corners(exact, a.declared, b.declared)
    machine = signed(64) if uncut.signed else unsigned(64)
    declared = uncut.intersection(machine)
    narrowed = corners(exact, a.narrowed, b.narrowed).intersection(machine)
    if declared is None or narrowed is None:
        raise Invalid("the operation always overflows")
    return Ranges(declared, narrowed), lambda x, y: checked(exact(x, y), machine)


def division(symbol: str, a: Ranges, b: Ranges) -> tuple[Ranges, Apply]:
    require(b.narrowed != (0, 0), "the divisor is always 0")

    def apply(x: int, y: int) -> int:
        if y == 0:
            raise Raised(ZERO_DIVISION)
        return x // y if symbol == "div" else x % y

    return settle(*map(quotients if symbol == "div" else remainders, a, b)), apply


def quotients(a: Range, b: Range) -> Range:
    divisors = [y for y in (b.low, -1, 1, b.high) if y != 0 and b.has(y)]
    return spanning(*(x // y for x in a for y in divisors))


def remainders(a: Range, b: Range) -> Range:
    if a.low == a.high and b.low == b.high:
        return spanning(a.low % b.low)
    low = 0 if b.low >= 0 else max(a.low, b.low + 1) if a.high <= 0 else b.low + 1
    high = 0 if b.high <= 0 else min(a.high, b.high - 1) if a.low >= 0 else b.high - 1
    return Range(low, high)


def bitwise(symbol: str, a: Ranges, b: Ranges) -> tuple[Ranges, Apply]:
    x, y = a.narrowed, b.narrowed
    width = max(a.declared.width, b.declared.width)
    if symbol == "shr":
        narrowed, width = Range(x.low >> y.high, x.high >> y.low), a.declared.width
    elif symbol == "band":
        narrowed = Range(0, min(x.high, y.high))
    else:
        narrowed = unsigned(max(x.high, y.high).bit_length())
    declared = None if a.declared.signed or b.declared.signed else unsigned(width)
    return settle(declared, narrowed), BITWISE.get(symbol, operator.rshift)


def shift_left(a: Ranges, b: Ranges) -> tuple[Ranges, Apply]:
    require(not a.declared.signed and not b.declared.signed, "`shl` takes unsigned operands")

    def shifted(value: int, count: int) -> int:
        return value << min(count, 64)

    width, most = a.declared.width, shifted(a.declared.high, b.declared.high)
    if width != 32 and most < 1 << 64:
        kept, declared = unsigned(64), Range(0, max(most, unsigned(width).high))
    else:
        kept = declared = unsigned(64 if width == 64 else 32)
    lossless = corners(shifted, a.narrowed, b.narrowed)
    narrowed = lossless if lossless.inside(declared) else declared
    return Ranges(declared, narrowed), lambda x, y: shifted(x, y) & kept.high
