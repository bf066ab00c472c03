"""The six forms of expression, and their evaluation."""

from __future__ import annotations

from dataclasses import dataclass, field

from guest.outcome import Raised, World

from .primitives import PRIMITIVES, Value, as_value, is_true, text
from .space import Cell


@dataclass(eq=False)
class Literal:
    value: str | Cell
    cell_name: str = ""


@dataclass(eq=False)
class Primitive:
    cookie: str


@dataclass(eq=False)
class Denoter:
    name: str


@dataclass(eq=False)
class Sequence:
    members: list[Form]


@dataclass(eq=False)
class Abstraction:
    name: str
    parameters: list[Denoter]
    body: Sequence = field(default_factory=lambda: Sequence([]))


@dataclass(eq=False)
class Application:
    operator: Primitive | Abstraction
    operands: list[Form]
    line: int = 0


Form = Literal | Primitive | Denoter | Sequence | Abstraction | Application
Bindings = dict[Denoter, Value]


@dataclass(eq=False)
class Closure:
    code: Primitive | Abstraction
    bindings: Bindings


def evaluate(form: Form, bindings: Bindings, world: World) -> Value:
    """A form in tail position takes another round of the loop."""
    while True:
        match form:
            case Literal(value):
                return value
            case Denoter():
                return bindings[form]
            case Primitive() | Abstraction():
                return Closure(form, bindings)
            case Sequence(members):
                operands_of(members[:-1], bindings, world)
                form = members[-1]
            case Application(Primitive("if"), [test, then, otherwise]):
                form = then if is_true(operands_of([test], bindings, world)[0]) else otherwise
            case Application(Primitive("and" | "or" as cookie), [first, second]):
                [value] = operands_of([first], bindings, world)
                if is_true(value) == (cookie == "or"):
                    return value
                form = second
            case Application(operator, operands, line):
                world.spend()
                values = operands_of(operands, bindings, world)
                try:
                    callee = callee_of(Closure(operator, bindings), values)
                    if isinstance(callee.code, Primitive):
                        return perform(callee.code.cookie, values, world)
                except Raised as raised:
                    raised.line = line
                    raise
                form = callee.code.body
                bindings = callee.bindings | dict(zip(callee.code.parameters, values, strict=True))


def operands_of(forms: list[Form], bindings: Bindings, world: World) -> list[Value]:
    world.depth += 1
    values = [evaluate(form, bindings, world) for form in forms]
    world.depth -= 1
    return values


def callee_of(operator: Closure, values: list[Value]) -> Closure:
    """For `call`, takes the function from the front of the values."""
    if not (isinstance(operator.code, Primitive) and operator.code.cookie == "call"):
        return operator
    if not isinstance(callee := values.pop(0), Closure):
        raise Raised("not a function")
    if len(values) != arity(callee.code):
        raise Raised("wrong number of arguments")
    return callee


def arity(code: Primitive | Abstraction) -> int:
    if isinstance(code, Primitive):
        return len(PRIMITIVES[code.cookie].operands)
    return len(code.parameters)


def perform(cookie: str, values: list[Value], world: World) -> Value:
    if cookie == "concat":
        return as_value("".join(map(text, values)))
    return PRIMITIVES[cookie].apply(world, values)
