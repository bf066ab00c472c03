"""A checked expression: its text, its type, and a closure that evaluates it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

from runner.mode import require

from .types import FLEXIBLE, INTEGERS, NEVER, NOTHING, RANGES, Type, is_topaz
from .universe import Universe
from .values import Value, checked

Frame = dict[str, Value]
Run = Callable[[Frame], Value]


class Shape(Enum):
    """Where the text needs parentheses."""

    CLOSED = "nowhere"
    CHAIN = "as a right operand"
    OPEN = "as a left operand, since it ends in a call that would take what follows"
    OPEN_CHAIN = "as either operand"


@dataclass(frozen=True)
class Code:
    text: str
    type: Type
    run: Run
    shape: Shape = Shape.OPEN
    literal: int | None = None
    results: tuple[tuple[Type, ...], Run] | None = None
    """For a call: the types of all its results, and a closure that gives the list of them."""


class Break(Exception):
    pass


class Return(Exception):
    def __init__(self, results: list[Value]) -> None:
        self.results = results


class Use(Enum):
    DROPPED = "the value is not used"
    VALUE = "it is"
    ENDING = "the expression is the function's last"


@dataclass
class Scope:
    """What is known at one place in a function."""

    universe: Universe
    variables: dict[str, Type]
    results: tuple[str, ...]
    result_types: tuple[Type, ...]
    making: Type | None = None
    is_reflector: bool = False
    narrowed: dict[str, Type] = field(default_factory=dict)
    clones: tuple[Type, ...] = ()
    """The types of the clones that are being made, which a frame holds as `clone N`."""
    is_in_loop: bool = False

    def fit(self, code: Code, place: Type) -> Code:
        if code.type == FLEXIBLE and place in INTEGERS:
            require(code.literal is None or code.literal in RANGES[place], "the literal must fit")
            return replace(code, type=place, run=lambda frame: checked(code.run(frame), place))
        require(self.universe.fits(code.type, place), "the value must fit")
        return code

    def unify(self, codes: Sequence[Code]) -> tuple[Type, list[Code]]:
        """The one type of the values, and the values as that."""
        common: Type = NEVER
        for code in codes:
            require(code.type != NOTHING, "a value is needed")
            if common == NEVER or (common == FLEXIBLE and code.type in INTEGERS):
                common = code.type
            elif is_topaz(common) and is_topaz(code.type):
                common = self.universe.common_base(common, code.type)
        return common, [self.fit(code, common) for code in codes]


def words(*parts: str | Code) -> str:
    return " ".join(filter(None, (it if isinstance(it, str) else it.text for it in parts)))


def bracketed(parts: Iterable[str | Code]) -> str:
    return f"[{words(*parts)}]"


def run_all(codes: Iterable[Code], frame: Frame) -> list[Value]:
    return [code.run(frame) for code in codes]
