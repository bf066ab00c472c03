"""The parts of a random program: its space, its definitions, and the statements of `main`."""

from guest.calls import Sorts
from guest.dice import Dice
from runner.mode import Invalid

from . import expressions, tree
from .expressions import CELL, INTEGER, TEST, TEXT, Function, Generator, Kind
from .space import Space
from .tree import Constant, Name, apply

SCROLLS = (
    tree.Scroll("verse", "été 2024, -15 or 日本"),
    tree.Scroll("digits", "12345678901234567890"),
)
TYPES: dict[Kind, str] = {INTEGER: "int", TEXT: "text", TEST: "bool"}

# Shows a rank from a cell on, as far as a ring allows.
WALK = tree.Definition(
    tree.Binder("walk"),
    (tree.Binder("left", "int"), tree.Binder("here"), tree.Binder("along", "text")),
    (
        apply(
            "if",
            apply("and", Name("here"), apply(">", Name("left"), Constant("0"))),
            tree.Do(
                (
                    apply("write", apply("concat", Name("here"), Constant("|"))),
                    apply(
                        "walk",
                        apply("-", Name("left"), Constant("1")),
                        apply("step", Name("here"), Name("along"), Constant("1")),
                        Name("along"),
                    ),
                )
            ),
            apply("print", Constant("")),
        ),
    ),
)


class Drafter:
    def __init__(self, dice: Dice, cells: int) -> None:
        self.dice = dice
        self.cells = [dice.name("c") for _ in range(cells)]
        self.sorts: dict[str, Sorts] = {}
        self.handled: list[Kind] = []
        """The kinds of the parameters for which Lumi needs a handle."""
        self.raw_share = dice.choice([0.0, 0.5, 1.0])
        dimensions = dice.sample(expressions.OWN_DIMENSIONS, dice.randint(1, 4)) * 3
        dimensions += dice.sample(["", "7", "a long name, é", *expressions.SYSTEM_DIMENSIONS], 2)
        self.statements = self.space() if cells else ()
        self.generator = Generator(dice, self.cells, dimensions, {})

    def content(self) -> tree.Span | str:
        dice = self.dice
        span = tree.Span(dice.choice(SCROLLS).name, dice.randint(0, 10), dice.randint(0, 8))
        return span if dice.chance(0.35) else dice.choice([dice.text(), str(dice.integer())])

    def item(self) -> tree.Item:
        named = tree.NamedCell(self.dice.choice(self.cells), self.dice.chance(0.15))
        return named if self.dice.chance(0.75) else self.content()

    def space(self) -> tuple[tree.Statement, ...]:
        dice = self.dice
        statements: list[tree.Statement] = [*SCROLLS, tree.Cell(self.cells[0], self.content())]
        for name in self.cells[1:]:
            is_clone = dice.chance(0.2)
            statements += [
                tree.Clone(name, self.cells[0]) if is_clone else tree.Cell(name, self.content())
            ]
        self.cells += ["home"] * dice.chance(0.3)
        for _ in self.cells:
            rank = tree.Rank(dice.choice(expressions.OWN_DIMENSIONS), dice.some(2, 4, self.item))
            added: tree.Statement = (
                rank if dice.chance(0.6) else tree.Cursor(dice.choice(self.cells), self.item())
            )
            try:
                Space([*statements, added])
            except Invalid:
                continue
            statements.insert(dice.randint(0, len(statements)), added)
        return tuple(statements)

    def binder(self, name: str, kind: Kind) -> tree.Binder:
        if self.dice.chance(0.15):
            return tree.Binder(name, self.dice.choice(["int", "text", "bool", ""]))
        return tree.Binder(name, TYPES.get(kind, ""))

    def definitions(self, count: int, depth: int) -> tuple[tree.Definition, ...]:
        """Those that are recursive come in cycles of one or two."""
        made: list[tree.Definition] = []
        while len(made) < count:
            size = self.dice.choice([0, 0, 1, 2]) if depth > 1 else 0
            result = self.generator.kind()
            cycle = {
                self.dice.name("f"): Function(
                    (INTEGER, *self.generator.signature().parameters), result, True
                )
                for _ in range(size)
            }
            group = cycle or {self.dice.name("f"): self.generator.signature()}
            made += [self.definition(name, it, cycle, depth) for name, it in group.items()]
            self.generator = self.generator.within({**group})
        return tuple(made)

    def definition(
        self, name: str, function: Function, cycle: dict[str, Function], depth: int
    ) -> tree.Definition:
        parameters = {self.dice.name("p"): kind for kind in function.parameters}
        if cycle:
            body = self.generator.recursion(list(parameters), function, cycle, depth - 1)
        else:
            body = self.generator.within(parameters).body(function.result, depth)
        binders = tuple(self.binder(*it) for it in parameters.items())
        self.sorts[name] = Sorts(function.parameters, [function.result])
        self.handled += [parameters[binder.name] for binder in binders if not binder.type]
        return tree.Definition(
            self.binder(name, function.result), binders, body, self.in_shorthand()
        )

    def suppliers(self) -> tuple[tree.Definition, ...]:
        """Functions from which Lumi gets the handles that the others take."""
        kinds = {self.dice.name("supply"): kind for kind in dict.fromkeys(self.handled)}
        self.sorts |= {name: Sorts((), [kind]) for name, kind in kinds.items()}
        return tuple(
            tree.Definition(tree.Binder(name), (), self.generator.body(kind, 1))
            for name, kind in kinds.items()
        )

    def in_shorthand(self) -> bool:
        return not self.dice.chance(self.raw_share)

    def step(self) -> tree.Expression:
        """A statement of `main`."""
        dice, generator = self.dice, self.generator
        if dice.chance(0.15):
            start, along = generator.values(CELL + expressions.DIMENSION, 1)
            return apply("walk", Constant("8"), start, along)
        if dice.chance(0.15):
            return self.crossing()
        name, function = dice.choice(list(generator.scope.items()))
        if isinstance(function, Function) and dice.chance(0.4):
            call = generator.call(name, function, 2)
            return call if isinstance(function.result, Function) else apply("print", call)
        return generator.statement(dice.randint(1, 4))

    def crossing(self) -> tree.Expression:
        """Compares a sum with its digits, where an integer changes its representation."""
        dice, hidden = self.dice, self.generator.input
        near, step = dice.choice([1, -1]) * 2 ** dice.choice([62, 62, 63]), dice.randint(-2, 2)
        digits = str(near + dice.jitter())
        total = apply("content", apply("+", hidden(str(int(digits) - step)), hidden(str(step))))
        cut = dice.randint(0, len(digits))
        joined = apply("concat", hidden(digits[:cut]), hidden(digits[cut:]))
        return apply("print", apply(dice.choice(["=", "=", "-", "text<", "concat"]), total, joined))
