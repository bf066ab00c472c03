"""Long loops over arrays, which an optimizer versions and vectorizes.

The arrays may be one and the same, may grow in the loop, and may be a little too short.
"""

from . import tree
from .expressions import number
from .plan import Plan
from .statements import Statements, counting, guarded
from .tree import Assign, Block, Expression, Infix, Listing, Literal, Path, To, call
from .types import BYTE, I16, I32, INT, RANGES, REAL, TEXT, Array, Type

ARRAYS = ("a", "b")
COUNTER, END, FACTOR, TOTAL = map(Path, ("i", "n", "k", "total"))


class Kernel:
    def __init__(self, plan: Plan) -> None:
        self.dice, self.inputs = plan.dice, Statements(plan, {}, None)
        self.item: Type = plan.dice.choice([INT, INT, I32, I16, BYTE, REAL])
        self.name = plan.dice.name("kernel")

    def functions(self) -> tuple[tree.Function, tree.Function]:
        """The loop, and a function without parameters that runs it and prints the arrays."""
        types = dict.fromkeys(ARRAYS, Array(self.item))
        ports = [tree.Port(name, (type,)) for name, type in types.items()]
        ports += [tree.Port(END.head, (INT,)), tree.Port(FACTOR.head, (self.item,))]
        result = tree.Port(TOTAL.head, (self.item,))
        kernel = tree.Function(self.name, tuple(ports), (result,), (), (self.loop(),))
        locals = tuple(tree.Variable(*it) for it in types.items())
        return kernel, tree.Function(f"run-{self.name}", (), (), locals, self.driver())

    def driver(self) -> Block:
        dice, hidden = self.dice, self.inputs.input
        rounds = dice.choice([3, 8, 17, 33, 64, 65, 130])
        fills = [
            self.fill(name, rounds * dice.choice([1, 1, 2]) + dice.jitter() + 1) for name in ARRAYS
        ]
        arrays = [Path(name) for name in dice.choice([ARRAYS, ARRAYS, ("a", "a")])]
        run = call(self.name, *arrays, hidden(rounds), To(self.item, hidden(dice.randint(0, 9))))
        return *fills, guarded(call("print", run)), *map(listing, ARRAYS)

    def fill(self, array: str, length: int) -> Expression:
        """The items rise and fall, at times just below the end of their type."""
        dice, period = self.dice, self.dice.randint(2, 120)
        base = RANGES.get(self.item, RANGES[INT])[-1] - period + 1 if dice.chance(0.15) else 0
        rise = Infix("//", Infix("*", COUNTER, number(dice.randint(1, 7))), number(period))
        store = Assign(Path(array, (COUNTER,)), To(self.item, Infix("+", rise, number(base))))
        return counting(COUNTER.head, self.inputs.input(length), (store,))

    def loop(self) -> Expression:
        dice = self.dice
        end = END if dice.chance(0.6) else call("length-of", Path(dice.choice(ARRAYS)))
        first, stride = number(dice.choice([0, 0, 0, 1, 2])), number(dice.choice([1, 1, 1, 2, 3]))
        start: Expression = first
        test, step = Infix(dice.choice(["<", "<", "<="]), COUNTER, end), "+"
        if dice.chance(0.25):
            start, test, step = Infix("-", end, number(1)), Infix(">=", COUNTER, first), "-"
        advance = Assign(COUNTER, Infix(step, COUNTER, stride))
        return tree.Loop(
            (Assign(COUNTER, start),), test, (advance,), dice.some(1, 3, self.statement)
        )

    def statement(self) -> Expression:
        dice = self.dice
        match dice.weighted({"store": 6, "sum": 3, "if": 2, "rare": 1}):
            case "store":
                return Assign(self.element(), self.value(2))
            case "sum":
                return Assign(TOTAL, Infix(self.operator(), TOTAL, self.value(1)))
            case "if":
                test = Infix(dice.choice(["<", ">=", "="]), self.element(), self.value(0))
                return tree.Either(test, (self.statement(),), None)
        when = Infix("=", COUNTER, number(dice.randint(0, 20)))
        return tree.Either(when, (self.disturbance(),), None)

    def disturbance(self) -> Expression:
        """What a loop must not assume away."""
        dice, array = self.dice, Path(self.dice.choice(ARRAYS))
        length = call("length-of", array)
        options: list[Expression] = [
            Assign(Path(array.head, (length,)), FACTOR),
            call("resize-array", array, Infix("+", length, number(dice.choice([-1, -5, 70])))),
            call("shift-array", array, number(0), number(2)),
            Assign(Path("a"), Path("b")),
            Assign(array, call("copy-array", array, number(1), length)),
            Assign(END, Infix("+", END, number(dice.jitter()))),
            Listing("inc", (COUNTER,)),
            call("break"),
        ]
        return dice.choice(options)

    def element(self) -> Path:
        dice = self.dice
        indices: dict[Expression, float] = {
            COUNTER: 8,
            Infix(dice.choice("+-"), COUNTER, number(dice.randint(1, 2))): 3,
            Infix("-", Infix("-", END, number(1)), COUNTER): 1,
            Infix(dice.choice(["*", "/", "//"]), COUNTER, number(2)): 1.5,
            Infix("+", COUNTER, COUNTER): 0.5,
            To(INT, Path("b", (COUNTER,))): 0.7,
            number(0): 0.7,
        }
        return Path(dice.choice(ARRAYS), (dice.weighted(indices),))

    def operator(self) -> str:
        others = [] if self.item == REAL else ["and", "xor", "/", "//", "min", "max"]
        return self.dice.choice(["+", "+", "+", "-", "*", *others])

    def value(self, depth: int) -> Expression:
        if depth > 0 and self.dice.chance(0.7):
            return Infix(self.operator(), self.value(depth - 1), self.value(depth - 1))
        constant = To(self.item, number(self.dice.randint(1, 3)))
        leaves: dict[Expression, float] = {self.element(): 5, FACTOR: 2, constant: 1}
        return self.dice.weighted(leaves | {To(self.item, COUNTER): 1})


def listing(array: str) -> Expression:
    item = Listing("rejoin", (To(TEXT, Path(array, (COUNTER,))), Literal(TEXT, " ")))
    items = counting(COUNTER.head, call("length-of", Path(array)), (call("prin", item),))
    return tree.Paren((items, call("print", Literal(TEXT, ""))))
