"""Lambdas, cases, and the definitions of functions."""

from contextlib import suppress
from dataclasses import replace

from runner.mode import Invalid

from ..model import tree, types
from ..model.tree import Expression, Form
from ..model.types import INTEGER, PARAMETER, Function, Type, widened
from . import expressions, januses, patterns
from .context import Context, Recursion, arithmetic, call, comparison

ROUNDS = types.Integer(0, 12)


def function(context: Context, stated: Function) -> Expression:
    dice, context = context.dice, replace(context, laws="")
    if not stated.is_janus:
        count = dice.choice([1, 1, 2, 3])
        form = Form.LAMBDA if count == 1 and dice.chance(0.9) else Form.BRACES
        return tree.Cases(stated, cases(context, stated, count, form), form)
    if dice.chance(0.85):
        with suppress(Invalid):
            return januses.janus(context, stated)
    ways = (Function(stated.input, stated.output), Function(stated.output, stated.input))
    return tree.Prelude(stated, "assume", tuple(expressions.leaf(context, way) for way in ways))


def cases(context: Context, stated: Function, count: int, form: Form) -> tuple[tree.Case, ...]:
    """The last mostly takes what the others leave."""
    result = expressions.expression if form == Form.APPLIED else expressions.meeting
    found = []
    for later in reversed(range(count)):
        pattern = patterns.pattern(context, stated.input, 0.95 if later else 0.1, False)
        found.append(tree.Case(pattern, result(context.seeing(pattern.binders), stated.output)))
    return tuple(found)


def applied_cases(context: Context, wanted: Type) -> Expression:
    dice, context = context.dice, replace(context, laws="")
    if types.is_comparable(wanted) and dice.chance(0.15):
        janus = januses.janus(context, Function(wanted, wanted, dice.arrow()))
        return call(replace(janus, form=Form.APPLIED), expressions.expression(context, wanted))
    stated = Function(widened(context.any_type()), wanted)
    found = cases(context, stated, dice.randint(2, 4), Form.APPLIED)
    value = expressions.expression(context, stated.input)
    if dice.chance(0.5):
        value = patterns.example(context, dice.choice(found).pattern)
    return call(tree.Cases(stated, found, Form.APPLIED), value)


def parameters(context: Context, stated: list[Type]) -> Expression:
    return januses.group([context.binder(part) for part in stated])


def grouped(stated: list[Type], group: Expression, body: Expression, result: Type) -> tree.Cases:
    whole = Function(januses.group_type(stated), result)
    return tree.Cases(whole, (tree.Case(group, body),), Form.GROUP)


def any_group(context: Context) -> list[Type]:
    return [context.any_type() for _ in range(context.dice.choice([0, 1, 1, 1, 1, 2, 2, 3]))]


def curried(context: Context, stated: list[Type], groups: int, ends_in_janus: bool) -> tree.Cases:
    """A function of these parameters, and then of as many more groups."""
    group = parameters(context, stated)
    inner = context.seeing(group.binders)
    if groups:
        rest = curried(inner, any_group(inner), groups - 1, ends_in_janus)
    elif ends_in_janus:
        rest = any_janus(inner, None)
    else:
        result = inner.any_type()
        return grouped(stated, group, expressions.meeting(inner, result), result)
    return grouped(stated, group, rest, rest.type)


def any_janus(context: Context, name: str | None) -> tree.Cases:
    """With a name, it may be recursive."""
    dice, arrow = context.dice, context.dice.arrow()
    if dice.chance(0.4):
        return januses.with_body(context, arrow)
    source = context.comparable_type()
    for target in (context.comparable_type(), context.comparable_type()):
        stated = Function(source, target if dice.chance(0.6) else source, arrow)
        has_parts = name and isinstance(source, types.List | types.Algebraic)
        with suppress(Invalid):
            return januses.janus(
                context, stated, tree.Name(stated, name) if name and has_parts else None
            )
    return januses.janus(context, Function(source, source, arrow))


