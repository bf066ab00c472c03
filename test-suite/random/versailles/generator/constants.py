"""Values that are written out, and the ways to hide them from the compiler."""

from dataclasses import replace
from fractions import Fraction

from ..model import tree, types
from ..model.tree import Expression
from ..model.types import BOOLEAN, INTEGER, NUMBER, STRING, Type, widened
from . import functions
from .context import Context, Dice, arithmetic, call, comparison, constructor, integer

TEXTS = ["", "a", "on", "ab", "a,b,", ",", "0", "12", "-7", "007", "-0", "c3A9", "ff", "é€", "😀"]
TEXTS += ['"\\', "$'", "x\ny\t", "4611686018427387904", "-9223372036854775809"]
ZERO = tree.HiddenZero(INTEGER)


def scalar(dice: Dice, stated: Type) -> Expression:
    if isinstance(stated, types.Integer):
        return integer(dice.integer(stated))
    if stated == NUMBER:
        denominator = dice.choice([1, 2, 2, 3, 8, 10, abs(dice.integer()) or 1])
        return tree.Literal(NUMBER, Fraction(dice.integer(), denominator))
    return tree.Literal(stated, dice.choice(TEXTS) if stated == STRING else dice.chance(0.5))


def constant(context: Context, stated: Type) -> Expression:
    """It lies within the stated ranges."""
    dice, inner = context.dice, context.deeper()
    match stated:
        case types.List(item, length):
            most = 0 if context.depth < -2 else 2 if context.depth < -1 else 5
            count = dice.randint(0, most) if length is None else length
            return tree.ListOf(widened(stated), tuple(constant(inner, item) for _ in range(count)))
        case types.Tuple(parts):
            return tree.TupleOf(widened(stated), tuple(constant(context, part) for part in parts))
        case types.Algebraic():
            variants = context.variants(stated)
            name, payload = variants[0] if context.depth < -2 else dice.choice(variants)
            if payload is None:
                return tree.Variant(stated, name)
            return call(constructor(name, payload, stated), constant(inner, payload))
        case types.Function():
            return functions.function(replace(context, depth=min(context.depth, 0)), stated)
        case types.PARAMETER:
            variable = context.variable(stated)
            assert variable, "a generic function has a parameter of that type"
            return variable
    return perhaps_hidden(dice, scalar(dice, stated))


def perhaps_hidden(dice: Dice, value: Expression) -> Expression:
    """Each way leaves the compiler with another range, or with none."""
    if not dice.chance(dice.secrecy):
        return value
    match dice.randrange(3):
        case 0 if value.type in (INTEGER, NUMBER):
            return arithmetic(dice.choice("+-"), value, ZERO)
        case 0 if value.type == BOOLEAN:
            return comparison("==" if value == tree.Literal(BOOLEAN, True) else "!=", ZERO, 0)
        case 1:
            other = scalar(dice, value.type)
            return tree.Choice(value.type, comparison("==", ZERO, 0), value, other)
    return tree.Binary(value.type, "()", tree.ListOf(types.List(value.type), (value,)), ZERO)


def small(dice: Dice, least: int, most: int) -> Expression:
    return perhaps_hidden(dice, integer(dice.randint(least, most)))
