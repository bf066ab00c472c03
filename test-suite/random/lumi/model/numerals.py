"""Rounding to `Real` and `Real64`, and numbers as text."""

import math
import re
from collections.abc import Callable
from typing import Any

from runner.mode import Invalid, require
from runner.reals import real_text, rounded

from . import tree

PRECISIONS = {32: 24, 64: 53}


def nearest(value: int, bits: int) -> float:
    # Two more bits, the last of which tells whether any were dropped, round as the whole does.
    dropped = max(0, abs(value).bit_length() - PRECISIONS[bits] - 2)
    kept = abs(value) >> dropped | bool(abs(value) & (1 << dropped) - 1)
    try:
        magnitude = rounded(math.ldexp(kept, dropped), bits)
    except OverflowError:
        magnitude = math.inf
    return -magnitude if value < 0 else magnitude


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
