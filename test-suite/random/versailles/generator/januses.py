"""Januses: their cases, and their linear statements."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from runner.mode import Invalid

from ..model import tree, types
from ..model.tree import Bind, Expression, Form
from ..model.types import BOOLEAN, INTEGER, Type, widened
from . import constants, expressions, patterns
from .context import Context, arithmetic, call, comparison, integer, pair

MIRRORED_LAWS = str.maketrans("SC", "CS")


def endomorphism(context: Context, stated: Type) -> Expression:
    """It has at least the laws that the context needs."""
    arrows = [arrow for arrow, laws in types.LAWS.items() if set(context.laws) <= set(laws)]
    arrow = "<->" if context.dice.chance(0.6) else context.dice.choice(arrows)
    return janus(context, types.Function(stated, stated, arrow))


def janus(context: Context, stated: types.Function, itself: Expression | None = None) -> tree.Cases:
    """Raises `Invalid` if it finds no way from the input to the output."""
    dice, context = context.dice, entered(context, stated.arrow)
    # Several cases have the laws P and Q only through S or C.
    may_branch = stated.arrow in ("<->", ">->", "<-<", "<>-<>")
    count, cases = dice.choice([1, 1, 2, 2, 3]) if may_branch else 1, list[tree.Case]()
    for _ in range(count + 5):
        with suppress(Invalid):
            strictness = 0.9 if len(cases) + 1 < count or itself else 0.3
            cases.append(case(context, stated, strictness, itself))
        if len(cases) == count:
            break
    if not cases and widened(stated.input) != widened(stated.output):
        raise Invalid("no case was found")
    same = context.binder(stated.input)
    form = Form.LAMBDA if len(cases) < 2 and dice.chance(0.8) else Form.BRACES
    return tree.Cases(stated, tuple(cases or [tree.Case(same, same)]), form)


def entered(context: Context, arrow: str) -> Context:
    """Steps that all have S, or all C, give P and Q too."""
    claimed = types.LAWS[arrow]
    laws = "".join(x for x in claimed if x in "SC") or (claimed and context.dice.choice("SC"))
    return replace(context, laws=laws, linear=context.linear or frozenset(), recursions=())


def holding(context: Context, variables: Sequence[Bind]) -> Context:
    linear = (context.linear or frozenset()) | {variable.name for variable in variables}
    return replace(context.seeing(variables), linear=linear)


def pattern(context: Context, stated: Type, strictness: float) -> Expression:
    """A pattern runs its januses in reverse."""
    mirrored = replace(context, laws=context.laws.translate(MIRRORED_LAWS))
    return patterns.pattern(mirrored, stated, strictness, is_linear=True)


def case(
    context: Context, stated: types.Function, strictness: float, itself: Expression | None
) -> tree.Case:
    dice, start = context.dice, pattern(context, stated.input, strictness)
    variables = list(start.binders)
    statements = body(context, variables) if context.depth > 0 and dice.chance(0.3) else ()
    parts: list[Expression] = list(dice.sample(variables, len(variables)))
    # Only a part of the input is smaller than it. The arrow must have what its steps need.
    is_smaller = isinstance(start, tree.ListOf | tree.Call)
    if itself and is_smaller and set(context.laws) <= set(types.LAWS[stated.arrow]):
        parts = [call(itself, part) if part.type == start.type else part for part in parts]
    return tree.Case(start, patterns.packed(context, stated.output, parts), statements)


def with_body(context: Context, arrow: str) -> tree.Cases:
    """The janus of a `def` with a list of parameters and one of results."""
    dice, context = context.dice, entered(context, arrow)
    inputs = [INTEGER, *(context.comparable_type() for _ in range(dice.randint(0, 2)))]
    inputs[0] = dice.choice(dice.integers)
    parameters = [context.binder(stated) for stated in inputs]
    variables, statements = list(parameters), list(body(context, parameters))
    outputs = list(inputs)
    if dice.chance(0.4):
        taken = variables.pop()
        parts = pattern(holding(context, variables), outputs.pop(), 0.5)
        statements.append(tree.Let(parts, taken))
        variables += parts.binders
        outputs += [part.type for part in parts.binders]
        statements += body(context, variables)
    stated = types.Function(group_type(inputs), group_type(outputs), arrow)
    whole = tree.Case(group(parameters), group(variables), tuple(statements))
    return tree.Cases(stated, (whole,), Form.GROUP)


def group(parts: Sequence[Expression]) -> Expression:
    return parts[0] if len(parts) == 1 else pair(*parts)


def group_type(parts: Sequence[Type]) -> Type:
    return parts[0] if len(parts) == 1 else types.tuple_of(*parts)


def body(context: Context, variables: Sequence[Bind]) -> tree.Body:
    """Statements that end with the same linear variables, which the context does not see yet."""
    found: list[tree.Statement] = []
    for _ in range(context.dice.randint(1, 1 + max(context.depth, 0)) if variables else 0):
        with suppress(Invalid):
            found += statement(context, variables)
    return tuple(found)


def statement(context: Context, variables: Sequence[Bind]) -> list[tree.Statement]:
    dice, inner = context.dice, context.deeper()
    target, *others = dice.sample(variables, len(variables))
    beside, seeing_all = holding(inner, others), holding(inner, variables)
    kinds = {"forward": 4, "backward": 2, "exchange": 2, "rebuild": 2, "memo": 1.0}
    kinds |= {"if": 2, "for": 1.5, "loop": 1.5} if context.depth > 0 else {}
    match dice.weighted(kinds):
        case "forward":
            return [tree.Let(target, stepped(beside, target))]
        case "backward":
            mirrored = replace(beside, laws=beside.laws.translate(MIRRORED_LAWS))
            return [tree.Let(stepped(mirrored, target), target)]
        case "exchange":
            left, right = group([target, *others]), [*others, target]
            return [tree.Let(left, patterns.packed(inner, left.type, list(right)))]
        case "rebuild":
            parts = pattern(beside, target.type, 0.6)
            between = body(inner, [*others, *parts.binders]) if context.depth > 0 else ()
            whole = patterns.packed(beside, target.type, list(parts.binders))
            return [tree.Let(parts, target), *between, tree.Let(target, whole)]
        case "memo":
            memo = context.binder(context.comparable_type())
            value = expressions.expression(beside, memo.type)
            step = stepped(holding(beside, [memo]), target)
            # Each `default` loses the law of one direction.
            loses = [law not in context.laws and dice.chance(0.5) for law in "CS"]
            later = expressions.expression(beside, memo.type) if any(loses) else value
            return [
                tree.Memo(False, memo.name, value, loses[0]),
                tree.Let(target, step),
                tree.Memo(True, memo.name, later, loses[1]),
            ]
        case "if":
            # A condition that the branches cannot change holds afterwards too.
            is_steady = dice.chance(0.7)
            test = expressions.expression(beside if is_steady else seeing_all, BOOLEAN)
            scope, changing = (beside, [target]) if is_steady else (inner, variables)
            assertion = None if dice.chance(0.7) else expressions.expression(seeing_all, BOOLEAN)
            return [tree.If(test, body(scope, changing), body(scope, changing), assertion)]
        case "for":
            items = expressions.count(inner)
            if dice.chance(0.5):
                items = expressions.expression(inner, types.List(context.any_type()))
            assert isinstance(items.type, types.List)
            item = context.binder(items.type.item)
            return [tree.For(item, items, body(inner.seeing([item]), variables))]
    counter, rounds = context.binder(INTEGER), constants.small(dice, 0, 5)
    counting, count = holding(inner, [counter]), patterns.as_value(counter)
    advance = tree.Let(counter, arithmetic("+", counter, 1))
    first, second = (body(counting, variables) if dice.chance(0.7) else () for _ in range(2))
    return [
        tree.Let(counter, integer(0)),
        tree.Loop(
            comparison("==", count, 0), first, comparison("==", count, rounds), (*second, advance)
        ),
        tree.Let(rounds, counter) if dice.chance(0.5) else tree.Memo(True, counter.name, rounds),
    ]


def stepped(context: Context, variable: Bind) -> Expression:
    tries = (patterns.decorated(context, variable, 0.4) for _ in range(12))
    found = next((found for found in tries if found is not variable), None)
    return found or call(endomorphism(replace(context, depth=0), variable.type), variable)
