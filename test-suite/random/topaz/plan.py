"""What a generator knows of the program that it is drafting."""

from __future__ import annotations

from dataclasses import dataclass, field

from guest.dice import Dice

from . import prelude, tree
from .types import (
    ANY,
    BIT,
    BYTES,
    CARRIERS,
    CHAR,
    INT,
    INTEGERS,
    REAL,
    SYMBOL,
    TEXT,
    Array,
    Map,
    Type,
    is_topaz,
)
from .universe import Action
from .values import Datatype, Routine

TABLE = "state"
ZERO = tree.Path(TABLE, ("zero",))
"""It is read from the command line, so no optimizer knows it."""

Route = tuple[tuple[str | Array | Map, ...], Type]
"""The steps of a path, each a property or the type of a container, and the type at its end."""


@dataclass
class Plan:
    dice: Dice
    is_tiny: bool
    types: dict[str, Datatype] = field(default_factory=lambda: prelude.new_universe().types)
    """Their routines have only signatures."""
    own_types: list[str] = field(default_factory=list)
    palette: list[Type] = field(default_factory=list)
    """The program's few containers, so that values of one type meet."""
    fields: dict[str, Type] = field(default_factory=dict)
    """Of its table."""
    functions: dict[str, Routine] = field(default_factory=dict)
    recursive: set[str] = field(default_factory=set)
    """The functions whose first parameter counts down."""
    actions: list[Action] = field(default_factory=list)
    displays: dict[Type, tree.Function] = field(default_factory=dict)
    known_routes: dict[Type, list[Route]] = field(default_factory=dict)

    def scalar(self) -> Type:
        return self.dice.choice([INT, INT, INT, *INTEGERS, REAL, CHAR, BIT])

    def topaz_type(self) -> str:
        usual = self.dice.choice([ANY, ANY, ANY, "block!", *prelude.PROPERTIES])
        return (
            self.dice.choice(self.own_types) if self.own_types and self.dice.chance(0.6) else usual
        )

    def type(self) -> Type:
        rare: Type = BYTES if self.dice.chance(0.5) else SYMBOL
        container = self.dice.choice(self.palette or [Array(INT)])
        types = [self.scalar(), self.scalar(), TEXT, container, container, self.topaz_type(), rare]
        return self.dice.choice(types)

    def carried(self) -> Type:
        return self.dice.choice([INT, TEXT, *CARRIERS])

    def add_container(self) -> None:
        key = self.dice.choice([INT, TEXT, self.type()])
        self.palette.append(Array(self.type()) if self.dice.chance(0.6) else Map(key, self.type()))

    def fits(self, type: Type, place: Type) -> bool:
        return type == place or (is_topaz(type) and self.types[str(type)].is_based_on(place))

    def heirs(self, type: Type) -> list[str]:
        return [name for name in self.types if self.fits(name, type)]

    def field_of(self, type: Type) -> tree.Path:
        name = next((name for name, it in self.fields.items() if it == type), None)
        name = name or self.dice.name("g")
        self.fields[name] = type
        return tree.Path(TABLE, (name,))

    def routes(self, type: Type) -> list[Route]:
        if type not in self.known_routes:
            near = self.steps(type)
            far = [
                ((*first, *more), end) for first, middle in near for more, end in self.steps(middle)
            ]
            self.known_routes[type] = [((), type)] * 3 + near + far
        return self.known_routes[type]

    def steps(self, type: Type) -> list[Route]:
        if isinstance(type, Array | Map):
            return [((type,), type.item if isinstance(type, Array) else type.value)]
        properties = self.types[type].properties if is_topaz(type) else {}
        return [((name,), it) for name, it in properties.items()]
