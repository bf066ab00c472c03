"""Calls of functions, methods and constructors, and their outputs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from runner.mode import Invalid, require

from . import lifetimes, places, quantities, references, tree, values
from .hierarchy import without_length
from .machine import NO_MEMORY, Cell, Frame, Link, Raised
from .scope import Located, Scope, Unit, passing, storage


def signature(function: tree.Function) -> str:
    parameters = ", ".join(f"{passing(p.type)} {p.type} {p.name}" for p in function.parameters)
    outputs = ", ".join(f"{storage(o.type)} {o.type} {o.name}" for o in function.outputs)
    return f"({parameters})->({outputs})" if outputs else f"({parameters})"


def named(node: tree.Call, scope: Scope) -> tree.Function:
    require(node.function in scope.unit.functions and not node.receiver, "no such function")
    return scope.unit.functions[node.function]


class Callee(NamedTuple):
    function: tree.Function
    opening: str
    """The text up to the first of the call's own arguments."""
    body: Callable[[Frame], str]
    """The name of the body that runs, for the frame of the call."""
    receiver: dict[str, values.Argument]
    node: tree.Source | None = None
    """That of the receiver."""


def method(node: tree.Call, receiver: tree.Source, scope: Scope) -> Callee:
    types, name = scope.unit.types, node.function
    if isinstance(receiver, tree.Base):
        found = places.place(places.SELF, scope)
        layers = types.layers(references.reference_of(found).target)
        require(len(layers) > 1, "there is no base")
        static: tree.Type = layers[1].type
        if name == "new" and scope.depth == 1:
            scope.flow.spoiled -= {f"self.{field}" for field in types.unassigned(static)}
        require(scope.flow.constructs == (name == "new"), "`self` is not complete")
    else:
        if name == "new" and isinstance(receiver, tree.Field):
            places.assigned(receiver, scope)
        found = references.source(receiver, scope)
        static = node.bound or references.reference_of(found).target
    owner, function = types.method(static, name)
    require(name != "cleanup" and not (node.bound and types.kind(static) == "dynamic"), "no call")
    is_static = node.bound or isinstance(receiver, tree.Base)
    require(
        not is_static or types.converts(references.reference_of(found).target, static, False),
        "no such base",
    )
    given = references.give_found(receiver, found, tree.Reference(function.receiver, owner), scope)
    this = values.passed(given, function.receiver)
    opening = f"{'base' if isinstance(receiver, tree.Base) else given.text}.{name}("
    if node.bound:
        opening = f"{node.bound}.{name}({this.text}{', ' * bool(node.arguments)}"
    by_table = types.kind(static) == "dynamic"

    def body(inner: Frame) -> str:
        link = inner["self"][0][0]
        real = link.table if by_table else link.object.type
        chosen = (
            types.method(real, name)[0] if by_table or function.dynamic > bool(is_static) else owner
        )
        return f"{chosen.name}.{name}"

    return Callee(function, opening, body, {"self": this}, receiver)


def arguments(
    nodes: tuple[tree.Value, ...], callee: Callee, scope: Scope, replaces_owners: bool = False
) -> tuple[str, Callable[[Frame], Frame]]:
    """Their text, and a closure that evaluates them. Each entry of its result delivers one."""
    function = callee.function
    require(len(nodes) == len(function.parameters), "wrong number of arguments")
    held: list[tuple[tree.Value | None, str]] = [
        (callee.node, function.receiver * bool(callee.node))
    ]
    own = {}
    for node, parameter in zip(nodes, function.parameters, strict=True):
        deletions = scope.flow.deletions
        own[parameter.name] = values.argument(node, parameter.type, scope)
        if scope.flow.deletions > deletions:
            require_fresh(held, scope)
        held.append((node, passing(parameter.type)))
    if replaces_owners:
        # Such a call deletes before it passes its arguments.
        require_fresh(held, scope)
    every = [(name, given.run) for name, given in (callee.receiver | own).items()]
    text = ", ".join(given.text for given in own.values())
    return text, lambda frame: {name: evaluate(frame) for name, evaluate in every}


