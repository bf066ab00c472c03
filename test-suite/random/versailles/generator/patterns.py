"""Patterns and linear expressions. Each pattern has the same types when it is read as a value."""

from dataclasses import replace

from runner.mode import Invalid

from ..model import tree, types
from ..model.rules import would_consume
from ..model.tree import Expression
from ..model.types import BOOLEAN, INTEGER, NUMBER, STRING, Type, widened
from . import bridges, constants, expressions
from .context import Context, arithmetic, call, constructor, converted, function_type, pair


def read(context: Context, wanted: Type) -> Expression:
    """An expression for a linear position, where it must consume nothing."""
    value = expressions.expression(replace(context, depth=min(context.depth, 1)), wanted)
    is_consuming = would_consume(value, context.linear or frozenset())
    return tree.Block(wanted, (), value) if is_consuming else value


def pattern(context: Context, stated: Type, strictness: float, is_linear: bool) -> Expression:
    """`strictness` is the chance of each part that can refuse a value."""
    dice, wanted, inner = context.dice, widened(stated), context.deeper()
    is_strict = dice.chance(strictness) and types.is_comparable(wanted)

    def part(part_type: Type, scope: Context = inner) -> Expression:
        return pattern(scope, part_type, strictness / 2, is_linear)

    found: Expression = context.binder(wanted)
    if not is_linear and dice.chance(0.1):
        return tree.Bind(wanted, tree.WILDCARD)
    if context.depth < -1:
        return found
    match wanted:
        case types.Tuple(parts) if dice.chance(0.8):
            made: list[Expression] = []
            for component in parts:
                made.append(part(component, context.seeing(x for p in made for x in p.binders)))
            found = tree.TupleOf(wanted, tuple(made))
        case types.List(item) if is_strict and dice.chance(0.7):
            items = [part(item) for _ in range(dice.choice([0, 1, 1, 1, 2]))]
            if items and dice.chance(0.8):
                items.insert(dice.randint(0, len(items)), tree.Splice(wanted, part(wanted)))
            found = tree.ListOf(wanted, tuple(items))
        case types.Algebraic() if is_strict:
            name, payload = dice.choice(context.variants(wanted))
            if payload is None:
                return tree.Variant(wanted, name)
            found = call(constructor(name, payload, wanted), part(payload))
        case _ if is_strict and dice.chance(0.8 if wanted == BOOLEAN else 0.3):
            return constants.constant(context, stated) if dice.chance(0.7) else read(inner, wanted)
        case types.NUMBER if is_strict and dice.chance(0.3):
            found = converted(converted(part(INTEGER), INTEGER), NUMBER)
        case _ if is_strict and dice.chance(0.4) and (janus := bridges.bridge(inner, wanted)):
            found = call(janus, part(function_type(janus).input))
    return decorated(inner, found, strictness)


def decorated(context: Context, node: Expression, strictness: float) -> Expression:
    """With steps around it that keep its type, and can be undone."""
    dice, stated = context.dice, node.type
    while node.binders and types.is_comparable(stated) and dice.chance(0.4):
        is_strict, is_number = dice.chance(strictness), stated in (INTEGER, NUMBER)
        match dice.choice(["operator", "operator", "operator", "sign", "range", "when", "janus"]):
            case "operator" if is_number or (is_strict and is_sequence(stated)):
                node = operated(context, node, is_strict)
            case "sign" | "operator" if is_number or stated == BOOLEAN:
                node = tree.Unary(stated, "-" if is_number else "!", node)
            case "range" if is_strict and stated == INTEGER and dice.chance(0.6):
                node = converted(node, dice.choice(dice.integers))
            case "range" if is_strict and (stated == INTEGER or isinstance(stated, types.List)):
                node = expressions.bounded(context, node)
            case "when" if is_strict:
                condition = expressions.condition(replace(context.seeing(node.binders), depth=0))
                node = tree.When(stated, node, condition)
            case "janus" if is_strict and (janus := bridges.bridge(context.deeper(), stated)):
                node = call(janus, node) if widened(function_type(janus).input) == stated else node
    return node


def is_sequence(stated: Type) -> bool:
    return stated == STRING or isinstance(stated, types.List)


