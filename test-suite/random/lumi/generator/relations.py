"""Programs that ask how values are related, for every point of a small grid.

Conditions, operators, joins and loops give a prover facts. The program then compares the values
just where those facts end, so a fact that is one too strong decides a comparison wrongly.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lumi.model import conditions, loops, tree
from lumi.model.ranges import Range, signed, symmetric, unsigned
from runner.mode import require

from . import build
from . import expressions as make
from .context import Context

HASH = tree.Name("hash")
ORDERS = ["<", "<=", ">", ">="]
WORDS = [unsigned(8), unsigned(16), unsigned(32), symmetric(8), symmetric(32), signed(16)]
WIDE = tree.Integer(symmetric(32))


class Relation(NamedTuple):
    left: tree.Expression
    right: tree.Expression
    gaps: tuple[int, ...] = (-1, 0, 1)
    """The differences at which it may end."""


def note(condition: tree.Condition) -> tree.Block:
    return (
        tree.If(condition, (build.update(HASH, "wraparound+=", 1),)),
        build.update(HASH, "wraparound*=", 3),
    )


def questions(relation: Relation, at: Context) -> tree.Block:
    dice, nodes = at.dice, list[tree.Statement]()
    for gap in dice.sample(relation.gaps, min(len(relation.gaps), 3)):
        symbol = dice.choice(["=", "=", "=", "<>", *ORDERS])
        if dice.chance(0.85):
            nodes += note(
                build.compare(relation.left, symbol, make.shifted(relation.right, gap, at))
            )
            continue
        bounds = dice.choice([Range(gap + 1, gap + 999), Range(gap - 999, gap - 1)])
        require(bounds.representable, "no type has that range")
        difference = tree.Converted("clamp!", make.combine("-", relation.left, relation.right, at))
        checked = build.declare(build.fresh("e", dice), tree.Integer(bounds), difference)
        nodes.append(tree.Try((checked, build.update(HASH, "wraparound+=", 7))))
    return tuple(nodes)


def ask(relations: list[Relation], at: Context) -> tree.Block:
    """Asks about some of the relations, and about a value that they may bound."""
    dice = at.dice
    value = dice.choice([side for relation in relations for side in relation[:2]])
    assert isinstance(value, tree.Expression)
    ends = (*make.range_of(value, at), dice.randint(-3, 9), dice.randint(0, 5))
    other = Relation(value, term(at)) if dice.chance(0.5) else Relation(value, build.ZERO, ends)
    asked = [*dice.sample(relations, min(2, len(relations))), other]
    return sum((at.attempt(partial(questions, relation)) for relation in asked), ())


def term(at: Context) -> tree.Expression:
    return at.pick(at.named("vi"))


def linear(at: Context) -> tree.Expression:
    match at.dice.weighted({"term": 6, "multiple": 2, "sum": 1.5}):
        case "multiple":
            return make.combine("*", term(at), tree.Constant(at.dice.choice([2, 3, 4, -2])), at)
        case "sum":
            return make.combine(at.dice.choice("+-"), term(at), term(at), at)
    return term(at)


def derived(at: Context) -> tree.Block:
    """The result of an operator, against its operands."""
    dice, name, left = at.dice, build.fresh("v", at.dice), linear(at)
    symbol = dice.choice(
        ["div", "div", "mod", "mod", "*", "*", "band", "band", "shr", "shl", "bor", "+", "-"]
        + ["clamp+", "clamp-", "wraparound+", "wraparound-", "wraparound*"]
    )
    number = dice.choice([1, 2, 3] if symbol.startswith("sh") else [1, 2, 3, 3, 4, 5, 6, 7, -3])
    right = dice.either(tree.Constant(number), term(at))
    value = make.combine(symbol, left, right, at)
    relations = [Relation(name, left), Relation(name, right)]
    if symbol in ("div", "shr") and isinstance(right, tree.Constant):
        divisor = number if symbol == "div" else 1 << number
        relations[1] = Relation(left, build.apply(name, "*", divisor), (0, abs(divisor) - 1))
    inner = at.inside(at.scope.handling())
    nodes = inner.accept((build.declare(name, tree.Integer(make.range_of(value, at)), value),))
    return (tree.Try(nodes + ask(relations, inner) + further(inner)),)


def test(at: Context) -> tuple[tree.Comparison, Relation]:
    dice, left = at.dice, linear(at)
    right = dice.either(linear(at), linear(at), tree.Constant(dice.randint(-1, 7)))
    offset, symbol = dice.jitter(), dice.choice([*ORDERS * 2, "=", "<>", "<>"])
    relation = Relation(left, right, (offset - 1, offset, offset + 1))
    return build.compare(left, symbol, make.shifted(right, offset, at)), relation


def guarded(at: Context) -> tree.Block:
    dice, (first, relation) = at.dice, test(at)
    condition: tree.Condition = first
    relations = [relation]
    if dice.chance(0.4):
        second, other = test(at)
        if dice.chance(0.4):
            second, other = replace(first, operators=(dice.choice(["<>", *ORDERS]),)), relation
        condition = tree.Logical("and" if dice.chance(0.6) else "or", first, second)
        relations += [other, Relation(relation.left, other.right)]
    condition = tree.Not(condition) if dice.chance(0.15) else condition
    nodes: tree.Block = ()
    if dice.chance(0.2):
        flag = build.fresh("b", dice)
        nodes, condition = at.accept((build.declare(flag, tree.Boolean(), condition),)), flag
    facts = conditions.condition(condition, at.scope)
    then, otherwise = (at.inside(at.scope.nested(known)) for known in facts[2:])
    arms = ask(relations, then) + further(then), ask(relations, otherwise) * dice.chance(0.5)
    return (*nodes, tree.If(condition, *arms))


def switched(at: Context) -> tree.Block:
    subject = linear(at)
    values = tuple(at.dice.sample(range(6), 3))
    asked = [Relation(subject, build.ZERO, values)]
    cases = (
        tree.Case(part, ask(asked, at.inside(at.scope.nested())))
        for part in (values[:1], values[1:])
    )
    return (tree.Switch(subject, tuple(cases), ask(asked, at.inside(at.scope.nested()))),)


def moves(name: tree.Name, at: Context) -> tuple[tree.Block, tuple[int, ...]]:
    """Statements that add one of a few numbers to a variable, and those numbers."""
    dice = at.dice
    steps = tuple(dice.choices(dice.choice([[0, 1], [1, 2, 3], [-1, 0], [-2, -1, 1, 2]]), k=2))
    symbol = dice.choice(["+=!", "+=!", "clamp+="])
    then, otherwise = ((build.update(name, symbol, step),) * bool(step) for step in steps)
    return (tree.If(test(at)[0], then, otherwise),), steps


def joined(at: Context) -> tree.Block:
    """A variable that the arms of a branch move, or set to the lesser or greater of two."""
    dice, name, start = at.dice, build.fresh("v", at.dice), term(at)
    nodes = at.accept((build.declare(name, WIDE, build.clamped(start)),))
    if dice.chance(0.4):
        other = at.pick(at.named("v")[:-1])
        choosing = tree.If(
            build.compare(other, dice.choice(ORDERS), name),
            (tree.Assign(name, build.clamped(other)),),
        )
        return (
            nodes + at.accept((choosing,)) + ask([Relation(name, start), Relation(name, other)], at)
        )
    moving, steps = moves(name, at)
    return nodes + at.accept(moving) + ask([Relation(name, start, steps)], at)


def looped(at: Context) -> tree.Block:
    """A variable that moves with a counter, against that and against the limit."""
    dice, name, counter = at.dice, build.fresh("v", at.dice), build.fresh("i", at.dice)
    start, first, limit = (dice.either(term(at), tree.Constant(n)) for n in (0, 0, 4))
    first = dice.either(first, build.ZERO)
    stride = dice.choice([1, 1, 1, 2, -1])
    nodes = at.accept((build.declare(name, WIDE, build.clamped(start)),))
    is_manual = dice.chance(0.5)
    if is_manual:
        nodes += at.accept((build.declare(counter, WIDE, build.clamped(first)),))
    header = (
        tree.Open(tree.Constant(30))
        if is_manual
        else tree.Count(counter.name, (first, limit, tree.Constant(stride))[: 2 + (stride != 1)])
    )
    inner = at.inside(loops.enter(header, at.scope, at.scope.facts)[0])
    order = dice.choice(ORDERS[:2] if stride > 0 else ORDERS[2:])
    body = inner.accept((tree.While(build.compare(counter, order, limit)),) * is_manual)
    moving, steps = moves(name, inner)
    travel = build.apply(build.apply(counter, "-", first), "*", dice.choice(steps))
    relations = [
        Relation(name, start),
        Relation(build.apply(build.apply(name, "-", start), "*", stride), travel),
        Relation(counter, dice.either(limit, first), (-stride, 0, stride)),
    ]
    body += ask(relations, inner) + moving + (build.update(counter, "+=!", stride),) * is_manual
    nodes += at.accept((tree.Loop(header, body),))
    return nodes + ask(relations if is_manual else relations[:1], at)


def further(at: Context) -> tree.Block:
    return at.attempt(statement) if at.nesting > 0 and at.dice.chance(0.6) else ()


def statement(at: Context) -> tree.Block:
    weights = {derived: 6, guarded: 6, joined: 2, looped: 2 * (at.nesting > 1), switched: 0.5}
    return at.dice.weighted(weights)(at)


def axis(count: int, at: Context) -> tuple[tree.Integer, Range]:
    """The type of a parameter, and the values that it gets."""
    dice = at.dice
    word = dice.choice(WORDS)
    low = dice.choice([-3, -1, 0] if word.signed else [0, 0, 0, 1])
    low = word.high - count + 1 if word.width == 8 and dice.chance(0.15) else low
    values = Range(low, low + count - 1)
    return tree.Integer(values if dice.chance(0.3) else word), values


def relation_program(at: Context) -> tree.Program:
    dice = at.dice
    axes = [axis(count, at) for count in dice.choice([(10, 9), (10, 9), (6, 5, 4)])]
    parameters = tuple(build.variable("v", type, dice) for type, _ in axes)
    header = tree.Function(
        dice.name("f"), parameters, (tree.Variable(HASH.name, build.UINT64),), True, ()
    )
    inner = at.entering(header)
    function = replace(header, body=inner.attempt(statement) + inner.attempt(statement))
    counters = [build.fresh("i", dice) for _ in axes]
    call = tree.Call(function.name, tuple(map(build.clamped, counters)), (HASH,))
    body: tree.Block = (tree.Try((call,)),)
    for counter, (_, values) in zip(counters, axes, strict=True):
        ends = [build.fresh("n", dice) for _ in range(2)]
        given = (dice.input(value, WIDE.range) for value in (values.low, values.high + 1))
        limits = (build.declare(end, WIDE, value) for end, value in zip(ends, given, strict=True))
        body = (*limits, tree.Loop(tree.Count(counter.name, tuple(ends)), body))
    return tree.Program(
        (), (), (function,), (build.declare(HASH, build.UINT64), *body, tree.Show(HASH))
    )
