"""Loops that pass all their checks on mild inputs, in the shapes that an optimizer versions.

They use the arrays, the size `n`, the offset `k` and the total in scope. For `k` up to `SLACK`
and counters below `n`, no index is negative, and none is above `STRETCH * n + 2 * SLACK`.
"""

from dataclasses import replace

from lumi.model import loops, tree
from lumi.model.flow import path_of
from lumi.model.ranges import Range

from . import build, simple
from . import expressions as make
from .context import Context

SIZE, OFFSET = tree.Name("n"), tree.Name("k")
STRETCH = 3
SLACK = 4


def counter(at: Context) -> tree.Name:
    return at.named("i")[-1]


def multiple(factor: int, value: tree.Expression, at: Context) -> tree.Expression:
    if factor == 2 and at.dice.chance(0.3):
        return make.combine("+", value, value, at)
    return value if factor == 1 else make.combine("*", value, tree.Constant(factor), at)


def affine(at: Context) -> tree.Expression:
    """A multiple of the counter, which may be named twice, and may run backward."""
    dice, i = at.dice, counter(at)
    slope = dice.choice([*[1] * (12 if at.plain else 5), 2, STRETCH])
    rising = multiple(slope, i, at)
    if dice.chance(0.2):
        taken = dice.randint(1, 3)
        rising = make.combine("-", multiple(slope + taken, i, at), multiple(taken, i, at), at)
    return make.combine("-", multiple(slope, SIZE, at), rising, at) if dice.chance(0.12) else rising


def curved(at: Context) -> tree.Expression:
    dice, i = at.dice, counter(at)
    small = tree.Constant(dice.choice([2, 3, 4, 7]))
    options = [
        build.apply(i, "div", small),
        build.apply(i, "div", make.shifted(OFFSET, 1, at)),
        build.apply(i, "shr", dice.randint(1, 2)),
        build.apply(i, "shl", 1),
        build.apply(make.shifted(i, dice.randint(0, 3), at), "mod", dice.either(small, SIZE)),
        build.apply(i, "band", dice.either(small, SIZE)),
        build.apply(i, "clamp-", OFFSET),
        make.combine(dice.choice("+-"), i, build.apply(i, "div", small), at),
        make.combine("*", i, dice.either(OFFSET, build.apply(i, "mod", 3)), at),
        make.combine("+", SIZE, make.combine("*", make.shifted(OFFSET, -1, at), i, at), at),
    ]
    if len(at.named("i")) > 1:
        options += [make.combine("+", make.combine("*", at.named("i")[0], SIZE, at), i, at)] * 9
    return dice.either(*options, *at.named("j") * 9)


def index(at: Context) -> tree.Expression:
    dice = at.dice
    position = affine(at) if at.plain or dice.chance(0.6) else curved(at)
    match dice.weighted({"none": 12 if at.plain else 5, "constant": 2, "up": 2, "down": 1.5}):
        case "constant":
            return make.shifted(position, dice.randint(1, SLACK), at)
        case "up":
            return make.combine("+", position, OFFSET, at)
        case "down":
            return make.combine("-", make.shifted(position, SLACK, at), OFFSET, at)
    return position


def item(at: Context) -> tree.Place:
    return tree.Index(
        at.dice.choice([s for s in make.sequences(at) if s not in at.named("t")]), index(at)
    )


def operand(at: Context) -> tree.Expression:
    dice = at.dice
    return dice.either(
        item(at), item(at), item(at), tree.Constant(dice.randint(1, 5)), OFFSET, counter(at)
    )


def formula(at: Context) -> tree.Expression:
    dice = at.dice
    symbol = dice.choice(["+", "+", "+", "-", "*", "", "", "div", "shl"])
    if symbol in ("div", "shl"):
        return build.apply(item(at), symbol, dice.randint(1, 3))
    return make.combine(symbol, item(at), operand(at), at) if symbol else item(at)


def store(at: Context) -> tree.Block:
    dice, target = at.dice, item(at)
    if dice.chance(0.45):
        return (
            tree.Update(
                dice.choice(["+=!", "+=!", "+=!", "-=!", "*=!", "clamp+="]), target, operand(at)
            ),
        )
    return (
        tree.Assign(
            target,
            tree.Converted("clamp!" if at.plain or dice.chance(0.5) else "clamp", formula(at)),
        ),
    )


def accumulation(at: Context) -> tree.Block:
    dice, total = at.dice, make.variable(at)
    symbol = dice.choice(["+=!", "+=!", "+=!", "-=!", "clamp+=", "clamp-="])
    return (tree.Update(symbol, total, dice.either(formula(at), formula(at), operand(at))),)


