"""Programs in which references reach arrays by many ways, and may or may not reach the same.

Few values are stored, so that an analysis of the whole program finds narrow ranges and is wrong
if it misses a way.
"""

from dataclasses import replace
from functools import partial

from lumi.model import probe, tree
from lumi.model.hierarchy import without_length

from . import build
from .context import Context

LENGTH = 6
HOLDER = tree.Record("Holder")


def sequences(at: Context) -> list[tree.Place]:
    holders = [
        tree.Field(name, field) for name in at.named("x") for field in ("own", "held", "seen")
    ]
    return [*holders, *at.named("at")]


def item(at: Context, sequence: tree.Place | None = None) -> tree.Index:
    position = at.dice.choice([0, 0, 1])
    index = at.dice.either(tree.Constant(position), probe.hidden(position), *at.named("i") * 4)
    return tree.Index(sequence or at.pick(sequences(at)), index)


def stored_value(at: Context) -> tree.Constant:
    return tree.Constant(at.dice.value_in(element(at).range))


def element(at: Context) -> tree.Integer:
    [array] = at.types
    assert isinstance(array, tree.Array) and isinstance(array.element, tree.Integer)
    return array.element


def write(at: Context) -> tree.Block:
    match at.dice.weighted({"constant": 4, "copy": 2, "update": 2 * (not at.dice.plain)}):
        case "copy":
            return (tree.Assign(item(at), item(at)),)
        case "update":
            return (build.update(item(at), "clamp+=", at.dice.either(build.ONE, item(at))),)
    return (tree.Assign(item(at), stored_value(at)),)


def read(place: tree.Place, at: Context) -> tree.Block:
    """Mixes what is there into the result, without a call that would hide an optimizer's error."""
    total = at.pick(at.named("o"))
    if at.dice.chance(0.3):
        test = build.compare(place, at.dice.choice(["<", "=", ">"]), stored_value(at))
        return (tree.If(test, (build.update(total, "wraparound+=", 1),)),)
    return (
        tree.Assign(
            total, build.apply(build.apply(total, "wraparound*", 31), "wraparound+", place)
        ),
    )


def rereading(at: Context) -> tree.Block:
    place = item(at)
    first = (tree.Assign(place, stored_value(at)),) if at.dice.chance(0.5) else read(place, at)
    return (*first, *at.dice.choice([write, write, call, text_edit])(at), *read(place, at))


def loop(at: Context) -> tree.Block:
    header = tree.Count(at.dice.name("i"), (probe.hidden(LENGTH - 2),))
    inner = at.inside(at.scope.nested())
    inner.scope.declare(tree.Variable(header.name, build.UINT64))
    return (tree.Loop(header, write(inner) + rereading(inner)),)


def source(at: Context) -> tree.Place:
    whole = at.pick([place for place in sequences(at) if place not in at.named("t")])
    return tree.Slice(whole, build.ONE, tree.Constant(LENGTH - 2)) if at.dice.chance(0.2) else whole


def call(at: Context) -> tree.Block:
    function = at.pick(list(at.scope.unit.functions.values()))
    first = source(at)
    arrays = [first, first if at.dice.chance(0.25) else source(at)]
    given = [
        arrays.pop() if p.name[0] == "a" else at.pick(at.named(p.name[0]))
        for p in function.parameters
    ]
    node = tree.Call(function.name, tuple(given), (at.pick(at.named("o")),))
    return (tree.IndirectCall(at.dice.name("f"), node) if at.dice.chance(0.2) else node,)


def text_edit(at: Context) -> tree.Block:
    """Changes bytes by a copy or in the runtime, not by a store."""
    text = at.pick(at.named("t"))
    if at.dice.chance(0.5):
        return (tree.Edit(text, "set", source(at)),)
    return (
        tree.Edit(text, "clear"),
        tree.Edit(text, "concat-int", tree.Constant(at.dice.randint(10**5, 10**6))),
    )


def choice(at: Context) -> tree.Block:
    """A reference to one of several arrays. An optimizer gives up on following too many."""
    name, count = build.fresh("a", at.dice), at.dice.choice([1, 1, 2, 3, 12])
    others = [place for place in sequences(at) if place not in at.named("t")]
    others = at.dice.sample(others, min(count, len(others)))
    chosen = at.dice.choice(others)
    tests = (
        tree.If(build.secret(other == chosen), (tree.Assign(name, other),)) for other in others
    )
    return (build.declare(name, tree.Reference("user", at.types[0]), source(at)), *tests)


