"""A Thales program, before it is written in the shorthand or as connections."""

from __future__ import annotations

from dataclasses import dataclass

from guest.host import LumiCall


@dataclass(frozen=True)
class Constant:
    text: str


@dataclass(frozen=True)
class CellLiteral:
    name: str


@dataclass(frozen=True)
class Name:
    """A parameter, a function or a primitive."""

    name: str


@dataclass(frozen=True)
class Do:
    members: tuple[Expression, ...]


@dataclass(frozen=True)
class Fn:
    name: str
    """Empty if it has none."""
    parameters: tuple[str, ...]
    body: tuple[Expression, ...]


@dataclass(frozen=True)
class Binding:
    name: str
    value: Expression


@dataclass(frozen=True)
class Let:
    bindings: tuple[Binding, ...]
    body: tuple[Expression, ...]


@dataclass(frozen=True)
class Apply:
    operator: Expression
    operands: tuple[Expression, ...]


Expression = Constant | CellLiteral | Name | Do | Fn | Let | Apply


@dataclass(frozen=True)
class Binder:
    name: str
    type: str = ""


@dataclass(frozen=True)
class Definition:
    binder: Binder
    parameters: tuple[Binder, ...]
    body: tuple[Expression, ...]
    in_shorthand: bool = True


@dataclass(frozen=True)
class Span:
    scroll: str
    start: int
    length: int


@dataclass(frozen=True)
class NamedCell:
    name: str
    cloned: bool = False
    """Whether the item is a new clone of that cell."""


Item = NamedCell | Span | str


@dataclass(frozen=True)
class Scroll:
    name: str
    text: str


@dataclass(frozen=True)
class Cell:
    name: str
    content: Span | str


@dataclass(frozen=True)
class Clone:
    name: str
    original: str


@dataclass(frozen=True)
class Rank:
    dimension: str
    items: tuple[Item, ...]


@dataclass(frozen=True)
class Cursor:
    name: str
    target: Item


Statement = Scroll | Cell | Clone | Rank | Cursor


@dataclass(frozen=True)
class Program:
    statements: tuple[Statement, ...]
    definitions: tuple[Definition, ...]
    calls: tuple[LumiCall, ...] | None
    """What Lumi does with the module, or None for a whole program."""


def apply(operator: str, *operands: Expression) -> Apply:
    return Apply(Name(operator), operands)
