"""The statements that hold no block and declare nothing: assignments, updates and calls."""

from collections.abc import Callable
from operator import setitem
from typing import Any

from runner.mode import Invalid, require

from . import calls, operators, places, quantities, references, tree, values
from .expressions import converted, integer_range, number
from .machine import OVERFLOW, TOO_SHORT, Frame, Sequence, Step
from .ranges import Range, symmetric
from .scope import Scope


def assigned_by(node: tree.Statement) -> list[str]:
    """The variables whose facts a statement without blocks drops."""
    targets: tuple[tree.Place, ...] = ()
    match node:
        case tree.Assign(target, tree.Call(targets=more)):
            targets = (target, *more)
        case tree.Assign(target=target) | tree.Update(target=target):
            targets = (target,)
        case tree.Swap(left, right):
            targets = (left, right)
        case tree.Call(targets=targets) | tree.IndirectCall(call=tree.Call(targets=targets)):
            pass
        case tree.Declare(value=tree.Call(targets=targets)):
            pass
    return [target.name for target in targets if isinstance(target, tree.Name)]


def simple(node: tree.Simple, scope: Scope) -> tuple[str, Step]:
    match node:
        case tree.Assign():
            result = assign(node, scope)
        case tree.Update():
            result = update(node, scope)
        case tree.Swap():
            result = swap(node, scope)
        case tree.Edit():
            result = edit(node, scope)
        case tree.Call():
            result = call_statement(node, scope)
    scope.facts = scope.without(assigned_by(node))
    return result


def call_statement(node: tree.Call, scope: Scope, via: str = "") -> tuple[str, Step]:
    text, evaluate, _ = calls.call(node, scope, via)

    def run(frame: Frame) -> None:
        evaluate(frame)

    return text, run


def assign(node: tree.Assign, scope: Scope) -> tuple[str, Step]:
    require(node.target != node.value, "a place may not be assigned to itself")
    target = places.place(node.target, scope, reads=False)
    if isinstance(target.type, tree.Reference):
        return references.assign(node, target, scope)
    if not isinstance(target.type, tree.Primitive):
        return rebind(node, scope)
    evaluate: Callable[[Frame], Any]
    if isinstance(target.type, tree.Integer):
        text, evaluate = stored(node.value, target.type.range, scope)
    else:
        text, evaluate = values.primitive(node.value, target.type, scope)
    places.assigned(node.target, scope)
    find = target.run

    def run(frame: Frame) -> None:
        value = evaluate(frame)
        store, position = find(frame)
        store[position] = value

    return f"{target.text} := {text}", run


def stored(node: tree.Value, target: Range, scope: Scope) -> tuple[str, Callable[[Frame], int]]:
    """As `converted`, but an assignment also keeps the low bits of a bit expression."""
    bit_operators = (*operators.BITWISE, *operators.SHIFTS)
    if isinstance(node, tree.Binary) and node.operator in bit_operators and target.is_word:
        value = number(node, scope)
        if value.nominal_width and value.nominal_width <= target.width:
            return value.text, lambda frame: value.run(frame) & target.high
    return converted(node, target, scope)


def rebind(node: tree.Assign, scope: Scope) -> tuple[str, Step]:
    root = node.value.sequence if isinstance(node.value, tree.Slice) else node.value
    if not isinstance(node.target, tree.Name) or not isinstance(root, tree.Name):
        raise Invalid("a reference variable takes a variable, or a slice of one")
    name, target = node.target.name, scope.lookup(node.target.name)
    require(target.access == "user", "not a reference")
    source = scope.lookup(root.name)
    require(source.depth <= target.depth, "the reference would become stale")
    require(source.access in ("var", "user"), "it would be tied to this block")
    text, find = values.view(node.value, target.type, scope)
    return f"{name} := {text}", lambda frame: setitem(frame, name, find(frame))


def update(node: tree.Update, scope: Scope) -> tuple[str, Step]:
    if node.operator[0] in "+-*" and node.operator.endswith("="):
        return quantities.update(node, scope)
    effects, start = scope.unit.effects, len(scope.unit.effects)
    operand = number(node.operand, scope)
    middle = len(effects)
    target = places.place(node.target, scope)
    bounds = integer_range(target.type)
    if not node.operator.endswith("!"):
        called = any(effect in scope.unit.functions for effect in effects[start:])
        differ = start < middle < len(effects) and len(set(effects[start:])) > 1
        require(not called and not differ, "the order of the two sides is left open")
    apply = operators.update(node.operator, bounds, operand.ranges)

    def run(frame: Frame) -> None:
        value = operand.run(frame)
        store, position = target.run(frame)
        store[position] = apply(store[position], value)

    return f"{target.text} {scope.spell(node.operator, OVERFLOW)} {operand.text}", run


def swap(node: tree.Swap, scope: Scope) -> tuple[str, Step]:
    left, right = places.place(node.left, scope), places.place(node.right, scope)
    require(node.left != node.right, "a place may not be swapped with itself")
    require(left.type == right.type, "the types differ")
    if not isinstance(left.type, tree.Primitive):
        references.swap(node, left, right, scope)

    def run(frame: Frame) -> None:
        (first, i), (second, j) = left.run(frame), right.run(frame)
        first[i], second[j] = second[j], first[i]

    return f"{left.text} :=: {right.text}", run


def edit(node: tree.Edit, scope: Scope) -> tuple[str, Step]:
    receiver = places.holder(node.text, scope)
    if not isinstance(receiver.type, tree.Text):
        raise Invalid("not a string or a buffer")
    deletions = scope.flow.deletions
    text, items = added_items(node, receiver.type, scope)
    require(scope.flow.deletions == deletions, "the receiver becomes stale")
    keeps = node.method not in ("clear", "set")

    def run(frame: Frame) -> None:
        sequence: Sequence = receiver.run(frame)
        added = items(frame)
        sequence.write_from(sequence.length if keeps else 0, added)

    mark = "" if node.method == "clear" else scope.mark(TOO_SHORT)
    return f"{receiver.text}.{node.method}({text}){mark}", run


def added_items(
    node: tree.Edit, type: tree.Text, scope: Scope
) -> tuple[str, Callable[[Frame], list[int]]]:
    if node.argument is None:
        require(node.method == "clear", "an argument is missing")
        return "", lambda _: []
    if node.method == "append":
        text, value = converted(node.argument, type.element.range, scope)
        return f"copy {text}", lambda frame: [value(frame)]
    if node.method == "concat-int":
        require(type.kind == "String", "only a string takes digits")
        text, value = converted(node.argument, symmetric(64), scope)
        return f"copy {text}", lambda frame: list(str(value(frame)).encode())
    source = places.holder(node.argument, scope)
    require(places.element_type(source.type) == type.element, "the element types differ")
    return f"user {source.text}", lambda frame: source.run(frame).items()
