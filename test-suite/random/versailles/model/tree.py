"""The tree of a program. A pattern is an expression with binders in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property

from .types import Declaration, Function, Tuple, Type

WILDCARD = "_"


@dataclass(frozen=True)
class Expression:
    type: Type
    """Always widened."""

    @cached_property
    def binders(self) -> tuple["Bind", ...]:
        if isinstance(self, Bind):
            return (self,)
        return tuple(binder for part in linear_positions(self) for binder in part.binders)


@dataclass(frozen=True)
class Literal(Expression):
    value: int | Fraction | str


@dataclass(frozen=True)
class HiddenZero(Expression):
    """A zero that the compiler cannot know."""


@dataclass(frozen=True)
class Name(Expression):
    name: str


@dataclass(frozen=True)
class Instance(Expression):
    """A generic function, which is called at once."""

    name: str
    argument: Type | None
    """`None` where it is inferred."""


@dataclass(frozen=True)
class Bind(Expression):
    """It binds in a pattern, and consumes in a linear expression."""

    name: str


@dataclass(frozen=True)
class Prelude(Expression):
    """A function of the prelude, with its first group of arguments if it has several."""

    name: str
    arguments: tuple[Expression, ...] = ()


@dataclass(frozen=True)
class Variant(Expression):
    """A value, or the janus from a payload."""

    name: str


@dataclass(frozen=True)
class TupleOf(Expression):
    parts: tuple[Expression, ...]
    is_long: bool = False


@dataclass(frozen=True)
class Field(Expression):
    operand: Expression
    position: int


@dataclass(frozen=True)
class Splice(Expression):
    operand: Expression


@dataclass(frozen=True)
class ListOf(Expression):
    items: tuple[Expression, ...]


@dataclass(frozen=True)
class Text(Expression):
    pieces: tuple[Expression, ...]


@dataclass(frozen=True)
class Unary(Expression):
    operator: str
    operand: Expression


@dataclass(frozen=True)
class Binary(Expression):
    """Besides the operators, `..` counts and `()` indexes."""

    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Choice(Expression):
    condition: Expression
    then: Expression
    otherwise: Expression


@dataclass(frozen=True)
class When(Expression):
    operand: Expression
    condition: Expression


@dataclass(frozen=True)
class Convert(Expression):
    operand: Expression
    target: Type


@dataclass(frozen=True)
class Bounded(Expression):
    """Converts to a `Range` or a `Vector` whose bounds or length are computed."""

    operand: Expression
    bounds: tuple[Expression, ...]


@dataclass(frozen=True)
class Call(Expression):
    callee: Expression
    argument: Expression


@dataclass(frozen=True)
class Reverse(Expression):
    operand: Expression


@dataclass(frozen=True)
class Case:
    pattern: Expression
    body: Expression
    statements: "Body" = ()
    """The linear statements of a janus, of which `body` is the result."""


class Form(Enum):
    LAMBDA = auto()
    GROUP = auto()
    """A lambda that a `def` writes as a group of parameters."""
    BRACES = auto()
    APPLIED = auto()
    """Braces after their argument and a dot."""


@dataclass(frozen=True)
class Cases(Expression):
    type: Function
    cases: tuple[Case, ...]
    form: Form

    @property
    def in_braces(self) -> bool:
        return self.form in (Form.BRACES, Form.APPLIED)

    @property
    def has_parameters(self) -> bool:
        return self.form == Form.GROUP and is_group(self.cases[0].pattern)

    @property
    def has_result_list(self) -> bool:
        """Whether a `def` of it can name its reverse."""
        body = self.cases[0].body
        if self.type.is_janus:
            return self.has_parameters and is_group(body)
        is_curried = isinstance(body, Cases) and body.type == self.type.output
        return (
            self.has_parameters and is_curried and isinstance(body, Cases) and body.has_result_list
        )


@dataclass(frozen=True)
class Block(Expression):
    statements: "Body"
    result: Expression


@dataclass(frozen=True)
class Collect(Expression):
    statements: "Body"


class Statement:
    pass


Body = tuple[Statement, ...]


@dataclass(frozen=True)
class Let(Statement):
    pattern: Expression
    value: Expression


@dataclass(frozen=True)
class Update(Statement):
    """Ends the scope of a variable of its block, and binds it again."""

    name: str
    value: Expression


@dataclass(frozen=True)
class Require(Statement):
    condition: Expression


@dataclass(frozen=True)
class Yield(Statement):
    value: Expression


@dataclass(frozen=True)
class Memo(Statement):
    """`remember` or `forget`."""

    forgets: bool
    name: str
    value: Expression
    is_default: bool = False


class Generic(Enum):
    IMPLICIT = auto()
    EXPLICIT = auto()


@dataclass(frozen=True)
class Def(Statement):
    name: str
    stated: Type
    value: Expression | None
    """`None` declares it."""
    is_inferred: bool = False
    """Whether to leave out the type of its result, where the value tells it."""
    generic: Generic | None = None
    reverse: str | None = None


@dataclass(frozen=True)
class If(Statement):
    condition: Expression
    then: Body
    otherwise: Body
    assertion: Expression | None = None


@dataclass(frozen=True)
class For(Statement):
    pattern: Expression
    items: Expression
    body: Body


@dataclass(frozen=True)
class Loop(Statement):
    entry: Expression | None
    first: Body
    exit: Expression
    second: Body


@dataclass(frozen=True)
class LumiCall:
    name: str
    is_reversed: bool
    arguments: tuple[bool | int | float | bytes | None, ...]
    """`None` stands for the latest handle of its type."""
    is_hidden: bool = False
    is_early: bool = False
    """Whether the initializer of a global makes it."""
    is_caught: bool = True


@dataclass(frozen=True)
class Program:
    types: tuple[Declaration, ...]
    module: Body
    main: Body
    calls: tuple[LumiCall, ...] = ()
    """If it has any, its main program is Lumi."""
    is_inline: bool = False
    """Whether the module stands in the file of `main`."""
    is_alone: bool = True
    """Whether it has an executable to itself. Only a Lumi program can share one."""


def linear_positions(node: Expression) -> tuple[Expression, ...]:
    """The parts that may hold a binder."""
    match node:
        case TupleOf(_, parts, False) | ListOf(_, parts):
            return parts
        case Splice(_, part) | Unary(_, _, part) | When(_, part) | Convert(_, part):
            return (part,)
        case Bounded(_, part):
            return (part,)
        case Call(_, _, part) | Binary(_, "/", part) | Binary(_, "()", _, part):
            return (part,)
        case Binary(_, "+" | "-" | "*" | "xor" | "++", left, right):
            return (left, right)
    return ()


def is_group(node: Expression) -> bool:
    """Whether it can be written as a list of parameters."""
    match node:
        case TupleOf(Tuple(_, names), parts) if len(parts) != 1 and not any(names):
            return all(isinstance(part, Bind) for part in parts)
    return isinstance(node, Bind)


def children(node: Expression) -> Iterator[Expression]:
    """Its operands, but nothing of its cases or statements."""
    for field in node.__match_args__:
        value = getattr(node, field)
        for part in value if isinstance(value, tuple) else (value,):
            if isinstance(part, Expression):
                yield part


def bodies(statement: Statement) -> list[Body]:
    match statement:
        case If(_, first, second) | Loop(_, first, _, second):
            return [first, second]
        case For(_, _, body):
            return [body]
    return []
