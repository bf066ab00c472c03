"""What a program does, and how that differs from what it must do."""

import re
from dataclasses import dataclass, replace

OWN_PLACE = re.compile(r"\b(?:program[-_]?\d+\.\w+|main\.(?:vers|topaz|zz)):(\d+)")


@dataclass(frozen=True)
class Uncaught:
    message: str
    line: int | None
    """Where a model leaves it `None`, any line will do."""


@dataclass(frozen=True)
class Behavior:
    output: str
    error: Uncaught | None = None

    @property
    def ending(self) -> str:
        if self.error is None:
            return "(the program ends)"
        return f"(uncaught in line {self.error.line}: {self.error.message})"


@dataclass(frozen=True)
class Mismatch:
    kind: str
    """What went wrong. A shrunk program must fail in the same way."""
    detail: str


def read_traceback(traceback: str) -> Uncaught:
    """The message, and the innermost line in a file `program-N.*` or in a guest's `main.*`."""
    message = traceback.partition("\n")[0].removeprefix("Error: ")
    place = OWN_PLACE.search(traceback)
    return Uncaught(message, int(place[1]) if place else None)


def compare(expected: Behavior | None, actual: Behavior) -> Mismatch | None:
    if expected is None:
        return None
    if expected.error and actual.error and expected.error.line is None:
        actual = replace(actual, error=replace(actual.error, line=None))
    if expected == actual:
        return None
    wanted, printed = ([*b.output.splitlines(), b.ending] for b in (expected, actual))
    pairs = enumerate(zip(wanted, printed, strict=False), start=1)
    line, (right, wrong) = next(((n, p) for n, p in pairs if p[0] != p[1]), (0, ("\\n", "")))
    return Mismatch("wrong behavior", f"output line {line}\nexpected: {right}\n  actual: {wrong}")
