"""Expressions of a wanted type."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from ..model import tree, types
from ..model.tree import Expression
from ..model.types import BOOLEAN, INTEGER, NUMBER, STRING, Type, widened
from . import bridges, constants, functions, statements
from .context import (
    Context,
    arithmetic,
    call,
    comparison,
    constructor,
    converted,
    function_type,
    integer,
    pair,
    reverse,
)

Maker = Callable[[Context, Type], Expression | None]
SHIFTS = [1, 1, 2, 8, 31, 32, 61, 62, 63, 64, 65, 127]


def expression(context: Context, wanted: Type) -> Expression:
    """`wanted` is widened, and the expression has exactly that type."""
    if context.depth > 0:
        makers = context.dice.choices(list(MAKERS), list(MAKERS.values()), k=3)
        for maker in [by_type] * context.dice.chance(context.dice.density) + makers:
            if made := maker(context.deeper(), wanted):
                return made
    return leaf(context, wanted)


def leaf(context: Context, wanted: Type) -> Expression:
    variable = context.variable(wanted) if context.dice.chance(0.75) else None
    return variable or constants.constant(context, wanted)


def fitting(context: Context, stated: Type) -> Expression:
    """An expression of the widened type, whose value mostly lies within the stated ranges."""
    dice, wanted = context.dice, widened(stated)
    if isinstance(stated, types.Tuple) and dice.chance(0.9 if stated != wanted else 0.5):
        return tree.TupleOf(wanted, tuple(fitting(context, part) for part in stated.parts))
    if stated == wanted or dice.chance(0.12):
        return expression(context, wanted)
    match stated:
        case types.Integer(int(low), int(end)) if dice.chance(0.6):
            value, count = expression(context, INTEGER), end - low
            is_mask = count.bit_count() == 1 and dice.chance(0.5)
            value = (
                arithmetic("&", value, count - 1) if is_mask else arithmetic("mod", value, count)
            )
            return arithmetic("+", value, low) if low else value
        case types.List(item, int(length)):
            return tree.ListOf(wanted, tuple(meeting(context, item) for _ in range(length)))
    return constants.constant(context, stated)


def meeting(context: Context, stated: Type) -> Expression:
    """For a place that converts it to the stated type."""
    if context.dice.chance(0.85):
        return fitting(context, stated)
    return expression(context, widened(relative(context, stated, False)))


def relative(context: Context, target: Type, is_explicit: bool) -> Type:
    """A type that converts to `target`."""
    dice = context.dice
    match target:
        case types.Integer():
            return NUMBER if is_explicit and dice.chance(0.3) else dice.choice(dice.integers)
        case types.List(item):
            return types.List(relative(context, item, is_explicit))
        case types.Tuple(parts, names):
            fields = [
                (relative(context, x, is_explicit), n) for x, n in zip(parts, names, strict=True)
            ]
            if not (all(names) and dice.chance(0.6)):
                return types.tuple_of(*(part for part, _ in fields))
            dice.shuffle(fields)
            return types.Tuple(tuple(x for x, _ in fields), tuple(name for _, name in fields))
        case types.Function(source, result, arrow):
            source, result = (other_ranges(context, side) for side in (source, result))
            return types.Function(
                source, result, "<->" if target.is_janus and dice.chance(0.5) else arrow
            )
    return dice.one_of(NUMBER, *dice.integers) if target == NUMBER else target


def other_ranges(context: Context, stated: Type) -> Type:
    match stated:
        case types.Integer():
            return context.dice.choice([stated, *context.dice.integers])
        case types.List(item):
            return types.List(other_ranges(context, item))
        case types.Tuple(parts, names):
            return types.Tuple(tuple(other_ranges(context, part) for part in parts), names)
    return stated


@cache
def leads_to(start: Type, wanted: Type) -> bool:
    """Whether calls, indices and components lead from one to the other."""
    return widened(start) == wanted or any(leads_to(step, wanted) for step in steps_from(start))


def steps_from(start: Type) -> tuple[Type, ...]:
    match start:
        case types.Function(_, output):
            return (output,)
        case types.List(item):
            return (item,)
    return start.parts if isinstance(start, types.Tuple) else ()


def reach(context: Context, value: Expression, wanted: Type) -> Expression:
    while value.type != wanted:
        steps = [(n, x) for n, x in enumerate(steps_from(value.type)) if leads_to(x, wanted)]
        position, step = context.dice.choice(steps)
        if isinstance(value.type, types.Function):
            value = call(value, meeting(context, value.type.input))
        elif isinstance(value.type, types.Tuple):
            value = tree.Field(step, value, position)
        else:
            index = constants.small(context.dice, 0, 1)
            if isinstance(value, tree.Name) and context.dice.chance(0.6):
                index = arithmetic("mod", expression(context, INTEGER), length(value))
            value = tree.Binary(widened(step), "()", value, index)
    return value


def from_scope(context: Context, wanted: Type) -> Expression | None:
    """Calls a function, in part or wholly, or takes a part of a variable."""
    starts: list[Expression] = [name for name in context.names if name.type != wanted]
    starts += [reverse(name) for name in context.names if types.reversed_type(name.type)]
    starts = [start for start in starts if leads_to(start.type, wanted)]
    return reach(context, context.dice.choice(starts), wanted) if starts else None


def from_whole(context: Context, wanted: Type) -> Expression:
    """Makes a closure, a tuple or a list on the spot, and uses it."""
    other = widened(context.any_type())
    wholes: list[Type] = [types.Function(context.any_type(), wanted), types.List(wanted)]
    wholes.append(context.dice.tuple_of([other, wanted]))
    return reach(context, expression(context, context.dice.choice(wholes)), wanted)


def from_generic(context: Context, wanted: Type) -> Expression | None:
    if not context.generics:
        return None
    generic = context.dice.choice(context.generics)
    for argument in map(widened, [context.any_type(), *types.parts_of(wanted)]):
        stated = types.instance(generic.stated, argument)
        assert isinstance(stated, types.Function)
        if types.is_comparable(argument) and leads_to(stated.output, wanted):
            return reach(context, instantiated(context, generic, argument), wanted)
    return None


def instantiated(context: Context, generic: tree.Def, argument: Type) -> Expression:
    """Its first group of arguments has exactly the types from which `argument` is inferred."""
    written = argument if generic.generic == tree.Generic.EXPLICIT else None
    callee = tree.Instance(types.instance(generic.stated, argument), generic.name, written)
    return call(callee, fitting(context, function_type(callee).input))


def recursive_call(context: Context, wanted: Type) -> Expression | None:
    fits = [x for x in context.recursions if leads_to(function_type(x.callee).output, wanted)]
    if not fits:
        return None
    recursion = context.dice.choice(fits)
    stated, inner = function_type(recursion.callee).input, replace(context, recursions=())
    assert isinstance(stated, types.Tuple)
    others = (fitting(inner, part) for part in stated.parts[:-1])
    return reach(inner, call(recursion.callee, pair(*others, recursion.smaller)), wanted)


def through_janus(context: Context, wanted: Type) -> Expression | None:
    janus = bridges.bridge(replace(context, laws=""), wanted)
    if janus is None:
        return None
    if context.dice.chance(0.3):
        return call(janus, call(reverse(janus), fitting(context, function_type(janus).output)))
    return call(janus, fitting(context, function_type(janus).input))


def choice(context: Context, wanted: Type) -> Expression:
    then, otherwise = expression(context, wanted), expression(context, wanted)
    return tree.Choice(wanted, expression(context, BOOLEAN), then, otherwise)


def guarded(context: Context, wanted: Type) -> Expression:
    condition = expression(context, BOOLEAN)
    if context.dice.chance(0.6):
        return tree.When(wanted, expression(context, wanted), condition)
    message: Expression = tree.Literal(STRING, "refused")
    if context.dice.chance(0.5):
        message = tree.Text(STRING, (message, leaf(context, INTEGER)))
    failure = plain("fail", message, wanted)
    return tree.Choice(wanted, condition, expression(context, wanted), failure)


def conversion(context: Context, wanted: Type) -> Expression:
    if (wanted == INTEGER or isinstance(wanted, types.List)) and context.dice.chance(0.3):
        return bounded(context, expression(context, wanted))
    if wanted == INTEGER and context.dice.chance(0.7):
        stated = context.dice.choice(context.dice.integers)
        return converted(fitting(context, stated), stated)
    return converted(expression(context, widened(relative(context, wanted, True))), wanted)


def bounded(context: Context, operand: Expression) -> Expression:
    dice = context.dice
    if operand.type != INTEGER:
        return tree.Bounded(operand.type, operand, (constants.small(dice, 0, 3),))
    around = (-abs(dice.integer()), abs(dice.integer()))
    wide = [constants.perhaps_hidden(dice, integer(bound)) for bound in around]
    bounds = (bound if dice.chance(0.7) else leaf(context, INTEGER) for bound in wide)
    return tree.Bounded(INTEGER, operand, tuple(bounds))


def plain(name: str, argument: Expression, result: Type) -> Expression:
    return call(tree.Prelude(types.Function(argument.type, result), name), argument)


def length(items: Expression) -> Expression:
    return plain("length", items, INTEGER)


def attempt(value: Expression) -> Expression:
    """Its value as an option, which is empty if it fails."""
    case = tree.Case(pair(), value)
    run = tree.Cases(types.Function(types.UNIT, value.type), (case,), tree.Form.LAMBDA)
    return plain("attempt", run, types.Algebraic("Option", (value.type,)))


def by_type(context: Context, wanted: Type) -> Expression | None:
    dice = context.dice
    match wanted:
        case types.Integer():
            return integer_operation(context)
        case types.Tuple(parts, names):
            is_long = bool(parts) and all(names) and context.linear is None and dice.chance(0.3)
            return tree.TupleOf(wanted, tuple(expression(context, x) for x in parts), is_long)
        case types.List():
            return list_operation(context, wanted)
        case types.Function():
            return functions.function(context, wanted)
        case types.Algebraic("Option", (value,)) if value == widened(value) and dice.chance(0.5):
            return attempt(expression(context, value))
        case types.Algebraic():
            name, payload = dice.choice(context.variants(wanted))
            if payload:
                return call(constructor(name, payload, wanted), meeting(context, payload))
        case types.NUMBER:
            operator = dice.choice("+-*//")
            sides: list[Type] = [
                dice.one_of(NUMBER, INTEGER),
                INTEGER if operator == "/" else NUMBER,
            ]
            dice.shuffle(sides)
            return arithmetic(operator, *(expression(context, side) for side in sides))
        case types.BOOLEAN:
            return condition(context)
        case types.STRING if dice.chance(0.5):
            return arithmetic("++", expression(context, STRING), expression(context, STRING))
        case types.STRING:
            pieces = [expression(context, widened(context.any_type())) for _ in range(2)]
            if dice.chance(0.3):
                return plain("toString", pieces[0], STRING)
            return tree.Text(STRING, tuple(pieces[: dice.randint(1, 2)]))
    return None


def integer_operation(context: Context) -> Expression:
    dice, left = context.dice, expression(context, INTEGER)
    operators = [*"++--**&|", "xor", "div", "div", "mod", "<<", ">>"]
    match operator := dice.choice([*operators * 2, "negate", "floor", "pow", "length"]):
        case "negate":
            return tree.Unary(INTEGER, "-", left)
        case "floor":
            return plain("floor", expression(context, NUMBER), INTEGER)
        case "pow":
            return plain("pow", pair(left, constants.small(dice, 0, 5)), INTEGER)
        case "length":
            return length(expression(context, types.List(context.any_type())))
        case "<<" | ">>" if dice.chance(0.8):
            count = constants.perhaps_hidden(dice, integer(dice.choice(SHIFTS)))
            return arithmetic(operator, left, count)
        case "&" | "mod" if dice.chance(0.4):
            return arithmetic(operator, left, (1 << dice.choice(SHIFTS)) - (operator == "&"))
    return arithmetic(operator, left, expression(context, INTEGER))


def condition(context: Context) -> Expression:
    dice = context.dice
    match dice.weighted({"order": 5, "equality": 4, "logic": 2, "not": 1}):
        case "order":
            sides = [dice.one_of(*[INTEGER] * 5, NUMBER) for _ in range(2)]
            sides = sides if dice.chance(0.85) else [STRING, STRING]
            operator = dice.choice(["<", "<=", ">", ">="])
        case "equality":
            sides = [widened(context.comparable_type())]
            sides.append(widened(other_ranges(context, sides[0])))
            operator = dice.choice(["==", "!="])
        case "logic":
            sides, operator = [BOOLEAN] * 2, dice.choice(["&&", "||"])
        case _:
            return tree.Unary(BOOLEAN, "!", expression(context, BOOLEAN))
    left = expression(context, sides[0])
    return comparison(operator, left, left if dice.chance(0.1) else expression(context, sides[1]))


def list_operation(context: Context, wanted: types.List) -> Expression:
    dice = context.dice
    match dice.choice(["items", "items", "join", "collect", "count", "each"]):
        case "join":
            return arithmetic("++", expression(context, wanted), expression(context, wanted))
        case "collect":
            return statements.collect(context, wanted)
        case "count" if wanted.item == INTEGER:
            return count(context)
        case "each":
            source = context.any_type()
            function = expression(context, types.Function(source, wanted.item))
            return call(bridges.each(function), expression(context, types.List(source)))
    items = (
        tree.Splice(wanted, expression(context, wanted))
        if is_list
        else meeting(context, wanted.item)
        for is_list in dice.choices([True, False], [1, 2], k=dice.randint(1, 3))
    )
    return tree.ListOf(wanted, tuple(items))


def count(context: Context) -> Expression:
    start = leaf(context, INTEGER)
    end = arithmetic("+", start, constants.small(context.dice, -1, context.dice.choice([4, 4, 24])))
    return tree.Binary(types.List(INTEGER), "..", start, end)


MAKERS: dict[Maker, float] = {
    by_type: 12,
    from_scope: 7,
    recursive_call: 6,
    from_generic: 2,
    leaf: 3,
    through_janus: 2.5,
    choice: 1.5,
    conversion: 1.5,
    from_whole: 1.2,
    guarded: 0.3,
    lambda context, wanted: functions.applied_cases(context, wanted): 2,
    lambda context, wanted: statements.block(context, wanted): 1.5,
}
