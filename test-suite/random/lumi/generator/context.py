"""Where the generator stands in the program that it is making."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from lumi.model import items, places, statements, tree
from lumi.model.scope import Scope
from runner.mode import Invalid, require

from .dice import Dice

T = TypeVar("T")

ATTEMPTS = 6


@dataclass(frozen=True)
class Context:
    dice: Dice
    scope: Scope
    nesting: int = 2
    """How many more levels of blocks may open."""
    loops: int = 0
    tight: bool = False
    """In a loop that should stay fit for vectorizing: no printing, no calls, small expressions."""
    frozen: frozenset[str] = frozenset()
    """Variables whose facts an enclosing loop relies on."""
    focus: tuple[tree.Expression, ...] = ()
    """What the enclosing conditions are about."""
    raises: bool = True
    reach: tree.Reach = tree.Reach.CHANGES_GLOBALS
    """What the function has declared."""
    types: tuple[tree.Type, ...] = ()
    """The objects that references may lead to."""
    barred: frozenset[str] = frozenset()
    """The methods and constructors that could recurse without end from here."""
    memo: dict[object, Any] = field(default_factory=dict)
    """What is slow to work out, and the same throughout the program."""

    @property
    def plain(self) -> bool:
        return self.tight and self.dice.plain

    def inside(self, scope: Scope, *focus: tree.Expression) -> "Context":
        return replace(self, scope=scope, nesting=self.nesting - 1, focus=self.focus + focus)

    def entering(self, function: tree.Function, owner: tree.Record | None = None) -> "Context":
        scope = items.function_scope(function, self.scope, owner)
        return replace(self, scope=scope, raises=function.raises, reach=function.reach)

    def main(self) -> "Context":
        return replace(self, scope=self.scope.trial().nested())

    def named(self, roles: str) -> list[tree.Name]:
        names = (name for name in self.scope.variables if name[0] in roles)
        return [tree.Name(name) for name in names if name not in self.scope.flow.spoiled]

    def type_of(self, place: tree.Place) -> tree.Type:
        return places.type_of(place, self.scope)

    def pick(self, options: Sequence[T]) -> T:
        """One of the options, more often a recent one."""
        if not options:
            raise Invalid("there is nothing to choose from")
        return self.dice.choice(options[-3:] if self.dice.chance(0.4) else options)

    def accept(self, nodes: tree.Block) -> tree.Block:
        """Checks statements, and moves on past them if they are valid."""
        trial, marks = self.scope.trial(), self.scope.unit.marks
        statements.block(nodes, trial)
        require(self.raises or self.scope.unit.marks == marks, "the function may not raise")
        require(trial.flow.reach <= self.reach, "the function may not reach that far")
        self.scope.variables, self.scope.flow = trial.variables, trial.flow
        self.scope.continue_from([trial.outcome()])
        return nodes

    def caught(self, nodes: tree.Block) -> tree.Block:
        """The statements, in a `try` that prints the error if they can raise."""
        marks = self.scope.unit.marks
        statements.block(nodes, self.scope.trial().nested())
        can_raise, self.scope.unit.marks = self.scope.unit.marks > marks, marks
        return (tree.Try(nodes, self.dice.name("why")),) if can_raise else nodes

    def attempt(self, make: Callable[["Context"], tree.Block]) -> tree.Block:
        """The first valid statements that `make` gives, if it gives any soon."""
        for _ in range(ATTEMPTS if self.scope.arrives else 0):
            try:
                return self.accept(make(replace(self, scope=self.scope.trial())))
            except Invalid:
                continue
        return ()
