"""The statements that hold no block: declarations, assignments, updates and calls."""

from collections.abc import Callable
from operator import setitem

from runner.mode import Invalid

from . import operators, tree
from .conditions import condition
from .expressions import (
    argument,
    call,
    converted,
    element_type,
    integer_range,
    number,
    place,
)
from .machine import NO_MEMORY, OVERFLOW, TOO_SHORT, Frame, Raised, Sequence, Step, default
from .ranges import Range, require, symmetric
from .scope import Scope

LONGEST_ARRAY = 10_000


def declare(node: tree.Declare, scope: Scope) -> Step:
    name, type = node.variable.name, node.variable.type
    text, create = initializer(node.value, type, scope)
    if node.on_heap:
        scope.emit(f"new {type} {name}{scope.mark(NO_MEMORY)}")
    else:
        scope.emit(f"{'user' if text.startswith('(user') else 'var'} {type} {name}{text}")
    scope.declare(node.variable)
    return lambda frame: setitem(frame, name, create(frame))


def initializer(
    node: tree.Value | None, type: tree.Type, scope: Scope
) -> tuple[str, Callable[[Frame], object]]:
    if node is None:
        require(not isinstance(type, tree.Integer) or type.range.has(0), "there is no default")
        return "", lambda _: default(type)
    if isinstance(type, tree.Boolean):
        test = condition(node, scope)
        return f"(copy {test.text})", lambda frame: ([test.run(frame)], 0)
    text, create, _ = argument(node, type, scope)
    return f"({text})", create


def new_array(node: tree.NewArray, scope: Scope) -> Step:
    length = number(node.length, scope)
    # With any other range, the checker would know more about the length than of a reference's.
    require(Range(1, 1 << 32).inside(length.ranges.narrowed), "the length must be unknown")
    scope.emit(f"new Array{{{length.text}:{node.element}}} {node.name}{scope.mark(TOO_SHORT)}")
    scope.declare(tree.Variable(node.name, tree.Array(node.element)))
    scope.unit.owners.add(node.name)

    def run(frame: Frame) -> None:
        count = length.run(frame)
        if count <= 0:
            raise Raised(TOO_SHORT)
        require(count <= LONGEST_ARRAY, "the array is too long")
        frame[node.name] = default(tree.Array(node.element, count))

    return run


def assigned_by(node: tree.Statement) -> list[str]:
    """The variables whose facts a statement without blocks drops."""
    places: tuple[tree.Place, ...] = ()
    match node:
        case tree.Assign(target=target) | tree.Update(target=target):
            places = (target,)
        case tree.Swap(left, right):
            places = (left, right)
        case tree.Call(targets=targets) | tree.IndirectCall(call=tree.Call(targets=targets)):
            places = targets
    return [target.name for target in places if isinstance(target, tree.Name)]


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
    text, evaluate = call(node, scope, via)

    def run(frame: Frame) -> None:
        evaluate(frame)

    return text, run


def assign(node: tree.Assign, scope: Scope) -> tuple[str, Step]:
    require(node.target != node.value, "a place may not be assigned to itself")
    target = place(node.target, scope)
    evaluate: Callable[[Frame], int]
    if isinstance(target.type, tree.Boolean):
        text, evaluate, _, _ = condition(node.value, scope)
    elif isinstance(target.type, tree.Integer):
        text, evaluate = stored(node.value, target.type.range, scope)
    else:
        return rebind(node, scope)

    def run(frame: Frame) -> None:
        value = evaluate(frame)
        store, position = target.run(frame)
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
    require(
        isinstance(target.type, tree.Array) and name not in scope.unit.owners, "not a reference"
    )
    require(scope.lookup(root.name).depth <= target.depth, "the reference would become stale")
    text, find, _ = argument(node.value, target.type, scope)
    return f"{name} := {text.removeprefix('user ')}", lambda frame: setitem(
        frame, name, find(frame)
    )


def update(node: tree.Update, scope: Scope) -> tuple[str, Step]:
    effects, start = scope.unit.effects, len(scope.unit.effects)
    operand = number(node.operand, scope)
    middle = len(effects)
    target = place(node.target, scope)
    bounds = integer_range(target.type)
    if not node.operator.endswith("!"):
        calls = any(effect in scope.unit.functions for effect in effects[start:])
        differ = start < middle < len(effects) and len(set(effects[start:])) > 1
        require(not calls and not differ, "the order of the two sides is left open")
    apply = operators.update(node.operator, bounds, operand.ranges)

    def run(frame: Frame) -> None:
        value = operand.run(frame)
        store, position = target.run(frame)
        store[position] = apply(store[position], value)

    return f"{target.text} {scope.spell(node.operator, OVERFLOW)} {operand.text}", run


def swap(node: tree.Swap, scope: Scope) -> tuple[str, Step]:
    left, right = place(node.left, scope), place(node.right, scope)
    require(node.left != node.right, "a place may not be swapped with itself")
    require(isinstance(left.type, tree.Integer) and left.type == right.type, "the types differ")

    def run(frame: Frame) -> None:
        (first, i), (second, j) = left.run(frame), right.run(frame)
        first[i], second[j] = second[j], first[i]

    return f"{left.text} :=: {right.text}", run


def edit(node: tree.Edit, scope: Scope) -> tuple[str, Step]:
    receiver = place(node.text, scope)
    if not isinstance(receiver.type, tree.Text):
        raise Invalid("not a string or a buffer")
    text, items = added_items(node, receiver.type, scope)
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
    source = place(node.argument, scope)
    require(element_type(source.type) == type.element, "the element types differ")
    return f"user {source.text}", lambda frame: source.run(frame).items()
