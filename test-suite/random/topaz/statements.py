"""Random statements, branches and bodies."""

from collections.abc import Callable

from . import tree
from .expressions import WORDS, Expressions, number
from .plan import ZERO, Plan
from .tree import Assign, Block, Expression, Infix, Literal, Path, To, call
from .types import (
    ANY,
    BIT,
    BYTES,
    CHAR,
    INT,
    INTEGERS,
    REAL,
    SCALARS,
    SYMBOL,
    TEXT,
    Array,
    Map,
    Type,
    is_topaz,
)

MESSAGE = "problem"


def guarded(*body: Expression) -> Expression:
    return tree.Try(body, MESSAGE, (call("print", Path(MESSAGE)),))


def counting(counter: str, end: Expression, body: Block) -> Expression:
    start, step = Assign(Path(counter), number(0)), tree.Listing("inc", (Path(counter),))
    return tree.Loop((start,), Infix("<", Path(counter), end), (step,), body)


def display(plan: Plan, type: Type, shown: Expression) -> Expression:
    """Prints a value. Each type that needs more than a line gets a function."""
    if type in (*SCALARS, TEXT):
        return call("print", shown)
    if type in (BYTES, SYMBOL):
        return call(
            "print",
            call("mold", shown) if type == BYTES else call("symbol-to-str", shown, number(0)),
        )
    if type not in plan.displays:
        parameter, body = tree.Port("it", (type,)), display_body(plan, type)
        plan.displays[type] = tree.Function(plan.dice.name("show"), (parameter,), (), (), body)
    return call(plan.displays[type].name, shown)


def display_body(plan: Plan, type: Type) -> Block:
    it, index = Path("it"), Path("index")
    if isinstance(type, Array):
        item = guarded(display(plan, type.item, Path("it", (index,))))
        return (counting("index", call("length-of", it), (item,)),)
    if isinstance(type, Map):
        key = Path("keys", (index,))
        pair = display(plan, type.key, key), display(plan, type.value, Path("it", (key,)))
        return Assign(Path("keys"), call("keys-of", it)), counting(
            "index", call("length-of", it), pair
        )
    properties = plan.types[type].properties if type in plan.own_types else {}
    flat = [
        display(plan, part, Path("it", (name,)))
        for name, part in properties.items()
        if part in (*SCALARS, TEXT)
    ]
    return guarded(call("print", call("mold", it))), *flat


