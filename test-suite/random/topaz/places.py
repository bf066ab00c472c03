"""Variables and paths: reading them, and assigning to them."""

from collections.abc import Callable
from dataclasses import dataclass

from guest.outcome import Raised
from runner.mode import require

from . import tree
from .checker import Goal, expression, fitting, rule, value
from .code import Code, Frame, Scope, Shape, bracketed, words
from .types import INTEGERS, NOTHING, RANGES, Array, Map, Type, settled
from .values import Entries, Record, Value, checked, in_range, present, refuse_cycle, short

Location = tuple[Value, Value]
"""A frame, a record, an array or a map; and a name, an index or a key."""


@dataclass(frozen=True)
class Place:
    text: str
    type: Type
    locate: Callable[[Frame], Location]
    is_entry: bool = False


def load(container: Value, key: Value) -> Value:
    if isinstance(container, Entries):
        if not (pair := container.pairs.get(container.identity(key))):
            raise Raised("key not found")
        return pair[1]
    if isinstance(container, list):
        in_range(0 <= key < len(container))
    return present((container.fields if isinstance(container, Record) else container)[key])


def store(container: Value, key: Value, stored: Value) -> None:
    if not isinstance(container, dict):
        refuse_cycle(container, [key, stored])
    if isinstance(container, Entries):
        container.pairs[container.identity(key)] = container.copied(key), stored
    elif isinstance(container, list):
        in_range(0 <= key <= len(container))
        short(container)[key : key + 1] = [stored]
    else:
        (container.fields if isinstance(container, Record) else container)[key] = stored


def variable(name: str, scope: Scope) -> Place | None:
    for depth, type in reversed(list(enumerate(scope.clones))):
        if name in (properties := scope.universe.named(type).properties):
            return clone_property(name, properties[name], depth)
    if name not in scope.variables:
        return None
    return Place(name, scope.narrowed.get(name, scope.variables[name]), lambda frame: (frame, name))


def clone_property(name: str, type: Type, depth: int) -> Place:
    return Place(name, type, lambda frame: (frame[f"clone {depth}"], name))


def declared(name: str, type: Type, scope: Scope) -> Place:
    """The variable of that name, which gets the type if it is new."""
    if found := variable(name, scope):
        return found
    scope.variables[name] = settled(type)
    return declared(name, type, scope)


def receiver(name: str, type: Type, scope: Scope) -> Place:
    target = declared(name, type, scope)
    require(scope.universe.fits(type, target.type), "the value must fit")
    return target


def place(path: tree.Path, scope: Scope) -> Place:
    found, steps = variable(path.head, scope), path.steps
    if not found:
        require(path.head in scope.universe.tables and steps, "the word must be known")
        table, field, steps = scope.universe.tables[path.head], str(steps[0]), steps[1:]
        require(field in table.fields, "the table must have the field")
        found = Place(
            f"{path.head}/{field}", table.type.properties[field], lambda _: (table, field)
        )
    for step in steps:
        found = stepped(found, step, scope)
    return found


def stepped(outer: Place, step: str | tree.Expression, scope: Scope) -> Place:
    if isinstance(step, str):
        properties = scope.universe.named(outer.type).properties
        require(step in properties, "the type must have the property")
        type, key = properties[step], Code(step, NOTHING, lambda _: step)
    elif isinstance(outer.type, Map):
        type, key = outer.type.value, fitting(step, scope, outer.type.key)
    else:
        require(isinstance(outer.type, Array), "only an array has an index")
        assert isinstance(outer.type, Array)
        type, key = outer.type.item, integer(step, scope)
    text = key.text if isinstance(step, str) or key.text.isdigit() else f"({key.text})"

    def locate(frame: Frame) -> Location:
        return load(*outer.locate(frame)), key.run(frame)

    return Place(f"{outer.text}/{text}", type, locate, isinstance(outer.type, Map))


def integer(node: tree.Expression, scope: Scope) -> Code:
    code = value(node, scope)
    require(code.type in RANGES, "an integer is needed")
    return code


@rule
def read(node: tree.Path, scope: Scope, goal: Goal) -> Code:
    found = place(node, scope)
    return Code(found.text, found.type, lambda frame: load(*found.locate(frame)), Shape.CLOSED)


@rule
def assign(node: tree.Assign, scope: Scope, goal: Goal) -> Code:
    name = node.target.head
    known = place(node.target, scope) if node.target.steps else variable(name, scope)
    given = value(node.value, scope, known.type if known else None)
    target = known or declared(name, given.type, scope)
    fitted = scope.fit(given, target.type)

    def run(frame: Frame) -> Value:
        location, assigned = target.locate(frame), fitted.run(frame)
        store(*location, assigned)
        return assigned

    return Code(words(f"{target.text}:", given), fitted.type, run)


@rule
def assign_all(node: tree.Set, scope: Scope, goal: Goal) -> Code:
    call = expression(node.call, scope, goal)
    types, results = call.results or ((), call.run)
    require(types and len(types) == len(node.names), "each result needs a variable")
    targets = [receiver(name, type, scope) for name, type in zip(node.names, types, strict=True)]

    def run(frame: Frame) -> None:
        for target, result in zip(targets, results(frame), strict=True):
            store(*target.locate(frame), result)

    return Code(words("set", bracketed(node.names), call), NOTHING, run)


def increment(items: tree.Block, scope: Scope) -> Code:
    targets = [place(item, scope) for item in items if isinstance(item, tree.Path)]
    require(len(targets) == len(items) > 0, "`inc` takes paths")
    require(all(target.type in INTEGERS for target in targets), "`inc` takes integers")

    def run(frame: Frame) -> None:
        for target in targets:
            location = target.locate(frame)
            store(*location, checked(load(*location) + 1, target.type))

    text = targets[0].text if len(targets) == 1 else bracketed(it.text for it in targets)
    return Code(words("inc", text), NOTHING, run)
