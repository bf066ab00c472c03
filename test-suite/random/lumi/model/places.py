"""Variables, fields, elements and slices."""

from __future__ import annotations

from operator import itemgetter

from runner.mode import Invalid, require

from . import expressions, references, tree
from .flow import path_of
from .machine import OUT_OF_BOUNDS, OUTDATED, Frame, Sequence
from .operators import Ranges
from .ranges import Range, spanning, unsigned
from .scope import Located, Scope, storage

SELF = tree.Name("self")


def place(node: tree.Value, scope: Scope, reads: bool = True) -> Located:
    match node:
        case tree.Name(name):
            binding = scope.lookup(name)
            if reads:
                scope.flow.use(name)
            return Located(name, itemgetter(name), binding.type, (binding.access,))
        case tree.Field():
            return member(node, scope, reads)
        case tree.Index():
            return element(node, scope)
        case tree.Slice():
            return part(node, scope)
    raise Invalid("not a place")


def peek(node: tree.Value, scope: Scope) -> Located:
    """A place, which this neither counts as used nor asks a mark for."""
    trial = scope.trial()
    trial.handled, trial.flow.spoiled = True, frozenset()
    return place(node, trial)


def type_of(node: tree.Value, scope: Scope) -> tree.Type:
    return scope.lookup(node.name).type if isinstance(node, tree.Name) else peek(node, scope).type


def is_object(node: tree.Place, scope: Scope) -> bool:
    return not isinstance(type_of(node, scope), tree.Primitive)


def assigned(node: tree.Place, scope: Scope) -> None:
    """The place gets a value, after all else in its statement."""
    root, *fields = path = path_of(node)
    is_own_field = scope.flow.constructs and root == "self" and len(fields) == 1
    if root and not isinstance(node, tree.Name):
        scope.flow.use(root)
    if (is_own_field or isinstance(node, tree.Name)) and scope.depth == scope.lookup(root).depth:
        scope.flow.spoiled -= {".".join(path)}


def holder(node: tree.Value, scope: Scope) -> Located:
    """The object that a place holds or a reference leads to."""
    found = place(node, scope) if isinstance(node, tree.Place) else references.source(node, scope)
    return references.followed(found, scope) if isinstance(found.type, tree.Reference) else found


def member(node: tree.Field, scope: Scope, reads: bool) -> Located:
    text, find, record, steps = holder(node.holder, scope)
    name = node.name
    if reads and node.holder == SELF:
        scope.flow.use(f"self.{name}")
    for field in scope.unit.types.fields(record):
        if field.name == name:
            steps += (storage(field.type),)
            return Located(f"{text}.{name}", lambda frame: find(frame)[name], field.type, steps)
    raise Invalid("no such field")


def element_type(type: tree.Type) -> tree.Type:
    if not isinstance(type, tree.Array | tree.Text):
        raise Invalid("not a sequence")
    return type.element


def length_range(type: tree.Type) -> Range:
    match type:
        case tree.Array(_, int(length)):
            return spanning(length)
        case tree.Text(kind, int(capacity)):
            return Range(0, capacity - (kind == "String"))
    return Range(int(isinstance(type, tree.Array)), unsigned(32).high)


def bounds_mark(type: tree.Type, start: Ranges, count: Ranges, scope: Scope) -> str:
    length = length_range(type)
    i, n = start.declared, count.declared
    require(i.high >= 0 and n.high > 0 and i.low + n.low <= length.high, "always out of bounds")
    i, n = start.narrowed, count.narrowed
    safe = i.low >= 0 and n.low > 0 and i.high + n.high <= length.low
    return "" if safe else scope.mark(OUT_OF_BOUNDS)


def watch_mark(steps: tuple[str, ...], scope: Scope) -> str:
    """An object in a sequence that has a weak cell, and a slice of it, count as `weak`."""
    return scope.mark(OUTDATED) if "strong" in steps or "s-var" in steps else ""


def element(node: tree.Index, scope: Scope) -> Located:
    text, whole, type, steps = holder(node.sequence, scope)
    index, item = expressions.number(node.index, scope), element_type(type)
    mark = bounds_mark(type, index.ranges, Ranges(spanning(1), spanning(1)), scope)
    primitive, evaluate = isinstance(item, tree.Primitive), index.run
    mark = mark if primitive else mark or watch_mark(steps, scope)

    def find(frame: Frame) -> object:
        sequence = whole(frame)
        position = sequence.position(evaluate(frame))
        return (sequence.store, position) if primitive else sequence.store[position]

    return Located(f"{text}[{index.text}]{mark}", find, item, (*steps, "element"))


def part(node: tree.Slice, scope: Scope) -> Located:
    text, whole, type, steps = holder(node.sequence, scope)
    start, count = expressions.number(node.start, scope), expressions.number(node.count, scope)
    mark = bounds_mark(type, start.ranges, count.ranges, scope) or watch_mark(steps, scope)

    def find(frame: Frame) -> Sequence:
        sequence, first, length = whole(frame), start.run(frame), count.run(frame)
        return Sequence(sequence.store, sequence.position(first, length), length)

    text = f"{text}[{start.text}:{count.text}]{mark}"
    return Located(text, find, tree.Array(element_type(type)), (*steps, "element"))
