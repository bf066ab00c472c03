"""Structs, classes and interfaces: their bases, their members, and what converts to what."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from runner.mode import Invalid, require

from . import tree


def substituted(type: Any, given: Mapping[tree.Parameter, tree.Type | int]) -> Any:
    """A type or a length, with arguments in the place of parameters."""
    match type:
        case tree.Parameter():
            return given.get(type, type)
        case tree.Reference(access, target, conditional):
            return tree.Reference(access, substituted(target, given), conditional)
        case tree.Array(element, length):
            return tree.Array(substituted(element, given), substituted(length, given))
        case tree.Record(name, arguments):
            return tree.Record(name, tuple(substituted(item, given) for item in arguments))
    return type


def without_length(type: tree.Type) -> tree.Type:
    """The type of a reference to such an object."""
    match type:
        case tree.Array(item):
            return tree.Array(item)
        case tree.Text(kind):
            return tree.Text(kind)
    return type


class Layer(NamedTuple):
    """A type or one of its bases, and the members that it declares, with its arguments."""

    type: tree.Record
    definition: tree.Definition
    fields: tuple[tree.Variable, ...]
    methods: dict[str, tree.Function]


@dataclass
class Hierarchy:
    definitions: dict[str, tree.Definition] = field(default_factory=dict)
    known: dict[tree.Type, list[Layer]] = field(default_factory=dict)

    def define(self, definition: tree.Definition) -> None:
        self.definitions[definition.name] = definition
        self.known.clear()

    def layers(self, type: tree.Type) -> list[Layer]:
        """From the type itself to its root base."""
        if type not in self.known:
            self.known[type] = list(self.find_layers(type))
        return self.known[type]

    def find_layers(self, type: tree.Type | None) -> Iterator[Layer]:
        while isinstance(type, tree.Record):
            require(type.name in self.definitions, "no such type")
            definition = self.definitions[type.name]
            given = dict(zip(definition.parameters, type.arguments, strict=True))
            methods = {
                method.name: replace(
                    method,
                    parameters=instances(method.parameters, given),
                    outputs=instances(method.outputs, given),
                )
                for method in definition.methods
            }
            yield Layer(type, definition, instances(definition.fields, given), methods)
            type = substituted(definition.base, given)

    def check(self, type: object) -> None:
        """Refuses a type that names one that is not defined."""
        match type:
            case tree.Reference(target=inner) | tree.Array(element=inner):
                self.check(inner)
            case tree.Record(_, arguments):
                self.layers(type)
                for argument in arguments:
                    self.check(argument)

    def kind(self, type: tree.Type) -> str:
        return self.layers(type)[0].definition.kind if isinstance(type, tree.Record) else ""

    def fields(self, type: tree.Type) -> list[tree.Variable]:
        return [field for layer in reversed(self.layers(type)) for field in layer.fields]

    def declarer(self, type: tree.Type, method: str) -> Layer | None:
        return next((layer for layer in self.layers(type) if method in layer.methods), None)

    def method(self, type: tree.Type, name: str) -> tuple[tree.Record, tree.Function]:
        """The nearest method of that name, after the type that declares it."""
        if not (layer := self.declarer(type, name)):
            raise Invalid("no such method")
        return layer.type, layer.methods[name]

    def lacks_default(self, type: tree.Type) -> bool:
        if isinstance(type, tree.Reference):
            return (
                self.lacks_default(type.target) if type.access == "s-var" else not type.conditional
            )
        if isinstance(type, tree.Integer):
            return not type.range.has(0)
        return self.declarer(type, "new") is not None

    def unassigned(self, type: tree.Type) -> list[str]:
        """The fields that a constructor must assign."""
        return [field.name for field in self.fields(type) if self.lacks_default(field.type)]

    def converts(self, source: tree.Type, target: tree.Type, with_ownership: bool) -> bool:
        if without_length(source) == target:
            return True
        layers = self.layers(source)
        if any(target in layer.definition.supports for layer in layers):
            return True
        is_base = any(layer.type == target for layer in layers)
        return is_base and (not with_ownership or self.kind(target) == "class")


def instances(
    variables: tuple[tree.Variable, ...], given: Mapping[tree.Parameter, tree.Type | int]
) -> tuple[tree.Variable, ...]:
    if not given:
        return variables
    return tuple(tree.Variable(item.name, substituted(item.type, given)) for item in variables)
