"""The declarations of variables."""

from collections.abc import Callable
from typing import Any

from runner.mode import require

from . import calls, lifetimes, references, tree, values
from .expressions import number
from .flow import path_of
from .machine import NO_MEMORY, TOO_SHORT, Frame, Raised, Step, Watch
from .ranges import Range
from .scope import Scope, storage

LONGEST_ARRAY = 10_000

Initializer = tuple[str, Callable[[Frame], Any]]
"""The text after the name, and a closure that makes what the variable holds."""


def declare(node: tree.Declare, scope: Scope) -> Step:
    name, type, unit = node.variable.name, node.variable.type, scope.unit
    unit.types.check(type)
    access, is_plain = storage(type), not isinstance(type, tree.Primitive | tree.Reference)
    if node.value is not None:
        access = "user" if is_plain else access
        text, create = initializer(node.value, type, scope)
    elif is_plain or access == "s-var" or node.on_heap:
        text, create = in_place(node, scope)
    else:
        require(not unit.types.lacks_default(type), "there is no default")
        require(not isinstance(type, tree.Parameter), "the default depends on the instance")
        text, create = "", lambda _: lifetimes.default(type, unit)
    scope.emit(f"{'new' if node.on_heap else access} {type} {name}{text}")
    scope.declare(node.variable, access=access)
    is_held = scope.depth and access in ("var", "s-var", "owner", "strong") and has_duties(type)
    unit.holdings += bool(is_held)

    def run(frame: Frame) -> None:
        frame[name] = create(frame)
        if is_held:
            unit.machine.blocks[-1].variables.append((type, frame[name]))

    return run


def has_duties(type: tree.Type) -> bool:
    """Whether a program can see that such a variable is destroyed."""
    inner = type.element if isinstance(type, tree.Array) else type
    return isinstance(inner, tree.Record | tree.Reference)


def initializer(node: tree.Value, type: tree.Type, scope: Scope) -> Initializer:
    text, evaluate = values.argument(node, type, scope)
    if storage(type) in ("owner", "strong") and not isinstance(node, tree.Create):
        scope.delete()
    elif storage(type) == "temp":
        root = path_of(node)[0]
        is_local = root and not references.is_global(node, scope) and scope.lookup(root).narrows
        require(is_local, "only a local or a parameter is lent to a variable")
        # The loan ends with this block, whose scope alone forgets the name.
        del scope.variables[root]
    return f"({text})", lambda frame: evaluate(frame)()


def in_place(node: tree.Declare, scope: Scope) -> Initializer:
    type = node.variable.type
    is_watched = storage(type) == "s-var"
    object_type = type.target if isinstance(type, tree.Reference) else type
    text, mark, build = calls.construct(object_type, node.arguments, scope)
    if is_watched or node.on_heap:
        mark = scope.mark(NO_MEMORY)
    text = (text and f"({text})") + mark
    if isinstance(type, tree.Reference):
        return text, lambda f: ([build(f)._replace(watch=Watch() if is_watched else None)], 0)
    return text, lambda frame: build(frame).object


def new_array(node: tree.NewArray, scope: Scope) -> Step:
    length = number(node.length, scope)
    # With any other range, the checker would know more about the length than of a reference's.
    require(Range(1, 1 << 32).inside(length.ranges.narrowed), "the length must be unknown")
    scope.emit(f"new Array{{{length.text}:{node.element}}} {node.name}{scope.mark(TOO_SHORT)}")
    scope.declare(tree.Variable(node.name, tree.Array(node.element)))

    def run(frame: Frame) -> None:
        count = length.run(frame)
        if count <= 0:
            raise Raised(TOO_SHORT)
        require(count <= LONGEST_ARRAY, "the array is too long")
        frame[node.name] = lifetimes.default(tree.Array(node.element, count), scope.unit)

    return run
