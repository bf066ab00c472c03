"""References: their checks, their conversions, and moves and loans."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from runner.mode import Invalid, require

from . import calls, lifetimes, places, tree
from .flow import path_of, starts
from .machine import EMPTY, NO_MEMORY, OUTDATED, Frame, Link, Raised, Sequence, Step, Watch
from .scope import Located, Scope

SOURCES = {
    "owner": ("owner", "strong"),
    "strong": ("owner", "strong"),
    "weak": ("strong", "s-var", "weak"),
    "temp": ("var", "s-var", "owner", "strong", "temp"),
    "user": ("var", "s-var", "owner", "strong", "temp", "weak", "user", "element"),
}
"""The accesses from which each takes its value."""

EMPTIED = Link(None, Watch(alive=False))
"""A `weak` output without `?` whose target was emptied."""

Delivery = Callable[[], Link | None]


class Given(NamedTuple):
    text: str
    run: Callable[[Frame], Delivery]
    """Evaluates and checks the reference. An owner only moves when it is delivered."""


def source(node: tree.Value, scope: Scope) -> Located:
    """Whatever gives a reference, as a cell with a `Reference` for its type."""
    if isinstance(node, tree.Create):
        return calls.create(node, scope)
    found = calls.value(node, scope) if isinstance(node, tree.Call) else places.place(node, scope)
    require(not (node == places.SELF and scope.flow.constructs), "`self` is not complete")
    require(not isinstance(found.type, tree.Primitive), "not an object")
    if isinstance(found.type, tree.Reference):
        return found
    if isinstance(node, tree.Field) and found.steps[-2] in ("strong", "s-var"):
        return part_of_watched(node, found, scope)
    type, find = tree.Reference(found.steps[-1], found.type), found.run
    return found._replace(run=lambda frame: ([Link(find(frame))], 0), type=type)


def part_of_watched(node: tree.Field, found: Located, scope: Scope) -> Located:
    """A `var` field shares the weak cell of its holder."""
    marks = scope.unit.marks
    whole = source(node.holder, scope.trial())
    scope.unit.marks = marks
    check = checker(reference_of(whole), needs_object=True, needs_life=True)

    def find(frame: Frame) -> object:
        store, position = whole.run(frame)
        link = store[position]
        check(link)
        return [Link(link.object[node.name], link.watch)], 0

    return found._replace(run=find, type=tree.Reference("s-var", found.type))


def reference_of(found: Located) -> tree.Reference:
    if not isinstance(found.type, tree.Reference):
        raise Invalid("not a reference")
    return found.type


def marked(text: str, effect: str, scope: Scope) -> str:
    """One mark covers all checks on an operand."""
    return text.removesuffix("!") + scope.mark(effect)


def checker(
    type: tree.Reference, needs_object: bool, needs_life: bool
) -> Callable[[Link | None], None]:
    watches = needs_life and type.access == "weak"

    def check(link: Link | None) -> None:
        if link is None:
            if watches and not type.conditional:
                raise Raised(OUTDATED)
            if needs_object and type.conditional:
                raise Raised(EMPTY)
        elif link is EMPTIED and type.conditional:
            require(not watches and not needs_object, "whether it is empty is left open")
        elif watches and link.watch and not link.watch.alive:
            raise Raised(OUTDATED)

    return check


def followed(found: Located, scope: Scope) -> Located:
    type, find = reference_of(found), found.run
    check = checker(type, needs_object=True, needs_life=True)

    def follow(frame: Frame) -> object:
        store, position = find(frame)
        check(store[position])
        return store[position].object

    can_fail = type.conditional or type.access == "weak"
    text = marked(found.text, EMPTY, scope) if can_fail else found.text
    return Located(text, follow, type.target, found.steps)


def converter(
    have: tree.Reference, want: tree.Reference, scope: Scope
) -> Callable[[Link | None], Link | None]:
    types = scope.unit.types
    require(have.access in SOURCES[want.access], "the access does not convert")
    require(types.converts(have.target, want.target, want.owns), "the type does not convert")
    picks_table = types.kind(want.target) == "dynamic" and have.target != want.target
    is_class = types.kind(have.target) == "class"

    def convert(link: Link | None) -> Link | None:
        if link is None or link is EMPTIED:
            return EMPTIED if want.access == "weak" and not have.conditional else link
        table, watch = link.table, link.watch
        if picks_table:
            table = link.object.type if is_class else have.target
        if want.access == "strong":
            watch = watch or Watch()
        elif want.access != "weak":
            if watch and want.owns:
                watch.alive = False
            watch = None
        return Link(link.object, watch, table)

    return convert


def give(node: tree.Value, want: tree.Reference, scope: Scope) -> Given:
    """A reference on its way into a place or a parameter."""
    if isinstance(node, tree.Empty):
        require(want.conditional, "only a conditional can be empty")
        return Given("_", lambda _: lambda: None)
    return give_found(node, source(node, scope), want, scope)


def give_found(node: tree.Value, found: Located, want: tree.Reference, scope: Scope) -> Given:
    have, text = reference_of(found), found.text
    convert = converter(have, want, scope)
    check = checker(have, not want.conditional, want.access != "weak")
    if have.conditional > want.conditional or have.access == "weak" != want.access:
        text = marked(text, EMPTY, scope)
    elif (have.access, want.access) == ("owner", "strong"):
        text = marked(text, NO_MEMORY, scope)
    if want.owns or want.access == "temp":
        require(found.is_owning, "only an owning path can be moved or lent")
        scope.flow.take(node)
    if want.owns and isinstance(node, tree.Place | tree.Base):
        move(places.SELF if isinstance(node, tree.Base) else node, have, scope)

    def run(frame: Frame) -> Delivery:
        store, position = cell = found.run(frame)
        check(store[position])
        if want.owns:
            return lambda: convert(lifetimes.take(cell))
        link = convert(store[position])
        return lambda: link

    return Given(text, run)


def move(node: tree.Place, type: tree.Reference, scope: Scope) -> None:
    change(node, scope)
    if not type.conditional:
        root, *fields = path_of(node)
        is_local = not fields and scope.lookup(root).depth and scope.lookup(root).narrows
        require(is_local, "only a local or a parameter may be left unassigned")
        scope.flow.spoiled |= {root}


def is_global(node: tree.Value, scope: Scope) -> bool:
    root = path_of(node)[0]
    return bool(root) and scope.lookup(root).depth == 0


def change(node: tree.Value, scope: Scope) -> None:
    """Notes that an owning place is changed."""
    if is_global(node, scope):
        scope.flow.reach = tree.Reach.CHANGES_GLOBALS


def require_assignable(node: tree.Place, target: Located, scope: Scope) -> tree.Reference:
    type = reference_of(target)
    require(type.access != "s-var" and node != places.SELF, "the place cannot be assigned")
    if type.owns:
        require(target.is_owning, "an owner is assigned only through owning steps")
        change(node, scope)
    return type


def assign(node: tree.Assign, target: Located, scope: Scope) -> tuple[str, Step]:
    type, unit = require_assignable(node.target, target, scope), scope.unit
    text, evaluate = give(node.value, type, scope)
    if type.owns:
        scope.delete()
    elif type.access == "temp":
        require(path_of(node.value)[0] == target.text, "a `temp` only walks on")
        scope.flow.taken = ()
    elif type.access == "user":
        require_outliving(node, scope)
    places.assigned(node.target, scope)

    def run(frame: Frame) -> None:
        deliver, cell = evaluate(frame), target.run(frame)
        lifetimes.store(cell, deliver(), type, unit)

    return f"{target.text} := {text}", run


def require_outliving(node: tree.Assign, scope: Scope) -> None:
    """A `user` is never tied to a block that ends before it does."""
    depth, root = scope.lookup(path_of(node.target)[0]).depth, path_of(node.value)[0]
    if depth < scope.depth and not isinstance(node.value, tree.Empty):
        steps = source(node.value, scope.trial()).steps
        is_plain = root and "weak" not in steps and "temp" not in steps
        require(is_plain and scope.lookup(root).depth <= depth, "the reference would become stale")


def swap(node: tree.Swap, left: Located, right: Located, scope: Scope) -> None:
    """Checks the swap of two references."""
    type = require_assignable(node.left, left, scope)
    require_assignable(node.right, right, scope)
    a, b = path_of(node.left), path_of(node.right)
    require(type.owns or type.access == "weak", "ties and loans are not swapped")
    require(not starts(a, b) and not starts(b, a), "an object would own itself")
    if type.owns:
        scope.delete()
    places.assigned(node.left, scope)
    places.assigned(node.right, scope)


def usable(node: tree.Source, scope: Scope) -> tuple[str, Callable[[Frame], bool]]:
    found = source(node, scope)
    type = reference_of(found)
    require(type.conditional or type.access == "weak", "it is always usable")

    def run(frame: Frame) -> bool:
        store, position = found.run(frame)
        link = store[position]
        return link is not None and (link.watch is None or link.watch.alive)

    return f"{found.text}?", run


def same(
    left: tree.Source, right: tree.Source, scope: Scope
) -> tuple[str, Callable[[Frame], bool]]:
    require(isinstance(left, tree.Place) and isinstance(right, tree.Place), "not two places")
    sides = source(left, scope), source(right, scope)

    def address(side: Located, frame: Frame) -> object:
        store, position = side.run(frame)
        link = store[position]
        require(not link or not link.watch or link.watch.alive, "the address may have been reused")
        return link and link.object

    def run(frame: Frame) -> bool:
        first, second = (address(side, frame) for side in sides)
        return first is second or starts_with(first, second) or starts_with(second, first)

    return f"{sides[0].text} is {sides[1].text}", run


def starts_with(array: object, element: object) -> bool:
    """An array has the address of its first element."""
    return isinstance(array, Sequence) and array.store[array.start] is element
