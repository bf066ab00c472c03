"""Values at run time. An array is a list, and a character is its code."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from guest.outcome import LONGEST, Raised, is_scalar_value
from runner.mode import require
from runner.reals import real_text

from .types import (
    BIT,
    BYTES,
    CHAR,
    RANGES,
    REAL,
    STRINGS,
    SYMBOL,
    TEXT,
    Array,
    Map,
    Type,
    is_reference,
    is_topaz,
    spelled,
)

Value = Any
UNKNOWN_SYMBOL = "?"


@dataclass
class Routine:
    """A function. `run` takes the arguments and gives the results."""

    parameters: dict[str, Type]
    results: tuple[Type, ...]
    run: Callable[[list[Value]], list[Value]] = lambda arguments: []


@dataclass(eq=False)
class Datatype:
    """Only the properties include what is inherited."""

    name: str
    base: Datatype | None
    properties: dict[str, Type]
    routines: dict[Type, Routine] = field(default_factory=dict)
    """The maker as `make`, actions by their names, and conversions by their targets."""
    reflectors: dict[str, Routine] = field(default_factory=dict)

    def lineage(self) -> list[Datatype]:
        return [self, *(self.base.lineage() if self.base else [])]

    def is_based_on(self, name: Type) -> bool:
        return any(it.name == name for it in self.lineage())

    def find(self, key: Type) -> Routine | None:
        return next((it.routines[key] for it in self.lineage() if key in it.routines), None)

    def new(self, given: dict[str, Value]) -> Record:
        return Record(self, {name: zero(type) for name, type in self.properties.items()} | given)


@dataclass(eq=False)
class Record:
    type: Datatype
    fields: dict[str, Value]


@dataclass(eq=False)
class Entries:
    """A map: each key with its value, under what the key is compared by."""

    key_type: Type
    pairs: dict[object, tuple[Value, Value]] = field(default_factory=dict)

    def identity(self, key: Value) -> object:
        if self.key_type == REAL:
            require(not math.isnan(key), "the bits of a NaN are unspecified")
            return struct.pack("d", key)
        if self.key_type in STRINGS:
            return tuple(key)
        return id(key) if is_reference(self.key_type) else known(key)

    def copied(self, key: Value) -> Value:
        return list(key) if self.key_type in STRINGS else key


def zero(type: Type) -> Value:
    if isinstance(type, Array):
        return []
    if isinstance(type, Map):
        return Entries(type.key)
    return None if is_topaz(type) else {REAL: 0.0, BIT: False, SYMBOL: UNKNOWN_SYMBOL}.get(type, 0)


def known(value: Value) -> Value:
    require(value != UNKNOWN_SYMBOL, "which word has the symbol 0 is unspecified")
    return value


def present(value: Value) -> Value:
    if value is None:
        raise Raised("no value")
    return value


def parts(value: Value) -> Iterable[Value]:
    if isinstance(value, Entries):
        return (part for pair in value.pairs.values() for part in pair)
    return value.fields.values() if isinstance(value, Record) else value


def refuse_cycle(container: Value, stored: Value) -> None:
    pending, seen = [stored], set()
    while pending:
        value = pending.pop()
        if isinstance(value, list | Entries | Record) and id(value) not in seen:
            require(value is not container, "a cycle would leak")
            seen.add(id(value))
            pending += parts(value)


def in_range(condition: object) -> None:
    if not condition:
        raise Raised("index out of range")


def short(array: list[Value]) -> list[Value]:
    require(len(array) < LONGEST, "the array is too long")
    return array


def checked(number: int, type: Type) -> int:
    if number not in RANGES[type]:
        raise Raised("integer overflow")
    return number


def to_text(string: str) -> list[int]:
    return list(map(ord, string))


def from_text(text: list[int]) -> str:
    return "".join(map(chr, text))


def written(value: Value, type: Type) -> str:
    """A scalar or a `str!`, as `print` shows it."""
    if type in (TEXT, CHAR):
        return from_text(value if type == TEXT else [value])
    return real_text(value) if type == REAL else str(value).lower()


def is_convertible(source: Type, target: Type) -> bool:
    if source in STRINGS:
        return target in STRINGS or (source == TEXT and (target in RANGES or target == REAL))
    if source in RANGES:
        return target != BYTES
    return source in (REAL, CHAR, BIT) and (target in (source, TEXT) or target in RANGES)


def converted(value: Value, source: Type, target: Type) -> Value:
    """`to`, for all but Topaz values."""
    refusal = Raised(f"cannot convert {spelled(source)} to {spelled(target)}")
    if source == target:
        return value
    if source == BYTES:
        try:
            return to_text(bytes(value).decode())
        except UnicodeDecodeError:
            raise refusal from None
    if target in STRINGS:
        return (
            list(from_text(value).encode()) if target == BYTES else to_text(written(value, source))
        )
    if source == TEXT:
        fraction = r"(\.[0-9]+([eE][+-]?[0-9]+)?)?" if target == REAL else ""
        if not re.fullmatch(f"-?[0-9]+{fraction}", from_text(value)):
            raise refusal
        value = float(from_text(value)) if target == REAL else int(from_text(value))
    if target in (REAL, BIT):
        return float(value) if target == REAL else value != 0
    if target == CHAR:
        if not is_scalar_value(value):
            raise refusal
        return value
    if isinstance(value, float) and not math.isfinite(value):
        raise Raised("integer overflow")
    return checked(int(value), target)


def unwrapped(record: Record, target: Type) -> Value:
    if not (conversion := record.type.find(target)):
        raise Raised(f"cannot convert {record.type.name} to {spelled(target)}")
    return conversion.run([record])[0]
