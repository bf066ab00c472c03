"""Programs that search for the very input at which a kernel starts to fail.

The program finds, bit by bit, the greatest change to one input with which the kernel still passes.
So it runs the kernel where a check passes with nothing to spare, and where it fails by exactly one,
whatever the shape of the loop. It prints the state after each run.
"""

from dataclasses import replace
from typing import NamedTuple

from lumi.model import probe, tree
from lumi.model.hierarchy import without_length
from lumi.model.ranges import Range, require, symmetric, unsigned

from . import build, control, kernels
from .context import Context
from .kernels import OFFSET, SIZE, SLACK, STRETCH

BATCH_EDGES = [16, 64, 128, 256, 512, 1024]
"""Numbers of rounds at which an optimizer's batches may begin or end."""
STREAM_EXTENTS = {
    (15, 24): 9,
    (60, 70): 3,
    (125, 135): 1,
    (255, 265): 1,
    (510, 530): 0.7,
    (1022, 1050): 1,
}
ROUNDS = 5000
"""About how many rounds all the runs of one search may take."""
RECORD = tree.Record("Record")


class Setup(NamedTuple):
    """What the caller of a kernel has."""

    arrays: list[tree.Place]
    texts: list[tree.Name]
    total: tree.Place
    length: int


def array_of(place: tree.Place, at: Context) -> Range:
    return range_of(tree.Index(place, build.ZERO), at)


def range_of(place: tree.Place, at: Context) -> Range:
    type = at.type_of(place)
    assert isinstance(type, tree.Integer)
    return type.range


def edge_program(at: Context) -> tree.Program:
    dice = at.dice
    dice.extent = (
        dice.randint(*dice.weighted(STREAM_EXTENTS)) if dice.plain else dice.randint(3, 24)
    )
    length = STRETCH * dice.extent + 2 * SLACK + dice.randint(1, 4)
    elements = dice.choices(dice.elements, [3, 1], k=dice.choice([1, 2, 2, 3]))
    total_type = tree.Integer(
        dice.choice(
            [unsigned(32), unsigned(64), symmetric(64), symmetric(32), *(e.range for e in elements)]
        ).union(Range(0, 0))
    )
    homes = [dice.weighted({"parameter": 7, "global": 1, "field": 1}) for _ in elements]
    total_home = dice.weighted({"output": 5, "local": 2, "global": 1, "field": 1})
    arrays = [build.variable("a", tree.Array(element, length), dice) for element in elements]
    total = build.variable("g" if total_home == "global" else "o", total_type, dice)
    housed = list(zip([*arrays, total], [*homes, total_home], strict=True))
    fields = tuple(item for item, home in housed if home == "field")
    definitions = (tree.Definition("struct", RECORD.name, fields),) * bool(fields)
    globals = tuple(tree.Declare(item) for item, home in housed if home == "global")
    for definition in definitions:
        at.scope.unit.types.define(definition)
    at.accept(globals)

    objects = [item for item, home in housed if home == "parameter"]
    objects += [build.variable("r", RECORD, dice)] * bool(fields)
    if not dice.plain and dice.chance(0.15):
        objects.append(
            build.variable(
                "t", tree.Text(dice.choice(["String", "Buffer"]), 2 * dice.extent + 2), dice
            )
        )
    outputs = (total,) * (total_home in ("output", "local"))
    function = kernel(objects, outputs, total_home == "local", at)

    at = at.main()
    body = at.accept(tuple(tree.Declare(item, on_heap=dice.chance(0.3)) for item in objects))
    body += at.accept(tuple(map(tree.Declare, outputs)))
    places: list[tree.Place] = [
        tree.Field(at.named("r")[0], item.name) if home == "field" else tree.Name(item.name)
        for item, home in housed
    ]
    setup = Setup(places[:-1], at.named("t"), places[-1], length)
    for _ in range(1 if dice.extent > 200 else 2):
        body += at.attempt(lambda here: search(function, setup, here))
    return tree.Program(definitions, globals, (function,), body)


def kernel(
    objects: list[tree.Variable],
    outputs: tuple[tree.Variable, ...],
    sums_locally: bool,
    at: Context,
) -> tree.Function:
    dice = at.dice
    sizes = [
        tree.Variable(
            name.name,
            tree.Integer(
                dice.choice([unsigned(32)] * 4 + [unsigned(16), unsigned(64), symmetric(32)])
            ),
        )
        for name in (SIZE, OFFSET)
    ]
    references = [tree.Variable(item.name, without_length(item.type)) for item in objects]
    header = tree.Function(dice.name("f"), (*references, *sizes), outputs, True, ())
    inner, before, after = at.entering(header), list[tree.Statement](), list[tree.Statement]()
    if sums_locally:
        local, output = build.fresh("v", dice), tree.Name(outputs[0].name)
        before.append(build.declare(local, outputs[0].type, output))
        after.append(tree.Assign(output, local))
        inner = replace(inner, frozen=frozenset([output.name]))
    if not dice.plain and dice.chance(0.25):
        cursor = build.fresh("j", dice)
        before.append(
            build.declare(cursor, sizes[0].type, build.clamped(dice.either(build.ZERO, OFFSET)))
        )
        after.append(tree.Show(cursor))
    inner.accept(tuple(before))
    loop = inner.attempt(control.tight_loop if dice.chance(0.1) else kernels.loop)
    require(loop, "no loop was found")
    if after and dice.chance(0.5):
        # A handler in the function itself sees its locals as the failing round left them.
        loop = (tree.Try(loop, dice.name("why"), (*after, tree.Raise("failed"))),)
    function = replace(header, body=(*before, *loop, *after))
    at.scope.unit.functions[function.name] = function
    return function


