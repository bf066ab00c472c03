"""Random blocks: branches, loops and error handling."""

from collections.abc import Callable
from dataclasses import replace

from lumi.model import conditions, loops, tree
from lumi.model.ranges import Range
from runner.mode import require

from . import data, simple
from . import expressions as make
from .context import Context

Maker = Callable[[Context], tree.Block]


def statement(at: Context) -> tree.Block:
    arrays, texts = bool(make.sequences(at)), bool(at.named("t"))
    nests, cursors = at.nesting > 0, bool(at.named("j"))
    weights: dict[Maker, float] = {
        simple.store: (8 if at.tight else 2) * arrays,
        simple.accumulation: 6 if at.tight else 1,
        simple.edit: (6 if at.tight else 3) * texts,
        simple.cursor_move: 3 * cursors,
        simple.computed_variable: 1.5,
        simple.swap: 0.5,
        simple.assertion: 0.15,
        branch: 4 * nests,
        early_exit: nests,
        guarded_access: 1.5 * nests * arrays,
    }
    if at.plain:
        weights |= {simple.store: 30 * arrays, simple.accumulation: 20}
    elif not at.tight:
        weights |= {
            simple.assignment: 3,
            simple.update: 2,
            simple.show: 3,
            simple.flag: 0.7,
            simple.view: 0.7 * arrays,
            simple.call: 2 * bool(at.scope.unit.functions),
            tight_fit: 3,
            ordered_difference: nests,
            switch: nests,
            if_error: nests,
            try_block: nests,
            any_loop: 2 * (nests and at.loops < 2),
        }
    return at.dice.weighted(weights)(at)


def block(at: Context, most: int = 2) -> tree.Block:
    known = set(at.scope.variables)
    nodes = sum((at.attempt(statement) for _ in range(at.dice.randint(1, most))), ())
    declared = [name for name in at.named("v") if name.name not in known]
    return nodes + (
        at.attempt(statement) if at.tight and declared else data.report_all(declared, at)
    )


def arms(condition: tree.Condition, at: Context) -> tuple[Context, Context]:
    test, focus = conditions.condition(condition, at.scope), make.subjects(condition)
    then, otherwise = at.scope.nested(test.when_true), at.scope.nested(test.when_false)
    return at.inside(then, *focus), at.inside(otherwise, *focus)


def branch(at: Context) -> tree.Block:
    condition = make.condition(at)
    then, otherwise = arms(condition, at)
    return (tree.If(condition, block(then), block(otherwise) if at.dice.chance(0.4) else ()),)


def early_exit(at: Context) -> tree.Block:
    condition = make.condition(at)
    if at.loops and at.dice.chance(0.25):
        return (tree.While(condition),)
    keywords = ["break", "continue", "continue"] * bool(at.loops) + ["return"]
    ways: list[tree.Statement] = [*map(tree.Jump, keywords), tree.Raise(at.dice.name("stop "))]
    return (tree.If(condition, (at.dice.choice(ways),)),)


def guarded_access(at: Context) -> tree.Block:
    """An index under a comparison with the length that protects it, or just fails to."""
    dice, sequence = at.dice, at.pick(make.sequences(at))
    position = make.index(sequence, at)
    sides = (make.shifted(position, dice.jitter(), at), tree.Length(sequence))
    condition = tree.Comparison((dice.choice(["<", "<", "<=", "<>"]),), sides)
    then, _ = arms(condition, at)
    item = make.item_at(sequence, make.shifted(position, dice.jitter(), then), then)
    if dice.chance(0.5):
        return (tree.If(condition, (simple.update_of(item, then),)),)
    return (tree.If(condition, (simple.assign_to(make.target(then), item, then),)),)


def checked_into(bounds: Range, value: tree.Expression, at: Context) -> tree.Block:
    """Prints the value as it arrives in a new variable, or shows that it did not."""
    variable = tree.Variable(at.dice.name("v"), tree.Integer(bounds))
    form = at.dice.choice(["clamp!", "clamp!", "clamp"])
    declaration = tree.Declare(variable, tree.Converted(form, value))
    return (tree.Try((declaration, tree.Show(tree.Name(variable.name))), at.dice.name("why")),)


def tight_fit(at: Context) -> tree.Block:
    """A conversion that only the very ends of the value's range fail."""
    value = make.number(at.dice.choice([0, 1, 1, 2]), at)
    low, high = make.range_of(value, at)
    bounds = at.dice.choice([Range(low + 1, high), Range(low, high - 1)])
    require(low < high, "the value is constant")
    return checked_into(bounds, value, at)


