"""Loops in the shapes that the optimizer has a pass for, over the same inputs as `kernels`."""

from dataclasses import replace

from lumi.model import tree
from lumi.model.ranges import symmetric, unsigned

from . import build, kernels
from . import expressions as make
from .context import Context
from .control import Maker
from .kernels import OFFSET, SIZE, SLACK, counter, item


def checked(value: tree.Expression, at: Context) -> tree.Converted:
    return tree.Converted("clamp!" if at.dice.chance(0.8) else "clamp", value)


def counting(maker: Maker, at: Context) -> tree.Block:
    dice = at.dice
    start = dice.either(build.ZERO, build.ZERO, build.ONE, OFFSET)
    down = (make.shifted(SIZE, -1, at), tree.Constant(-1), tree.Constant(-1))
    header = tree.Count(dice.name("i"), down if dice.chance(0.1) else (start, SIZE))
    return (tree.Loop(header, maker(kernels.within(header, at))),)


def improvement(at: Context) -> tree.Block:
    """A store under an `if`, to a place that the round has loaded or that each arm stores to."""
    dice, target, name = at.dice, item(at), build.fresh("e", at.dice)
    offer = build.declare(name, at.type_of(target), checked(kernels.formula(at), at))

    def arm() -> tree.Block:
        value = dice.either(name, name, kernels.operand(at), build.apply(name, "+", 1))
        store = tree.Assign(target, checked(value, at))
        other = kernels.store(at) if dice.chance(0.5) else kernels.accumulation(at)
        usual = (tree.Assign(target, name),)
        return dice.choice([usual] * 6 + [(store,)] * 2 + [(store, *other), (*other, store)])

    def test() -> tree.Condition:
        rival = dice.either(target, target, target, item(at), counter(at))
        return build.compare(name, dice.choice(["<", ">", ">=", "<>"]), rival)

    otherwise = dice.choice([(), (), arm(), (tree.If(test(), arm(), arm() * dice.chance(0.5)),)])
    between = kernels.store(at) * dice.chance(0.15)
    seen = build.update(make.variable(at), "clamp+=", target)
    return (offer, *(seen, *between) * bool(between), tree.If(test(), arm(), otherwise))


def balance(at: Context) -> tree.Block:
    """Sums and differences, which can leave their type at both ends."""
    value: tree.Expression = make.shifted(item(at), at.dice.choice([0, 0, 30]), at)
    for symbol in at.dice.choice(["+-", "+-", "++-", "+--", "-+"]):
        value = make.combine(symbol, value, kernels.operand(at), at)
    return (tree.Assign(item(at), tree.Converted("clamp!", value)),)


def stencil(at: Context) -> tree.Block:
    """Neighbours whose indices are held to the borders, in a row that may be held too."""
    dice, nodes = at.dice, list[tree.Statement]()

    def held(centre: tree.Expression) -> tree.Name:
        name, type = build.fresh("e", dice), tree.Integer(unsigned(32))
        near = build.clamped(make.shifted(centre, dice.randint(-2, 2), at))
        last = make.shifted(SIZE, dice.choice([-1, -1, -2, 0]), at)
        end = make.shifted(SIZE, dice.choice([0, 0, -1]), at)
        beyond = build.compare(name, dice.choice([">=", ">=", ">", "="]), end)
        border = tree.Assign(name, build.clamped(dice.either(last, last, build.ZERO)))
        nodes.extend([build.declare(name, type, near), tree.If(beyond, (border,))])
        return name

    row = held(OFFSET) if dice.chance(0.4) else build.ZERO
    value: tree.Expression = build.ZERO
    for _ in range(dice.randint(1, 3)):
        column = build.apply(held(counter(at)), "+", row)
        value = build.apply(value, "+", tree.Index(at.pick(make.sequences(at)), column))
    if dice.chance(0.2):
        flag = build.fresh("e", dice)
        is_one = tree.Logical("and", build.compare(OFFSET, "<=", 1), build.compare(OFFSET, "<>", 0))
        nodes.append(build.declare(flag, build.UINT8, tree.Constant(5)))
        nodes.append(tree.If(is_one, (tree.Assign(flag, tree.Constant(7)),)))
        value = build.apply(value, "+", flag)
    if dice.chance(0.2):
        first = build.compare(counter(at), dice.choice(["<", "=", ">"]), dice.randint(0, 2))
        nodes.append(tree.If(first, kernels.accumulation(at)))
    return (*nodes, tree.Assign(item(at), checked(value, at)))


