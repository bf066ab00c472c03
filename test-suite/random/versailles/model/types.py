"""Types, and the laws of their arrows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

PLAIN = "->"
LAWS = {
    "<->": "SCPQ",
    ">->": "SPQ",
    "<-<": "CPQ",
    ">-<": "PQ",
    "<>->": "P",
    "<-<>": "Q",
    "<>-<>": "",
}
MIRRORED = {">->": "<-<", "<-<": ">->", "<>->": "<-<>", "<-<>": "<>->"}


@dataclass(frozen=True)
class Simple:
    name: str


@dataclass(frozen=True)
class Integer:
    low: int | None = None
    end: int | None = None
    """The least integer above the range."""

    def __contains__(self, value: int) -> bool:
        return (self.low is None or self.low <= value) and (self.end is None or value < self.end)


@dataclass(frozen=True)
class List:
    item: "Type"
    length: int | None = None


@dataclass(frozen=True)
class Tuple:
    parts: tuple["Type", ...]
    names: tuple[str | None, ...]


@dataclass(frozen=True)
class Function:
    input: "Type"
    output: "Type"
    arrow: str = PLAIN

    @property
    def is_janus(self) -> bool:
        return self.arrow != PLAIN


@dataclass(frozen=True)
class Algebraic:
    name: str
    arguments: tuple["Type", ...] = ()


Type = Simple | Integer | List | Tuple | Function | Algebraic

BOOLEAN, STRING, NUMBER = Simple("Boolean"), Simple("String"), Simple("Number")
PARAMETER = Simple("A")
"""The type parameter of a generic function or type."""
INTEGER, NATURAL, BYTE = Integer(), Integer(0), Integer(0, 256)
BYTES, UNIT = List(BYTE), Tuple((), ())


@dataclass(frozen=True)
class Declaration:
    """An algebraic type. Its first variant is not recursive."""

    name: str
    is_generic: bool
    variants: tuple[tuple[str, Type | None], ...]


OPTION = Declaration("Option", True, (("nothing", None), ("some", PARAMETER)))


def tuple_of(*parts: Type) -> Tuple:
    return Tuple(parts, (None,) * len(parts))


def widened(stated: Type) -> Type:
    """The type of an expression: ranges stay only under lists, algebraic types and arrows."""
    match stated:
        case Integer():
            return INTEGER
        case List(item):
            return List(item)
        case Tuple(parts, names):
            return Tuple(tuple(map(widened, parts)), names)
    return stated


def reversed_type(function: Type) -> Function | None:
    """The type of `~f`, for a janus or a plain function that leads to one."""
    if not isinstance(function, Function):
        return None
    if function.is_janus:
        return Function(function.output, function.input, mirrored(function.arrow))
    inner = reversed_type(function.output)
    return inner and replace(function, output=inner)


def mirrored(arrow: str) -> str:
    return MIRRORED.get(arrow, arrow)


def weakens(arrow: str, to: str) -> bool:
    return to == PLAIN or (arrow != PLAIN and set(LAWS[to]) <= set(LAWS[arrow]))


def instance(generic: Type, argument: Type) -> Type:
    match generic:
        case List(item, length):
            return List(instance(item, argument), length)
        case Tuple(parts, names):
            return Tuple(tuple(instance(part, argument) for part in parts), names)
        case Function(source, target, arrow):
            return Function(instance(source, argument), instance(target, argument), arrow)
        case Algebraic(name, arguments):
            return Algebraic(name, tuple(instance(part, argument) for part in arguments))
    return argument if generic == PARAMETER else generic


def variants(
    algebraic: Algebraic, declarations: Mapping[str, Declaration]
) -> list[tuple[str, Type | None]]:
    argument = algebraic.arguments[0] if algebraic.arguments else PARAMETER
    stated = declarations[algebraic.name].variants
    return [(name, payload and instance(payload, argument)) for name, payload in stated]


def parts_of(whole: Type) -> Iterator[Type]:
    """Itself, and all that it is written with."""
    yield whole
    match whole:
        case List(item):
            yield from parts_of(item)
        case Tuple(parts) | Algebraic(_, parts):
            yield from (inner for part in parts for inner in parts_of(part))
        case Function(source, target):
            yield from (*parts_of(source), *parts_of(target))


def is_comparable(whole: Type) -> bool:
    """No payload holds a function."""
    return not any(isinstance(part, Function) for part in parts_of(whole))