def limit_check(at: Context) -> tree.Block:
    """A check on a value that the counter decides: a conversion, a divisor or an assertion."""
    dice, value = at.dice, index(at)
    most = STRETCH * dice.extent + 2 * SLACK
    match dice.choice(["conversion", "divisor", "assertion"]):
        case "conversion":
            name = build.fresh("e", dice)
            checked = build.declare(
                name, tree.Integer(Range(0, most)), tree.Converted("clamp!", value)
            )
            return (checked, build.update(make.variable(at), "clamp+=", name))
        case "divisor":
            divisor = dice.either(make.shifted(value, 1, at), build.apply(most, "-", value), OFFSET)
            return (build.update(make.variable(at), "clamp+=", build.apply(999, "div", divisor)),)
    return (tree.Assert(build.compare(value, dice.choice(["<", "<=", "<>"]), most)),)


def inner_limit(at: Context) -> tree.Expression:
    """A value that the counter passes before the loop ends."""
    return at.dice.either(
        OFFSET, make.shifted(SIZE, -at.dice.randint(1, 3), at), build.apply(SIZE, "div", 2)
    )


def guard(at: Context) -> tree.Condition:
    dice = at.dice
    if dice.chance(0.3):
        return build.compare(item(at), dice.choice(["<", ">", "<>"]), dice.randint(1, 6))
    subject = make.shifted(at.pick([counter(at), *at.named("j")]), dice.jitter(), at)
    sides = (subject, inner_limit(at))[:: dice.choice([1, -1])]
    test = tree.Comparison((dice.choice(["<", "<=", ">", ">=", "<", ">", "=", "<>"]),), sides)
    return tree.Logical(dice.choice(["and", "or"]), test, guard(at)) if dice.chance(0.2) else test


def conditional(at: Context) -> tree.Block:
    inner = replace(at, nesting=0)
    return (tree.If(guard(at), statement(inner), statement(inner) * at.dice.chance(0.3)),)


def cursor_move(at: Context) -> tree.Block:
    dice, cursor = at.dice, at.pick(at.named("j"))
    moves = [
        build.update(cursor, dice.choice(["+=!", "clamp+="]), dice.choice([1, 1, 2]))
        for _ in range(2)
    ]
    use = build.update(
        make.variable(at), "clamp+=", tree.Index(at.pick(make.sequences(at)), cursor)
    )
    other = dice.choice([(), (), (moves[1],), (build.update(cursor, "clamp-=", 1),)])
    steps = (use, moves[0])[:: dice.choice([1, -1])]
    return (tree.If(guard(at), steps, other),) if dice.chance(0.7) else steps


def chosen_index(at: Context) -> tree.Block:
    """An index that is the lesser or the greater of two, or either."""
    dice, name = at.dice, build.fresh("e", at.dice)
    other = dice.either(index(at), SIZE, OFFSET)
    test = dice.choice([build.compare(other, dice.choice(["<", ">"]), name), guard(at)])
    start = build.declare(name, at.type_of(SIZE), build.clamped(index(at)))
    use = build.update(make.variable(at), "clamp+=", tree.Index(at.pick(make.sequences(at)), name))
    return (start, tree.If(test, (tree.Assign(name, build.clamped(other)),)), use)


def append(at: Context) -> tree.Block:
    return (tree.Edit(at.pick(at.named("t")), "append", build.clamped(operand(at))),)


def early_end(at: Context) -> tree.Block:
    return (tree.If(guard(at), (tree.Jump(at.dice.choice(["break", "continue", "continue"])),)),)


def statement(at: Context) -> tree.Block:
    weights = {store: 5.0, accumulation: 4.0}
    if not at.plain:
        weights |= {conditional: 5 * at.nesting, early_end: 0.7 * at.nesting, limit_check: 1.5}
        weights |= {cursor_move: 9 * bool(at.named("j")), append: 9 * bool(at.named("t"))}
        weights |= {chosen_index: 1, simple.swap: 0.2}
    return at.dice.weighted(weights)(at)


def within(header: tree.Header, at: Context) -> Context:
    scope, _ = loops.enter(header, at.scope, at.scope.facts)
    return replace(at, scope=scope, nesting=1, loops=at.loops + 1, tight=True)


def body(at: Context) -> tree.Block:
    return sum(
        (at.attempt(statement) for _ in range(at.dice.choice([1, 1, 2] + [1] * at.plain))), ()
    )