def statements(at: Context, count: int) -> tree.Block:
    weights = {write: 2, rereading: 5, loop: 2, call: 4, choice: 2, text_edit: 1}
    return sum((at.attempt(at.dice.weighted(weights)) for _ in range(count)), ())


def function(at: Context, holders: float = 0.3) -> tree.Function:
    dice = at.dice
    parameters = [build.variable("a", at.types[0], dice) for _ in range(dice.choice([1, 2, 2]))]
    parameters += [build.variable("x", HOLDER, dice)] * dice.chance(holders)
    header = tree.Function(
        dice.name("f"), tuple(parameters), (build.variable("o", build.UINT64, dice),), True, ()
    )
    made = replace(header, body=statements(at.entering(header), dice.randint(2, 5)))
    at.scope.unit.functions[made.name] = made
    return made


def holder(shared: tree.Name, at: Context) -> tree.Block:
    name, array = build.fresh("x", at.dice), tree.Array(element(at), LENGTH)
    held = tree.Field(name, "held")
    seen = tree.Assign(tree.Field(name, "seen"), at.dice.either(held, shared))
    return (build.declare(name, HOLDER), tree.Assign(held, tree.Create(array)), seen)


def alias_program(at: Context) -> tree.Program:
    dice, text = at.dice, tree.Text("String", 16)
    has_text = dice.chance(0.2)
    array = tree.Array(text.element if has_text else dice.elements[0], LENGTH)
    at, reference = replace(at, types=(without_length(array),)), without_length(array)
    links = (tree.Reference(access, reference, True) for access in ("strong", "weak"))
    types: list[tree.Type] = [build.UINT8, array, *links]
    fields = map(tree.Variable, ("id", "own", "held", "seen"), types)
    definition = tree.Definition("struct", HOLDER.name, tuple(fields))
    at.scope.unit.types.define(definition)
    shared, pointer = build.fresh("a", dice), build.fresh("a", dice)
    globals = (
        build.declare(shared, tree.Reference("s-var", array)),
        build.declare(pointer, tree.Reference("weak", reference, True)),
        *[build.declare(build.fresh("t", dice), text)] * has_text,
    )
    at.accept(globals)
    functions = tuple(function(at) for _ in range(dice.randint(1, 2)))
    at = at.main()
    body = at.accept(holder(shared, at))
    watched = dice.either(shared, tree.Field(at.named("x")[0], "held"))
    body += at.accept(
        (tree.Assign(pointer, watched), build.declare(build.fresh("o", dice), build.UINT64))
    )
    body += sum(
        (
            at.accept((tree.Edit(name, "concat-int", tree.Constant(1234567)),))
            for name in at.named("t")
        ),
        (),
    )
    for _ in range(dice.choice([1, 2, 2, 9])):
        body += at.accept(
            (tree.Declare(build.variable("a", array, dice), on_heap=dice.chance(0.4)),)
        )
    for _ in range(3):
        body += at.attempt(partial(tried, dice.randint(1, 3)))
    shown = [*at.named("o"), *sequences(at)]
    return tree.Program((definition,), globals, functions, body + tuple(map(tree.Show, shown)))


def sparse_program(at: Context) -> tree.Program:
    """Two or three arrays that go to no shared helper, so that an analysis can follow them all."""
    dice = at.dice
    dice.plain, array = True, tree.Array(dice.elements[0], LENGTH)
    at = replace(at, types=(without_length(array),))
    arrays = [build.variable("a", array, dice) for _ in range(dice.randint(2, 3))]
    split = dice.choice([0, 0, 1, 2])
    globals = at.accept(tuple(map(tree.Declare, arrays[:split])))
    functions = (function(at, holders=0),)
    at, total = at.main(), build.fresh("o", dice)
    body = at.accept(tuple(tree.Declare(item, on_heap=dice.chance(0.4)) for item in arrays[split:]))
    body += at.accept((build.declare(total, build.UINT64),))
    for _ in range(3):
        body += at.attempt(partial(tried, dice.randint(0, 1))) + (tree.Show(total),)
    ends = (read(item(at, place), at) for place in sequences(at))
    body += (build.reported(sum(ends, ()), dice), tree.Show(total))
    return tree.Program((), globals, functions, body)


def tried(count: int, at: Context) -> tree.Block:
    inner = at.inside(at.scope.handling())
    return (build.reported(statements(inner, count) + inner.attempt(call), at.dice),)
