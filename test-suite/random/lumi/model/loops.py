"""The headers of loops."""

import itertools
from collections.abc import Callable, Iterable, Iterator

from runner.mode import require

from . import tree
from .expressions import number
from .machine import LOOP_LIMIT, Frame, Raised
from .places import element_type, holder
from .ranges import Range
from .scope import Scope

Rounds = Callable[[Frame], Iterable[object]]
"""Yields once before each round, with the loop's variable set."""


def enter(node: tree.Header, scope: Scope, assigned: Iterable[str]) -> tuple[Scope, Rounds]:
    """Writes the header, and gives the scope of a block that assigns `assigned`."""
    inner = scope.nested(scope.without(assigned))
    inner.loop_exits = []
    match node:
        case tree.Count():
            rounds = count(node, scope, inner)
        case tree.Each():
            rounds = each(node, scope, inner)
        case tree.Repeat():
            rounds = repeat(node, scope)
        case tree.Open():
            rounds = open_loop(node, scope)
    return inner, rounds


def count(node: tree.Count, scope: Scope, inner: Scope) -> Rounds:
    bounds = [number(bound, scope) for bound in node.bounds]
    scope.emit(f"for {node.name} in {':'.join(bound.text for bound in bounds)}")
    start, end, *step = [number(tree.Constant(0), scope), *bounds] if len(bounds) == 1 else bounds
    a, b = start.ranges.declared, end.ranges.declared
    if step:
        declared = stepped_range(a, b, step[0].ranges.declared)
    else:
        require(len(bounds) == 2 or b.high >= 0, "the range of the counter is empty")
        declared = Range(a.low, max(a.high, b.high))
        narrowed = Range(start.ranges.narrowed.low, end.ranges.narrowed.high - 1)
        if narrowed.low <= narrowed.high:
            inner.facts = inner.facts | {node.name: narrowed}
    require(declared.representable, "the counter must be representable")
    inner.declare(tree.Variable(node.name, tree.Integer(declared)))

    def rounds(frame: Frame) -> Iterator[None]:
        for value in range(*(bound.run(frame) for bound in bounds)):
            frame[node.name] = [value], 0
            yield

    return rounds


def stepped_range(a: Range, b: Range, step: Range) -> Range:
    require(not step.has(0), "a step has one sign")
    reached = Range(b.low + 1, a.high) if step.signed else Range(a.low, b.high - 1)
    return reached if reached.low <= reached.high else a


def each(node: tree.Each, scope: Scope, inner: Scope) -> Rounds:
    text, find, type, _ = holder(node.sequence, scope)
    item = element_type(type)
    scope.emit(f"for {node.name} in {text}")
    primitive = isinstance(item, tree.Primitive)
    inner.declare(tree.Variable(node.name, item), access="var" if primitive else "user")

    def rounds(frame: Frame) -> Iterator[None]:
        sequence, index = find(frame), 0
        while index < sequence.length:
            value = sequence.store[sequence.start + index]
            frame[node.name] = ([value], 0) if primitive else value
            yield
            index += 1

    return rounds


def repeat(node: tree.Repeat, scope: Scope) -> Rounds:
    times = number(node.times, scope)
    scope.emit(f"repeat {times.text}")
    return lambda frame: range(times.run(frame))


def open_loop(node: tree.Open, scope: Scope) -> Rounds:
    if node.limit is None:
        scope.emit("loop")
        return lambda _: itertools.count()
    limit = number(node.limit, scope)
    scope.emit(f"loop{scope.mark(LOOP_LIMIT)} {limit.text}")

    def rounds(frame: Frame) -> Iterator[int]:
        yield from range(limit.run(frame))
        raise Raised(LOOP_LIMIT)

    return rounds
