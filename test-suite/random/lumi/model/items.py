"""The definitions of functions and types."""

from dataclasses import replace

from runner.mode import require

from . import lifetimes, tree
from .calls import signature
from .flow import Flow
from .hierarchy import Hierarchy
from .machine import Frame, Raised, Step
from .scope import Scope, passing, storage
from .statements import block

SPECIAL = ("new", "cleanup")


def parameters(function: tree.Function, owner: tree.Record | None) -> list[tree.Variable]:
    this = [tree.Variable("self", tree.Reference(function.receiver, owner))] if owner else []
    return [*this, *function.parameters]


def owned(variables: list[tree.Variable]) -> list[tree.Variable]:
    return [item for item in variables if storage(item.type) in ("owner", "strong")]


def is_bare_reference(type: tree.Type) -> bool:
    return isinstance(type, tree.Reference) and not type.conditional


def function_scope(
    function: tree.Function, scope: Scope, owner: tree.Record | None = None
) -> Scope:
    inner, types = scope.nested(), scope.unit.types
    inner.in_type = owner is not None
    for parameter in parameters(function, owner):
        types.check(parameter.type)
        access = passing(parameter.type)
        inner.declare(parameter, access="var" if access == "copy" else access)
    unassigned = set()
    for output in function.outputs:
        types.check(output.type)
        inner.declare(output, narrows=False)
        if storage(output.type) == "user" or is_bare_reference(output.type):
            unassigned.add(output.name)
    constructs = function.name == "new"
    if owner and constructs:
        unassigned |= {f"self.{name}" for name in types.unassigned(owner)}
    inner.flow = Flow(frozenset(unassigned), frozenset(unassigned), constructs=constructs)
    if owned(parameters(function, owner)):
        inner.flow.reach = tree.Reach.DELETES
    return inner


def body(function: tree.Function, inner: Scope, owner: tree.Record | None = None) -> Step:
    """Leaves in `inner.flow` the reach that the function needs."""
    unit, holdings = inner.unit, inner.unit.holdings
    step, ended = block(function.body, inner), owned(parameters(function, owner))[::-1]
    if inner.arrives:
        inner.flow.leave()
    if any(storage(output.type) == "user" for output in function.outputs):
        require(not ended and unit.holdings == holdings, "leaving makes the output stale")

    def release(frame: Frame) -> None:
        for parameter in ended:
            lifetimes.release(parameter.type, frame[parameter.name], unit)

    def run(frame: Frame) -> None:
        try:
            step(frame)
        except Raised:
            release(frame)
            raise
        release(frame)

    return run if ended else step


def translate_body(function: tree.Function, scope: Scope, owner: tree.Record | None = None) -> None:
    unit, marks, inner = scope.unit, scope.unit.marks, function_scope(function, scope, owner)
    name = f"{owner.name}.{function.name}" if owner else function.name
    unit.bodies[name] = body(function, inner, owner)
    require(function.raises or unit.marks == marks, "the function must be declared `!`")
    require(inner.flow.reach <= function.reach, "the function reaches further than it declares")


def define(function: tree.Function, scope: Scope) -> None:
    scope.emit("")
    scope.emit(f"func {'! ' * function.raises}{function.name}{signature(function)}")
    translate_body(function, scope)


def method_header(method: tree.Function, kind: str) -> str:
    if method.name in SPECIAL:
        return f"{method.name}{'!' * method.raises}{signature(method)}"
    binding = ("dynamic " if method.dynamic else "inst ") * (kind == "class")
    return f"func {binding}{method.receiver} {'! ' * method.raises}{method.name}{signature(method)}"


def define_type(definition: tree.Definition, scope: Scope) -> None:
    check_type(definition, scope.unit.types)
    listed = ":".join(f"{item.kind} {item}" for item in definition.parameters)
    base = f"({definition.base})" if definition.base else ""
    scope.emit("")
    scope.emit(f"{definition.kind} {definition.name}{listed and f'{{{listed}}}'}{base}")
    for field in definition.fields:
        scope.emit(f"    {storage(field.type)} {field.type} {field.name}")
    for method in definition.methods:
        scope.emit(f"    {method_header(method, definition.kind)}")
        if definition.kind != "dynamic":
            translate_body(method, scope, definition.type)
    for interface in definition.supports:
        scope.emit(f"support {interface} in {definition.name}")


def check_type(definition: tree.Definition, types: Hierarchy) -> None:
    layers = types.layers(definition.type)
    methods = [method for layer in layers for method in layer.methods.values()]
    for field in definition.fields:
        types.check(field.type)
    if any(types.lacks_default(field.type) for field in definition.fields):
        require("new" in layers[0].methods, "a field needs a constructor")
    require(definition.kind != "class" or any(m.dynamic for m in methods), "no dynamic method")
    require(definition.kind != "dynamic" or methods, "an interface needs a method")
    for method in definition.methods:
        is_contained = method.name not in SPECIAL or method.reach < tree.Reach.CHANGES_GLOBALS
        require(is_contained, "wherever it runs, it would count as a call")
    for interface in (item for layer in layers for item in layer.definition.supports):
        for wanted in types.layers(interface)[0].methods.values():
            found = types.method(definition.type, wanted.name)[1]
            require(replace(found, body=(), dynamic=False) == wanted, "the signatures differ")
