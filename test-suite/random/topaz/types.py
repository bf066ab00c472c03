"""Static types. A scalar type or a Topaz type is its name."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Array:
    item: Type


@dataclass(frozen=True)
class Map:
    key: Type
    value: Type


Type = str | Array | Map

INT, I32, I16, BYTE, REAL, CHAR, BIT = "int!", "i32!", "i16!", "byt!", "flt!", "chr!", "bit!"
TEXT, BYTES, ANY = Array(CHAR), Array(BYTE), "value!"
SYMBOL = "symbol"
"""An `i32!` whose number is unspecified, so that the model keeps it apart."""
FLEXIBLE, NOTHING, NEVER = "flexible", "nothing", "never"

RANGES: dict[Type, range] = {
    INT: range(-(2**63), 2**63),
    I32: range(-(2**31), 2**31),
    I16: range(-(2**15), 2**15),
    BYTE: range(256),
    FLEXIBLE: range(-(2**63), 2**63),
}
INTEGERS: tuple[Type, ...] = (INT, I32, I16, BYTE)
SCALARS = (*INTEGERS, REAL, CHAR, BIT)
STRINGS = (TEXT, BYTES)
CARRIERS: dict[Type, str] = {
    INT: "integer!",
    REAL: "decimal!",
    BIT: "logic!",
    CHAR: "char!",
    TEXT: "string!",
    BYTES: "binary!",
}
CARRIED: dict[Type, Type] = {carrier: bare for bare, carrier in CARRIERS.items()}


def is_topaz(type: Type) -> bool:
    return isinstance(type, str) and type.endswith("!") and type not in SCALARS


def is_reference(type: Type) -> bool:
    return isinstance(type, Array | Map) or is_topaz(type)


def settled(type: Type) -> Type:
    return INT if type == FLEXIBLE else type


def spelled(type: Type, is_nested: bool = False) -> str:
    if isinstance(type, str) or type in STRINGS:
        names: dict[Type, str] = {TEXT: "str!", BYTES: "bin!", ANY: "val!", SYMBOL: I32}
        return names.get(type, str(type))
    if isinstance(type, Array):
        text = f"array of {spelled(type.item, True)}"
    else:
        text = f"map from {spelled(type.key, True)} to {spelled(type.value, True)}"
    return f"({text})" if is_nested else text
