"""Random choices, biased toward the edges of what the languages represent."""

from collections.abc import Callable
from typing import TypeVar

from runner import dice

T = TypeVar("T")

# The ends of each integer type, of the 63 bits that a word holds unboxed, and of Unicode.
EDGES = [0, 255, 0xD800, 0xDFFF, 0x10FFFF, 3037000500]
EDGES += [sign * 2**bits for sign in (1, -1) for bits in (15, 31, 32, 53, 62, 62, 63, 63)]
TEXTS = ["", "a", "Ab", "été", "ÉTÉ Σ", "日本語", "x😀y", 'a"b\\^', "\t\n", "{0}%s", "-", "1.5"]
TEXTS += ["0", "7", "07", "-0", "-12", "+3", "12x", "sixteen letters!", "more than twenty letters"]
REALS = [0.0, -0.0, 1.0, -1.5, 0.1, 2.5e-7, 1e16, 255.9, -0.9, 1e300, 5e-324, 2.0**63, -(2.0**63)]


class Dice(dice.Dice):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.edges = self.sample(EDGES, 3)
        self.daring = self.choice([0.03, 0.1, 0.3])
        """The share of the choices that are likely to end in an error."""
        self.secrecy = self.choice([0.0, 0.2, 0.5, 0.9])
        """The share of the inputs that are hidden from the optimizer."""

    def dares(self) -> bool:
        return self.chance(self.daring)

    def hides(self) -> bool:
        return self.chance(self.secrecy)

    def some(self, least: int, most: int, make: Callable[[], T]) -> tuple[T, ...]:
        return tuple(make() for _ in range(self.randint(least, most)))

    def integer(self, low: int = -(2**63), high: int = 2**63 - 1) -> int:
        value = self.choice([self.randint(0, 3), self.randint(1, 9), self.randint(-20, 130)])
        if self.chance(0.1 + self.daring):
            value = self.choice([*self.edges, low, high]) + self.randint(-2, 1)
        return min(max(value, low), high)

    def real(self) -> float:
        return self.choice([self.choice(REALS), self.randint(-999, 999) / 8, float(self.integer())])

    def text(self) -> str:
        if self.chance(0.2):
            return str(self.choice(self.edges) + self.randint(-1, 1))
        return self.choice(TEXTS)
