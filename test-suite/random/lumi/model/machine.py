"""The state of a running program."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from runner.mode import Invalid

from . import tree
from .ranges import Range

OVERFLOW = "integer overflow"
OUT_OF_BOUNDS = "slice index out of bounds"
ZERO_DIVISION = "zero division"
TOO_SHORT = "sequence too short"
NO_MEMORY = "insufficient memory for object dynamic allocation"
LOOP_LIMIT = "loop limit reached"
NOT_TRUE = "condition is not true"

EMPTY = "empty object used"
OUTDATED = "outdated weak reference used"

STATEMENT_LIMIT = 40_000

Cell = tuple[list[Any], int]
"""Where a primitive or a reference is stored. An output shares the cell of its target."""
Frame = dict[str, Any]
"""The variables of a call: cells, sequences and instances."""


class Signal(Enum):
    """How a statement leaves its block."""

    BREAK = "break"
    CONTINUE = "continue"
    RETURN = "return"


Step = Callable[[Frame], Signal | None]


class Raised(Exception):
    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message
        self.line: int | None = None


class Instance(dict[str, Any]):
    """The fields of a struct or a class."""

    type: tree.Record


@dataclass
class Watch:
    """A weak cell."""

    alive: bool = True


class Link(NamedTuple):
    """A reference that is not empty."""

    object: Any
    watch: Watch | None = None
    table: tree.Type | None = None
    """The type whose methods an interface calls."""


class Holdings(NamedTuple):
    """What a running block will destroy, each with its type."""

    temporaries: list[tuple[tree.Type, Any]]
    variables: list[tuple[tree.Type, Any]]


@dataclass
class Machine:
    blocks: list[Holdings] = field(default_factory=list)
    globals: Frame = field(default_factory=dict)
    output: list[str] = field(default_factory=list)
    statements: int = 0

    def spend(self, statements: int) -> None:
        self.statements += statements
        if self.statements > STATEMENT_LIMIT:
            raise Invalid("the program runs for too long")


@dataclass
class Sequence:
    """An array, a slice, or a string or buffer whose `length` may grow to `room`."""

    store: list[Any]
    start: int
    length: int
    room: int = 0

    def items(self) -> list[Any]:
        return self.store[self.start : self.start + self.length]

    def position(self, index: int, count: int = 1) -> int:
        if index < 0 or count <= 0 or index + count > self.length:
            raise Raised(OUT_OF_BOUNDS)
        return self.start + index

    def write_from(self, position: int, items: list[int]) -> None:
        end = position + len(items)
        if end > self.room:
            raise Raised(TOO_SHORT)
        self.store[position:end] = items
        self.length = end
        if len(self.store) > self.room:
            # A string's terminator, which an older slice can see.
            self.store[end] = 0


def checked(value: int, bounds: Range) -> int:
    if not bounds.low <= value <= bounds.high:
        raise Raised(OVERFLOW)
    return value
