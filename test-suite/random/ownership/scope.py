"""The block that is being written, and the places that can be named in it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from .dice import Dice
from .lines import MARK, Block, Line, marked
from .types import CHAR, IN_PLACE, ITEM, UNKNOWN, Holding, Signature, Type, Universe

T = TypeVar("T")

INDEX = "¤"
"""Stands in a place for an index that is yet to be chosen."""
TEMPORARY = "§"
"""The root of a place in an object that a creation or a call will give."""


class Stuck(Exception):
    """There is nothing of the kind that is needed, so the generator tries something else."""


class Place(NamedTuple):
    text: str
    holding: Holding
    root: str
    holder: Place | None = None
    is_owned: bool = True
    """Whether all steps before the last are owning."""
    has_cell: bool = False
    """Whether a weak reference can be taken from it."""
    weight: float = 1.0

    @property
    def followed(self) -> str:
        return marked(self.text) if self.holding.is_checked else self.text

    @property
    def start(self) -> Place:
        return self.holder.start if self.holder else self

    def inner(self, step: str, holding: Holding) -> Place:
        is_owned = self.is_owned and self.holding.access not in ("user", "weak")
        shares_cell = self.has_cell and self.holding.access != "weak" and holding.access == "var"
        has_cell = shares_cell or holding.access in ("strong", "s-var", "weak")
        # What is reached through several references is seldom there.
        weight = self.weight * (0.15 if self.holder and self.holding.is_checked else 0.6)
        return Place(self.followed + step, holding, self.root, self, is_owned, has_cell, weight)


def variable(name: str, holding: Holding, weight: float = 1.0) -> Place:
    has_cell = holding.access in ("strong", "s-var", "weak")
    return Place(name, holding, name, has_cell=has_cell, weight=weight)


def parts(place: Place, universe: Universe) -> list[Place]:
    """Its fields, or its element."""
    type = place.holding.type
    if type.name == "Array":
        return [place.inner(f"[{INDEX}]{MARK}", Holding("var", type.arguments[0]))]
    fields = universe.fields(type).items()
    return [place.inner(f".{name}", h) for name, h in fields if not h.type.mentions(UNKNOWN)]


def places_in(place: Place, universe: Universe, depth: int = 2) -> list[Place]:
    inner = parts(place, universe) if depth and place.holding.is_object else []
    return [place, *(found for part in inner for found in places_in(part, universe, depth - 1))]


class Function(NamedTuple):
    name: str
    signature: Signature
    depth: int = 0
    """How many invented calls lead to it."""
    focus: tuple[str, ...] = ()
    """The globals that its first caller was working on."""
    fails: bool = False
    """Whether it ends by raising an error."""


@dataclass
class Module:
    dice: Dice
    universe: Universe
    globals: list[Place] = field(default_factory=list)
    items: list[Line] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    """Those that have been invented for a call. Their blocks are written later."""
    method_focus: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For the name of a method, the globals that its callers were working on."""
    temporaries: list[Place] = field(default_factory=list)
    witnesses: dict[Type, Place] = field(default_factory=dict)
    last_given: Type | None = None
    """That of the last `strong` output of a call. Its witness may know the object."""

    def add_global(self, holding: Holding, weight: float = 1.0) -> Place:
        if holding.type.mentions(ITEM):
            raise Stuck
        place = variable(self.dice.name("g"), holding, weight)
        self.globals += places_in(place, self.universe)
        mark = MARK * (holding.access == "s-var")
        self.items.append(Line(f"{holding} {place.text}{mark}", declares=place.text))
        return place

    def witness(self, type: Type) -> Place:
        """The weak global through which all functions reach an object of the type."""
        if type not in self.witnesses:
            self.witnesses[type] = self.add_global(Holding("weak", type, True), 0.3)
        return self.witnesses[type]


