"""The leanings of one program. A hole needs several rare choices at once, which these bring."""

from collections.abc import Mapping

from runner import dice

THEMES: dict[str, dict[float, tuple[str, ...]]] = {
    "anything": {},
    "sequences": {
        100: ("sequences",),
        20: ("store",),
        5: ("for", "computed", "owner", "local"),
        4: ("named",),
        0.2: ("wary", "outputs", "global", "var", "s-var", "returned", "failing"),
    },
    "interfaces": {
        1000: ("interface",),
        10: ("family",),
        3: ("dispatch", "weak"),
        2: ("outputs", "call", "global"),
    },
    "generics": {
        1000: ("generic",),
        20: ("handover",),
        4: ("dispatch",),
        2: ("convert", "rebuild"),
    },
    "outputs": {
        10: ("family", "holder"),
        5: ("outputs", "keep result", "weak"),
        2: ("assign result",),
    },
    "errors": {
        4: ("compound", "try", "if-error", "interruption", "wary"),
        3: ("fails", "returned", "outputs", "call"),
        2: ("failing", "calm", "owner", "strong", "assign result"),
    },
    "parts": {
        30: ("part", "family"),
        4: ("destroy", "owner"),
        0.2: ("sequences", "outputs", "compound"),
    },
    "cleanups": {10: ("cleanup",), 3: ("global", "lively"), 2: ("destroy",)},
    "startup": {
        1e6: ("startup",),
        8: ("cleanup", "read", "fails"),
        3: ("created",),
        0.2: ("constructor",),
    },
}
"""The options whose odds each theme multiplies, by their factor."""
SHARES = dict.fromkeys(THEMES, 1) | {"interfaces": 2, "generics": 3, "outputs": 2, "errors": 3}


class Dice(dice.Dice):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        factors = THEMES[self.weighted(SHARES)].items()
        self.theme = {option: factor for factor, options in factors for option in options}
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