def ordered_difference(at: Context) -> tree.Block:
    """A subtraction whose sign depends on the order of two values."""
    dice, small, large = at.dice, make.leaf(at), make.leaf(at)
    symbol = dice.choice(list(conditions.COMPARE))
    condition = tree.Comparison((symbol,), (make.shifted(small, dice.jitter(), at), large))
    then, _ = arms(condition, at)
    difference = make.shifted(make.combine("-", large, small, then), dice.jitter(), then)
    bounds = Range(0, max(1, make.range_of(difference, then).high))
    return (tree.If(condition, checked_into(bounds, difference, then)),)


def switch(at: Context) -> tree.Block:
    dice, subject = at.dice, make.leaf(at)
    if dice.chance(0.5):
        subject = tree.Binary("mod", subject, tree.Constant(dice.choice([3, 4, 7, -5])))
    bounds = make.range_of(subject, at)
    values = list(dict.fromkeys(dice.value_in(bounds) for _ in range(dice.randint(2, 6))))
    count = dice.randint(1, min(3, len(values)))

    def body() -> tree.Block:
        return block(at.inside(at.scope.nested(), subject), most=1)

    cases = (tree.Case(tuple(values[n::count]), body(), dice.chance(0.25)) for n in range(count))
    return (tree.Switch(subject, tuple(cases), body() if dice.chance(0.6) else ()),)


def if_error(at: Context) -> tree.Block:
    maker = at.dice.choice([simple.assignment, simple.update, simple.store, simple.call])
    [attempt] = maker(at)
    assert isinstance(attempt, tree.Simple)
    failed = block(at.inside(at.scope.nested({})), most=1)
    passed = block(at.inside(at.scope.nested({})), most=1) if at.dice.chance(0.4) else ()
    return (tree.IfError(attempt, failed, passed),)


def try_block(at: Context) -> tree.Block:
    body = block(at.inside(at.scope.handling()), most=3)
    if at.dice.chance(0.2):
        return (tree.Try(body),)
    handler = block(at.inside(at.scope.nested({})), most=1) if at.dice.chance(0.4) else ()
    return (tree.Try(body, at.dice.name("why"), handler),)


def loop_over(header: tree.Header, at: Context, *focus: tree.Expression) -> Context:
    """The context of a loop's block. It keeps the facts from before the loop, or none."""
    kept = frozenset(at.scope.facts if at.dice.chance(0.7) else ())
    scope, _ = loops.enter(header, at.scope, set(at.scope.facts) - kept - at.frozen)
    return replace(at.inside(scope, *focus), loops=at.loops + 1, frozen=at.frozen | kept)


def loop_body(at: Context) -> tree.Block:
    if at.tight and at.loops == 1 and at.dice.chance(0.12):
        return counted_loop(replace(at, nesting=2))
    return block(at, most=2 if at.plain else 3)


def counting_header(at: Context) -> tree.Header:
    dice, name, end = at.dice, at.dice.name("i"), make.size(at)
    if at.loops and dice.chance(0.7):
        end = dice.either(tree.Constant(dice.randint(1, 9)), *at.named("k"))
    start = dice.either(tree.Constant(dice.randint(0, 2)), *at.named("ki"))
    last = make.shifted(end, -1, at)
    match dice.weighted({"up": 10, "span": 4, "step": 2, "down": 2, "each": 3, "repeat": 1}):
        case "span":
            return tree.Count(name, (start, dice.choice([end, last])))
        case "step":
            return tree.Count(name, (start, end, tree.Constant(dice.randint(1, 4))))
        case "down":
            stop, step = tree.Constant(dice.choice([-1, -1, 0])), dice.choice([-1, -1, -2, -3])
            return tree.Count(name, (last, stop, tree.Constant(step)))
        case "each":
            return each_header(at)
        case "repeat":
            return tree.Repeat(end)
    return tree.Count(name, (end,))


def each_header(at: Context) -> tree.Each:
    sequence = at.pick(make.sequences(at))
    first = make.item_at(sequence, tree.Constant(0), at)
    name = at.dice.name("r" if isinstance(first, tree.Field) else "v")
    return tree.Each(name, make.part_of(sequence, at) if at.dice.chance(0.2) else sequence)


def counted_loop(at: Context) -> tree.Block:
    header = counting_header(at)
    items = [header.name] if isinstance(header, tree.Each) else []
    focus = [tree.Name(name) for name in items if name[0] == "v"]
    return (tree.Loop(header, loop_body(loop_over(header, at, *focus))),)


def stepped_by_hand(
    counter: tree.Name, test: tree.Comparison, step: tree.Update, header: tree.Open, at: Context
) -> tree.Loop:
    """`loop`, with its test first and its step last, or the other way round."""
    inner = loop_over(header, at, *([] if at.tight else [counter]))
    if at.dice.chance(0.8):
        return tree.Loop(header, (*inner.accept((tree.While(test),)), *loop_body(inner), step))
    return tree.Loop(header, (*loop_body(inner), step, tree.While(test)))


