"""Rounding to `Real` and `Real64`, and numbers as text."""

import math
import re
import struct
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from runner.mode import Invalid

from . import tree
from .ranges import require

PRECISIONS = {32: 24, 64: 53}


def rounded(value: float, bits: int) -> float:
    """One operation on `Real`s can be made on doubles: rounding twice then does no harm."""
    if bits == 64:
        return value
    try:
        single: float = struct.unpack("<f", struct.pack("<f", value))[0]
    except OverflowError:
        return math.copysign(math.inf, value)
    return single


def nearest(value: int, bits: int) -> float:
    # Two more bits, the last of which tells whether any were dropped, round as the whole does.
    dropped = max(0, abs(value).bit_length() - PRECISIONS[bits] - 2)
    kept = abs(value) >> dropped | bool(abs(value) & (1 << dropped) - 1)
    try:
        magnitude = rounded(math.ldexp(kept, dropped), bits)
    except OverflowError:
        magnitude = math.inf
    return -magnitude if value < 0 else magnitude


def shortest(magnitude: float, bits: int) -> Decimal:
    if bits == 64:
        return Decimal(repr(magnitude))
    for decimals in range(9):
        closest = Decimal(f"{magnitude:.{decimals}e}")
        # Above a power of two, the gap to the next value is twice as wide as below.
        for digits in (closest, closest + Decimal(1).scaleb(closest.adjusted() - decimals)):
            if rounded(float(digits), bits) == magnitude:
                return digits
    raise AssertionError("nine digits tell all values apart")


def real_text(value: float, bits: int, decimals: int | None = None) -> str:
    if not math.isfinite(value):
        return str(value).replace("nan", "NaN")
    if decimals is not None:
        return f"{value:.{decimals}f}"
    sign, digits = "-" * (math.copysign(1, value) < 0), shortest(abs(value), bits).normalize()
    exact = Decimal(value).as_tuple().digits
    is_tie = len(exact) == len(digits.as_tuple().digits) + 1 and exact[-1] == 5
    require(not is_tie, "which of two equally near texts is written is left open")
    if digits == 0 or -4 <= digits.adjusted() < 16:
        return f"{sign}{digits:f}" + ".0" * (digits == int(digits))
    return f"{sign}{digits:e}".replace("+", "")


def writer(type: tree.Type, format: str) -> Callable[[Any], str]:
    """What a hole with this format makes of a number."""
    if not (parts := re.fullmatch(r"(0?)(\d*)(x?)(?:\.(\d+))?", format)):
        raise Invalid("not a format")
    zeros, width, base, decimals = parts.groups()
    require(not (base if isinstance(type, tree.Real) else decimals), "the format does not suit")

    def write(value: Any) -> str:
        if isinstance(type, tree.Real):
            text = real_text(value, type.bits, int(decimals) if decimals else None)
        else:
            text = f"{value:{base or 'd'}}"
        is_word = text.lstrip("-") in ("inf", "NaN")
        return (text.zfill if zeros and not is_word else text.rjust)(int(width or 0))

    return write
