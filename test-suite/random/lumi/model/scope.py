"""What is known at one point of a program: its variables, and the facts that narrow them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from runner.mode import Invalid, require

from . import tree
from .flow import Flow
from .hierarchy import Hierarchy
from .machine import Frame, Machine, Step
from .ranges import Range

Facts = dict[str, Range]
"""Never changed in place."""


def join(paths: Iterable[Facts | None]) -> Facts | None:
    """The facts where paths meet. `None` is a path that does not arrive."""
    arriving = [facts for facts in paths if facts is not None]
    if not arriving:
        return None
    joined = arriving[0]
    for facts in arriving[1:]:
        joined = {
            name: bounds.union(facts[name]) for name, bounds in joined.items() if name in facts
        }
    return joined


class Binding(NamedTuple):
    type: tree.Type
    depth: int
    """How deeply its block is nested; 0 for a global."""
    narrows: bool
    """Whether conditions give facts about it."""
    access: str


class Located(NamedTuple):
    text: str
    run: Callable[[Frame], Any]
    """Gives the cell of a primitive or a reference, or else the object."""
    type: tree.Type
    steps: tuple[str, ...] = ("var",)
    """The access of the root, and of each field after it."""

    @property
    def is_owning(self) -> bool:
        return "user" not in self.steps and "weak" not in self.steps


def storage(type: tree.Type) -> str:
    """The access word of a variable, a field or an output."""
    return type.access if isinstance(type, tree.Reference) else "var"


def passing(type: tree.Type) -> str:
    """The access word of a parameter or an argument."""
    if isinstance(type, tree.Reference):
        return type.access
    return "copy" if isinstance(type, tree.Primitive) else "user"


@dataclass
class Unit:
    """What all scopes of a program share."""

    lines: list[str] = field(default_factory=list)
    functions: dict[str, tree.Function] = field(default_factory=dict)
    types: Hierarchy = field(default_factory=Hierarchy)
    bodies: dict[str, Step] = field(default_factory=dict)
    """By the name of the function, or `Type.method`."""
    holdings: int = 0
    """How many places in the text give a block something to destroy."""
    machine: Machine = field(default_factory=Machine)
    effects: list[str] = field(default_factory=list)
    """The messages of the checks and the names of the callees, as they are met."""
    marks: int = 0
    """How many marks stand in propagating code."""


@dataclass
class Scope:
    unit: Unit
    variables: dict[str, Binding]
    facts: Facts
    depth: int = 0
    handled: bool = False
    arrives: bool = True
    """False after a statement that always leaves its block."""
    loop_exits: list[Facts] | None = None
    """The facts at each `break` and `while` of the innermost loop."""
    flow: Flow = field(default_factory=Flow)
    in_type: bool = False

    def nested(self, facts: Facts | None = None, indent: int = 1) -> "Scope":
        facts = self.facts if facts is None else facts
        variables, depth = dict(self.variables), self.depth + indent
        inherited = self.loop_exits, self.flow, self.in_type
        return Scope(self.unit, variables, facts, depth, self.handled, True, *inherited)

    def trial(self) -> "Scope":
        """The same point, for statements that may be thrown away."""
        inner = self.nested(indent=0)
        inner.flow = self.flow.copy()
        return inner

    def handling(self, indent: int = 1) -> "Scope":
        inner = self.nested(indent=indent)
        inner.handled = True
        return inner

    def outcome(self) -> Facts | None:
        return self.facts if self.arrives else None

    def continue_from(self, paths: Iterable[Facts | None]) -> None:
        joined = join(paths)
        self.facts, self.arrives = joined or {}, joined is not None

    def declare(self, variable: tree.Variable, narrows: bool = True, access: str = "") -> None:
        require(variable.name not in self.variables, "no shadowing")
        self.variables[variable.name] = Binding(
            variable.type, self.depth, narrows and self.depth > 0, access or storage(variable.type)
        )

    def delete(self, reach: tree.Reach = tree.Reach.DELETES) -> None:
        """Something may be destroyed here, if `reach` says so."""
        if reach:
            users = (name for name, bound in self.variables.items() if bound.access == "user")
            self.flow.delete(users, reach)

    def lookup(self, name: str) -> Binding:
        if name not in self.variables:
            raise Invalid(f"{name} is not declared")
        return self.variables[name]

    def without(self, assigned: Iterable[str]) -> Facts:
        dropped = set(assigned)
        return {name: bounds for name, bounds in self.facts.items() if name not in dropped}

    def emit(self, line: str) -> None:
        self.unit.lines.append("    " * (self.depth + self.in_type) + line)

    def mark(self, effect: str) -> str:
        """The mark of an operation that can raise."""
        self.unit.effects.append(effect)
        self.unit.marks += not self.handled
        return "" if self.handled else "!"

    def spell(self, operator: str, effect: str) -> str:
        """An operator as it is written here, if it is checked arithmetic."""
        return operator[:-1] + (self.mark(effect) or "?") if operator[-1] == "!" else operator
