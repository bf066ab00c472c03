"""The one walk that checks an expression, writes it, and builds the closure that runs it.

Each kind of node has its rule in a module that registers it here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar, get_type_hints

from runner.mode import require

from . import tree
from .code import Code, Frame, Return, Scope, Shape, Use, words
from .types import NEVER, NOTHING, Type
from .values import Value

LINE_WIDTH = 70


@dataclass(frozen=True)
class Goal:
    use: Use
    place: Type | None = None
    """The type of where the value goes, which gives `reduce` its element type."""


DROPPED, ENDING = Goal(Use.DROPPED), Goal(Use.ENDING)
Rule = TypeVar("Rule", bound=Callable[[Any, Scope, Goal], Code])
RULES: dict[type, Callable[[Any, Scope, Goal], Code]] = {}


def rule(function: Rule) -> Rule:
    RULES[get_type_hints(function)["node"]] = function
    return function


def expression(node: tree.Expression, scope: Scope, goal: Goal) -> Code:
    branches = isinstance(node, tree.Paren | tree.Switch | tree.Try | tree.Construct)
    branches |= isinstance(node, tree.Either) and node.otherwise is not None
    if goal.use == Use.ENDING and not branches:
        return ending(node, scope)
    return RULES[type(node)](node, scope, goal)


def value(node: tree.Expression, scope: Scope, place: Type | None = None) -> Code:
    code = expression(node, scope, Goal(Use.VALUE, place))
    require(code.type not in (NOTHING, NEVER), "a value is needed")
    return code


def fitting(node: tree.Expression, scope: Scope, place: Type) -> Code:
    return scope.fit(value(node, scope, place), place)


def all_fitting(nodes: tree.Block, scope: Scope, places: Sequence[Type]) -> list[Code]:
    require(len(nodes) == len(places), "the number of values must fit")
    return [fitting(node, scope, place) for node, place in zip(nodes, places, strict=True)]


def block(nodes: tree.Block, scope: Scope, goal: Goal, brackets: str = "[]") -> Code:
    require(nodes or not (scope.making and goal == ENDING), "a maker ends with its properties")
    codes = [expression(it, scope, DROPPED) for it in nodes[:-1]]
    codes += [expression(it, scope, goal) for it in nodes[-1:]]
    text = words(*codes)
    if len(text) > LINE_WIDTH:
        text = "".join(f"\n{code.text}" for code in codes).replace("\n", "\n    ") + "\n"

    def run(frame: Frame) -> Value:
        result = None
        for code in codes:
            result = code.run(frame)
        return result

    type, literal = (codes[-1].type, codes[-1].literal) if codes else (NOTHING, None)
    return Code(brackets[0] + text + brackets[1], type, run, Shape.CLOSED, literal)


def ending(node: tree.Expression, scope: Scope) -> Code:
    """The last expression of a function, or of one of its last branches."""
    wanted, universe = scope.result_types, scope.universe
    last = expression(node, scope, Goal(Use.DROPPED, wanted[0] if len(wanted) == 1 else None))
    require(last.type == NEVER or not scope.making, "a maker ends with its properties")
    if last.type in (NEVER, NOTHING) or not wanted:
        return last
    if len(wanted) == 1:
        if scope.is_reflector:
            universe.carrier(last.type)
            return returning(last, lambda frame: [universe.wrapped(last.run(frame), last.type)])
        fitted = scope.fit(last, wanted[0])
        return returning(last, lambda frame: [fitted.run(frame)])
    if not last.results or len(last.results[0]) != len(wanted):
        return last
    require(all(map(universe.fits, last.results[0], wanted)), "the results must fit")
    return returning(last, last.results[1])


def returning(code: Code, results: Callable[[Frame], list[Value]]) -> Code:
    def run(frame: Frame) -> Value:
        raise Return(results(frame))

    return replace(code, type=NEVER, run=run, literal=None)