def definition(context: Context, kind: str) -> list[tree.Def]:
    dice, name = context.dice, context.dice.name("f")
    groups, value = dice.choice([0, 0, 1, 2]), Expression(types.UNIT)
    match kind:
        case "cases":
            value = function(context.deeper(), Function(context.any_type(), context.any_type()))
        case "plain":
            value = curried(context, any_group(context), groups, False)
            return [tree.Def(name, value.type, value, dice.chance(0.3))]
        case "janus":
            value = (
                curried(context, any_group(context), 0, True)
                if groups
                else any_janus(context, name)
            )
            named = dice.name("f") if value.has_result_list and dice.chance(0.5) else None
            return [tree.Def(name, value.type, value, reverse=named)]
        case "generic":
            return [generic(context, name)]
        case "recursive":
            return recursive(context, [name, dice.name("f")][: dice.choice([1, 1, 2])], None)
    return [tree.Def(name, value.type, value)]


def generic(context: Context, name: str) -> tree.Def:
    """Its first parameter tells the type, and gives the body a value of it."""
    dice, known = context.dice, list[Type]([PARAMETER, PARAMETER, INTEGER])
    for _ in range(3):
        known.append(dice.new_type(known))
    context, style = replace(context, local_types=tuple(known) * 3), dice.choice(list(tree.Generic))
    if dice.chance(0.4):
        return recursive(context, [name], style)[0]
    value = curried(context, [PARAMETER, *any_group(context)], dice.chance(0.3), dice.chance(0.2))
    return tree.Def(name, value.type, value, dice.chance(0.2), style)


def recursive(context: Context, names: list[str], style: tree.Generic | None) -> list[tree.Def]:
    """Functions that call each other with less of their last argument, often as their last step."""
    result, measure = context.any_type(), context.any_type()
    measure = widened(measure) if isinstance(measure, types.List | types.Algebraic) else ROUNDS
    stated = [PARAMETER if style else result, *any_group(context), measure]
    whole = Function(types.tuple_of(*stated), result)
    written = PARAMETER if style == tree.Generic.EXPLICIT else None
    found = [tree.Def(name, whole, None) for name in names[1:]]
    for name, other in zip(names, reversed(names), strict=True):
        callee = tree.Instance(whole, other, written) if style else tree.Name(whole, other)
        group = parameters(context, stated)
        body = descent(context.seeing(group.binders), callee, widened(result))
        found.append(tree.Def(name, whole, grouped(stated, group, body, result), generic=style))
    return found


def descent(context: Context, callee: Expression, result: Type) -> Expression:
    measure = context.names[-1]

    def step(inner: Context, smaller: list[Expression]) -> Expression:
        inner = replace(inner, recursions=tuple(Recursion(callee, part) for part in smaller))
        again = expressions.recursive_call(inner.deeper(), result)
        if again is None or context.dice.chance(0.5):
            return again or expressions.expression(inner, result)
        known = context.binder(result)
        rest = expressions.expression(inner.seeing([known]), result)
        return tree.Block(result, (tree.Let(known, again),), rest)

    base = expressions.leaf(context, result)
    if measure.type == INTEGER:
        smaller = step(context, [arithmetic("-", measure, 1)])
        return tree.Choice(result, comparison("==", measure, 0), base, smaller)
    found = []
    for _ in range(3):
        pattern = patterns.pattern(replace(context, depth=0), measure.type, 1, False)
        inner = context.seeing(pattern.binders)
        parts = (
            inner.names[len(context.names) :]
            if isinstance(pattern, tree.ListOf | tree.Call)
            else ()
        )
        found.append(tree.Case(pattern, step(inner, [x for x in parts if x.type == measure.type])))
    found.append(tree.Case(tree.Bind(measure.type, tree.WILDCARD), base))
    return call(tree.Cases(Function(measure.type, result), tuple(found), Form.APPLIED), measure)
