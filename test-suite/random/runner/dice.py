"""The random choices that every generator makes."""

import random
from collections.abc import Mapping
from typing import TypeVar

T = TypeVar("T")


class Dice(random.Random):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.names = 0

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def weighted(self, weights: Mapping[T, float]) -> T:
        return self.choices(list(weights), list(weights.values()))[0]

    def name(self, role: str) -> str:
        """A name that was not given before."""
        self.names += 1
        return f"{role}{self.names}"

    def jitter(self) -> int:
        """What to add to a value, so that it meets another exactly or just misses it."""
        return self.choice([0, 0, 0, 0, 1, 1, -1, -1, 2, -2])