class Output(NamedTuple):
    variable: tree.Variable
    target: Located | None
    convert: Callable[[Any], Any] | None
    """`None` if the output is its target."""


def output(variable: tree.Variable, node: tree.Place, reach: tree.Reach, scope: Scope) -> Output:
    have, target = variable.type, places.place(node, scope)
    want = target.type
    require(
        not reach or is_anchored(node, target.steps[:-1], scope), "the holder could be destroyed"
    )
    if isinstance(have, tree.Reference):
        want = references.require_assignable(node, target, scope)
        require(have.access == want.access != "user", "the accesses differ")
        require(have.conditional <= want.conditional, "the output may be empty")
        if want.owns:
            scope.flow.take(node)
            scope.delete()
        convert = references.converter(have, want, scope)
        return Output(variable, target, None if have.target == want.target else convert)
    require(not isinstance(want, tree.Integer) or not want.name, "`Char` is left open")
    return Output(variable, target, None if have == want else quantities.converter(have, want))


def is_anchored(node: tree.Place, path: tuple[str, ...], scope: Scope) -> bool:
    """Whether no deletion can destroy what these steps from the root of a place lead to."""
    steps = set(path)
    is_local = not references.is_global(node, scope)
    return steps <= {"var", "s-var"} or is_local and not steps & {"user", "weak", "element"}


def can_go_stale(node: tree.Value | None, access: str, scope: Scope) -> bool:
    """Whether a deletion hits an argument that has been evaluated and is not yet passed."""
    if access in ("", "copy", "weak") or isinstance(node, tree.Create | tree.Empty):
        return False
    if isinstance(node, tree.Base):
        node = places.SELF
    if not isinstance(node, tree.Place):
        return True
    return not is_anchored(node, places.peek(node, scope).steps, scope)


def require_fresh(held: list[tuple[tree.Value | None, str]], scope: Scope) -> None:
    require(not any(can_go_stale(*item, scope) for item in held), "an argument becomes stale")


def enter(function: tree.Function, scope: Scope, via: str = "") -> str:
    """Notes what a call does to its caller, and gives its mark."""
    reach = function.reach
    if via:
        # A call through a `Func` may be one of any function with that signature, in any module.
        types = (p.type for p in function.parameters if isinstance(p.type, tree.Reference))
        is_own = any(isinstance(type.target, tree.Record) for type in types)
        require(function.parameters and (is_own or not reach), "other programs would delete too")
        reach = tree.Reach.CHANGES_GLOBALS if is_own else reach
    for root, *_ in scope.flow.taken:
        if scope.lookup(root).depth == 0:
            require(reach < tree.Reach.CHANGES_GLOBALS, "the callee may change that global")
            scope.flow.reach = tree.Reach.CHANGES_GLOBALS
    scope.delete(reach)
    scope.unit.effects.append(function.name)
    return scope.mark(function.name) if function.raises else ""


