"""The choices of one program, and what is in scope at a place in it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from runner import dice

from ..model import tree, types
from ..model.tree import Expression
from ..model.types import BOOLEAN, BYTE, INTEGER, NUMBER, PARAMETER, STRING, Type

# A small integer has 63 bits, a machine word 64, and an integer of the SSA 128.
WIDTHS = [8, 31, 32, 62, 62, 63, 63, 64, 64, 126, 127, 128]
EDGES = [sign << width for width in WIDTHS for sign in (1, -1)]
RANGES = [
    *(types.Integer(0, 1 << width) for width in (1, 8, 8, 16, 32, 32, 62, 63, 64, 64, 65)),
    *(types.Integer(-(1 << width), 1 << width) for width in (7, 31, 62, 63, 64)),
    *(types.Integer(edge - 3, edge + 3) for edge in (0, 1 << 62, 1 << 63, -1 << 63, 1 << 64)),
    *(types.NATURAL, types.NATURAL, types.Integer(5, 6), types.Integer(1000, 1010)),
]


class Dice(dice.Dice):
    """Each program gets a few types and constants of its own, so that they meet."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.is_tiny = self.chance(0.3)
        self.secrecy = self.choice([0.0, 0.0, 0.0, 0.5] if self.is_tiny else [0.0, 0.3, 0.6, 1.0])
        """The share of the constants that are hidden from the compiler."""
        self.largeness = self.choice([0.0, 0.1, 0.3, 0.6])
        """The share of the integers that lie at the edge of a representation."""
        self.edges = self.sample(EDGES, 3)
        self.integers = [INTEGER, INTEGER, *self.sample(RANGES, 2)]
        self.declarations = {"Option": types.OPTION}
        self.palette: list[Type] = [INTEGER, BOOLEAN, STRING, *self.integers]
        if self.is_tiny:
            self.palette = self.sample(self.palette[:4], self.randint(1, 2))
        self.density = 0.0
        """The share of the expressions that are plain operations, beyond their usual one."""
        if not self.is_tiny and self.chance(0.45):
            self.palette, self.density = self.focus() * 4 + [BOOLEAN], 0.7
        for _ in range(self.randint(0, 1) if self.is_tiny else self.randint(2, 6)):
            self.palette += [self.new_type(self.palette)] * 2

    def focus(self) -> list[Type]:
        """The types of a program that mostly does arithmetic, or grows lists from each other."""
        if self.chance(0.3):
            return [types.List(self.choice(self.palette))] * 3 + [STRING]
        self.largeness = max(self.largeness, 0.3)
        self.integers += self.sample(RANGES, 2)
        return [*self.integers, NUMBER]

    def integer(self, stated: types.Integer = INTEGER) -> int:
        if self.chance(self.largeness):
            value = self.choice(self.edges if self.chance(0.7) else EDGES) + self.jitter()
        else:
            value = self.randint(-2, self.choice([4, 12, 300]))
        ends = [x for x in (stated.low, stated.end and stated.end - 1) if x is not None]
        if ends and (value not in stated or self.chance(self.largeness)):
            end, step = self.choice(ends), self.jitter()
            value = next(x for x in (end + step, end - step, end) if x in stated)
        return value

    def one_of(self, *choices: Type) -> Type:
        return self.choice(choices)

    def new_type(self, known: list[Type]) -> Type:
        comparable = [part for part in known if types.is_comparable(part)]
        match self.weighted({"plain": 2, "list": 4, "tuple": 3, "function": 2, "algebraic": 3}):
            case "list":
                return types.List(self.choice([*known, BYTE]), self.choice([None] * 8 + [0, 2, 3]))
            case "tuple":
                return self.tuple_of(self.choices(known, k=self.choice([0, 1, 2, 2, 2, 2, 3, 3])))
            case "function" if self.chance(0.4):
                part = self.choice(comparable)
                return types.Function(part, part, self.arrow())
            case "function":
                return types.Function(self.choice(known), self.choice(known))
            case "algebraic":
                is_new = PARAMETER not in known and self.chance(0.6)
                declared = self.declare(comparable) if is_new else None
                declared = declared or self.choice(list(self.declarations.values()))
                return types.Algebraic(
                    declared.name, (self.choice(comparable),) * declared.is_generic
                )
        return self.one_of(NUMBER, NUMBER, types.BYTES, STRING)

    def tuple_of(self, parts: list[Type]) -> types.Tuple:
        unnamed = len(parts) if self.chance(0.6) else self.randint(0, len(parts) // 2)
        return types.Tuple(tuple(parts), (None,) * unnamed + tuple("abc"[unnamed : len(parts)]))

    def declare(self, known: list[Type]) -> types.Declaration:
        name, is_generic = self.name("T"), self.chance(0.3)
        itself = types.Algebraic(name, (PARAMETER,) * is_generic)
        parts, variants = [*known, *[PARAMETER] * 6 * is_generic], []
        for _ in range(self.randint(1, 4)):
            fields = self.choices(parts, k=self.randint(0, 3))
            payload = fields[0] if len(fields) == 1 else self.tuple_of(fields) if fields else None
            variants.append((self.name("case"), payload))
            parts += [itself, itself, types.List(itself)]
        self.declarations[name] = types.Declaration(name, is_generic, tuple(variants))
        return self.declarations[name]

    def arrow(self) -> str:
        return self.choice(["<->"] * 7 + [">->", "<-<", "<>-<>", *types.LAWS])


@dataclass(frozen=True)
class Recursion:
    """A function under way, and a smaller argument that its first parameter can take."""

    callee: Expression
    smaller: Expression


@dataclass(frozen=True)
class Context:
    dice: Dice
    depth: int = 0
    names: tuple[tree.Name, ...] = ()
    generics: tuple[tree.Def, ...] = ()
    local_types: tuple[Type, ...] = ()
    """In a generic function, some that mention its parameter."""
    recursions: tuple[Recursion, ...] = ()
    updatable: tuple[tree.Name, ...] = ()
    linear: frozenset[str] | None = None
    """Anywhere inside a janus: the variables in scope that are linear."""
    laws: str = ""
    """What each step of a pattern or a linear expression must obey, as a call that consumes."""

    def deeper(self) -> "Context":
        return replace(self, depth=self.depth - 1)

    def seeing(self, variables: Iterable[tree.Bind | tree.Name]) -> "Context":
        new = (tree.Name(x.type, x.name) for x in variables if x.name != tree.WILDCARD)
        return replace(self, names=(*self.names, *new))

    def any_type(self) -> Type:
        if self.names and self.dice.chance(0.25):
            return self.dice.choice(self.names[-4:]).type
        return self.dice.choice([*self.dice.palette, *self.local_types])

    def comparable_type(self) -> Type:
        while not types.is_comparable(found := self.any_type()):
            pass
        return found

    def variants(self, algebraic: types.Algebraic) -> list[tuple[str, Type | None]]:
        return types.variants(algebraic, self.dice.declarations)

    def variable(self, wanted: Type) -> tree.Name | None:
        """The latest are the likeliest."""
        fitting = [name for name in self.names if name.type == wanted]
        return self.dice.choice(fitting + fitting[-3:] * 2) if fitting else None

    def binder(self, stated: Type) -> tree.Bind:
        return tree.Bind(types.widened(stated), self.dice.name("x"))


def integer(value: int) -> Expression:
    return tree.Literal(INTEGER, value)


def arithmetic(operator: str, left: Expression, right: Expression | int) -> Expression:
    right = integer(right) if isinstance(right, int) else right
    is_number = operator == "/" or NUMBER in (left.type, right.type)
    return tree.Binary(NUMBER if is_number else left.type, operator, left, right)


def comparison(operator: str, left: Expression, right: Expression | int) -> Expression:
    return tree.Binary(BOOLEAN, operator, left, integer(right) if isinstance(right, int) else right)


def pair(*parts: Expression) -> tree.TupleOf:
    return tree.TupleOf(types.tuple_of(*(part.type for part in parts)), parts)


def converted(operand: Expression, target: Type) -> Expression:
    return tree.Convert(types.widened(target), operand, target)


def function_type(function: Expression) -> types.Function:
    assert isinstance(function.type, types.Function)
    return function.type


def call(callee: Expression, argument: Expression) -> tree.Call:
    return tree.Call(types.widened(function_type(callee).output), callee, argument)


def reverse(janus: Expression) -> Expression:
    mirror = types.reversed_type(janus.type)
    assert mirror
    return tree.Reverse(mirror, janus)


def constructor(name: str, payload: Type, algebraic: Type) -> Expression:
    return tree.Variant(types.Function(payload, algebraic, "<->"), name)
