"""What a new place holds, and the order in which things are destroyed."""

from typing import Any

from runner.mode import Invalid, require

from . import tree
from .machine import Cell, Instance, Link, Sequence, Watch
from .scope import Unit


def initial(type: tree.Type) -> Any:
    """The default of a primitive or a reference."""
    match type:
        case tree.Integer(bounds):
            return bounds.clamp(0)
        case tree.Real():
            return 0.0
        case tree.Reference():
            return None
    return 0


def default(type: tree.Type, unit: Unit) -> Any:
    """A cell, or an object whose constructor has not run."""
    match type:
        case tree.Reference("s-var", target):
            return [Link(default(target, unit), Watch())], 0
        case tree.Record():
            instance = Instance((f.name, default(f.type, unit)) for f in unit.types.fields(type))
            instance.type = type
            return instance
        case tree.Array(element, int(length)) if isinstance(element, tree.Primitive):
            return Sequence([initial(element)] * length, 0, length)
        case tree.Array(element, int(length)):
            return Sequence([default(element, unit) for _ in range(length)], 0, length)
        case tree.Text(kind, int(capacity)):
            return Sequence([0] * capacity, 0, 0, capacity - (kind == "String"))
        case tree.Array() | tree.Text():
            raise Invalid("the length is missing")
    return [initial(type)], 0


def take(cell: Cell) -> Link | None:
    store, position = cell
    link: Link | None = store[position]
    store[position] = None
    return link


def store(cell: Cell, value: Any, type: tree.Type, unit: Unit) -> None:
    """Stores the new value, and then destroys what the place owned."""
    old = take(cell)
    cell[0][cell[1]] = value
    if old and isinstance(type, tree.Reference) and type.owns:
        destroy(old, unit)


def release(type: tree.Type, held: Any, unit: Unit) -> None:
    """Ends a variable, a temporary or a field."""
    if isinstance(type, tree.Reference):
        if type.owns and (link := take(held)):
            destroy(link, unit)
    elif not isinstance(type, tree.Primitive):
        destroy(Link(held), unit)


def leave_block(unit: Unit) -> None:
    for group in unit.machine.blocks.pop():
        for type, held in reversed(group):
            release(type, held, unit)


def destroy(link: Link, unit: Unit, cleans: bool = True) -> None:
    instance = link.object
    layers = unit.types.layers(instance.type) if isinstance(instance, Instance) else []
    for layer in layers if cleans else ():
        if "cleanup" in layer.methods:
            missing = (instance[name] for name in unit.types.unassigned(instance.type))
            require(([None], 0) not in missing, "a cleanup before its constructor is left open")
            this = {"self": ([Link(instance)], 0)}
            unit.bodies[f"{layer.type.name}.cleanup"](unit.machine.globals | this)
    if link.watch:
        link.watch.alive = False
    if (
        isinstance(instance, Sequence)
        and instance.store
        and isinstance(instance.store[0], Instance)
    ):
        for element in instance.store:
            destroy(Link(element), unit)
    for layer in reversed(layers):
        for declared, field in zip(layer.definition.fields[::-1], layer.fields[::-1], strict=True):
            if is_chain(declared.type, layer.definition):
                destroy_chain(take(instance[field.name]), field.name, unit)
            else:
                release(field.type, instance[field.name], unit)


def is_chain(field: tree.Type, definition: tree.Definition) -> bool:
    return isinstance(field, tree.Reference) and field.owns and field.target == definition.type


def destroy_chain(node: Link | None, field: str, unit: Unit) -> None:
    """Each node in turn has the field detached, and is destroyed."""
    while node:
        rest = take(node.object[field])
        destroy(node, unit)
        node = rest
