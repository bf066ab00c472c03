"""Random expressions of a wanted type."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from guest.outcome import is_scalar_value

from . import operators, tree
from .calls import ABSTRACT
from .plan import TABLE, ZERO, Plan
from .tree import Expression, Infix, Listing, Literal, Path, To, call
from .types import (
    ANY,
    BIT,
    BYTES,
    CARRIED,
    CHAR,
    FLEXIBLE,
    I16,
    INT,
    INTEGERS,
    RANGES,
    REAL,
    SCALARS,
    SYMBOL,
    TEXT,
    Array,
    Map,
    Type,
    is_reference,
    is_topaz,
)
from .universe import Action, allowed

WORDS = ["alpha", "ab", "length", "size", "label"]
Maker = Callable[[Type, int], Expression | None]


def number(value: int) -> Literal:
    return Literal(FLEXIBLE, value)


class Expressions(ABC):
    """For one function. A value is *placed* if it goes where it is told its type."""

    def __init__(self, plan: Plan, variables: dict[str, Type]) -> None:
        self.plan, self.dice, self.variables = plan, plan.dice, variables
        self.counters: list[str] = []
        """The variables that loops and recursions count with, which nothing else assigns."""
        self.reads = True
        """Whether variables have their values yet."""
        self.makeable = [name for name in plan.types if name not in ABSTRACT]

    @abstractmethod
    def branching(self, type: Type, depth: int, placed: bool) -> Expression: ...

    def value(self, type: Type, depth: int, placed: bool = True) -> Expression:
        dice = self.dice
        if depth <= 0 or dice.chance(0.15):
            return self.leaf(type, placed)
        if dice.chance(0.14):
            return self.branching(type, depth - 1, placed)
        makers: dict[Maker, float] = {self.computed: 8, self.function_call: 3, self.action_call: 3}
        makers |= {self.assignment: 0.7, self.path: 2}
        made = dice.weighted(makers)(type, depth - 1) or self.computed(type, depth - 1)
        return made or self.leaf(type, placed)

    def exact(self, type: Type, depth: int) -> Expression:
        return self.value(type, depth, placed=False)

    def leaf(self, type: Type, placed: bool = True) -> Expression:
        found = self.path(type, 0) if self.reads and self.dice.chance(0.65) else None
        return found or self.constant(type, placed)

    def constant(self, type: Type, placed: bool = True) -> Expression:
        dice = self.dice
        if type in INTEGERS:
            integer = self.input(dice.integer(RANGES[type][0], RANGES[type][-1]))
            is_bare = type == INT or (placed and isinstance(integer, Literal))
            return integer if is_bare else To(type, integer)
        if type == REAL:
            real = Literal(REAL, dice.real())
            return Infix("-", real, To(REAL, self.zero())) if dice.hides() else real
        if type == BIT:
            truth = dice.chance(0.5)
            return To(BIT, self.input(int(truth))) if dice.hides() else Literal(BIT, truth)
        if type == CHAR:
            code = dice.choice([*map(ord, dice.text()), abs(dice.integer(0, 0x10FFFF))])
            return Literal(CHAR, code if is_scalar_value(code) else 0)
        if type in (TEXT, BYTES):
            text = Literal(TEXT, dice.text() + "-é1" * dice.chance(0.85))
            return text if type == TEXT else To(BYTES, text)
        if type == SYMBOL:
            return Literal(SYMBOL, dice.choice(WORDS))
        if isinstance(type, Array) and placed:
            items = dice.some(0 if dice.dares() else 3, 4, lambda: self.leaf(type.item))
            return Listing(dice.choice(["", "reduce"]), items)
        return self.made(type, 0) if is_topaz(type) else self.plan.field_of(type)

    def zero(self) -> Expression:
        if self.plan.is_tiny:
            return To(INT, Infix("/", call("length-of", call("script-args")), number(9)))
        return ZERO

    def input(self, integer: int) -> Expression:
        return Infix("xor", number(integer), self.zero()) if self.dice.hides() else number(integer)

    def path(self, type: Type, depth: int, is_target: bool = False) -> Path | None:
        plan, goes_far = self.plan, self.dice.chance(0.3)
        roots = [(Path(name), it) for name, it in self.variables.items()] * 2
        roots += [(Path(TABLE, (name,)), it) for name, it in plan.fields.items()]
        found = [
            (root, steps)
            for root, root_type in roots
            if not (is_target and root.head in self.counters)
            for steps, end in plan.routes(root_type)
            if (end == type if is_target else plan.fits(end, type)) and (len(steps) < 2 or goes_far)
        ]
        if not found:
            return None
        path, steps = self.dice.choice(found)
        for index, step in enumerate(steps, 1):
            appends = is_target and index == len(steps) and self.dice.chance(0.4)
            path = Path(path.head, (*path.steps, self.step(path, step, depth, appends)))
        return path

    def step(
        self, path: Path, step: str | Array | Map, depth: int, appends: bool
    ) -> str | Expression:
        if isinstance(step, Array):
            return call("length-of", path) if appends else self.index(depth)
        return self.key(step.key, depth) if isinstance(step, Map) else step

    def index(self, depth: int) -> Expression:
        dice = self.dice
        if dice.dares():
            return self.exact(dice.choice(INTEGERS), depth)
        if self.counters and dice.chance(0.6):
            counter = Path(dice.choice(self.counters))
            return Infix(dice.choice("+-*"), counter, number(1)) if dice.chance(0.3) else counter
        return self.input(dice.choice([0, 0, 1, 1, 2]))

    def usual_keys(self, type: Type) -> list[Expression]:
        """Those that most maps have."""
        if type in INTEGERS:
            return [number(0), number(1), number(2)]
        literals: dict[Type, list[float | str]] = {TEXT: ["", "é", "ab"], REAL: [0.0, -0.0, 1.5]}
        return [Literal(type, it) for it in literals.get(type, [])] or [self.plan.field_of(type)]

    def key(self, type: Type, depth: int) -> Expression:
        is_usual = self.dice.chance(0.85 - self.dice.daring)
        return self.dice.choice(self.usual_keys(type)) if is_usual else self.value(type, depth)

    def assignment(self, type: Type, depth: int) -> Expression | None:
        target = self.path(type, depth, is_target=True)
        return target and tree.Assign(target, self.value(type, depth))

    def computed(self, type: Type, depth: int) -> Expression | None:
        dice = self.dice
        if type in (*SCALARS, TEXT, BYTES) and dice.chance(0.5 if type in (CHAR, BYTES) else 0.2):
            return self.conversion(type, depth)
        if type == BIT:
            return self.test(depth)
        if type in SCALARS:
            return self.arithmetic(type, depth)
        if type == SYMBOL:
            return call("str-to-symbol", Literal(TEXT, dice.choice([*WORDS, "Ab", "AB", "Été"])))
        if type == TEXT and dice.chance(0.75):
            spelled = call("symbol-to-str", self.value(SYMBOL, depth), number(int(dice.dares())))
            joined = Listing("rejoin", dice.some(0, 3, lambda: self.value(TEXT, depth)))
            lowered, line = call("lowercase", self.value(TEXT, depth)), call("read-line")
            texts: dict[Expression, float] = {joined: 8, lowered: 2, spelled: 1, line: 0.5}
            return dice.weighted(texts)
        if isinstance(type, Array):
            maps = [it for it in self.plan.palette if isinstance(it, Map) and it.key == type.item]
            if maps and dice.chance(0.4):
                return call("keys-of", self.exact(dice.choice(maps), depth))
            word = dice.choice(["copy-array", "copy-array", "shift-array"])
            return call(word, self.exact(type, depth), self.index(depth), self.index(depth))
        return self.made(type, depth) if is_topaz(type) else None

    def arithmetic(self, type: Type, depth: int) -> Expression:
        dice = self.dice
        if type in INTEGERS and dice.chance(0.12):
            length = call("length-of", self.exact(dice.choice([TEXT, *self.plan.palette]), depth))
            return Infix(dice.choice("+-*"), length, self.exact(type, depth))
        table = operators.ON_INTEGERS if type in INTEGERS else operators.ON_REALS
        symbols = [*operators.EXTREMES, *([*table, "+", "-"] * 2 if type != CHAR else [])]
        return Infix(dice.choice(symbols), *self.operands(type, depth))

    def operands(self, type: Type, depth: int) -> tuple[Expression, Expression]:
        if type in INTEGERS and self.dice.chance(0.3):
            return self.value(type, depth), self.exact(type, depth)
        return self.exact(type, depth), self.value(type, depth)

    def test(self, depth: int) -> Expression:
        dice, plan = self.dice, self.plan
        match dice.randint(0, 9):
            case 0:
                return Listing(
                    dice.choice(["any", "all"]), dice.some(0, 3, lambda: self.condition(depth))
                )
            case 1:
                return call("not", self.condition(depth))
            case 2:
                return Infix(dice.choice([*operators.BITWISE]), *self.operands(BIT, depth))
            case 3 if is_reference(type := plan.type()):
                return call("same?", self.exact(type, depth), self.exact(type, depth))
            case 4:
                return Infix(dice.choice(["=", "<>"]), *self.operands(SYMBOL, depth))
        compared = dice.choice([plan.scalar(), plan.scalar(), plan.scalar(), TEXT, BYTES])
        return Infix(dice.choice([*operators.COMPARISONS]), *self.operands(compared, depth))

    def condition(self, depth: int) -> Expression:
        maps = [it for it in self.plan.palette if isinstance(it, Map)]
        if not maps or self.dice.chance(0.7):
            test = self.value(BIT, depth)
            return (
                call("not", Infix("=", test, Literal(BIT, False)))
                if isinstance(test, tree.Paren)
                else test
            )
        type = self.dice.choice(maps)
        holder = self.path(type, 0) or self.plan.field_of(type)
        entry = Path(holder.head, (*holder.steps, self.key(type.key, depth)))
        names = [
            n for n, it in self.variables.items() if it == type.value and n not in self.counters
        ]
        return tree.Assign(Path(self.dice.choice(names)), entry) if names else entry

    def conversion(self, type: Type, depth: int) -> Expression:
        dice, plan = self.dice, self.plan
        boxes = [name for name in self.makeable if plan.types[name].find(type) and name != "word!"]
        if boxes and plan.actions and dice.chance(0.4):
            return To(type, self.exact(ANY if dice.dares() else dice.choice(boxes), depth))
        if type in (*INTEGERS, REAL) and dice.chance(0.2):
            return To(type, To(TEXT, self.exact(dice.choice([type, type, TEXT]), depth)))
        sources: dict[Type, tuple[Type, ...]] = {TEXT: (*SCALARS, BYTES, TEXT), BYTES: (TEXT,)}
        sources |= dict.fromkeys(INTEGERS, SCALARS)
        return To(type, self.exact(dice.choice(sources.get(type, (*INTEGERS, type))), depth))

    def made(self, type: Type, depth: int) -> Expression:
        dice, plan = self.dice, self.plan
        names = [name for name in self.makeable if plan.fits(name, type)]
        if type == "datatype!" or (type == ANY and dice.chance(0.05)):
            return call("type-of", self.exact(dice.choice(self.makeable), depth))
        if not names:
            return plan.field_of(type)
        if type == ANY and dice.chance(0.05):
            return call("none")
        name = dice.choice(names + [name for name in names if name in plan.own_types] * 2)
        if (depth > 0 or name == "block!") and dice.chance(0.7 if name == "block!" else 0.3):
            return self.clone(name, depth)
        maker = plan.types[name].find("make")
        parameters = list(maker.parameters.values()) if maker else []
        is_boxable = all(is_topaz(it) or it in (*CARRIED.values(), I16) for it in parameters)
        if len(parameters) > 1 and is_boxable and depth > 0 and dice.chance(0.6):
            boxes = {bare: carrier for carrier, bare in CARRIED.items()} | {I16: "integer!"}
            items = tuple(
                self.value(ANY if dice.dares() else boxes.get(it, it), 0) for it in parameters
            )
            values = tree.Assign(Path("values"), Listing("", items[dice.dares() :]))
            return tree.Make(name, (tree.Clone(tree.Make("block!", ()), (values,)),), True)
        with self.restricted(name if depth <= 0 else ""):
            return tree.Make(name, tuple(self.value(it, depth) for it in parameters))

    @contextmanager
    def restricted(self, name: str) -> Iterator[None]:
        """Only the types before this one may be made meanwhile, so that nesting ends."""
        makeable = self.makeable
        self.makeable = makeable[: makeable.index(name)] if name in makeable else makeable
        self.makeable = self.makeable or makeable[:1]
        yield
        self.makeable = makeable

    def clone(self, name: str, depth: int) -> Expression:
        original = self.exact(name, depth) if depth > 0 else tree.Make(name, ())
        properties, outer = self.plan.types[name].properties, self.variables
        chosen = [it for it in properties if self.dice.chance(0.2 if it == "pos" else 0.7)]
        self.variables = {it: type for it, type in outer.items() if it != "value"}
        self.variables |= {it: type for it, type in properties.items() if it != "value"}
        with self.restricted(name):
            made = tuple(tree.Assign(Path(it), self.value(properties[it], depth)) for it in chosen)
        self.variables = outer
        return tree.Clone(original, made)

    def function_call(self, type: Type, depth: int) -> Expression | None:
        functions = self.plan.functions
        names = [
            n for n, it in functions.items() if it.results and self.plan.fits(it.results[0], type)
        ]
        return self.call(self.dice.choice(names), depth) if names else None

    def call(self, name: str, depth: int) -> tree.Call:
        arguments = [self.value(it, depth) for it in self.plan.functions[name].parameters.values()]
        if name in self.plan.recursive:
            arguments[0] = self.input(self.dice.choice([0, 1, 2, 3, 9]))
        return call(name, *arguments)

    def action_call(self, type: Type, depth: int) -> Expression | None:
        fitting = [
            it
            for it in self.plan.actions
            if it.results and self.plan.fits(it.result_types[0], type)
        ]
        return self.perform(self.dice.choice(fitting), depth) if fitting else None

    def perform(self, action: Action, depth: int) -> tree.Call:
        dice, ports, types = self.dice, action.parameters, self.plan.types
        arguments = [self.argument(allowed(port), depth) for port in ports]
        if not action.native and (
            able := [it for it in self.makeable if types[it].find(action.name)]
        ):
            arguments[0] = self.argument([*able], depth)
        if dice.chance(0.5):
            return call(action.name, *arguments)
        named = [
            tree.Assign(Path(port.name), it) for port, it in zip(ports, arguments, strict=True)
        ]
        options = named[action.mandatory :]
        options = dice.sample(options, dice.randint(0, len(options)))
        return tree.Call(action.name, tuple(arguments[: action.mandatory]), tuple(options))

    def argument(self, listed: list[Type], depth: int) -> Expression:
        dice = self.dice
        type = ANY if dice.dares() else dice.choice(listed)
        if type == "word!" and dice.chance(0.8):
            return self.constant(SYMBOL)
        bare = self.plan.carried() if type == ANY else CARRIED.get(type, type)
        return self.exact(bare if dice.chance(0.6) else type, depth)