def tank(at: Context) -> tree.Block:
    """A level that clamps, and that each round stores."""
    dice, level = at.dice, build.fresh("e", at.dice)
    bounds = dice.choice([symmetric(16), unsigned(16), symmetric(32), unsigned(32)])
    start = bounds.clamp(dice.choice(bounds) + dice.randint(-4, 4) * dice.extent)

    def step(at: Context) -> tree.Block:
        moved = build.apply(level, dice.choice("+-"), make.shifted(item(at), -3, at))
        kept = build.clamped(build.apply(level, "mod", 97))
        return (tree.Assign(level, build.clamped(moved)), tree.Assign(item(at), kept))

    declaration = at.accept(
        (build.declare(level, tree.Integer(bounds), dice.input(start, bounds)),)
    )
    return (*declaration, *counting(step, at), tree.Show(level))


def histogram(at: Context) -> tree.Block:
    """Counters that the data choose, one of which has little room left."""
    dice, table = at.dice, build.fresh("b", at.dice)
    type, length = dice.choice([build.UINT32, build.UINT64]), dice.choice([2, 4, 7, 64])
    nearly = type.range.high - dice.randint(dice.extent // 2, 3 * dice.extent + 2 * SLACK)
    full = tree.Index(table, tree.Constant(dice.choice([0, length - 1, 3 % length])))

    def cell(at: Context) -> tree.Place:
        spread = dice.choice([item(at), build.apply(item(at), "div", 1 << 40)])
        turned = build.apply(spread, "mod", length)
        return tree.Index(table, dice.either(turned, build.apply(length - 1, "-", turned)))

    def count(at: Context) -> tree.Block:
        steps = [build.update(cell(at), "+=!", dice.choice([1, 1, 2])) for _ in range(2)]
        copy = tree.Assign(cell(at), tree.Converted("clamp!", build.apply(cell(at), "+!", 1)))
        spoiler = tree.Assign(cell(at), tree.Constant(type.range.high - 1))
        return dice.choice(
            [(steps[0],)] * 4
            + [tuple(steps), (steps[0], copy), (tree.If(kernels.guard(at), (spoiler,)), steps[0])]
            + [(steps[0], *kernels.early_end(at))]
        )

    filled = (
        build.declare(table, tree.Array(type, length)),
        tree.Assign(full, tree.Constant(nearly)),
    )
    loop = counting(count, at)
    shown = tree.Try(loop, dice.name("why"), (tree.Digest(table), tree.Raise("full")))
    return (*filled, shown, tree.Digest(table))


def interpreter(at: Context) -> tree.Block:
    """A switch with many cases, some of them empty."""
    dice, inner = at.dice, replace(at, nesting=1)
    count = dice.randint(6, 9)
    subject = build.apply(dice.either(item(at), counter(at)), "mod", count + 1)

    def case() -> tree.Block:
        return () if dice.chance(0.1) else inner.attempt(kernels.statement)

    cases = tuple(tree.Case((code,), case(), dice.chance(0.1)) for code in range(count))
    return (tree.Switch(subject, cases, case()),)


def loop(at: Context) -> tree.Block:
    at = replace(at, tight=True)
    whole = {tank: 1.5, histogram: 3}
    maker = at.dice.weighted({improvement: 5, balance: 2, stencil: 3, interpreter: 1.5} | whole)
    return maker(at) if maker in whole else counting(maker, at)
