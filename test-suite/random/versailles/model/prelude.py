"""The functions of the prelude."""

import math
import re
from collections.abc import Callable

from runner.mode import Invalid

from . import types
from .values import (
    MOST_BITS,
    NO_MATCH,
    OUT_OF_RANGE,
    Closure,
    Failure,
    Tagged,
    Value,
    convert,
    limited,
    record,
    require,
    show,
)

Way = Callable[[Value], Value]

# The pattern runs the function, and a case catches the failure of its pattern.
ATTEMPT = """\
def attempt{A}(run: Unit -> A): Option(A) = ().{
    case (assume(_ -> (), run): A <>-<> Unit)(value) => some(value);
    case _ => nothing;
};
"""


def function(name: str, arguments: list[Value], stated: types.Function) -> Closure:
    if name in PLAIN:
        return Closure(stated, lambda argument: limited(PLAIN[name](argument)))
    forward, backward = JANUSES[name](*arguments)
    return Closure(stated, lambda x: limited(forward(x)), lambda y: limited(backward(y)))


def power(pair: Value) -> Value:
    base, exponent = pair.parts
    if abs(base) > 1 and exponent > MOST_BITS:
        raise Invalid("a power is too large")
    return base**exponent


def fail(message: str) -> Value:
    raise Failure(message)


def attempt(run: Closure) -> Tagged:
    try:
        return Tagged("some", run(record()))
    except Failure:
        return Tagged("nothing")


def unsigned(value: int, bits: int) -> int:
    require(0 <= value < 1 << bits, OUT_OF_RANGE)
    return value


def vector(items: list[Value], length: int) -> list[Value]:
    require(len(items) == length, OUT_OF_RANGE)
    return items


def muladd(k: int) -> tuple[Way, Way]:
    require(k > 0, NO_MATCH)

    def forward(pair: Value) -> Value:
        return pair.parts[0] * k + convert(pair.parts[1], types.Integer(0, k))

    return forward, lambda n: record(*divmod(n, k))


def wrap_add(bits: int, k: int) -> tuple[Way, Way]:
    def add(term: int) -> Way:
        return lambda x: (unsigned(x, bits) + term) % (1 << bits)

    return add(k), add(-k)


def rotl(bits: int, k: int) -> tuple[Way, Way]:
    def rotate(by: int) -> Way:
        return lambda x: sum(divmod(unsigned(x, bits) << by % bits, 1 << bits))

    return rotate(k), rotate(-k)


def endian(count: int, step: int) -> tuple[Way, Way]:
    return (
        lambda x: list(unsigned(x, 8 * count).to_bytes(count, "big")[::step]),
        lambda items: int.from_bytes(vector(items, count)[::step], "big"),
    )


def split_at(count: int) -> tuple[Way, Way]:
    def forward(items: Value) -> Value:
        require(0 <= count <= len(items), NO_MATCH)
        return record(items[:count], items[count:])

    return forward, lambda pair: vector(pair.parts[0], count) + pair.parts[1]


def chunks(count: int) -> tuple[Way, Way]:
    require(count > 0, NO_MATCH)

    def forward(items: Value) -> Value:
        require(len(items) % count == 0, NO_MATCH)
        return [items[start : start + count] for start in range(0, len(items), count)]

    return forward, lambda lists: [item for chunk in lists for item in vector(chunk, count)]


def each(inner: Closure) -> tuple[Way, Way]:
    return (lambda xs: list(map(inner, xs))), (lambda ys: list(map(inner.reversed(), ys)))


def from_utf8(items: list[int]) -> str:
    try:
        return bytes(items).decode()
    except UnicodeDecodeError:
        raise Failure(NO_MATCH) from None


def matching(pattern: str, text: str) -> str:
    require(re.fullmatch(pattern, text), NO_MATCH)
    return text


def split(separator: str) -> tuple[Way, Way]:
    require(separator, NO_MATCH)
    return (lambda text: text.split(separator)), separator.join


PLAIN: dict[str, Way] = {
    "length": len,
    "floor": math.floor,
    "pow": power,
    "toString": show,
    "fail": fail,
    "attempt": attempt,
}
JANUSES: dict[str, Callable[..., tuple[Way, Way]]] = {
    "muladd": muladd,
    "divmod": lambda k: muladd(k)[::-1],
    "wrapAdd": wrap_add,
    "rotl": rotl,
    "bigEndian": lambda count: endian(count, 1),
    "littleEndian": lambda count: endian(count, -1),
    "reverse": lambda: (lambda items: items[::-1],) * 2,
    "splitAt": split_at,
    "chunks": chunks,
    "each": each,
    "utf8": lambda: (lambda text: list(text.encode()), from_utf8),
    "decimal": lambda: (str, lambda text: int(matching("0|-?[1-9][0-9]*", text))),
    "hex": lambda: (
        lambda items: bytes(items).hex(),
        lambda text: list(bytes.fromhex(matching("([0-9a-fA-F]{2})*", text))),
    ),
    "split": split,
    "assume": lambda forward, backward: (forward, backward),
}