def manual_loop(at: Context) -> tree.Block:
    dice, end, type = at.dice, make.size(at), at.dice.size_type()
    variable = tree.Variable(dice.name("i"), type)
    bounds, counter = type.range, tree.Name(variable.name)
    if dice.chance(0.75):
        start, operator = (
            dice.input(dice.choice([0, 0, 1]), bounds),
            dice.choice(["+=!", "clamp+="]),
        )
        test = tree.Comparison((dice.choice(["<", "<", "<", "<=", "<>"]),), (counter, end))
    else:
        start, operator = make.fitted(make.shifted(end, -1, at), bounds, at), "-=!"
        test = tree.Comparison((dice.choice([">", ">="]),), (counter, tree.Constant(0)))
    declaration = at.accept((tree.Declare(variable, start),))
    step = tree.Update(operator, counter, tree.Constant(dice.choice([1, 1, 1, 2])))
    header = tree.Open(tree.Constant(dice.length()) if dice.chance(0.3) else None)
    return (*declaration, stepped_by_hand(counter, test, step, header, at))


def edge_loop(at: Context) -> tree.Block:
    """A few rounds at an end of a type, where a counter that steps too far would wrap."""
    dice, type = at.dice, at.dice.integer()
    direction, edge = dice.choice([(1, type.range.high), (-1, type.range.low)])
    distance = dice.choice([1, 1, 2, 3, 7, 100, 1 << (type.range.width - 2)])
    end = dice.choice([edge, edge, edge - direction, dice.value_in(type.range)])
    start = end - direction * (distance * dice.randint(0, 5) + dice.jitter())
    first, last = (tree.Variable(dice.name(role), type) for role in "ie")
    declarations = at.accept(
        tuple(
            tree.Declare(variable, dice.input(type.range.clamp(value), type.range))
            for variable, value in ((first, start), (last, end))
        )
    )
    counter, limit = tree.Name(first.name), tree.Name(last.name)
    if dice.chance(0.5):
        step = () if direction * distance == 1 else (tree.Constant(direction * distance),)
        header = tree.Count(dice.name("i"), (counter, limit, *step))
        body = loop_body(loop_over(header, at, tree.Name(header.name)))
        return (*declarations, tree.Loop(header, body))
    sign, symbols = ("+", ["<", "<=", "<>"]) if direction > 0 else ("-", [">", ">=", "<>"])
    test = tree.Comparison((dice.choice(symbols),), (counter, limit))
    operator = dice.choice(["{}=!", "clamp{}=", "wraparound{}="]).format(sign)
    update = tree.Update(operator, counter, tree.Constant(distance))
    return (*declarations, stepped_by_hand(counter, test, update, tree.Open(tree.Constant(9)), at))


def sequence_loop(at: Context) -> tree.Block:
    return manual_loop(at) if at.dice.chance(0.2) else counted_loop(at)


def any_loop(at: Context) -> tree.Block:
    over_sequence = at.dice.chance(0.8 if make.sequences(at) else 0.2)
    return sequence_loop(at) if over_sequence else edge_loop(at)


def stream_loop(at: Context) -> tree.Block:
    """Checked arithmetic on the items at the counter, and nothing else."""
    dice, counter = at.dice, tree.Name(at.dice.name("i"))
    end = dice.either(tree.Constant(dice.size()), *at.named("n") * 3, make.size(at))
    header = tree.Count(counter.name, (end,))
    inner = loop_over(header, at)

    def item() -> tree.Place:
        position = make.shifted(counter, dice.choice([0] * 8 + [1, 2]), inner)
        return make.item_at(dice.choice(inner.named("a")), position, inner)

    def checked_step() -> tree.Statement:
        other = dice.either(item(), item(), tree.Constant(dice.randint(1, 9)))
        value = make.combine(dice.choice("+++-*"), item(), other, inner)
        match dice.weighted({"store": 4, "update": 2, "sum": 2}):
            case "store":
                return tree.Assign(item(), tree.Converted("clamp!", value))
            case "update":
                return tree.Update(dice.choice(["+=!", "-=!"]), item(), other)
        return tree.Update("+=!", make.variable(inner), dice.either(item(), value))

    return (tree.Loop(header, tuple(checked_step() for _ in range(dice.choice([1, 1, 2])))),)


def tight_loop(at: Context) -> tree.Block:
    if at.dice.plain and at.named("a") and at.dice.chance(0.65):
        return stream_loop(at)
    return sequence_loop(replace(at, tight=True, nesting=2))