@dataclass
class Scope:
    module: Module
    may_raise: bool
    depth: int = 0
    """That of its function."""
    parent: Scope | None = None
    handled: bool = False
    in_loop: bool = False
    has_locals: bool = True
    """False in the initializer of a global."""
    focus: tuple[str, ...] = ()
    """The roots that are to be named again and again."""
    subject: Place | None = None
    avoided: set[str] | None = None
    """The roots that this statement has named, if it takes care not to name them again."""
    lines: list[Line] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)

    @property
    def dice(self) -> Dice:
        return self.module.dice

    @property
    def universe(self) -> Universe:
        return self.module.universe

    @property
    def shared_focus(self) -> tuple[str, ...]:
        """The globals in focus, on which a callee can work too."""
        return tuple(root for root in self.focus if root.startswith("g"))

    def outward(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.parent

    def nested(self, handles: bool = False, loops: bool = False) -> Scope:
        inner = replace(self, parent=self, lines=[], places=[], in_loop=self.in_loop or loops)
        inner.may_raise, inner.handled = self.may_raise or handles, self.handled or handles
        return inner

    def local_places(self) -> list[Place]:
        return [place for scope in self.outward() for place in scope.places]

    def variables(self) -> list[Place]:
        return [place for place in self.local_places() if not place.holder]

    def attend(self, subject: Place) -> None:
        self.subject, self.focus = subject, (subject.root, *self.focus[:1])

    @contextmanager
    def statement(self) -> Iterator[None]:
        """Half of all statements keep clear of the rule about naming a path twice."""
        self.avoided = set() if self.dice.tends("wary", 0.5) else None
        try:
            yield
        finally:
            self.avoided = None

    def pick(self, suits: Callable[[Place], object], named: bool = False) -> Place:
        """Mostly the subject, or a place near it. Unless `named`, it may be in a temporary.

        If there are only unlikely places, it mostly gives up.
        """
        places = self.local_places() + self.module.globals
        places = [p for p in (places if named else places + self.module.temporaries) if suits(p)]
        weights = [place.weight * self.interest(place) for place in places]
        if self.dice.random() >= sum(weights):
            raise Stuck
        place = self.dice.choices(places, weights)[0]
        if self.avoided is not None and place.root != TEMPORARY:
            self.avoided.add(place.root)
        return place

    def interest(self, place: Place) -> float:
        if self.avoided and place.root in self.avoided:
            return 0
        if place.root in self.focus:
            return 24 if place == self.subject else 8
        # Another scenario's global is mostly empty.
        return 0.08 if place.root[0] == "g" and place.start.holding.conditional else 1

    def emit(
        self, text: str, block: Block = (), sequels: Block = (), guarded: bool = False
    ) -> None:
        line = Line(text, block, sequels)
        is_safe = self.handled or MARK not in text or text.startswith(("if-error", "if-ok"))
        # An error that leaves the function would keep the rest of it from being tested.
        is_bare = is_safe or (self.may_raise and (not guarded or self.dice.chance(0.3)))
        self.lines.append(line if is_bare else Line("try", (line,)))

    def know(self, name: str, holding: Holding, weight: float = 1.0) -> Place:
        place = variable(name, holding, weight)
        self.places += places_in(place, self.universe)
        return place

    def declare(self, holding: Holding, initializer: str = "") -> Place:
        if not self.has_locals or (MARK in initializer and not self.may_raise):
            raise Stuck
        name = self.dice.name("v")
        self.lines.append(Line(f"{holding} {name}{initializer}", declares=name))
        return self.know(name, holding, 1.0 if initializer or holding.access in IN_PLACE else 0.3)

    def hoist(self, holding: Holding) -> Place:
        """A new variable without a value, declared before the statements that are being written."""
        if holding.access not in ("user", "temp") and self.dice.tends("global", 0.3):
            return self.module.add_global(holding._replace(conditional=holding.is_object), 0.5)
        conditional = holding.is_object and (holding.conditional or self.dice.chance(0.8))
        outer = list(self.outward())
        scope = outer[-1] if self.dice.chance(0.5) else self.dice.choice(outer[1:] or outer)
        return scope.declare(holding._replace(conditional=conditional))


def first_of(*attempts: Callable[[], T]) -> T:
    for attempt in attempts[:-1]:
        try:
            return attempt()
        except Stuck:
            continue
    return attempts[-1]()


def can_give(place: Place, wanted: Holding, universe: Universe) -> bool:
    """Whether the types and accesses fit. That the place is still valid is for langc to say."""
    held = place.holding
    if not universe.converts(held.type, wanted):
        return False
    match wanted.access:
        case "owner" | "strong":
            can_leave = held.conditional or not place.holder or universe.reckless
            return held.access in ("owner", "strong") and can_leave and can_change(place, universe)
        case "temp":
            return held.access not in ("user", "weak") and can_change(place, universe)
        case "weak":
            return place.has_cell
    return True


def can_change(place: Place, universe: Universe) -> bool:
    return place.is_owned or universe.reckless


def can_assign(place: Place, universe: Universe) -> bool:
    held = place.holding
    if not held.is_object:
        return held.type != CHAR and place.text != TEMPORARY
    if held.access in IN_PLACE or place.text in ("self", TEMPORARY):
        return False
    if universe.keeps_items and place.holder and place.holder.holding.type.arguments:
        return False
    return held.access not in ("owner", "strong") or can_change(place, universe)