class Statements(Expressions):
    def __init__(
        self, plan: Plan, variables: dict[str, Type], results: tuple[Type, ...] | None
    ) -> None:
        """`results` is None where nothing may `return`."""
        super().__init__(plan, variables)
        self.results = results
        self.locals: list[tree.Variable] = []
        self.loops = 0

    def declarations(self, count: int) -> Block:
        """Gives the function some variables. A few start as their zero."""
        statements: list[Expression] = []
        for type in self.dice.some(count // 2, count, self.plan.type):
            name, is_set = self.dice.name("v"), not self.dice.dares()
            self.reads = self.dice.chance(0.25)
            is_inferred = is_set and type in (INT, REAL, BIT, CHAR, TEXT)
            if is_set and (not isinstance(type, Map) or self.dice.chance(0.5)):
                statements.append(
                    Assign(Path(name), self.value(type, int(self.reads), not is_inferred))
                )
            self.variables[name] = type
            self.locals += [] if is_inferred else [tree.Variable(name, type)]
            statements += self.entries(Path(name), type)
        self.reads = True
        return tuple(statements)

    def entries(self, holder: Path, type: Type) -> Block:
        if not isinstance(type, Map):
            return ()
        keys = [*self.dice.some(0, 2, lambda: self.leaf(type.key)), *self.usual_keys(type.key)]
        paths = [Path(holder.head, (*holder.steps, key)) for key in keys]
        return tuple(Assign(path, self.leaf(type.value)) for path in paths)

    def block(self, depth: int, most: int = 3) -> Block:
        return self.dice.some(1, most, lambda: self.statement(depth))

    def statement(self, depth: int) -> Expression:
        kinds: dict[Callable[[int], Expression | None], float] = {self.show: 5, self.store: 7}
        kinds |= {self.edit: 2.5, self.increment: 1, self.invoke: 3}
        if depth > 0:
            kinds |= {self.branch: 3, self.loop: 2.5, self.guard: 2, self.early_exit: 0.7}
        return self.dice.weighted(kinds)(max(depth - 1, 0)) or self.show(depth)

    def show(self, depth: int) -> Expression:
        type = self.plan.type()
        shown = self.value(type, depth + 1, placed=False)
        return (
            call("prin", shown)
            if type in SCALARS and self.dice.chance(0.1)
            else display(self.plan, type, shown)
        )

    def store(self, depth: int) -> Expression | None:
        return self.assignment(self.plan.type(), depth + 1)

    def edit(self, depth: int) -> Expression:
        type = self.dice.choice([TEXT, BYTES, Array(ANY), *self.plan.palette * 3])
        holder = self.path(type, depth) or self.exact(type, depth)
        if isinstance(type, Map):
            return call("remove-key", holder, self.key(type.key, depth))
        if self.dice.chance(0.5):
            return call("shift-array", holder, self.index(depth), self.index(depth))
        return call(
            "resize-array",
            holder,
            Infix("+", self.index(depth), number(self.dice.choice([0, 2, 9]))),
        )

    def increment(self, depth: int) -> Expression | None:
        paths = self.dice.some(
            1, 2, lambda: self.path(self.dice.choice(INTEGERS), depth, is_target=True)
        )
        found = tuple(filter(None, paths))
        return tree.Listing("inc", found) if found else None

    def invoke(self, depth: int) -> Expression | None:
        dice, plan = self.dice, self.plan
        if plan.actions and dice.chance(0.6):
            action = dice.choice(plan.actions)
            made, results = self.perform(action, depth + 1), action.result_types
        elif plan.functions:
            name = dice.choice(list(plan.functions))
            made, results = self.call(name, depth + 1), plan.functions[name].results
        else:
            made, results = call("read-line"), (TEXT, BIT)
        if len(results) < 2:
            return display(plan, results[0], made) if results else made
        names = [dice.name("r") for _ in results]
        shown = (display(plan, type, Path(name)) for name, type in zip(names, results, strict=True))
        return tree.Paren((tree.Set(tuple(names), made), *shown))

    def guard(self, depth: int) -> Expression:
        return guarded(*self.block(depth))

    def branch(self, depth: int) -> Expression:
        if self.dice.chance(0.3):
            return tree.Either(self.condition(depth + 1), self.block(depth), None)
        return self.choice(lambda: self.block(depth, 2), depth + 1)

    def branching(self, type: Type, depth: int, placed: bool) -> Expression:
        def arm() -> Block:
            before = (self.statement(depth),) if self.dice.chance(0.3) else ()
            return *before, self.value(type, depth, placed)

        if self.dice.chance(0.25):
            return tree.Paren((self.statement(depth), *arm()))
        if self.dice.chance(self.dice.daring):
            return tree.Either(self.condition(depth), (self.jump(depth),), arm())
        return self.choice(arm, depth)

    def choice(self, arm: Callable[[], Block], depth: int) -> Expression:
        dice = self.dice
        match dice.randint(0, 6):
            case 0:
                return tree.Try(arm(), MESSAGE, (call("print", Path(MESSAGE)), *arm()))
            case 1:
                subject = self.value(SYMBOL, depth)
                cases = dice.some(1, 3, lambda: tree.Case(tuple(dice.sample(WORDS, 2)), arm()))
                return tree.Switch(subject, cases, arm())
            case 2 | 3:
                return self.switch_type(arm, depth)
        return tree.Either(self.condition(depth), arm(), arm())

    def switch_type(self, arm: Callable[[], Block], depth: int) -> Expression:
        dice, plan, outer = self.dice, self.plan, self.variables
        properties = {name for type in plan.types.values() for name in type.properties}
        names = [name for name, type in outer.items() if is_topaz(type) and name not in properties]
        name = dice.choice(names) if names and dice.chance(0.8) else ""
        subject = Path(name) if name else tree.Paren((self.exact(ANY, depth),))
        heirs = plan.heirs(outer.get(name, ANY))
        heirs += [it for it in heirs if it in plan.own_types] * 3
        cases = []
        for named in dice.some(1, 3, lambda: dice.some(1, 2, lambda: dice.choice(heirs))):
            self.variables = outer | ({name: named[0]} if name and len(named) == 1 else {})
            cases.append(tree.Case(tuple("any-" * dice.chance(0.5) + it for it in named), arm()))
        self.variables = outer
        cases += [] if dice.dares() else [tree.Case(("any-type!",), arm())]
        return tree.Switch(subject, tuple(cases), None)

    def loop(self, depth: int) -> Expression:
        dice, counter, outer = self.dice, self.dice.name("i"), self.variables
        array = self.path(dice.choice([TEXT, *self.plan.palette]), 0)
        end = self.input(dice.choice([0, 1, 3, 3, 3, 5, 20]))
        if array and dice.chance(0.5):
            end = Infix("min", call("length-of", array), self.input(12))
        self.variables, self.loops = outer | {counter: INT}, self.loops + 1
        self.counters.append(counter)
        body = self.block(depth)
        self.counters.pop()
        self.variables, self.loops = outer, self.loops - 1
        if dice.chance(0.7):
            return counting(counter, end, body)
        lower = Infix(">=", Assign(Path(counter), Infix("-", Path(counter), number(1))), number(0))
        return tree.Paren((Assign(Path(counter), end), tree.Loop((), lower, (), body)))

    def early_exit(self, depth: int) -> Expression:
        return tree.Either(self.condition(depth + 1), (self.jump(depth),), None)

    def jump(self, depth: int) -> Expression:
        dice = self.dice
        if self.loops and dice.chance(0.6):
            return call("break")
        if self.results is not None and dice.chance(0.6):
            return call("return", *(self.value(type, depth) for type in self.results))
        if dice.chance(0.3):
            kind, name = self.constant(SYMBOL), self.constant(SYMBOL)
            return call("cause-error", kind, name, self.argument([ANY], depth))
        return call("fail", self.value(TEXT, depth))

    def ending(self, names: list[str], depth: int) -> Block:
        """The last statements of a function with those results."""
        results = self.results or ()
        if results and self.dice.chance(0.2):
            assigned = (
                Assign(Path(n), self.value(it, depth)) for n, it in zip(names, results, strict=True)
            )
            return *assigned, call("prin", Literal(TEXT, ""))
        if len(results) == 1 and self.dice.chance(0.8):
            return (self.value(results[0], depth + 1),)
        return (call("return", *(self.value(it, depth) for it in results)),) if results else ()


def read_zero() -> Block:
    arguments = Assign(Path("arguments"), call("script-args"))
    return arguments, Assign(ZERO, To(INT, Path("arguments", (number(0),))))