def mild_contents(array: tree.Place, at: Context) -> tree.Fill:
    """Small items. Equal ones of the form 2^n - 1 meet the bounds that are inferred from bits."""
    dice = at.dice
    first, period = dice.choice([(0, 4), (1, 7), (3, 1), (7, 1), (8, 8), (-4, 1), (-3, 7)])
    return tree.Fill(
        array, tree.Constant(array_of(array, at).clamp(first)), dice.getrandbits(64) | 1, period
    )


def position(at: Context) -> int:
    """Of the first or the last round, or one where a batch begins or ends."""
    dice, extent = at.dice, at.dice.extent
    edges = [edge + dice.choice([-1, 0, 1]) for edge in BATCH_EDGES if edge < extent]
    return dice.choice([0, SLACK, extent - 1, extent - 1, dice.randrange(extent), *edges[-2:]])


def turned(name: tree.Name, bounds: Range, tried: tree.Name, at: Context) -> tuple[tree.Block, int]:
    """Declares a value that `tried` moves to an end of `bounds`, and gives the bits to search."""
    dice = at.dice
    rises = dice.chance(0.75)
    room = bounds.high - bounds.clamp(0) if rises else (bounds.clamp(0) - bounds.low or bounds.high)
    bits = min(room.bit_length(), max(4, ROUNDS // dice.extent), dice.choice([12, 16, 64]))
    distance = (1 << bits) - 1
    start = bounds.clamp(bounds.high - distance if rises else bounds.low + distance)
    declaration = build.declare(name, tree.Integer(bounds), tree.Constant(start))
    return (declaration, build.update(name, "clamp+=" if rises else "clamp-=", tried)), bits


def search(function: tree.Function, setup: Setup, at: Context) -> tree.Block:
    dice, extent = at.dice, at.dice.extent
    found, tried, bit, knob = (build.fresh("e", dice) for _ in range(4))
    array, sums = dice.choice(setup.arrays), range_of(setup.total, at)
    middle = dice.choice([sums.clamp(0), sums.high // 2])
    preparation: tree.Block = tuple(mild_contents(place, at) for place in setup.arrays)
    preparation += tuple(tree.Edit(text, "clear") for text in setup.texts)
    preparation += (tree.Assign(setup.total, dice.input(middle, sums)),)
    size, offset = (dice.input(n, unsigned(16)) for n in (extent, dice.randint(0, 2)))
    given: dict[str, tree.Value] = arguments(function, setup, at)
    bits = setup.length.bit_length()
    data_weight = 6 if dice.plain else 0.7
    weights = {
        "length": 3 * bool(given),
        "size": 2,
        "offset": 2,
        "total": data_weight,
        "item": data_weight,
        "items": data_weight / 2,
    }
    match aim := dice.weighted(weights if extent < 200 else weights | {"size": 0, "offset": 0.3}):
        case "length":
            count = build.apply(probe.hidden(setup.length), "clamp-", tried)
            for name in dice.sample(list(given), dice.randint(1, len(given))):
                whole = given[name]
                if isinstance(whole, tree.Name | tree.Field):
                    given[name] = tree.Slice(whole, build.ZERO, count)
        case "size":
            size = build.clamped(tried)
        case "offset":
            offset = build.clamped(tried)
        case "total":
            turning, bits = turned(knob, sums, tried, at)
            preparation += (*turning, tree.Assign(setup.total, knob))
        case _:
            turning, bits = turned(knob, array_of(array, at), tried, at)
            spike = tree.Assign(tree.Index(array, tree.Constant(position(at))), knob)
            level = tree.Fill(array, knob, 1, dice.choice([1, 3, 1 << 20]))
            preparation += (*turning, spike if aim == "item" else level)
    given |= {SIZE.name: size, OFFSET.name: offset}
    values = (given.get(item.name, tree.Name(item.name)) for item in function.parameters)
    call = tree.Call(function.name, tuple(values), (setup.total,) * len(function.outputs))
    steps = (
        build.declare(tried, build.UINT64, build.apply(found, "bor", build.apply(1, "shl", bit))),
        *preparation,
        build.reported((call, tree.Assign(found, tried)), dice),
        *map(tree.Digest, [*setup.arrays, *setup.texts]),
        tree.Show(setup.total),
    )
    header = tree.Count(bit.name, tuple(map(tree.Constant, (bits - 1, -1, -1))))
    return (build.declare(found, build.UINT64), tree.Loop(header, steps), tree.Show(found, "edge"))


def arguments(function: tree.Function, setup: Setup, at: Context) -> dict[str, tree.Value]:
    """For each array parameter its own array, or one that is reached otherwise too, or a slice."""
    dice, given = at.dice, dict[str, tree.Value]()
    for parameter in function.parameters:
        if isinstance(parameter.type, tree.Array):
            alike = [a for a in setup.arrays if without_length(at.type_of(a)) == parameter.type]
            array = dice.choice(alike) if dice.chance(0.35) else tree.Name(parameter.name)
            shift = dice.choice([0, 0, 0, 0, 1, 1, 2]) * (len(alike) > 1)
            part = tree.Slice(array, tree.Constant(shift), tree.Constant(setup.length - shift))
            given[parameter.name] = part if shift else array
    return given
