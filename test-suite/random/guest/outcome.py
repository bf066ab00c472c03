"""What a model knows of one run."""

from dataclasses import dataclass, field

from runner.mode import require

ARGUMENTS = ("0", "été", "-17")
"""The command line of every program. The first is a zero that no optimizer knows."""
INPUT = ("12", "", "naïve line", "last")
"""The lines of every program's standard input."""

MOST_STEPS = 6000
MOST_DEPTH = 40
LONGEST = 400


class Raised(Exception):
    """An error of the program."""

    def __init__(self, message: str) -> None:
        self.message = message
        self.line: int | None = None


def as_int64(text: str) -> int | None:
    digits = text.removeprefix("-")
    if digits.isascii() and digits.isdigit() and -(2**63) <= int(text) < 2**63:
        return int(text)
    return None


def truncated_quotient(dividend: int, divisor: int) -> int:
    if divisor == 0:
        raise Raised("division by zero")
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def truncated_remainder(dividend: int, divisor: int) -> int:
    return dividend - divisor * truncated_quotient(dividend, divisor)


def is_scalar_value(code: int) -> bool:
    return 0 <= code <= 0x10FFFF and not 0xD800 <= code <= 0xDFFF


@dataclass
class World:
    """The streams of a run, and the limits that keep it short."""

    output: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=lambda: list(INPUT))
    steps: int = 0
    depth: int = 0

    def spend(self) -> None:
        self.steps += 1
        require(self.steps < MOST_STEPS, "the program runs too long")
        require(self.depth < MOST_DEPTH, "the recursion is too deep")

    def read_line(self) -> str | None:
        return self.unread.pop(0) if self.unread else None