def call(
    node: tree.Call, scope: Scope, via: str = ""
) -> tuple[str, Callable[[Frame], Cell], tree.Function]:
    """The text of a call, a closure that gives a cell with its last output, and its callee."""
    unit, deletions = scope.unit, scope.flow.deletions
    if node.receiver:
        callee = method(node, node.receiver, scope)
    else:
        callee = Callee(named(node, scope), f"{via or node.function}(", lambda _: node.function, {})
    function = callee.function
    owns = any(storage(item.type) in ("owner", "strong") for item in function.outputs)
    text, evaluate = arguments(node.arguments, callee, scope, owns and bool(node.targets))
    require(0 <= len(function.outputs) - len(node.targets) <= 1, "wrong number of targets")
    reach = tree.Reach.DELETES if owns or scope.flow.deletions > deletions else function.reach
    pairs = zip(function.outputs, node.targets, strict=False)
    outputs = [output(variable, target, reach, scope) for variable, target in pairs]
    shared = [
        t for t, o in zip(node.targets, outputs, strict=True) if storage(o.variable.type) != "var"
    ]
    require(len(set(shared)) == len(shared), "only primitives may share a target")
    text = f"{callee.opening}{text})"
    if outputs:
        listed = (f"{storage(o.variable.type)} {o.target.text}" for o in outputs if o.target)
        text += f"->({', '.join(listed)})"
    outputs += [Output(left, None, lambda same: same) for left in function.outputs[len(outputs) :]]
    unit.holdings += owns

    def run(frame: Frame) -> Cell:
        deliveries = evaluate(frame)
        targets = [item.target.run(frame) if item.target else None for item in outputs]
        inner = unit.machine.globals | {name: deliver() for name, deliver in deliveries.items()}
        for (variable, _, convert), target in zip(outputs, targets, strict=True):
            inner[variable.name] = lifetimes.default(variable.type, unit) if convert else target
        cells = [inner[item.variable.name] for item in outputs]
        try:
            unit.bodies[callee.body(inner)](inner)
        except Raised:
            end_call(outputs, cells, targets, unit, succeeded=False)
            raise
        return end_call(outputs, cells, targets, unit, succeeded=True)

    return text + enter(function, scope, via), run, function


def end_call(
    outputs: list[Output], cells: list[Cell], targets: list[Any], unit: Unit, succeeded: bool
) -> Cell:
    """Stores the outputs that are not their targets, in order, and gives the call's value."""
    store, position = result = cells[-1] if cells else ([None], 0)
    if outputs and outputs[-1].target:
        result = [store[position]], 0
    for (variable, place, convert), cell, target in zip(outputs, cells, targets, strict=True):
        type = variable.type
        if convert and place and (succeeded or not isinstance(type, tree.Reference)):
            lifetimes.store(target, convert(cell[0][0]), place.type, unit)
        elif convert and isinstance(type, tree.Reference) and type.owns:
            unit.machine.blocks[-1].temporaries.append((type, cell))
    return result


def value(node: tree.Call, scope: Scope) -> Located:
    text, run, function = call(node, scope)
    if not function.outputs:
        raise Invalid("the call has no value")
    type = function.outputs[-1].type
    is_given = len(node.targets) == len(function.outputs)
    require(not is_given or storage(type) in ("var", "weak"), "the target has the owner")
    return Located(text, run, type, (storage(type),))


def construct(
    type: tree.Type, nodes: tuple[tree.Value, ...], scope: Scope
) -> tuple[str, str, Callable[[Frame], Link]]:
    """The text of a constructor's arguments, its mark, and a closure that makes the object."""
    unit = scope.unit
    unit.types.check(type)
    require(unit.types.kind(type) != "dynamic", "an interface cannot be created")
    if not unit.types.declarer(type, "new"):
        require(not nodes, "there is no constructor")
        return "", "", lambda _: Link(lifetimes.default(type, unit))
    owner, function = unit.types.method(type, "new")
    text, evaluate = arguments(nodes, Callee(function, "", lambda _: "", {}), scope)

    def run(frame: Frame) -> Link:
        inner = {name: deliver() for name, deliver in evaluate(frame).items()}
        link = Link(lifetimes.default(type, unit))
        try:
            unit.bodies[f"{owner.name}.new"](unit.machine.globals | inner | {"self": ([link], 0)})
        except Raised:
            lifetimes.destroy(link, unit, cleans=not unit.types.unassigned(type))
            raise
        return link

    return text, enter(function, scope), run


def create(node: tree.Create, scope: Scope) -> Located:
    text, _, build = construct(node.type, node.arguments, scope)
    type, machine = tree.Reference("owner", without_length(node.type)), scope.unit.machine
    scope.unit.holdings += 1

    def run(frame: Frame) -> Cell:
        cell = [build(frame)], 0
        machine.blocks[-1].temporaries.append((type, cell))
        return cell

    return Located(f"{node.type}({text}){scope.mark(NO_MEMORY)}", run, type, ("owner",))
