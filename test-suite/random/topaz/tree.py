"""A T-- program."""

from __future__ import annotations

from dataclasses import dataclass

from guest.host import LumiCall

from .types import Type


@dataclass(frozen=True)
class Literal:
    type: Type
    """`FLEXIBLE` for an integer. The value of a character is its code."""
    value: int | float | str


@dataclass(frozen=True)
class Path:
    """A variable, if it has no steps."""

    head: str
    steps: tuple[str | Expression, ...] = ()


@dataclass(frozen=True)
class Assign:
    target: Path
    value: Expression


@dataclass(frozen=True)
class Infix:
    """Also `min` and `max`."""

    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Call:
    """Of a function, an action, a native, or a built-in word that takes plain expressions."""

    callee: str
    arguments: tuple[Expression, ...] = ()
    options: tuple[Assign, ...] | None = None


@dataclass(frozen=True)
class Listing:
    """`reduce`, `rejoin`, `any`, `all` or `inc` with its block. No word means `reduce`."""

    word: str
    items: tuple[Expression, ...]


@dataclass(frozen=True)
class To:
    type: Type
    operand: Expression


@dataclass(frozen=True)
class Make:
    type: str
    arguments: tuple[Expression, ...]
    from_block: bool = False
    """Whether the one argument is a `block!` that holds the real ones."""


@dataclass(frozen=True)
class Clone:
    original: Expression
    assignments: tuple[Assign, ...]


@dataclass(frozen=True)
class Construct:
    """The end of a maker."""

    assignments: tuple[Assign, ...]


@dataclass(frozen=True)
class Set:
    names: tuple[str, ...]
    call: Call


@dataclass(frozen=True)
class Paren:
    body: Block


@dataclass(frozen=True)
class Either:
    condition: Expression
    then: Block
    otherwise: Block | None
    """None for `if`."""


@dataclass(frozen=True)
class Case:
    words: tuple[str, ...]
    body: Block


@dataclass(frozen=True)
class Switch:
    subject: Expression
    cases: tuple[Case, ...]
    default: Block | None
    """None for `switch-type`."""


@dataclass(frozen=True)
class Try:
    body: Block
    message: str
    handler: Block


@dataclass(frozen=True)
class Loop:
    """`while`, if it has no start and no step."""

    start: Block
    condition: Expression
    step: Block
    body: Block


Expression = (
    Literal
    | Path
    | Assign
    | Infix
    | Call
    | Listing
    | To
    | Make
    | Clone
    | Construct
    | Set
    | Paren
    | Either
    | Switch
    | Try
    | Loop
)
Block = tuple[Expression, ...]


@dataclass(frozen=True)
class Variable:
    name: str
    type: Type


@dataclass(frozen=True)
class Port:
    """A parameter or a result. Only those of definitions and natives may list several types."""

    name: str
    types: tuple[Type, ...]
    is_option: bool = False
    default: Literal | None = None


@dataclass(frozen=True)
class Function:
    name: str
    parameters: tuple[Port, ...]
    results: tuple[Port, ...]
    locals: tuple[Variable, ...]
    body: Block


@dataclass(frozen=True)
class Definition:
    name: str
    parameters: tuple[Port, ...]
    results: tuple[Port, ...]
    is_internal: bool = False


@dataclass(frozen=True)
class Conversion:
    target: Type
    body: Block


@dataclass(frozen=True)
class Reflector:
    name: str
    body: Block


@dataclass(frozen=True)
class Datatype:
    name: str
    base: str
    properties: tuple[Variable, ...]
    maker: Function | None = None
    conversions: tuple[Conversion, ...] = ()
    reflectors: tuple[Reflector, ...] = ()
    actions: tuple[Function, ...] = ()


@dataclass(frozen=True)
class Table:
    name: str
    fields: tuple[Variable, ...]


@dataclass(frozen=True)
class Program:
    definitions: tuple[Definition, ...] = ()
    types: tuple[Datatype, ...] = ()
    tables: tuple[Table, ...] = ()
    support: tuple[Function, ...] = ()
    natives: tuple[Function, ...] = ()
    has_own_symbols: bool = False
    """Whether it replaces `str-to-symbol`, which then runs before all else."""
    is_spread: bool = False
    """Whether its types lie in `types/`, and its tables and support functions in a module."""
    calls: tuple[LumiCall, ...] | None = None
    """What Lumi does with the module, or None for a whole program."""


def call(callee: str, *arguments: Expression) -> Call:
    return Call(callee, arguments)