def operated(context: Context, node: Expression, is_strict: bool) -> Expression:
    dice, known = context.dice, node.type
    if is_sequence(node.type):
        operator = "++"
    elif node.type == NUMBER:
        operator, known = dice.choice("+-*/"), dice.one_of(NUMBER, INTEGER)
    else:
        operator = dice.choice(["+", "-", "xor", *"**" * is_strict])
    operand = read(context, known)
    if operator == "*" and known == INTEGER and dice.chance(0.6):
        operand = constants.small(dice, 2, 3)
    is_right = operator != "/" and dice.chance(0.3)
    return arithmetic(operator, operand, node) if is_right else arithmetic(operator, node, operand)


def example(context: Context, pattern: Expression) -> Expression:
    """A value that is likely to match: the pattern itself, with values for its binders."""
    if not pattern.binders or any(x.name == tree.WILDCARD for x in pattern.binders):
        return expressions.expression(context, pattern.type)
    lets = (tree.Let(x, expressions.expression(context.deeper(), x.type)) for x in pattern.binders)
    return tree.Block(pattern.type, tuple(lets), as_value(pattern))


def as_value(node: Expression) -> Expression:
    if isinstance(node, tree.Bind):
        return tree.Name(node.type, node.name)
    if not node.binders:
        return node
    changes = {
        name: tuple(map(as_value, value)) if isinstance(value, tuple) else as_value(value)
        for name in node.__match_args__
        if isinstance(value := getattr(node, name), Expression | tuple)
    }
    return replace(node, **changes)  # type: ignore[arg-type]


def can_hold(context: Context, wanted: Type, part: Type, depth: int = 2) -> bool:
    match wanted:
        case _ if widened(wanted) == part or (part == INTEGER and wanted in (NUMBER, STRING)):
            return True
        case types.Algebraic() if depth:
            payloads = [payload for _, payload in context.variants(wanted) if payload]
            return any(can_hold(context, payload, part, depth - 1) for payload in payloads)
    return any(can_hold(context, inner, part, depth) for inner in expressions.steps_from(wanted))


def packed(context: Context, stated: Type, parts: list[Expression]) -> Expression:
    """A linear expression that consumes all the parts. Raises `Invalid` if it finds none."""
    dice, wanted, inner = context.dice, widened(stated), context.deeper()
    if not parts:
        return constants.constant(context, stated) if dice.chance(0.7) else read(context, wanted)
    if context.depth < -6 or not all(can_hold(context, wanted, part.type) for part in parts):
        raise Invalid("the type has no room for these parts")
    found = parts[0]
    match wanted:
        case _ if len(parts) == 1 and found.type == wanted and dice.chance(0.8):
            pass
        case types.Tuple(components) if len(parts) > 1 or found.type != wanted:
            shares: list[list[Expression]] = [[] for _ in components]
            for part in parts:
                able = [n for n, x in enumerate(components) if can_hold(context, x, part.type)]
                min((shares[n] for n in dice.sample(able, len(able))), key=len, default=[]).append(
                    part
                )
            made: list[Expression] = []
            for component, share in zip(components, shares, strict=True):
                made.append(
                    packed(inner.seeing(x for p in made for x in p.binders), component, share)
                )
            found = tree.TupleOf(wanted, tuple(made))
        case types.List(item):
            rest = next((part for part in parts if part.type == wanted), None)
            items = [
                tree.Splice(wanted, x) if x is rest else packed(inner, item, [x]) for x in parts
            ]
            items += [packed(inner, item, [])] * dice.chance(0.3)
            found = tree.ListOf(wanted, tuple(dice.sample(items, len(items))))
        case types.Algebraic():
            variants = [(name, payload) for name, payload in context.variants(wanted) if payload]
            roomy = [v for v in variants if all(can_hold(context, v[1], x.type) for x in parts)]
            if roomy:
                name, payload = dice.choice(roomy)
                found = call(constructor(name, payload, wanted), packed(inner, payload, parts))
        case types.Integer() if len(parts) > 1:
            found = call(bridges.muladd(inner, 256), pair(packed(inner, INTEGER, parts[1:]), found))
        case types.NUMBER if found.type == INTEGER:
            whole = packed(inner, INTEGER, [x for x in parts if x.type == INTEGER])
            found = arithmetic("/", whole, read(inner, INTEGER))
            found = found if dice.chance(0.5) else converted(whole, NUMBER)
        case types.STRING if found.type == INTEGER:
            whole = packed(inner, INTEGER, [x for x in parts if x.type == INTEGER])
            found = call(bridges.janus("decimal", INTEGER, STRING), whole)
    if found.type != wanted or len(found.binders) != sum(len(part.binders) for part in parts):
        raise Invalid("some part is left over")
    return decorated(inner, found, 0.3)
