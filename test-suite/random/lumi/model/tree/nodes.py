"""Expressions, statements and items."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

from .types import Integer, Parameter, Record, Type, Variable


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Field:
    holder: Source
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
    receiver: Source | None = None
    bound: Record | None = None
    """The type whose very method is called, as in `Type.m(user obj)`."""


@dataclass(frozen=True)
class Base:
    """The receiver `base`."""


@dataclass(frozen=True)
class Create:
    type: Type
    arguments: tuple[Value, ...] = ()


@dataclass(frozen=True)
class Empty:
    """`_`"""


Source = Place | Call | Base | Create | Empty
"""What can give a reference."""


@dataclass(frozen=True)
class Decimal:
    text: str


@dataclass(frozen=True)
class Operation:
    """An operator on reals or `Long`s, a method of a number, or a function of `math`."""

    name: str
    operands: tuple[Expression, ...]


Expression = Place | Constant | Length | Unary | Binary | Call | Decimal | Operation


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


@dataclass(frozen=True)
class Usable:
    """`reference?`"""

    reference: Source


@dataclass(frozen=True)
class Same:
    """`left is right`"""

    left: Source
    right: Source


Condition = Name | Comparison | Logical | Not | Usable | Same


@dataclass(frozen=True)
class Converted:
    form: str
    """`clamp`, `clamp!` or `wraparound`."""
    operand: Expression


Value = Expression | Condition | Converted | Source


@dataclass(frozen=True)
class Declare:
    """An object that has a value is a `user` reference to that."""

    variable: Variable
    value: Value | None = None
    on_heap: bool = False
    """Written with `new`. Only if its type is a `Reference` may it be moved or assigned."""
    arguments: tuple[Value, ...] = ()
    """For the constructor of a new object."""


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
    """Prints a primitive, or the items of a sequence of integers."""

    value: Expression | Condition
    label: str = ""
    format: str = ""


@dataclass(frozen=True)
class Digest:
    """Prints one number that depends on every item of a sequence of integers."""

    sequence: Place


@dataclass(frozen=True)
class Fill:
    """Sets item i to `first clamp+ ((step wraparound* i) mod period)`."""

    array: Place
    first: Value
    step: int
    period: int


@dataclass(frozen=True)
class Nested:
    """`block`"""

    body: Block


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
    | Digest
    | Fill
    | Nested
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


class Reach(IntEnum):
    """What a call can do to the references of its caller."""

    NOTHING = 0
    DELETES = 1
    CHANGES_GLOBALS = 2


@dataclass(frozen=True)
class Function:
    name: str
    parameters: tuple[Variable, ...]
    outputs: tuple[Variable, ...]
    raises: bool
    body: Block
    reach: Reach = Reach.NOTHING
    """Not written out, but declared and checked as `raises` is."""
    receiver: str = ""
    """The access of a method's `self`."""
    dynamic: bool = False


@dataclass(frozen=True)
class Definition:
    kind: Literal["struct", "class", "dynamic"]
    name: str
    fields: tuple[Variable, ...] = ()
    methods: tuple[Function, ...] = ()
    """With `new` and `cleanup`."""
    base: Record | None = None
    parameters: tuple[Parameter, ...] = ()
    supports: tuple[Record, ...] = ()

    @property
    def type(self) -> Record:
        return Record(self.name, self.parameters)


@dataclass(frozen=True)
class Program:
    """One module. Its function `run` has `body` for its block."""

    definitions: tuple[Definition, ...]
    globals: Block
    functions: tuple[Function, ...]
    body: Block
