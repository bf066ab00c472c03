"""Conditions, and the facts that each of their outcomes gives."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from runner.mode import Invalid, require

from . import expressions, places, quantities, references, tree
from .machine import Frame
from .ranges import Range
from .scope import Facts, Scope, join

COMPARE: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "<>", "<>": "="}
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "=", "<>": "<>"}


class Test(NamedTuple):
    text: str
    run: Callable[[Frame], bool]
    when_true: Facts
    when_false: Facts


def condition(node: tree.Value, scope: Scope) -> Test:
    match node:
        case tree.Comparison((symbol,), (a, b)) if quantities.needed(node.operands, scope):
            x, y, _ = quantities.balanced(a, b, scope)
            text, compare = f"{x.text} {symbol} {y.text}", COMPARE[symbol]
            return Test(text, lambda f: compare(x.run(f), y.run(f)), scope.facts, scope.facts)
        case tree.Usable(reference):
            return Test(*references.usable(reference, scope), scope.facts, scope.facts)
        case tree.Same(left, right):
            return Test(*references.same(left, right, scope), scope.facts, scope.facts)
        case tree.Comparison():
            return chain(node, scope)
        case tree.Logical():
            return logical(node, scope)
        case tree.Not(operand):
            text, run, when_true, when_false = condition(operand, scope)
            return Test(f"not ({text})", lambda frame: not run(frame), when_false, when_true)
        case tree.Name(name) if isinstance(places.place(node, scope).type, tree.Boolean):
            return Test(name, lambda frame: bool(frame[name][0][0]), scope.facts, scope.facts)
    raise Invalid("not a condition")


def either(*paths: Facts) -> Facts:
    return join(paths) or {}


def logical(node: tree.Logical, scope: Scope) -> Test:
    a = condition(node.left, scope)
    goes_on = a.when_true if node.operator == "and" else a.when_false
    b = condition(node.right, scope.nested(goes_on))
    text = f"({a.text}) {node.operator} ({b.text})"
    if node.operator == "and":
        return Test(
            text, lambda f: a.run(f) and b.run(f), b.when_true, either(a.when_false, b.when_false)
        )
    return Test(
        text, lambda f: a.run(f) or b.run(f), either(a.when_true, b.when_true), b.when_false
    )


def chain(node: tree.Comparison, scope: Scope) -> Test:
    inner = scope.nested()
    first = left = expressions.number(node.operands[0], inner)
    text, links, failures = first.text, [], []
    for symbol, operand in zip(node.operators, node.operands[1:], strict=True):
        right = expressions.number(operand, inner)
        both = left.ranges.narrowed.union(right.ranges.narrowed)
        require(symbol in ("=", "<>") or both.representable, "the sides have no common type")
        failures.append(learn(OPPOSITE[symbol], left, right, inner))
        inner.facts = learn(symbol, left, right, inner)
        text += f" {symbol} {right.text}"
        links.append((COMPARE[symbol], right.run))
        left = expressions.number(operand, inner) if isinstance(operand, tree.Name) else right

    def run(frame: Frame) -> bool:
        value = first.run(frame)
        for compare, evaluate in links:
            previous, value = value, evaluate(frame)
            if not compare(previous, value):
                return False
        return True

    return Test(text, run, inner.facts, either(*failures))


def learn(symbol: str, left: expressions.Number, right: expressions.Number, scope: Scope) -> Facts:
    require(left.text != right.text, "the facts from comparing a value with itself are left open")
    facts = scope.facts
    for side, relation, other in ((left, symbol, right), (right, MIRRORED[symbol], left)):
        facts = narrow(
            facts, side, allowed(relation, side.ranges.narrowed, other.ranges.narrowed), scope
        )
    return facts


def narrow(facts: Facts, value: expressions.Number, bounds: Range, scope: Scope) -> Facts:
    """Cuts `value` to `bounds`, if it is a variable that has facts and something is left."""
    binding = scope.variables.get(value.text)
    cut = value.ranges.narrowed.intersection(bounds)
    return facts | {value.text: cut} if binding and binding.narrows and cut else facts


def allowed(symbol: str, x: Range, other: Range) -> Range:
    if symbol in ("<", "<="):
        return Range(x.low, other.high - (symbol == "<"))
    if symbol in (">", ">="):
        return Range(other.low + (symbol == ">"), x.high)
    if symbol == "=":
        return other
    return Range(x.low + (other == (x.low, x.low)), x.high - (other == (x.high, x.high)))
