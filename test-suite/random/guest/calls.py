"""Random calls from Lumi."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from .dice import Dice
from .host import LARGEST, Argument, Boundary, Export, LumiCall, Timing, is_primitive


@dataclass(frozen=True)
class Sorts:
    """What a generator has in mind for the values of an export. All handles have one type."""

    parameters: Sequence[object]
    results: Sequence[object]


class Caller:
    def __init__(
        self, dice: Dice, exports: Mapping[str, Export], sorts: Mapping[str, Sorts]
    ) -> None:
        self.dice, self.exports, self.sorts = dice, exports, sorts
        self.calls: list[LumiCall] = []
        self.handles: dict[str, object] = {}

    def random_calls(self, count: int) -> list[LumiCall]:
        early = self.dice.choice([0, 0, 1, 2, count])
        for index in range(count):
            timing = Timing.EARLY if index < early else Timing.CAUGHT
            is_last = index == count - 1 and timing == Timing.CAUGHT and self.dice.chance(0.5)
            self.call(self.dice.choice(list(self.sorts)), Timing.UNCAUGHT if is_last else timing)
        return self.calls

    def call(self, function: str, timing: Timing) -> None:
        export, sorts, name = self.exports[function], self.sorts[function], self.dice.name("call")
        arguments = tuple(
            self.handle(sort, timing) if boundary == Boundary.HANDLE else self.argument(boundary)
            for boundary, sort in zip(export.parameters, sorts.parameters, strict=True)
        )
        if timing == Timing.EARLY and is_primitive(export) and self.dice.chance(0.5):
            timing = Timing.INITIALIZER
        self.calls.append(LumiCall(name, function, arguments, timing))
        for index, boundary in enumerate(export.results):
            if boundary == Boundary.HANDLE:
                self.handles[f"{name}-{index}"] = sorts.results[index]

    def handle(self, sort: object, timing: Timing) -> Argument:
        """Calls an export that gives one first, if need be."""
        suppliers = [
            function
            for function, sorts in self.sorts.items()
            if sort in sorts.results and Boundary.HANDLE not in self.exports[function].parameters
        ]
        if suppliers and (sort not in self.handles.values() or self.dice.chance(0.2)):
            self.call(self.dice.choice(suppliers), timing)
        fitting = [name for name, held in self.handles.items() if held == sort or self.dice.dares()]
        return Argument(Boundary.HANDLE, self.dice.choice(fitting or [*self.handles] or [""]))

    def argument(self, boundary: Boundary) -> Argument:
        dice = self.dice
        values: dict[Boundary, Callable[[], int | float | str | bytes]] = {
            Boundary.INTEGER: lambda: dice.integer(-LARGEST, LARGEST),
            Boundary.BOOL: lambda: dice.chance(0.5),
            Boundary.REAL: dice.real,
            Boundary.CHARACTER: lambda: dice.integer(0, 2**32 - 1),
            Boundary.TEXT: dice.text,
            Boundary.BYTES: lambda: dice.text().encode() + dice.choice([b"\0", b"a", b"\xff"]),
        }
        return Argument(
            boundary, values[boundary](), boundary.value.startswith("var") and dice.hides()
        )
