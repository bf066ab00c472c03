"""The statements of plain code, and the blocks that hold them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..model import tree, types
from ..model.tree import Expression
from ..model.types import BOOLEAN, INTEGER, NUMBER, Type, widened
from . import constants, expressions, functions, patterns
from .context import Context, arithmetic, comparison, integer

Yielder = Callable[[Context], Expression] | None
"""Makes the value of a `yield`, where there may be one."""
Made = tuple[list[tree.Statement], Context]


def block(context: Context, wanted: Type) -> Expression:
    statements, inner = body(replace(context, updatable=()), None)
    return tree.Block(wanted, tuple(statements), expressions.expression(inner, wanted))


def collect(context: Context, wanted: types.List) -> Expression:
    def item(inner: Context) -> Expression:
        return expressions.meeting(inner, wanted.item)

    statements, inner = body(replace(context, updatable=()), item)
    return tree.Collect(wanted, (*statements, tree.Yield(item(inner))))


def body(context: Context, yielder: Yielder) -> Made:
    found: list[tree.Statement] = []
    for _ in range(context.dice.randint(1, 3)):
        more, context = statement(context, yielder)
        found += more
    return found, context


def with_variables(context: Context, variables: Sequence[tree.Bind]) -> Context:
    inner = context.seeing(variables)
    return replace(inner, updatable=(*context.updatable, *inner.names[len(context.names) :]))


def with_definitions(context: Context, definitions: Sequence[tree.Def]) -> Context:
    for definition in definitions:
        if definition.generic:
            context = replace(context, generics=(*context.generics, definition))
        elif definition.value:
            context = context.seeing([tree.Name(widened(definition.stated), definition.name)])
        if definition.reverse and (mirror := types.reversed_type(definition.stated)):
            context = context.seeing([tree.Name(mirror, definition.reverse)])
    return context


def let(context: Context) -> Made:
    stated = widened(context.any_type())
    pattern = patterns.pattern(replace(context, laws=""), stated, 0.25, False)
    if isinstance(pattern, tree.Bind | tree.TupleOf) or not pattern.binders:
        pattern = pattern if pattern.binders else context.binder(stated)
        value = expressions.expression(context, stated)
    else:
        value = patterns.example(context, pattern)
    return [tree.Let(pattern, value)], with_variables(context, pattern.binders)


def value_definition(context: Context, stated: Type) -> tree.Def:
    value = expressions.meeting(context, stated)
    return tree.Def(context.dice.name("v"), stated, value, context.dice.chance(0.4))


def update(context: Context) -> tree.Statement:
    dice = context.dice
    variable = dice.choice(context.updatable + context.updatable[-1:] * 2)
    value = expressions.expression(context, variable.type)
    if patterns.is_sequence(variable.type) and dice.chance(0.7):
        value = arithmetic("++", *((variable, value) if dice.chance(0.7) else (value, variable)))
    elif variable.type in (INTEGER, NUMBER) and dice.chance(0.7):
        value = arithmetic(dice.choice("++-*"), variable, value)
    return tree.Update(variable.name, value)


def statement(context: Context, yielder: Yielder) -> Made:
    dice, inner = context.dice, context.deeper()
    kinds = {"let": 3.0, "update": 4 * bool(context.updatable), "yield": 5 * bool(yielder)}
    kinds |= {"require": 0.1, "def": 0.7 * (context.linear is None)}
    kinds |= {"if": 1.5, "loop": 3} if context.depth >= 0 else {}
    match dice.weighted(kinds):
        case "update":
            return [update(context)], context
        case "yield" if yielder:
            return [tree.Yield(yielder(context))], context
        case "require":
            return [tree.Require(expressions.expression(context, BOOLEAN))], context
        case "def":
            definitions = [value_definition(context, context.any_type())]
            if context.depth >= 0 and dice.chance(0.7):
                kind = dice.choice(["plain", "janus", "recursive"])
                definitions = functions.definition(replace(context, recursions=()), kind)
            return list(definitions), with_definitions(context, definitions)
        case "if":
            return branch(context, yielder)
        case "loop":
            total = context.binder(INTEGER if dice.chance(0.5) else context.any_type())
            start = tree.Let(total, expressions.leaf(inner, total.type))
            context = with_variables(context, [total])
            return [start, *loop(context.deeper(), yielder)], context
    return let(context)


def branch(context: Context, yielder: Yielder) -> Made:
    """Both branches may bind a variable, which then stays in scope."""
    dice, inner = context.dice, context.deeper()
    common, bodies = [context.binder(context.any_type())] * dice.chance(0.5), []
    for _ in range(2):
        statements, scope = body(inner, yielder)
        lets = (tree.Let(x, expressions.expression(scope, x.type)) for x in common)
        bodies.append((*statements, *lets))
    after, test = with_variables(context, common), expressions.expression(context, BOOLEAN)
    assertion = dice.choice([test, expressions.leaf(after, BOOLEAN)]) if dice.chance(0.15) else None
    return [tree.If(test, bodies[0], bodies[1], assertion)], after


def loop(context: Context, yielder: Yielder) -> list[tree.Statement]:
    dice = context.dice

    def round_in(scope: Context) -> tree.Body:
        statements, scope = body(scope, yielder) if dice.chance(0.6) else ([], scope)
        return (*statements, update(replace(scope, updatable=context.updatable)))

    if dice.chance(0.7):
        items = expressions.count(context)
        if dice.chance(0.5):
            items = expressions.expression(context, types.List(context.any_type()))
        assert isinstance(items.type, types.List)
        item = patterns.pattern(replace(context, laws=""), items.type.item, 0, False)
        return [tree.For(item, items, round_in(context.seeing(item.binders)))]
    counter = context.binder(INTEGER)
    count, scope = patterns.as_value(counter), context.seeing([counter])
    entry = comparison("==", count, 0) if dice.chance(0.5) else None
    leave = comparison(">=", count, constants.small(dice, 0, dice.choice([3, 3, 70])))
    step = tree.Update(counter.name, arithmetic("+", count, 1))
    first, second = (round_in(scope) if dice.chance(0.7) else () for _ in range(2))
    return [tree.Let(counter, integer(0)), tree.Loop(entry, first, leave, (*second, step))]
