"""Integer expressions."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from runner.mode import Invalid, require

from . import calls, operators, places, quantities, tree
from .machine import OVERFLOW, ZERO_DIVISION, Frame, checked
from .operators import Ranges
from .ranges import Range, unsigned
from .scope import Located, Scope


class Number(NamedTuple):
    text: str
    run: Callable[[Frame], int]
    ranges: Ranges
    nominal_width: int | None = None
    """Of a bit expression, which may be cut to this many bits when it is stored."""


def integer_range(type: tree.Type) -> Range:
    if not isinstance(type, tree.Integer):
        raise Invalid("not an integer")
    return type.range


def number(node: tree.Value, scope: Scope) -> Number:
    match node:
        case tree.Constant(value):
            only = Range(value, value)
            return Number(str(value), lambda _: value, operators.settle(only, only))
        case tree.Binary():
            return binary(node, scope)
        case tree.Unary(symbol, operand):
            a = number(operand, scope)
            ranges, apply = operators.unary(symbol, a.ranges)
            width = nominal_width(a) if symbol == "bnot" else None
            return Number(f"({symbol} {a.text})", lambda frame: apply(a.run(frame)), ranges, width)
        case tree.Length(sequence):
            text, find, type, _ = places.holder(sequence, scope)
            places.element_type(type)
            ranges = Ranges(unsigned(32), unsigned(32))
            return Number(f"{text}.length()", lambda frame: find(frame).length, ranges)
    return load(primitive(node, scope), scope)


def primitive(node: tree.Value, scope: Scope) -> Located:
    """A place or a call, as an operand."""
    if not isinstance(node, tree.Call):
        return places.place(node, scope)
    deletions = scope.flow.deletions
    result = calls.value(node, scope)
    require(not node.targets, "an operand has no targets")
    require(scope.flow.deletions == deletions, "an earlier operand could become stale")
    return result


def load(source: Located, scope: Scope) -> Number:
    text, find, type, _ = source
    declared = integer_range(type)

    def read(frame: Frame) -> int:
        store, position = find(frame)
        value: int = store[position]
        return value

    return Number(text, read, Ranges(declared, scope.facts.get(text, declared)))


def nominal_width(value: Number) -> int:
    return value.nominal_width or value.ranges.declared.width


def binary(node: tree.Binary, scope: Scope) -> Number:
    a, b = number(node.left, scope), number(node.right, scope)
    ranges, apply = operators.binary(node.operator, a.ranges, b.ranges)
    right, width = b.text, None
    if node.operator in operators.DIVISIONS and b.ranges.narrowed.has(0):
        right = right.removesuffix("!") + scope.mark(ZERO_DIVISION)
    elif node.operator in operators.SHIFTS:
        width = nominal_width(a)
    elif node.operator in operators.BITWISE:
        width = max(nominal_width(a), nominal_width(b))
    text = f"({a.text} {scope.spell(node.operator, OVERFLOW)} {right})"
    first, second = a.run, b.run
    return Number(text, lambda frame: apply(first(frame), second(frame)), ranges, width)


def converted(node: tree.Value, target: Range, scope: Scope) -> tuple[str, Callable[[Frame], int]]:
    """An integer on its way into a place of the range `target`."""
    if isinstance(node, tree.Call):
        value = load(calls.value(node, scope), scope)
        require(value.ranges.narrowed.inside(target), "the value does not fit")
        return value.text, value.run
    if not isinstance(node, tree.Converted):
        value = number(node, scope)
        require(value.ranges.narrowed.inside(target), "the value does not fit")
        return value.text, value.run
    text, run = quantities.truncated(node, scope)
    text = f"{scope.spell(node.form, OVERFLOW)} {text}"
    if node.form == "clamp":
        return text, lambda frame: target.clamp(run(frame))
    if node.form == "clamp!":
        return text, lambda frame: checked(run(frame), target)
    require(target.is_word, "only a whole unsigned word wraps around")
    return text, lambda frame: run(frame) & target.high
