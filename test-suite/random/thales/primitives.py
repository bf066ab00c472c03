"""The primitives that evaluate all of their operands."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from guest import outcome
from guest.outcome import ARGUMENTS, LONGEST, Raised, World
from runner.mode import require

from .space import NEGWARD, POSWARD, Cell

Value = Any
"""A `str`, a `Cell`, or a function."""


def is_true(value: Value) -> bool:
    return value not in ("", "0")


def text(value: Value, otherwise: str = "not a text") -> str:
    if isinstance(value, Cell):
        return value.original.text
    if isinstance(value, str):
        return value
    raise Raised(otherwise)


def integer(value: Value, otherwise: str = "not an integer") -> int:
    if (number := outcome.as_int64(text(value, otherwise))) is None:
        raise Raised(otherwise)
    return number


def cell(value: Value) -> Cell:
    if not isinstance(value, Cell):
        raise Raised("not a cell")
    return value


def direction(value: Value) -> int:
    if (number := integer(value, "bad direction")) not in (POSWARD, NEGWARD):
        raise Raised("bad direction")
    return number


READERS: dict[str, Callable[[Value], Any]] = {
    "n": integer,
    "s": text,
    "d": text,
    "c": cell,
    "w": direction,
    "x": lambda value: value,
}


def as_value(result: object) -> Value:
    if isinstance(result, int):
        if not -(2**63) <= result < 2**63:
            raise Raised("integer overflow")
        return str(int(result))
    require(not (isinstance(result, Cell) and result.is_unspecified), "the cell is unspecified")
    require(not isinstance(result, str) or len(result) < LONGEST, "the text is too long")
    return "" if result is None else result


@dataclass(frozen=True)
class Primitive:
    operands: str
    """A key of `READERS` for each."""
    perform: Callable[..., object]
    takes_world: bool = False

    def apply(self, world: World, values: list[Value]) -> Value:
        read = [READERS[kind](value) for kind, value in zip(self.operands, values, strict=True)]
        return as_value(self.perform(world, *read) if self.takes_world else self.perform(*read))


def in_range(condition: object) -> None:
    if not condition:
        raise Raised("index out of range")


def part(whole: str, start: int, count: int) -> str:
    in_range(start >= 0 and count >= 0 and start + count <= len(whole))
    return whole[start : start + count]


def character(code: int) -> str:
    in_range(outcome.is_scalar_value(code))
    return chr(code)


def fail(message: str) -> None:
    raise Raised(message)


def read_line(world: World) -> Cell | None:
    return None if (line := world.read_line()) is None else Cell(line)


def set_content(holder: Cell, content: str) -> None:
    holder.original.text, holder.original.span = content, None


def overlap(first: Cell, second: Cell) -> int:
    a, b = first.original.span, second.original.span
    if not (a and b and a.scroll == b.scroll):
        return 0
    return max(0, min(a.start + a.length, b.start + b.length) - max(a.start, b.start))


PRIMITIVES = {
    "+": Primitive("nn", operator.add),
    "-": Primitive("nn", operator.sub),
    "*": Primitive("nn", operator.mul),
    "/": Primitive("nn", outcome.truncated_quotient),
    "%": Primitive("nn", outcome.truncated_remainder),
    "<": Primitive("nn", operator.lt),
    "<=": Primitive("nn", operator.le),
    ">": Primitive("nn", operator.gt),
    ">=": Primitive("nn", operator.ge),
    "=": Primitive("ss", operator.eq),
    "!=": Primitive("ss", operator.ne),
    "text<": Primitive("ss", operator.lt),
    "not": Primitive("x", lambda value: not is_true(value)),
    "length": Primitive("s", len),
    "slice": Primitive("snn", part),
    "code": Primitive("s", lambda whole: ord(part(whole, 0, 1))),
    "char": Primitive("n", character),
    "print": Primitive("s", lambda world, line: world.output.append(f"{line}\n"), True),
    "write": Primitive("s", lambda world, piece: world.output.append(piece), True),
    "read-line": Primitive("", read_line, True),
    "arg": Primitive("n", lambda n: Cell(ARGUMENTS[n - 1]) if 0 < n <= len(ARGUMENTS) else None),
    "fail": Primitive("s", fail),
    "new": Primitive("s", Cell),
    "new-clone": Primitive("c", lambda original: original.add_clone(Cell())),
    "content": Primitive("s", str),
    "set-content": Primitive("cs", set_content),
    "step": Primitive("cdw", Cell.step),
    "headcell": Primitive("cd", lambda start, dimension: start.end(dimension, NEGWARD)),
    "posend": Primitive("cd", lambda start, dimension: start.end(dimension, POSWARD)),
    "connect": Primitive("cdc", Cell.connect),
    "disconnect": Primitive("cdw", Cell.disconnect),
    "same": Primitive("xx", lambda a, b: isinstance(a, Cell) and a is b),
    "target": Primitive("c", Cell.target),
    "point": Primitive("cc", Cell.point),
    "overlap": Primitive("cc", overlap),
}

OPERATORS_ONLY = {"if": range(3, 4), "and": range(2, 3), "or": range(2, 3)}
OPERATORS_ONLY |= {"call": range(1, 99), "concat": range(99)}
"""The other primitives, with the numbers of operands that they take."""
