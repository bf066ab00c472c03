"""Whole programs: their files, and what they must do."""

from collections.abc import Iterable, Sequence
from functools import partial

from guest.host import Boundary, Export
from runner.mode import require

from . import operators, prelude, tree
from .calls import perform_for_lumi
from .checker import ENDING, block
from .code import Return, Scope, bracketed, words
from .types import ANY, BIT, BYTES, CHAR, INT, REAL, TEXT, Type, is_topaz, spelled
from .universe import Action, Universe, allowed, seen_as, variable_type
from .values import Datatype, Routine, Value, present, zero

BOUNDARIES: dict[Type, Boundary] = {
    INT: Boundary.INTEGER,
    REAL: Boundary.REAL,
    BIT: Boundary.BOOL,
    CHAR: Boundary.CHARACTER,
    TEXT: Boundary.TEXT,
    BYTES: Boundary.BYTES,
}
HEADER = "Topaz []\n"


def signature(function: tree.Function) -> Routine:
    parameters = {it.name: variable_type(it) for it in function.parameters}
    return Routine(parameters, tuple(map(variable_type, function.results)))


def declare(program: tree.Program) -> Universe:
    """Gives each item its signature. A type comes after its base."""
    universe = prelude.new_universe()
    for node in program.types:
        base = universe.named(node.base)
        properties = base.properties | {it.name: it.type for it in node.properties}
        type = universe.types[node.name] = Datatype(node.name, base, properties)
        type.routines |= {it.name: signature(it) for it in (*node.actions, node.maker) if it}
        for conversion in node.conversions:
            type.routines[conversion.target] = Routine({"value": node.name}, (conversion.target,))
        type.reflectors = {it.name: Routine({"value": node.name}, (ANY,)) for it in node.reflectors}
        if node.reflectors:
            prelude.add_reflection(universe, type)
        for word in (node.name, *type.reflectors):
            universe.intern(word)
    for table in program.tables:
        fields = {it.name: it.type for it in table.fields}
        universe.tables[table.name] = Datatype(table.name, None, fields).new({})
    universe.functions |= {it.name: signature(it) for it in program.support}
    for it in program.definitions:
        universe.actions[it.name] = Action(it.name, it.parameters, it.results)
    for native in program.natives:
        action = Action(native.name, native.parameters, native.results, signature(native))
        universe.actions[native.name] = action
    return universe


def section(title: str, items: Iterable[str]) -> str:
    lines = "".join(f"\n{item}" for item in items).replace("\n", "\n    ")
    return f"{title}: [{lines}\n]\n" if lines else ""


