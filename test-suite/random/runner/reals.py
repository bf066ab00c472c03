"""Reals as text, which all languages write alike."""

import math
import struct
from decimal import Decimal

from .mode import Invalid


def rounded(value: float, bits: int) -> float:
    """One operation on `Real`s can be made on doubles: rounding twice then does no harm."""
    if bits == 64:
        return value
    try:
        single: float = struct.unpack("<f", struct.pack("<f", value))[0]
    except OverflowError:
        return math.copysign(math.inf, value)
    return single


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


def real_text(value: float, bits: int = 64, decimals: int | None = None) -> str:
    if not math.isfinite(value):
        return str(value).replace("nan", "NaN")
    if decimals is not None:
        return f"{value:.{decimals}f}"
    sign, digits = "-" * (math.copysign(1, value) < 0), shortest(abs(value), bits).normalize()
    exact = Decimal(value).as_tuple().digits
    is_tie = len(exact) == len(digits.as_tuple().digits) + 1 and exact[-1] == 5
    if is_tie:
        raise Invalid("which of two equally near texts is written is left open")
    if digits == 0 or -4 <= digits.adjusted() < 16:
        return f"{sign}{digits:f}" + ".0" * (digits == int(digits))
    return f"{sign}{digits:e}".replace("+", "")
