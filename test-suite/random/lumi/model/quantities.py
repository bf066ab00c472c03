"""Expressions on numbers of any kind: reals, `Long`s, and the integers among them."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from runner.mode import Invalid, require
from runner.reals import rounded

from . import calls, expressions, libm, operators, places, tree
from .machine import OVERFLOW, ZERO_DIVISION, Frame, Raised, Step
from .numerals import PRECISIONS, nearest
from .ranges import Range, spanning, unsigned
from .scope import Located, Scope

REAL, REAL64, LONG = tree.Real(32), tree.Real(64), tree.Long()
LONGEST_BITS = 3000


class Quantity(NamedTuple):
    text: str
    run: Callable[[Frame], Any]
    type: tree.Type


def divide(x: float, y: float) -> float:
    return x / y if y else x * math.copysign(math.inf, y)


def to_whole(function: Callable[[float], int], x: float) -> float:
    return math.copysign(function(x), x) if math.isfinite(x) else x


REAL_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {**operators.EXACT, "/": divide}
REAL_METHODS: dict[str, Callable[[float], float]] = {
    "negate": operator.neg,
    "abs": abs,
    "sqrt": lambda x: math.nan if x < 0 else math.sqrt(x),
    "floor": partial(to_whole, math.floor),
    "ceil": partial(to_whole, math.ceil),
    "round": partial(to_whole, lambda x: int(abs(x)) + (abs(x) % 1 >= 0.5)),
}


def loaded(found: Located) -> Quantity:
    def read(frame: Frame) -> Any:
        store, position = found.run(frame)
        return store[position]

    return Quantity(found.text, read, found.type)


def quantity(node: tree.Value, scope: Scope, context: tree.Type = REAL64) -> Quantity:
    """`context` is the type of the target or of the other operand, which a literal takes."""
    match node:
        case tree.Decimal(text):
            type = REAL if context == REAL else REAL64
            value = rounded(float(text), type.bits)
            require(math.isfinite(value) and bool(value) == bool(float(text)), "it does not fit")
            return Quantity(text, lambda _: value, type)
        case tree.Constant(whole) if not spanning(whole).representable:
            return Quantity(str(whole), lambda _: whole, LONG)
        case tree.Operation():
            return operation(node, scope)
        case tree.Name() | tree.Field() | tree.Index() | tree.Call():
            found = expressions.primitive(node, scope)
            if isinstance(found.type, tree.Real | tree.Long):
                return loaded(found)
            number = expressions.load(found, scope)
        case _:
            number = expressions.number(node, scope)
    return Quantity(number.text, number.run, tree.Integer(number.ranges.narrowed))


def needed(nodes: Iterable[tree.Expression], scope: Scope) -> bool:
    """Whether any of the operands is plainly no integer."""
    return any(
        isinstance(node, tree.Decimal | tree.Operation)
        or isinstance(node, tree.Name)
        and isinstance(scope.lookup(node.name).type, tree.Real | tree.Long)
        for node in nodes
    )


def converter(have: tree.Type, want: tree.Type) -> Callable[[Any], Any]:
    """A conversion that needs no check."""
    match have, want:
        case tree.Integer(bounds), tree.Integer(room) if bounds.inside(room):
            return int
        case tree.Integer() | tree.Long(), tree.Long():
            return int
        case tree.Integer(bounds), tree.Real(bits) if (
            max(map(abs, bounds)) <= 1 << PRECISIONS[bits]
        ):
            return float
        case tree.Real(narrow), tree.Real(wide) if narrow <= wide:
            return float
    raise Invalid("the number does not convert")


def widened(value: Quantity, type: tree.Type) -> Quantity:
    convert, run = converter(value.type, type), value.run
    return value if value.type == type else Quantity(value.text, lambda f: convert(run(f)), type)


def converted(node: tree.Value, type: tree.Type, scope: Scope) -> Quantity:
    if isinstance(node, tree.Call):
        return widened(loaded(calls.value(node, scope)), type)
    return widened(quantity(node, scope, type), type)


def balanced(
    left: tree.Expression, right: tree.Expression, scope: Scope
) -> tuple[Quantity, Quantity, tree.Type]:
    """Two operands, of which at least one is no integer, and their common type."""
    if isinstance(left, tree.Decimal):
        b = quantity(right, scope)
        a = quantity(left, scope, b.type)
    else:
        a = quantity(left, scope)
        b = quantity(right, scope, a.type)
    for type in (REAL64, REAL, LONG):
        if type in (a.type, b.type):
            return widened(a, type), widened(b, type), type
    raise Invalid("both are integers")


def arithmetic(symbol: str, type: tree.Type) -> Callable[[Any, Any], Any]:
    if isinstance(type, tree.Real):
        require(symbol in REAL_OPERATORS, "not an operator of reals")
        return lambda x, y: rounded(REAL_OPERATORS[symbol](x, y), type.bits)
    require(type == LONG and symbol != "/", "not an operator of this type")

    def apply(x: int, y: int) -> int:
        require(x.bit_length() + y.bit_length() < LONGEST_BITS, "the number is too long")
        if symbol in operators.EXACT:
            return operators.EXACT[symbol](x, y)
        if y == 0:
            raise Raised(ZERO_DIVISION)
        return x // y if symbol == "div" else x % y

    return apply


def operation(node: tree.Operation, scope: Scope) -> Quantity:
    name = node.name
    if name in libm.ARITIES or name == "power":
        return library_call(node, scope)
    if len(node.operands) == 1:
        return unary(name, node.operands[0], scope)
    left, right = node.operands
    a, b, type = balanced(left, right, scope)
    apply, text = arithmetic(name, type), b.text
    require(name not in operators.DIVISIONS or right != tree.Constant(0), "the divisor is 0")
    if name in operators.DIVISIONS and not isinstance(right, tree.Constant):
        text = text.removesuffix("!") + scope.mark(ZERO_DIVISION)
    return Quantity(f"({a.text} {name} {text})", lambda f: apply(a.run(f), b.run(f)), type)


def unary(name: str, operand: tree.Expression, scope: Scope) -> Quantity:
    require(not isinstance(operand, tree.Decimal), "the literal would take its type from outside")
    text, run, type = quantity(operand, scope)
    text = f"(- {text})" if name == "negate" else f"({text}).{name}()"
    if name in ("real", "real64"):
        target = REAL if name == "real" else REAL64
        convert: Callable[[Any, int], float] = rounded if isinstance(type, tree.Real) else nearest
        return Quantity(text, lambda frame: convert(run(frame), target.bits), target)
    if not isinstance(type, tree.Real):
        require(name == "negate" and type == LONG, "no such method")
        return Quantity(text, lambda frame: -run(frame), type)
    method, bits = REAL_METHODS[name], type.bits
    return Quantity(text, lambda frame: rounded(method(run(frame)), bits), type)


def library_call(node: tree.Operation, scope: Scope) -> Quantity:
    name, first = node.name, node.operands[0]
    if name == "power":
        base = widened(quantity(first, scope), LONG)
        text, exponent = expressions.converted(node.operands[1], Range(0, 40), scope)
        require(not isinstance(node.operands[1], tree.Converted), "its range is not the target's")

        def power(frame: Frame) -> Any:
            x, n = base.run(frame), exponent(frame)
            require(x.bit_length() * n < LONGEST_BITS, "the number is too long")
            return x**n

        return Quantity(f"math.power(copy {base.text}, copy {text})", power, LONG)
    given = [widened(quantity(operand, scope), REAL64) for operand in node.operands]
    text = f"math.{name}({', '.join(f'copy {item.text}' for item in given)})"
    return Quantity(text, lambda f: libm.evaluate(name, *(item.run(f) for item in given)), REAL64)


def truncated(node: tree.Converted, scope: Scope) -> tuple[str, Callable[[Frame], int]]:
    """The operand of a conversion to an integer. For NaN, `clamp!` raises here."""
    text, run, type = quantity(node.operand, scope)
    if not isinstance(type, tree.Real):
        return text, run
    require(node.form != "wraparound", "a real does not wrap around")
    beyond = 2.0 * unsigned(64).high

    def whole(frame: Frame) -> int:
        value = run(frame)
        if math.isnan(value) and node.form == "clamp!":
            raise Raised(OVERFLOW)
        return 0 if math.isnan(value) else int(min(max(value, -beyond), beyond))

    return text, whole


def update(node: tree.Update, scope: Scope) -> tuple[str, Step]:
    target = places.place(node.target, scope)
    operand = widened(quantity(node.operand, scope, target.type), target.type)
    apply = arithmetic(node.operator[0], target.type)

    def run(frame: Frame) -> None:
        value = operand.run(frame)
        store, position = target.run(frame)
        store[position] = apply(store[position], value)

    return f"{target.text} {node.operator} {operand.text}", run
