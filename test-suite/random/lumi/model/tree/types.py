"""Types, each of which prints as it is written."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..ranges import WIDTHS, Range, symmetric, unsigned

ALIASES = {unsigned(w): f"Uint{w}" for w in WIDTHS} | {symmetric(w): f"Sint{w}" for w in WIDTHS}


@dataclass(frozen=True)
class Integer:
    range: Range
    name: str = ""
    """`Char` and `Byte` differ from `Uint8` as elements."""

    def __str__(self) -> str:
        return self.name or ALIASES.get(self.range, f"Int{{{self.range.low}:{self.range.high}}}")


@dataclass(frozen=True)
class Boolean:
    def __str__(self) -> str:
        return "Bool"


@dataclass(frozen=True)
class Real:
    bits: int

    def __str__(self) -> str:
        return "Real64" if self.bits == 64 else "Real"


@dataclass(frozen=True)
class Long:
    def __str__(self) -> str:
        return "Long"


@dataclass(frozen=True)
class Parameter:
    """A type's parameter: `Generic` for an object, `Type` for a primitive, or a length."""

    kind: Literal["Generic", "Type", "Uint32"]
    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Array:
    element: Type
    length: int | Parameter | None = None
    """`None` in a reference."""

    def __str__(self) -> str:
        length = f"{self.length}:" if self.length else ""
        return f"Array{{{length}{self.element}}}"


@dataclass(frozen=True)
class Text:
    kind: Literal["String", "Buffer"]
    capacity: int | None = None
    """`None` in a reference."""

    @property
    def element(self) -> Integer:
        return Integer(unsigned(8), "Char" if self.kind == "String" else "Byte")

    def __str__(self) -> str:
        return f"{self.kind}{{{self.capacity}}}" if self.capacity else self.kind


@dataclass(frozen=True)
class Record:
    """A struct, a class or an interface, by the name of its `Definition`."""

    name: str
    arguments: tuple[Type | int, ...] = ()

    def __str__(self) -> str:
        listed = ":".join(map(str, self.arguments))
        return f"{self.name}{{{listed}}}" if listed else self.name


@dataclass(frozen=True)
class Reference:
    """What a place with this access holds. An `s-var` is one that cannot be assigned or moved.

    An object's type alone stands for an object in place, or for a `user` that is never empty.
    """

    access: str
    target: Type
    conditional: bool = False

    @property
    def owns(self) -> bool:
        return self.access in ("owner", "strong", "s-var")

    def __str__(self) -> str:
        name, brace, rest = str(self.target).partition("{")
        return f"{name}{'?' * self.conditional}{brace}{rest}"


Type = Integer | Boolean | Real | Long | Parameter | Array | Text | Record | Reference

Primitive = Integer | Boolean | Real | Long | Parameter
"""Outside a `Reference`, a parameter stands for a primitive."""


@dataclass(frozen=True)
class Variable:
    name: str
    type: Type
