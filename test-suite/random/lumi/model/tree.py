"""The syntax of the programs. Marks are not part of it: they follow from the ranges."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from .ranges import WIDTHS, Range, symmetric, unsigned

ALIASES = {unsigned(w): f"Uint{w}" for w in WIDTHS} | {symmetric(w): f"Sint{w}" for w in WIDTHS}


@dataclass(frozen=True)
class Integer:
    range: Range
    name: str = ""
    """`Char` and `Byte` differ from `Uint8` as elements."""

    def __str__(self) -> str:
        return self.name or ALIASES.get(self.range, f"Int{{{self.range.low}:{self.range.high}}}")


@dataclass(frozen=True)
class Boolean:
    def __str__(self) -> str:
        return "Bool"


@dataclass(frozen=True)
class Array:
    element: Integer | Record
    length: int | None = None
    """`None` in a reference."""

    def __str__(self) -> str:
        length = f"{self.length}:" if self.length else ""
        return f"Array{{{length}{self.element}}}"


@dataclass(frozen=True)
class Text:
    kind: Literal["String", "Buffer"]
    capacity: int | None = None
    """`None` in a reference."""

    @property
    def element(self) -> Integer:
        return Integer(unsigned(8), "Char" if self.kind == "String" else "Byte")

    def __str__(self) -> str:
        return f"{self.kind}{{{self.capacity}}}" if self.capacity else self.kind


@dataclass(frozen=True)
class Record:
    name: str
    fields: tuple[Variable, ...]

    def __str__(self) -> str:
        return self.name


Type = Integer | Boolean | Array | Text | Record


@dataclass(frozen=True)
class Variable:
    name: str
    type: Type


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Field:
    holder: Place
    name: str


@dataclass(frozen=True)
class Index:
    sequence: Place
    index: Expression


@dataclass(frozen=True)
class Slice:
    sequence: Place
    start: Expression
    count: Expression


Place = Name | Field | Index | Slice


@dataclass(frozen=True)
class Constant:
    value: int


@dataclass(frozen=True)
class Length:
    sequence: Place


@dataclass(frozen=True)
class Unary:
    operator: str
    operand: Expression


@dataclass(frozen=True)
class Binary:
    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple[Value, ...]
    targets: tuple[Place, ...] = ()


Expression = Place | Constant | Length | Unary | Binary | Call


@dataclass(frozen=True)
class Comparison:
    """A chain, such as `a < b <= c`."""

    operators: tuple[str, ...]
    operands: tuple[Expression, ...]


@dataclass(frozen=True)
class Logical:
    operator: Literal["and", "or"]
    left: Condition
    right: Condition


@dataclass(frozen=True)
class Not:
    operand: Condition


Condition = Name | Comparison | Logical | Not


@dataclass(frozen=True)
class Converted:
    form: str
    """`clamp`, `clamp!` or `wraparound`."""
    operand: Expression


Value = Expression | Condition | Converted


@dataclass(frozen=True)
class Declare:
    """A primitive or an object in place; or, if an object has a value, a `user` reference."""

    variable: Variable
    value: Value | None = None
    on_heap: bool = False


@dataclass(frozen=True)
class NewArray:
    """An array on the heap, whose length is not a constant."""

    name: str
    element: Integer
    length: Expression


@dataclass(frozen=True)
class Assign:
    target: Place
    value: Value


@dataclass(frozen=True)
class Update:
    operator: str
    target: Place
    operand: Expression


@dataclass(frozen=True)
class Swap:
    left: Place
    right: Place


@dataclass(frozen=True)
class Edit:
    """A method call that changes a string or a buffer."""

    text: Name
    method: str
    argument: Value | None = None


Simple = Assign | Update | Swap | Edit | Call


@dataclass(frozen=True)
class IndirectCall:
    """Stores the function in a new `Func` variable, and calls that."""

    variable: str
    call: Call


@dataclass(frozen=True)
class Show:
    """Prints an integer, or the items of a sequence of integers."""

    value: Expression


@dataclass(frozen=True)
class Fill:
    """Sets item i to `first clamp+ ((step wraparound* i) mod period)`."""

    array: Place
    first: int
    step: int
    period: int


@dataclass(frozen=True)
class If:
    condition: Condition
    then: Block
    otherwise: Block = ()


@dataclass(frozen=True)
class Case:
    values: tuple[int, ...]
    body: Block
    falls_through: bool = False


@dataclass(frozen=True)
class Switch:
    subject: Expression
    cases: tuple[Case, ...]
    default: Block = ()


@dataclass(frozen=True)
class Count:
    """`for name in end`, `start:end` or `start:end:step`."""

    name: str
    bounds: tuple[Expression, ...]


@dataclass(frozen=True)
class Each:
    name: str
    sequence: Place


@dataclass(frozen=True)
class Repeat:
    times: Expression


@dataclass(frozen=True)
class Open:
    """`loop`, or `loop! limit`."""

    limit: Expression | None = None


Header = Count | Each | Repeat | Open


@dataclass(frozen=True)
class Loop:
    header: Header
    body: Block


@dataclass(frozen=True)
class While:
    condition: Condition


@dataclass(frozen=True)
class Assert:
    condition: Condition


@dataclass(frozen=True)
class Jump:
    keyword: str
    """`break`, `continue` or `return`."""


@dataclass(frozen=True)
class Raise:
    message: str


@dataclass(frozen=True)
class Try:
    body: Block
    message: str | None = None
    """The name for the error's message, which is printed. Without one there is no `catch`."""
    handler: Block = ()


@dataclass(frozen=True)
class IfError:
    statement: Simple
    failed: Block
    passed: Block = ()


Statement = (
    Simple
    | Declare
    | NewArray
    | IndirectCall
    | Show
    | Fill
    | If
    | Switch
    | Loop
    | While
    | Assert
    | Jump
    | Raise
    | Try
    | IfError
)
Block = tuple[Statement, ...]


@dataclass(frozen=True)
class Function:
    name: str
    parameters: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    raises: bool
    body: Block


@dataclass(frozen=True)
class Program:
    """One module. Its function `run` has `body` for its block."""

    records: tuple[Record, ...]
    globals: tuple[Declare, ...]
    functions: tuple[Function, ...]
    body: Block
