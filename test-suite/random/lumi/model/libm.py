"""The functions of `math` that are the C library's.

Libraries and processors differ in the last digit where the true result is nearly halfway between
two doubles. So the model computes it to many more digits, and refuses such arguments.
"""

import ctypes
import ctypes.util
import math
from collections.abc import Callable
from decimal import Decimal, localcontext
from functools import cache

from runner.mode import require

DIGITS = 50
PI = Decimal("3.1415926535897932384626433832795028841971693993751")
MARGIN = Decimal("0.37")
"""In units of the last place. glibc errs by less than 0.63 in each of these functions."""
LARGEST_ANGLE = 1e6


def sine(x: Decimal) -> Decimal:
    total = term = x = x.remainder_near(2 * PI)
    for n in range(3, 60, 2):
        term *= -x * x / (n * (n - 1))
        total += term
    return total


def cosine(x: Decimal) -> Decimal:
    return sine(x + PI / 2)


def arctangent(x: Decimal) -> Decimal:
    for _ in range(4):
        x /= 1 + (1 + x * x).sqrt()
    return 16 * sum((x * (-x * x) ** n / (2 * n + 1) for n in range(1, 24)), x)


def angle(y: Decimal, x: Decimal) -> Decimal:
    if x == 0:
        return (PI / 2).copy_sign(y)
    return arctangent(y / x) + (PI.copy_sign(y) if x < 0 else 0)


PRECISE: dict[str, Callable[..., Decimal]] = {
    "sin": sine,
    "cos": cosine,
    "tan": lambda x: sine(x) / cosine(x),
    "asin": lambda x: angle(x, (1 - x * x).sqrt()),
    "acos": lambda x: angle((1 - x * x).sqrt(), x),
    "atan": arctangent,
    "exp": Decimal.exp,
    "log": Decimal.ln,
    "log2": lambda x: x.ln() / Decimal(2).ln(),
    "atan2": angle,
    "hypot": lambda x, y: (x * x + y * y).sqrt(),
    "pow": lambda x, y: x**y,
}
ARITIES = {name: 2 if name in ("atan2", "hypot", "pow") else 1 for name in PRECISE}


@cache
def library() -> ctypes.CDLL:
    """Python's `math` raises where C gives an infinity or NaN."""
    return ctypes.CDLL(ctypes.util.find_library("m"))


def evaluate(name: str, *arguments: float) -> float:
    function = getattr(library(), name)
    function.restype = ctypes.c_double
    result: float = function(*map(ctypes.c_double, arguments))
    if all(math.isfinite(x) and x != 0 for x in (*arguments, result)):
        require(name not in ("sin", "cos", "tan") or abs(arguments[0]) < LARGEST_ANGLE, "too large")
        with localcontext(prec=DIGITS):
            error = abs(PRECISE[name](*(+Decimal(x) for x in arguments)) - Decimal(result))
            require(error < MARGIN * Decimal(math.ulp(result)), "the last digit is left open")
    return result
