"""Literals, infix operators, and `to`."""

import math
import operator
from collections.abc import Callable

from guest.outcome import truncated_quotient, truncated_remainder
from runner.mode import require

from . import tree
from .checker import Goal, rule, value
from .code import Code, Scope, Shape, words
from .prelude import quoted
from .types import (
    BIT,
    CHAR,
    FLEXIBLE,
    RANGES,
    REAL,
    SCALARS,
    STRINGS,
    SYMBOL,
    TEXT,
    Type,
    is_topaz,
    settled,
    spelled,
)
from .values import Value, checked, converted, is_convertible, known, to_text, unwrapped

Operation = Callable[[Value, Value], Value]


def real_quotient(dividend: float, divisor: float) -> float:
    return dividend / divisor if divisor else dividend * math.copysign(math.inf, divisor)


COMPARISONS: dict[str, Operation] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
EXTREMES: dict[str, Operation] = {"min": min, "max": max}
BITWISE: dict[str, Operation] = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}
RING: dict[str, Operation] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
ON_REALS = RING | {"/": real_quotient}
ON_INTEGERS = RING | BITWISE | {"/": truncated_quotient, "//": truncated_remainder}


def literal_text(node: tree.Literal) -> str:
    match node.value:
        case str(word) if node.type == SYMBOL:
            return f"'{word}"
        case str(text):
            return quoted(text)
        case int(code) if node.type == CHAR:
            return "#" + (quoted(chr(code)) if chr(code).isprintable() else f'"^({code:x})"')
        case float(number):
            digits, _, exponent = repr(number).partition("e")
            return digits + ".0" * ("." not in digits) + f"e{exponent}" * bool(exponent)
    return str(node.value).lower()


@rule
def literal(node: tree.Literal, scope: Scope, goal: Goal) -> Code:
    text, constant = literal_text(node), node.value
    if node.type == TEXT:
        return Code(text, TEXT, lambda _: to_text(str(constant)), Shape.CLOSED)
    if node.type == SYMBOL:
        scope.universe.intern(str(constant))
    number = int(constant) if node.type == FLEXIBLE else None
    return Code(text, node.type, lambda _: constant, Shape.CLOSED, number)


def extreme_real(pick: Operation, left: float, right: float) -> Value:
    require(left < right or left > right or left == right != 0, "NaN and signed zeros are open")
    return pick(left, right)


def operation(symbol: str, type: Type) -> tuple[Type, Operation]:
    if type == SYMBOL:
        require(symbol in ("=", "<>"), "the order of symbols is unspecified")
        return BIT, lambda left, right: COMPARISONS[symbol](known(left), known(right))
    require(
        type in (*SCALARS, FLEXIBLE) or (type in STRINGS and symbol in COMPARISONS), "no operator"
    )
    if symbol in COMPARISONS:
        return BIT, COMPARISONS[symbol]
    if symbol in EXTREMES:
        pick = EXTREMES[symbol]
        return type, (lambda left, right: extreme_real(pick, left, right)) if type == REAL else pick
    if type in RANGES:
        return type, lambda left, right: checked(ON_INTEGERS[symbol](left, right), type)
    table = ON_REALS if type == REAL else BITWISE if type == BIT else {}
    require(symbol in table, "the operator must take the type")
    return type, table[symbol]


@rule
def infix(node: tree.Infix, scope: Scope, goal: Goal) -> Code:
    first = value(node.left, scope)
    operand_type, (left, right) = scope.unify([first, value(node.right, scope, first.type)])
    type, compute = operation(node.operator, operand_type)
    if node.operator in EXTREMES:
        text, shape = words(node.operator, left, right), Shape.OPEN
    else:
        before = left.text if left.shape in (Shape.CLOSED, Shape.CHAIN) else f"({left.text})"
        after = right.text if right.shape in (Shape.CLOSED, Shape.OPEN) else f"({right.text})"
        text = words(before, node.operator, after)
        shape = Shape.OPEN_CHAIN if right.shape == Shape.OPEN else Shape.CHAIN
    return Code(text, type, lambda frame: compute(left.run(frame), right.run(frame)), shape)


@rule
def conversion(node: tree.To, scope: Scope, goal: Goal) -> Code:
    operand, target = value(node.operand, scope), node.type
    text, source = words("to", spelled(target), operand), settled(operand.type)
    if is_topaz(source):
        return Code(text, target, lambda frame: unwrapped(operand.run(frame), target))
    require(is_convertible(source, target), "there must be such a conversion")
    return Code(text, target, lambda frame: converted(operand.run(frame), source, target))
