"""Januses that lead to a wanted type: those of the prelude, and those in scope."""

from collections.abc import Iterator
from dataclasses import replace

from ..model import tree, types
from ..model.tree import Expression
from ..model.types import BYTE, BYTES, INTEGER, STRING, Function, List, Type, widened
from . import constants, expressions, januses
from .context import Context, call, function_type, integer, reverse


def bridge(context: Context, wanted: Type) -> Expression | None:
    """A janus that gives `wanted`, and has the laws that the context needs."""
    dice = context.dice
    if not types.is_comparable(wanted):
        return None
    if context.depth > 0 and dice.chance(0.1):
        return januses.endomorphism(context.deeper(), wanted)
    own = list(in_scope(context, wanted))
    if own and dice.chance(0.5):
        janus = dice.choice(own)
        while not function_type(janus).is_janus:
            argument = expressions.fitting(context.deeper(), function_type(janus).input)
            janus = call(janus, argument)
        return janus
    found = from_prelude(context, wanted)
    return found if found and has_laws(context, function_type(found)) else None


def has_laws(context: Context, janus: Function) -> bool:
    return set(context.laws) <= set(types.LAWS[janus.arrow])


def in_scope(context: Context, wanted: Type) -> Iterator[Expression]:
    for name in context.names:
        for function in (name, reverse(name)) if types.reversed_type(name.type) else ():
            last = function_type(function)
            while isinstance(last.output, Function) and not last.is_janus:
                last = last.output
            if widened(last.output) == wanted and has_laws(context, last):
                yield function


def janus(name: str, source: Type, target: Type, *arguments: Expression) -> Expression:
    arrow = ">->" if name in ("hex", "split") else "<->"
    return tree.Prelude(Function(source, target, arrow), name, arguments)


def each(function: Expression) -> Expression:
    inner = function_type(function)
    stated = Function(List(inner.input), List(inner.output), inner.arrow)
    return tree.Prelude(stated, "each", (function,))


def muladd(context: Context, least: int = 1) -> Expression:
    dice = context.dice
    k = max(least, dice.choice([2, 3, 10, 256, abs(dice.integer())]))
    base, digit = constants.perhaps_hidden(dice, integer(k)), types.Integer(0, k)
    if dice.chance(0.1):
        base, digit = expressions.leaf(context, INTEGER), INTEGER
    if dice.chance(0.3):
        return reverse(janus("divmod", INTEGER, types.tuple_of(INTEGER, digit), base))
    return janus("muladd", types.tuple_of(INTEGER, digit), INTEGER, base)


def on_words(context: Context) -> Expression:
    dice = context.dice
    bits = dice.choice([1, 8, 32, 32, 62, 63, 64, 64, 65, 128])
    word, width = types.Integer(0, 1 << bits), constants.perhaps_hidden(dice, integer(bits))
    amount = expressions.expression(context.deeper(), INTEGER)
    found = janus(dice.choice(["wrapAdd", "rotl"]), word, word, width, amount)
    return reverse(found) if dice.chance(0.3) else found


def endian(context: Context) -> Expression:
    dice = context.dice
    count, name = dice.choice([0, 1, 2, 4, 7, 8, 8, 9]), dice.choice(["bigEndian", "littleEndian"])
    size = constants.perhaps_hidden(dice, integer(count))
    return janus(name, types.Integer(0, 1 << 8 * count), List(BYTE, count), size)


def split(context: Context) -> Expression:
    separator = tree.Literal(STRING, context.dice.choice([",", ",", "a", "é", "00", ""]))
    return janus("split", STRING, List(STRING), constants.perhaps_hidden(context.dice, separator))


def from_prelude(context: Context, wanted: Type) -> Expression | None:
    dice = context.dice
    decimal, utf8 = janus("decimal", INTEGER, STRING), janus("utf8", STRING, BYTES)
    hexadecimal = janus("hex", BYTES, STRING)

    def cut(name: str, items: Type) -> Expression:
        target = List(items) if name == "chunks" else types.tuple_of(items, items)
        return janus(name, items, target, constants.small(dice, dice.choice([-1, 1, 1, 1]), 2))

    match wanted, dice.randrange(6):
        case types.Integer(), 0 | 1 | 2:
            return muladd(context)
        case types.Integer(), 3 | 4:
            return on_words(context)
        case types.Integer(), _:
            return reverse(endian(context) if dice.chance(0.6) else decimal)
        case types.STRING, _:
            return dice.choice([decimal, hexadecimal, reverse(utf8), reverse(split(context))])
        case List(types.BYTE), 0 | 1 | 2:
            return dice.choice([utf8, reverse(hexadecimal), endian(context)])
        case List(types.STRING), 0 | 1:
            return split(context)
        case List(List(_, None) as chunk), 0 | 1:
            return cut("chunks", chunk)
        case List(), 3:
            return reverse(cut(dice.choice(["chunks", "splitAt"]), wanted))
        case List(item), 4 if context.depth >= 0:
            return each(januses.endomorphism(replace(context, depth=context.depth - 1), item))
        case List(), _:
            return janus("reverse", wanted, wanted)
        case types.Tuple((types.INTEGER, types.INTEGER), (None, None)), _:
            return reverse(muladd(context))
        case types.Tuple((List() as front, rest), (None, None)), _ if front == rest:
            return cut("splitAt", front)
    return None
