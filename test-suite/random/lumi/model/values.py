"""A value of any type on its way into a variable or a parameter."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from runner.mode import require

from . import conditions, expressions, places, quantities, references, tree
from .hierarchy import without_length
from .machine import Frame
from .scope import Scope, passing


class Argument(NamedTuple):
    text: str
    """With its access word."""
    run: Callable[[Frame], Callable[[], Any]]
    """Evaluates it. What this gives then moves it, and makes what the new variable holds."""


def primitive(
    node: tree.Value, type: tree.Type, scope: Scope
) -> tuple[str, Callable[[Frame], Any]]:
    match type:
        case tree.Integer(bounds):
            return expressions.converted(node, bounds, scope)
        case tree.Boolean():
            return conditions.condition(node, scope)[:2]
        case tree.Real() | tree.Long():
            return quantities.converted(node, type, scope)[:2]
    found = expressions.primitive(node, scope)
    require(found.type == type, "a parameter converts only to itself")
    return quantities.loaded(found)[:2]


def view(node: tree.Value, type: tree.Type, scope: Scope) -> tuple[str, Callable[[Frame], Any]]:
    """The object for a `user` that is never empty."""
    require(isinstance(node, tree.Place) and node != places.SELF, "not a plain place")
    text, find, found, _ = places.holder(node, scope)
    require(without_length(found) == type, "the types differ")
    return text, find


def passed(given: references.Given, access: str) -> Argument:
    def run(frame: Frame) -> Callable[[], Any]:
        deliver = given.run(frame)
        return lambda: ([deliver()], 0)

    return Argument(f"{access} {given.text}", run)


def argument(node: tree.Value, type: tree.Type, scope: Scope) -> Argument:
    if isinstance(type, tree.Reference):
        return passed(references.give(node, type, scope), type.access)
    is_primitive = isinstance(type, tree.Primitive)
    text, evaluate = (primitive if is_primitive else view)(node, type, scope)

    def run(frame: Frame) -> Callable[[], Any]:
        held = ([evaluate(frame)], 0) if is_primitive else evaluate(frame)
        return lambda: held

    return Argument(f"{passing(type)} {text}", run)