def counted(at: Context) -> tree.Block:
    dice, last = at.dice, make.shifted(SIZE, -1, at)
    step, start = dice.choice([1, 2, 3]), dice.either(build.ZERO, build.ONE, OFFSET)
    down = (last, tree.Constant(dice.choice([-1, 0])), tree.Constant(-step))
    forms = {
        (SIZE,): 12 if dice.plain else 6,
        (start, SIZE): 2,
        (start, SIZE, tree.Constant(step)): 1.5,
        down: 1.5,
    }
    header = tree.Count(dice.name("i"), dice.weighted(forms))
    return (tree.Loop(header, body(within(header, at))),)


def cut_short(at: Context) -> tree.Block:
    """A branch ends the work before the loop ends, so its test is what bounds the indices."""
    dice, header = at.dice, tree.Count(at.dice.name("i"), (SIZE,))
    inner = replace(within(header, at), nesting=0)
    sides = make.shifted(counter(inner), dice.choice([0, 0, 1, 2]), inner), inner_limit(inner)
    works, skips = dice.choice([("<", ">="), ("<=", ">")])
    if dice.chance(0.7):
        return (tree.Loop(header, (tree.If(tree.Comparison((works,), sides), statement(inner)),)),)
    skipping = tree.If(tree.Comparison((skips,), sides), (tree.Jump("continue"),))
    return (tree.Loop(header, (skipping, *statement(inner))),)


def by_hand(at: Context) -> tree.Block:
    """`loop`, with any comparison for its test, before or after the work."""
    dice, i, rises = at.dice, build.fresh("i", at.dice), at.dice.chance(0.7)
    start, end = (build.ZERO, SIZE) if rises else (SIZE, dice.either(tree.Constant(3), OFFSET))
    nodes = at.accept((build.declare(i, at.type_of(SIZE), start),))
    sides = make.shifted(i, dice.choice([0, 0, 1, 2, -1]), at), end
    symbol = dice.choice(["<", "<="] if rises else [">", ">="])
    test = tree.While(tree.Comparison((symbol,), sides))
    step = build.update(i, "+=!" if rises else "-=!", dice.choice([1, 1, 1, 2, 3]))
    work = tuple(node for node in body(within(tree.Open(), at)) if "continue" not in repr(node))
    order = dice.choice(
        [(test, *work, step)] * (12 if dice.plain else 3)
        + [(*work, step, test), (*work, test, step), (test, step, *work)]
    )
    return (*nodes, tree.Loop(tree.Open(), order))


def merge(at: Context) -> tree.Block:
    """Each round moves one of two counters toward its limit, and a cursor too."""
    dice, type = at.dice, at.type_of(SIZE)
    left, right, cursor = (build.fresh(role, dice) for role in "iij")
    first, second, out = (at.pick(make.sequences(at)) for _ in range(3))
    takes_left = dice.choice(
        [
            build.compare(tree.Index(first, left), "<=", tree.Index(second, right)),
            build.compare(left, dice.choice(["<", "<="]), right),
            build.compare(build.apply(cursor, "mod", 2), "=", 0),
        ]
    )
    steps: tree.Block = (
        *(tree.While(build.compare(i, dice.choice(["<", "<", "<="]), SIZE)) for i in (left, right)),
        tree.Assign(tree.Index(out, cursor), build.clamped(left)),
        tree.If(
            takes_left,
            (build.update(left, "+=!", 1),),
            (
                build.update(right, "+=!", dice.choice([1, 1, 1, 2])),
                build.update(left, "+=!", dice.choice([0, 0, 0, 1])),
            ),
        ),
        build.update(cursor, "+=!", 1),
    )
    starts = (build.declare(name, type) for name in (left, right, cursor))
    return (*starts, tree.Loop(tree.Open(), steps))


def implied_bound(at: Context) -> tree.Block:
    """A check on data from which a prover learns that the counter is inside the shorter array."""
    header = tree.Count(at.dice.name("i"), (SIZE,))
    i, arrays = tree.Name(header.name), make.sequences(at)
    long, short = (tree.Index(a, i) for a in sorted(arrays, key=lambda a: path_of(a)[-1]))
    checked = tree.Assign(
        long, tree.Converted("clamp!", make.combine("+", long, i, within(header, at)))
    )
    return (tree.Loop(header, (checked, build.update(short, "wraparound+=", long))),)


def rows(at: Context) -> tree.Block:
    header = tree.Count(at.dice.name("i"), (tree.Constant(2),))
    return (tree.Loop(header, counted(within(header, at))),)


def loop(at: Context) -> tree.Block:
    shapes = {counted: 7, by_hand: 3, rows: 0.5, merge: 0 if at.dice.plain else 1}
    shapes[cut_short] = 0 if at.dice.plain else 4
    return at.dice.weighted(shapes)(replace(at, tight=True))
