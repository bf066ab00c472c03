"""The leanings of one program. A hole needs several rare choices at once, which these bring."""

from collections.abc import Mapping

from runner import dice

THEMES: dict[str, dict[str, float]] = {
    "anything": {},
    "sequences": {"sequences": 100, "store": 4, "for": 3, "computed": 2, "owner": 2},
    "interfaces": {"interface": 1000, "family": 10, "dispatch": 3, "weak": 2, "global": 2},
    "generics": {"generic": 1000, "dispatch": 4, "convert": 2, "rebuild": 2},
    "outputs": {
        "outputs": 5,
        "keep result": 5,
        "assign result": 2,
        "family": 10,
        "holder": 10,
        "weak": 4,
        "Long": 1,
    },
    "errors": {
        "compound": 4,
        "try": 3,
        "if-error": 5,
        "failing": 3,
        "fails": 3,
        "calm": 2,
        "returned": 3,
        "outputs": 3,
        "strong": 2,
        "call": 3,
        "assign result": 2,
    },
    "cleanups": {"cleanup": 10, "global": 3, "lively": 3, "destroy": 2},
    "startup": {"startup": 1e6, "cleanup": 4, "failing": 2, "fails": 3, "created": 3},
}
"""By how much each theme multiplies the odds of some options."""
SHARES = {
    "anything": 2,
    "sequences": 1,
    "interfaces": 1.5,
    "generics": 2.5,
    "outputs": 2,
    "errors": 2.5,
    "cleanups": 1,
    "startup": 0.8,
}


class Dice(dice.Dice):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.theme = THEMES[self.weighted(SHARES)]
        self.habits = dict(self.theme)
        self.is_calm = self.tends("calm", 0.2)
        """Whether few functions raise. An error from a call makes its `user` outputs stale."""

    def tends(self, option: str, probability: float) -> bool:
        odds = probability * self.theme.get(option, 1)
        return self.chance(odds / (odds + 1 - probability))

    def choose(self, weights: Mapping[str, float]) -> str:
        """The program also favours or shuns the options on which its theme is silent."""
        for option in weights:
            if option not in self.habits:
                self.habits[option] = self.choice([0.2, 1, 1, 3])
        return self.weighted({key: weight * self.habits[key] for key, weight in weights.items()})