class Module:
    def __init__(self, program: tree.Program) -> None:
        self.program, self.universe = program, declare(program)
        self.world, universe = self.universe.world, self.universe
        support = [self.function(it, universe.functions[it.name]) for it in program.support]
        natives = [self.function(it, self.native(it.name)) for it in program.natives]
        tables = [f"{table.name}: {self.fields(table.fields)}\n" for table in program.tables]
        symbols = prelude.OWN_SYMBOLS * program.has_own_symbols
        self.types = {it.name: self.datatype(it) for it in program.types}
        self.support = "".join([symbols, *tables, section("support", support)])
        self.natives = section("natives", natives)

    def native(self, name: str) -> Routine:
        return self.universe.actions[name].native or Routine({}, ())

    def files(self, root: str) -> dict[str, str]:
        files = {root: "".join([HEADER, *self.types.values(), self.support, self.natives])}
        if self.program.is_spread:
            files = {root: f"Topaz [Needs: [more]]\n{self.natives}"}
            files["more.topaz"] = HEADER + self.support
            files |= {f"types/{n[:-1]}.topaz": HEADER + text for n, text in self.types.items()}
        for it in self.program.definitions:
            name = "internal-" * it.is_internal + "actions.topaz"
            files[name] = files.get(name, HEADER) + f"{it.name}: {self.spec(it)}\n"
        return files

    def spelled(self, type: Type) -> str:
        return spelled(self.universe.check(type))

    def fields(self, fields: Sequence[tree.Variable]) -> str:
        return bracketed(f"{it.name}: {self.spelled(it.type)}" for it in fields)

    def port(self, port: tree.Port) -> str:
        default = port.default and f"{port.name}: {operators.literal_text(port.default)}"
        return words(
            default or port.name, bracketed(map(self.spelled, port.types)) * bool(port.types)
        )

    def spec(self, node: tree.Function | tree.Definition) -> str:
        locals = node.locals if isinstance(node, tree.Function) else ()
        groups = {
            "": [it for it in node.parameters if not it.is_option],
            "options:": [it for it in node.parameters if it.is_option],
            "return:": list(node.results),
            "local:": [tree.Port(it.name, (it.type,)) for it in locals],
        }
        return bracketed(words(title, *map(self.port, it)) for title, it in groups.items() if it)

    def function(self, node: tree.Function, routine: Routine, making: str | None = None) -> str:
        variables = routine.parameters | {it.name: it.type for it in node.locals}
        variables |= {it.name: variable_type(it) for it in node.results}
        results = tuple(it.name for it in node.results)
        body = self.body(
            node.body, routine, Scope(self.universe, variables, results, routine.results, making)
        )
        return f"{'maker' if making else node.name}: func {self.spec(node)} {body}"

    def value_body(self, name: str, body: tree.Block, routine: Routine, is_reflector: bool) -> str:
        """A conversion or a reflector."""
        variables = routine.parameters | {"the result": routine.results[0]}
        scope = Scope(
            self.universe, variables, ("the result",), routine.results, None, is_reflector
        )
        return f"{name}: {self.body(body, routine, scope)}"

    def body(self, nodes: tree.Block, routine: Routine, scope: Scope) -> str:
        """Gives the routine its meaning."""
        code, world = block(nodes, scope, ENDING), self.world

        def run(arguments: list[Value]) -> list[Value]:
            frame = {name: zero(type) for name, type in scope.variables.items()}
            frame.update(zip(routine.parameters, arguments, strict=True))
            world.spend()
            world.depth += 1
            try:
                code.run(frame)
            except Return as returned:
                return returned.results
            finally:
                world.depth -= 1
            return [present(frame[name]) for name in scope.results]

        routine.run = run
        return code.text

    def datatype(self, node: tree.Datatype) -> str:
        type = self.universe.types[node.name]
        for action in node.actions:
            self.match(action)
        conversions = [
            self.value_body(spelled(it.target), it.body, type.routines[it.target], False)
            for it in node.conversions
        ]
        reflectors = [
            self.value_body(it.name, it.body, type.reflectors[it.name], True)
            for it in node.reflectors
        ]
        parts = [
            f"name: '{node.name}\n",
            f"based-on: '{node.base}\n" * (node.base != ANY),
            f"properties: {self.fields(node.properties)}\n" * bool(node.properties),
            f"{self.function(node.maker, type.routines['make'], node.name)}\n"
            if node.maker
            else "",
            section("conversions", conversions),
            section("reflectors", reflectors),
            section("actions", [self.function(it, type.routines[it.name]) for it in node.actions]),
        ]
        return "".join(parts)

    def match(self, implementation: tree.Function) -> None:
        """Checks what shrinking can break between an implementation and its definition."""
        require(implementation.name in self.universe.actions, "the action must be defined")
        action = self.universe.actions[implementation.name]
        options = {it.name: it for it in action.parameters}
        for index, port in enumerate(implementation.parameters):
            defined = action.parameters[index] if index < action.mandatory else options[port.name]
            if not is_topaz(type := variable_type(port)):
                converts = (self.universe.named(it).find(type) for it in allowed(defined))
                require(all(converts), "each listed type must convert")

    def run_main(self) -> None:
        require("main" in self.universe.functions, "a whole program has `main`")
        self.universe.functions["main"].run([])

    def exports(self) -> dict[str, Export]:
        hidden = {it.name for it in self.program.definitions if it.is_internal}
        return {
            name: Export(
                boundaries(it.parameters),
                boundaries(it.results),
                partial(perform_for_lumi, self.universe, it),
            )
            for name, it in self.universe.actions.items()
            if name not in hidden
        }


def boundaries(ports: Sequence[tree.Port]) -> tuple[Boundary, ...]:
    return tuple(BOUNDARIES.get(seen_as(port), Boundary.HANDLE) for port in ports)
