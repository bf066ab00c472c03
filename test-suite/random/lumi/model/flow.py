"""The rules on which references may be used, in a form that is stricter than the language's.

A deletion makes every `user` stale, whatever its type. What is stale, moved or unassigned stays so
for the rest of the text, until the block that declares it assigns it.
"""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, field, fields, is_dataclass, replace

from runner.mode import require

from . import tree

Path = tuple[str, ...]


def path_of(node: object) -> Path:
    """The root and the fields after it. The root of a temporary has no name."""
    match node:
        case tree.Name(name):
            return (name,)
        case tree.Base():
            return ("self",)
        case tree.Field(holder, name):
            return (*path_of(holder), name)
        case tree.Index(sequence=sequence) | tree.Slice(sequence=sequence):
            return path_of(sequence)
    return ("",)


def mentions(node: object, is_holder: bool = False) -> Iterator[Path]:
    """The whole paths in a node."""
    if isinstance(node, tree.Place | tree.Base) and not is_holder:
        yield path_of(node)
    if isinstance(node, tuple):
        for item in node:
            yield from mentions(item)
    elif is_dataclass(node) and not isinstance(node, tree.Type):
        for part in fields(node):
            leads_on = isinstance(node, tree.Place) and part.name in ("holder", "sequence")
            yield from mentions(getattr(node, part.name), leads_on)


def starts(prefix: Path, path: Path) -> bool:
    return path[: len(prefix)] == prefix


@dataclass
class Flow:
    """The state of one function, at the point that its translation has reached."""

    spoiled: frozenset[str] = frozenset()
    """The variables, and in a constructor the `self.field`s, that may not be used."""
    required: frozenset[str] = frozenset()
    """Those that must be usable where the function ends."""
    uses: list[str] = field(default_factory=list)
    taken: tuple[Path, ...] = ()
    """What the current statement moves, lends, or gives to an owning output."""
    deletions: int = 0
    reach: tree.Reach = tree.Reach.NOTHING
    constructs: bool = False

    def copy(self) -> "Flow":
        return replace(self, uses=self.uses.copy())

    def use(self, name: str) -> None:
        require(name not in self.spoiled, "the variable is stale, moved or unassigned")
        self.uses.append(name)

    def delete(self, users: Iterable[str], reach: tree.Reach) -> None:
        self.spoiled |= frozenset(users)
        self.deletions += 1
        self.reach = max(self.reach, reach)

    def take(self, node: object) -> None:
        if (path := path_of(node))[0]:
            self.taken += (path,)

    def end_statement(self, node: object) -> None:
        taken, self.taken = self.taken, ()
        paths = list(mentions(node)) if taken else []
        for path in taken:
            is_target = isinstance(node, tree.Assign) and path_of(node.target) == path
            count = sum(starts(path, other) for other in paths)
            require(count == 1 + is_target, "a taken path appears twice in its statement")

    def end_loop(self, before: "Flow", outside: Container[str]) -> None:
        again = set(self.uses[len(before.uses) :]) & self.spoiled
        require(not any(name in outside for name in again), "a later round could not use it")

    def leave(self) -> None:
        require(not self.required & self.spoiled, "an output or a field is not assigned")
