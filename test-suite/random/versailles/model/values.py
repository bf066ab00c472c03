"""Values: how they convert, compare and print, and the operators on them."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from runner.mode import Invalid

from . import types
from .types import Type

Value = Any
"""A `bool`, an `int`, a `Fraction` that is not whole, a `str`, a `list`, or a class from here."""

OUT_OF_RANGE, DIVISION_BY_ZERO, NO_MATCH = "out of range", "division by zero", "no match"
ASSERTION_FAILED, AMBIGUOUS_CASE = "assertion failed", "ambiguous case"
MOST_BITS, MOST_ITEMS = 1200, 300
ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"})


class Failure(Exception):
    """It has several messages if the language leaves open which operation fails first."""

    def __init__(self, *messages: str) -> None:
        self.messages = frozenset(messages)

    @property
    def message(self) -> str:
        if len(self.messages) > 1:
            raise Invalid("the message depends on an order that is not specified")
        return min(self.messages)


@dataclass(frozen=True)
class Record:
    parts: tuple[Value, ...]
    names: tuple[str | None, ...]


@dataclass(frozen=True)
class Tagged:
    name: str
    payload: Value = None


@dataclass(frozen=True)
class Closure:
    """Its caller converts the argument."""

    type: types.Function
    forward: Callable[[Value], Value]
    backward: Callable[[Value], Value] | None = None

    def __call__(self, argument: Value) -> Value:
        return self.forward(convert(argument, self.type.input))

    def reversed(self) -> "Closure":
        mirror = types.reversed_type(self.type)
        assert mirror
        if not self.type.is_janus:
            return Closure(mirror, lambda argument: self.forward(argument).reversed())
        assert self.backward
        return Closure(mirror, self.backward, self.forward)


def record(*parts: Value) -> Record:
    return Record(parts, (None,) * len(parts))


def require(holds: object, message: str) -> None:
    if not holds:
        raise Failure(message)


def limited(value: Value) -> Value:
    """Whole fractions become integers. What is too large makes the program invalid."""
    if isinstance(value, Fraction) and value.denominator == 1:
        value = value.numerator
    if isinstance(value, int | Fraction):
        is_large = max(value.numerator.bit_length(), value.denominator.bit_length()) > MOST_BITS
    else:
        is_large = isinstance(value, list | str) and len(value) > MOST_ITEMS
    if is_large:
        raise Invalid("a value is too large")
    return value


def convert(value: Value, target: Type) -> Value:
    match target:
        case types.Integer():
            require(isinstance(value, int) and value in target, OUT_OF_RANGE)
        case types.List(item, length):
            require(length in (None, len(value)), OUT_OF_RANGE)
            return [convert(part, item) for part in value]
        case types.Tuple(parts, names):
            ordered = list(value.parts)
            for name, part in zip(value.names, value.parts, strict=True):
                if name and name in names:
                    ordered[names.index(name)] = part
            return Record(tuple(map(convert, ordered, parts)), names)
        case types.Function(source, result) if target != value.type:
            return Closure(
                target,
                lambda argument: convert(value(argument), result),
                lambda argument: convert(value.reversed()(argument), source),
            )
    return value


def show(value: Value, is_nested: bool = False) -> str:
    match value:
        case bool():
            return str(value).lower()
        case int() | Fraction():
            return show_number(Fraction(value))
        case str():
            return f'"{value.translate(ESCAPES)}"' if is_nested else value
        case list():
            return f"[{', '.join(show(item, True) for item in value)}]"
        case Record(parts, names):
            labels = (f"{name} = " if name else "" for name in names)
            inside = ", ".join(map(operator.add, labels, (show(part, True) for part in parts)))
            return f"({inside}{',' * (names == (None,))})"
        case Tagged(name, None):
            return name
        case Tagged(name, Record((_, _, *_)) as payload):
            return name + show(payload)
        case Tagged(name, payload):
            return f"{name}({show(payload, True)})"
    return "<function>"


def show_number(number: Fraction) -> str:
    most = number.denominator.bit_length()
    if 10**most % number.denominator:
        return str(number)
    digits = str(abs(number) * 10**most).rjust(most + 1, "0")
    decimal = f"{digits[:-most]}.{digits[-most:]}".rstrip("0").rstrip(".")
    return "-" * (number < 0) + decimal


OPERATORS: dict[str, Callable[[Value, Value], Value]] = {
    "+": operator.add,
    "++": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: Fraction(left) / right,
    "div": operator.floordiv,
    "mod": operator.mod,
    "&": operator.and_,
    "|": operator.or_,
    "xor": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "..": lambda start, end: list(range(start, end)),
    "()": operator.getitem,
}


def operate(symbol: str, left: Value, right: Value) -> Value:
    match symbol:
        case "/" | "div" | "mod":
            require(right != 0, DIVISION_BY_ZERO)
        case "<<" if right > MOST_BITS and left != 0:
            raise Invalid("a shift is too long")
        case "<<" | ">>":
            require(right >= 0, OUT_OF_RANGE)
        case ".." if right - left > MOST_ITEMS:
            raise Invalid("a list is too long")
        case "()":
            require(0 <= right < len(left), OUT_OF_RANGE)
            return left[right]
    return limited(OPERATORS[symbol](left, right))
