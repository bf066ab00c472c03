"""Whole programs: their source text, and what they must do."""

from collections.abc import Callable
from functools import partial
from typing import Any

from guest.host import Boundary, Export
from guest.outcome import World
from runner.mode import require

from . import connections, primitives, space, tree
from .forms import Abstraction, Denoter, evaluate
from .primitives import Value
from .shorthand import PRIMITIVE_SCOPE, Expander

BOUNDARIES = {
    "int": Boundary.INTEGER,
    "bool": Boundary.BOOL,
    "text": Boundary.TEXT,
    "": Boundary.HANDLE,
}
RESULTS: dict[str, Callable[[Value], Any]] = {
    "int": primitives.integer,
    "bool": primitives.is_true,
    "text": primitives.text,
    "": lambda value: value,
}


class Module:
    def __init__(self, program: tree.Program) -> None:
        self.world = World()
        self.definitions = {it.binder.name: it for it in program.definitions}
        self.functions = {
            name: Abstraction(name, [Denoter(parameter.name) for parameter in it.parameters])
            for name, it in self.definitions.items()
        }
        cells, scope = space.Space(program.statements), {**PRIMITIVE_SCOPE, **self.functions}
        lines = list(map(space.written, program.statements))
        writer = connections.Writer(lines, self.functions.values())
        for name, node in self.definitions.items():
            expander = Expander(cells, len(lines) + 1, shares=not node.in_shorthand)
            shorthand = expander.definition(node, self.functions[name], scope)
            if node.in_shorthand:
                lines += shorthand.split("\n")
            else:
                writer.definition(node, self.functions[name])
        self.source = "".join(f"{line}\n" for line in lines)

    def files(self, root: str) -> dict[str, str]:
        return {root: self.source}

    def run_main(self) -> None:
        require("main" in self.functions, "a whole program has `main`")
        self.call("main", [])

    def call(self, name: str, arguments: list[Any]) -> list[Any]:
        values = [str(int(it)) if isinstance(it, int) else it for it in arguments]
        function = self.functions[name]
        bindings = dict(zip(function.parameters, values, strict=True))
        result = evaluate(function.body, bindings, self.world)
        return [RESULTS[self.definitions[name].binder.type](result)]

    def exports(self) -> dict[str, Export]:
        return {
            name: Export(
                tuple(BOUNDARIES[parameter.type] for parameter in it.parameters),
                (BOUNDARIES[it.binder.type],),
                partial(self.call, name),
            )
            for name, it in self.definitions.items()
            if name != "main"
        }
