"""Where the generator stands in the program that it is making."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from lumi.model import statements, tree
from lumi.model.scope import Scope
from runner.mode import Invalid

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

    @property
    def plain(self) -> bool:
        return self.tight and self.dice.plain

    def inside(self, scope: Scope, *focus: tree.Expression) -> "Context":
        return replace(self, scope=scope, nesting=self.nesting - 1, focus=self.focus + focus)

    def named(self, roles: str) -> list[tree.Name]:
        return [tree.Name(name) for name in self.scope.variables if name[0] in roles]

    def type_of(self, variable: tree.Name) -> tree.Type:
        return self.scope.lookup(variable.name).type

    def pick(self, options: list[T]) -> T:
        """One of the options, more often a recent one."""
        if not options:
            raise Invalid("there is nothing to choose from")
        return self.dice.choice(options[-3:] if self.dice.chance(0.4) else options)

    def accept(self, nodes: tree.Block) -> tree.Block:
        """Checks statements, and moves on past them if they are valid."""
        trial = self.scope.nested(indent=0)
        statements.block(nodes, trial)
        self.scope.variables = trial.variables
        self.scope.continue_from([trial.outcome()])
        return nodes

    def attempt(self, make: Callable[["Context"], tree.Block]) -> tree.Block:
        """The first valid statements that `make` gives, if it gives any soon."""
        for _ in range(ATTEMPTS if self.scope.arrives else 0):
            try:
                return self.accept(make(replace(self, scope=self.scope.nested(indent=0))))
            except Invalid:
                continue
        return ()
