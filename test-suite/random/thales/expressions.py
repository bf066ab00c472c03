"""Random expressions. They mostly get values of the kinds that their primitives want."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from guest.dice import Dice

from . import tree
from .primitives import PRIMITIVES
from .tree import Constant, Expression, Name, apply


@dataclass(frozen=True)
class Function:
    parameters: tuple[Kind, ...]
    result: Kind
    counts_down: bool = False
    """Whether it is recursive, and ends since its first parameter falls."""


Kind = str | Function
INTEGER, TEXT, CELL, DIMENSION, DIRECTION, ANY, TEST, EFFECT = "nscdwx?!"
"""The first six are the letters by which `PRIMITIVES` lists operands."""

OWN_DIMENSIONS = ["d.a", "d.b", "d.c", "d.d"]
SYSTEM_DIMENSIONS = ["d.clone", "d.clone", "d.cursor", "d.cursor-list", "d.cursor-cargo"]

YIELDING = {
    INTEGER: ["+", "+", "+", "-", "-", "*", "*", "/", "%", "length", "code", "overlap"],
    TEST: ["<", "<=", ">", ">=", "=", "=", "!=", "text<", "not", "same"],
    TEXT: ["slice", "char", "content", "content"],
    CELL: ["new", "new", "new-clone", "headcell", "posend", "step", "target", "arg", "read-line"],
    EFFECT: [
        "print",
        "write",
        "set-content",
        "set-content",
        "connect",
        "connect",
        "connect",
        "disconnect",
        "point",
    ],
}
ZERO = apply("arg", Constant("1"))


@dataclass(frozen=True)
class Generator:
    dice: Dice
    cells: list[str]
    dimensions: list[str]
    scope: dict[str, Kind]
    counter: str = ""
    """In the recursive part of a function, the parameter that falls."""
    recent: list[tuple[Kind, Expression]] = field(default_factory=list)
    """What was written in this very scope, and can be shared."""

    def within(self, names: dict[str, Kind], counter: str = "") -> Generator:
        return replace(self, scope=self.scope | names, counter=counter or self.counter, recent=[])

    def kind(self, depth: int = 1) -> Kind:
        if depth > 0 and self.dice.chance(0.2):
            return self.signature(depth - 1)
        return self.dice.weighted({INTEGER: 5, TEXT: 3, CELL: 3, ANY: 1, TEST: 1})

    def signature(self, depth: int = 1) -> Function:
        return Function(self.dice.some(0, 3, lambda: self.kind(depth)), self.kind(depth))

    def value(self, kind: Kind, depth: int) -> Expression:
        dice = self.dice
        if dice.chance(dice.daring / 8):
            kind = self.kind()
        if kind == ANY or (kind == TEXT and dice.chance(0.25)):
            kind = self.kind() if kind == ANY else dice.choice([INTEGER, CELL, TEST])
        if (again := [it for known, it in self.recent if known == kind]) and dice.chance(0.1):
            return dice.choice(again)
        if depth <= 0 or dice.chance(0.8 if kind in (DIMENSION, DIRECTION) else 0.15):
            return self.leaf(kind)
        forms = {self.direct: 10.0, self.choice: 3, self.let: 2, self.do: 1, self.loop: 0.7}
        forms |= {self.named_call: 5, self.computed_call: 1.5}
        made = dice.weighted(forms)(kind, depth - 1)
        self.recent.append((kind, made))
        return made

    def values(self, kinds: tuple[Kind, ...] | str, depth: int) -> tuple[Expression, ...]:
        return tuple(self.value(kind, depth) for kind in kinds)

    def leaf(self, kind: Kind) -> Expression:
        dice = self.dice
        if (names := [n for n, it in self.scope.items() if it == kind]) and dice.chance(0.75):
            return Name(dice.choice(names))
        if isinstance(kind, Function):
            return self.direct(kind, 0)
        if kind == CELL:
            is_new = not self.cells or dice.chance(0.2)
            return apply("new", self.leaf(INTEGER)) if is_new else self.named_cell()
        texts = {
            INTEGER: [str(dice.integer())] * 9 + ["007", "-0"],
            DIMENSION: self.dimensions,
            DIRECTION: ["1", "-1"] * 8 + ["01", "2"],
            TEST: ["", "0", "1", "00"],
        }
        return self.input(dice.choice(texts.get(kind, [dice.text()])))

    def named_cell(self) -> Expression:
        return tree.CellLiteral(self.dice.choice(self.cells))

    def input(self, text: str) -> Expression:
        if not self.dice.hides():
            return Constant(text)
        if text.isascii() and text.removeprefix("-").isdigit() and abs(int(text)) < 2**63:
            return apply("+", Constant(text), ZERO)
        return apply("slice", Constant(text), ZERO, Constant(str(len(text))))

    def direct(self, kind: Kind, depth: int) -> Expression:
        """A function, or an application of a primitive."""
        dice = self.dice
        if isinstance(kind, Function):
            return self.function(kind, depth)
        if kind in (DIMENSION, DIRECTION):
            return apply("concat", self.leaf(kind))
        if (kind == TEXT and dice.chance(0.5)) or (kind == INTEGER and dice.chance(0.04)):
            return apply("concat", *dice.some(0, 4, lambda: self.value(kind, depth)))
        if kind == EFFECT and dice.chance(dice.daring / 4):
            return apply("fail", self.value(TEXT, depth))
        if kind == INTEGER and dice.chance(0.1):
            holder = apply("new", self.value(INTEGER, depth))
            return dice.choice([holder, self.value(TEST, depth)])
        cookie = dice.choice(YIELDING.get(kind, YIELDING[INTEGER]))
        operands = self.values(PRIMITIVES[cookie].operands, depth)
        if cookie == "slice" and not dice.dares():
            padded = apply("concat", operands[0], Constant(dice.choice(["é12", "345", "abc"])))
            start = dice.randint(0, 3)
            operands = padded, self.input(str(start)), self.input(str(dice.randint(0, 3 - start)))
        elif cookie == "connect" and dice.chance(0.6):
            end = apply("posend", operands[0], operands[1])
            operands = end, operands[1], apply("new", self.value(TEXT, 0))
        made = apply(cookie, *operands)
        may_be_empty = cookie in ("step", "target", "arg", "read-line") and not dice.dares()
        return apply("or", made, self.leaf(CELL)) if may_be_empty else made

    def function(self, kind: Function, depth: int) -> Expression:
        dice = self.dice
        cookies = YIELDING.get(kind.result, []) if isinstance(kind.result, str) else []
        fitting = [it for it in cookies if tuple(PRIMITIVES[it].operands) == kind.parameters]
        if fitting and dice.chance(0.5):
            return Name(dice.choice(fitting))
        names = {self.new_name(): parameter for parameter in kind.parameters}
        return tree.Fn("", tuple(names), self.within(names).body(kind.result, depth))

    def new_name(self) -> str:
        """Now and then one that hides another."""
        hidden = [name for name in self.scope if name.startswith("x")]
        return (
            self.dice.choice(hidden) if hidden and self.dice.chance(0.03) else self.dice.name("x")
        )

    def body(self, kind: Kind, depth: int) -> tuple[Expression, ...]:
        effects = self.dice.choice([0, 0, 0, 1, 2]) if depth > 0 else 0
        return (*(self.statement(depth - 1) for _ in range(effects)), self.value(kind, depth))

    def statement(self, depth: int) -> Expression:
        if self.dice.chance(0.5):
            return self.value(EFFECT, depth + 1)
        return apply("print", self.value(self.dice.choice([INTEGER, TEXT, TEST, CELL]), depth))

    def choice(self, kind: Kind, depth: int) -> Expression:
        if self.dice.chance(0.35):
            first = self.value(TEST if kind == EFFECT else kind, depth)
            return apply(self.dice.choice(["and", "or"]), first, self.value(kind, depth))
        return apply("if", *self.values((self.dice.choice([TEST, TEST, ANY]), kind, kind), depth))

    def do(self, kind: Kind, depth: int) -> Expression:
        return tree.Do(
            (self.value(self.dice.choice([ANY, EFFECT]), depth), *self.body(kind, depth))
        )

    def let(self, kind: Kind, depth: int) -> Expression:
        inner, bindings = self, []
        for bound in self.dice.some(1, 3, self.kind):
            bindings.append(tree.Binding(self.new_name(), inner.value(bound, depth)))
            inner = inner.within({bindings[-1].name: bound})
        return tree.Let(tuple(bindings), inner.body(kind, depth + 1))

    def named_call(self, kind: Kind, depth: int) -> Expression:
        functions = [(name, it) for name, it in self.scope.items() if isinstance(it, Function)]
        fitting = [(name, it) for name, it in functions if kind in (it.result, EFFECT)]
        if not fitting:
            return self.direct(kind, depth)
        return self.call(*self.dice.choice(fitting), depth)

    def call(self, name: str, function: Function, depth: int) -> Expression:
        operands = self.values(function.parameters, depth)
        if function.counts_down:
            lower = apply("-", Name(self.counter), Constant("1")) if self.counter else None
            operands = (lower or self.input(str(self.dice.randint(0, 6))), *operands[1:])
        return (
            apply("call", Name(name), *operands)
            if self.dice.chance(0.2)
            else apply(name, *operands)
        )

    def computed_call(self, kind: Kind, depth: int) -> Expression:
        parameters = self.dice.choice([self.signature().parameters, (INTEGER, INTEGER), (TEXT,)])
        callee = self.value(Function(parameters, kind), depth)
        operands = self.values(parameters, depth)
        if self.dice.chance(self.dice.daring / 4):
            return apply("call", callee, *operands[1:])
        return tree.Apply(callee, operands)

    def loop(self, kind: Kind, depth: int) -> Expression:
        """A local function that calls itself."""
        function = Function((INTEGER, kind, *self.dice.some(0, 2, self.kind)), kind, True)
        name, parameters = (
            self.dice.name("loop"),
            [self.dice.name("p") for _ in function.parameters],
        )
        body = self.recursion(parameters, function, {name: function}, depth)
        rounds = self.input(str(self.dice.choice([0, 1, 2, 3, 3, 7, 30, 200])))
        operands = self.values(function.parameters[1:], depth)
        return tree.Apply(tree.Fn(name, tuple(parameters), body), (rounds, *operands))

    def recursion(
        self, parameters: list[str], function: Function, cycle: dict[str, Function], depth: int
    ) -> tuple[Expression, ...]:
        """The body of a function that counts down, and calls those of `cycle`."""
        dice, kind = self.dice, function.result
        names: dict[str, Kind] = dict(zip(parameters, function.parameters, strict=True))
        inner = self.within(names, parameters[0])
        name = dice.choice(list(cycle))
        again = inner.call(name, cycle[name], depth)
        if dice.chance(0.4) or cycle[name].result != kind:
            result = tree.Binding(dice.name("x"), again)
            again = tree.Let(
                (result,), inner.within({result.name: cycle[name].result}).body(kind, 2)
            )
        elif dice.chance(0.5):
            again = tree.Do((inner.statement(depth), again))
        goes_on = apply(">", Name(parameters[0]), Constant("0"))
        if kind in (EFFECT, TEST):
            return (
                dice.choice(
                    [apply("and", goes_on, again), apply("or", apply("not", goes_on), again)]
                ),
            )
        return (apply("if", goes_on, again, self.within(names).value(kind, 1)),)
