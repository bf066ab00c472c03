"""Programs that search for the very input at which a kernel starts to fail.

The program finds, bit by bit, the greatest change to one input with which the kernel still passes.
So it runs the kernel where a check passes with nothing to spare, and where it fails by exactly one,
whatever the shape of the loop. It prints the state after each run.
"""

import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lumi.model import flow, places, probe, tree
from lumi.model.hierarchy import without_length
from lumi.model.ranges import Range, symmetric, unsigned
from runner.mode import require

from . import build, control, idioms, kernels
from .context import Context
from .control import Maker
from .dice import Dice
from .kernels import OFFSET, SIZE, SLACK, STRETCH

BATCH_EDGES = [16, 64, 128, 256, 512, 1024, 2048]
"""Numbers of rounds at which an optimizer's batches may begin or end."""
STREAM_EXTENTS = dict(zip(BATCH_EDGES, [8, 3, 1, 1, 1.5, 3, 0.7], strict=True))
ROUNDS = 14_000
"""About how many rounds all the runs of one search may take."""
SIZES = [*[unsigned(32)] * 8, unsigned(16), unsigned(64), symmetric(32)]
TOTALS = [unsigned(32), unsigned(64), symmetric(64), symmetric(32)]
RECORD = tree.Record("Record")


class Setup(NamedTuple):
    """A kernel, and what its caller has."""

    function: tree.Function
    arrays: dict[tree.Place, int]
    """With their lengths."""
    texts: list[tree.Name]
    total: tree.Place


def range_of(place: tree.Place, at: Context) -> Range:
    type = at.type_of(place)
    assert isinstance(type, tree.Integer)
    return type.range


def item_range(array: tree.Place, at: Context) -> Range:
    return range_of(tree.Index(array, build.ZERO), at)


def finds_an_edge(output: str) -> bool:
    """Whether the kernel both passed and failed in some search."""
    searches = re.findall(r"^edge of (\d+) (\d+)$", output, re.MULTILINE)
    return any(0 < int(found) < int(most) for most, found in searches)


def shape(dice: Dice) -> tuple[list[tree.Array], Maker]:
    """Sets the extent, and gives the types of the arrays and the maker of the loop."""
    if dice.plain and dice.chance(0.04):
        dice.extent = 190
        return [tree.Array(build.UINT8, length) for length in (1000, 256)], kernels.implied_bound
    near_edge = dice.weighted(STREAM_EXTENTS) + dice.choice([-1, 0, 1, 1, 2, 7, 17])
    dice.extent = near_edge if dice.plain else dice.randint(3, 24)
    length = STRETCH * dice.extent + 2 * SLACK + dice.randint(1, 4)
    elements = dice.choices(dice.elements, [3, 1], k=dice.choice([1, 2, 2, 3]))
    maker = dice.weighted({control.tight_loop: 1, kernels.loop: 9, idioms.loop: 5})
    if maker is idioms.loop and dice.chance(0.35):
        elements = [build.UINT32] * 3
    return [tree.Array(element, length) for element in elements], maker


def edge_program(at: Context) -> tree.Program:
    """The kernel reaches each array and its total as a parameter, a global or a field."""
    dice = at.dice
    dice.plain = dice.chance(0.6)
    types, make_loop = shape(dice)
    arrays = [build.variable("a", type, dice) for type in types]
    homes = {item: dice.weighted({"parameter": 7, "global": 1, "field": 1}) for item in arrays}
    home = dice.weighted({"output": 5, "local": 2, "global": 1, "field": 1})
    bounds = dice.choice([*TOTALS, dice.elements[0].range.union(Range(0, 0))])
    total = build.variable("g" if home == "global" else "o", tree.Integer(bounds), dice)
    homes[total] = home

    def housed(*wanted: str) -> tuple[tree.Variable, ...]:
        return tuple(item for item, home in homes.items() if home in wanted)

    record = tree.Definition("struct", RECORD.name, housed("field"))
    at.scope.unit.types.define(record)
    globals = at.accept(tuple(map(tree.Declare, housed("global"))))
    holder, outputs = build.fresh("r", dice), housed("output", "local")
    objects = [*housed("parameter"), *[tree.Variable(holder.name, RECORD)] * bool(record.fields)]
    if not dice.plain and dice.chance(0.15):
        text = tree.Text(dice.choice(["String", "Buffer"]), 2 * dice.extent + 2)
        objects.append(build.variable("t", text, dice))
    function = kernel(objects, outputs, home == "local", make_loop, at)

    def place(item: tree.Variable) -> tree.Place:
        return tree.Field(holder, item.name) if item in record.fields else tree.Name(item.name)

    at = at.main()
    body = at.accept(tuple(tree.Declare(item, on_heap=dice.chance(0.3)) for item in objects))
    body += at.accept(tuple(map(tree.Declare, outputs)))
    lengths = {place(item): places.length_range(item.type).high for item in arrays}
    setup = Setup(function, lengths, at.named("t"), place(total))
    for _ in range(1 if dice.extent > 300 else 2):
        body += at.attempt(partial(search, setup))
    return tree.Program((record,) * bool(record.fields), globals, (function,), body)


def kernel(
    objects: list[tree.Variable],
    outputs: tuple[tree.Variable, ...],
    sums_locally: bool,
    make_loop: Maker,
    at: Context,
) -> tree.Function:
    dice = at.dice
    sizes = [tree.Variable(name.name, tree.Integer(dice.choice(SIZES))) for name in (SIZE, OFFSET)]
    references = [tree.Variable(item.name, without_length(item.type)) for item in objects]
    header = tree.Function(dice.name("f"), (*references, *sizes), outputs, True, ())
    inner, before, after = at.entering(header), list[tree.Statement](), list[tree.Statement]()
    if sums_locally:
        local, output = build.fresh("v", dice), tree.Name(outputs[0].name)
        before.append(build.declare(local, outputs[0].type, output))
        after.append(tree.Assign(output, local))
        inner = replace(inner, frozen=frozenset([output.name]))
    if not dice.plain and dice.chance(0.25):
        cursor, start = build.fresh("j", dice), dice.either(build.ZERO, OFFSET)
        before.append(build.declare(cursor, sizes[0].type, build.clamped(start)))
        after.append(tree.Show(cursor))
    inner.accept(tuple(before))
    loop = inner.attempt(make_loop)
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
        array, tree.Constant(item_range(array, at).clamp(first)), dice.getrandbits(64) | 1, period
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


def aims(setup: Setup, has_slices: bool, at: Context) -> dict[str | tree.Place, float]:
    """How often each input is the one that is changed. An array stands for its items."""
    used = {name for path in flow.mentions(setup.function.body) for name in path}
    data, is_short = 6 if at.dice.plain else 0.7, at.dice.extent < 300
    weights: dict[str | tree.Place, float] = {
        "length": 3 * has_slices,
        "size": 2 * is_short + 0.01,
        "offset": 2 * (OFFSET.name in used),
    }
    for place in (*setup.arrays, setup.total):
        weights[place] = data * (flow.path_of(place)[-1] in used)
    return weights


def search(setup: Setup, at: Context) -> tree.Block:
    dice, function = at.dice, setup.function
    found, tried, bit, knob = (build.fresh("e", dice) for _ in range(4))
    sums, longest = range_of(setup.total, at), max(setup.arrays.values())
    middle = dice.input(dice.choice([sums.clamp(0), sums.high // 2]), sums)
    steps: tree.Block = (
        build.declare(tried, build.UINT64, build.apply(found, "bor", build.apply(1, "shl", bit))),
        *(mild_contents(place, at) for place in setup.arrays),
        *(tree.Edit(text, "clear") for text in setup.texts),
        tree.Assign(setup.total, middle),
    )
    arrays, bits = arguments(setup, at), longest.bit_length()
    given: dict[str, tree.Value] = {
        SIZE.name: dice.input(dice.extent, unsigned(16)),
        OFFSET.name: dice.input(dice.randint(0, 2), unsigned(16)),
    }
    aim = dice.weighted(aims(setup, bool(arrays), at))
    if aim == "length":
        count = build.apply(probe.hidden(longest - SLACK), "clamp-", tried)
        for name in dice.sample(list(arrays), dice.randint(1, len(arrays))):
            arrays[name] = tree.Slice(arrays[name], build.ZERO, count)
    elif isinstance(aim, str):
        given[SIZE.name if aim == "size" else OFFSET.name] = build.clamped(tried)
    elif aim == setup.total:
        turning, bits = turned(knob, sums, tried, at)
        steps += (*turning, tree.Assign(aim, knob))
    else:
        turning, bits = turned(knob, item_range(aim, at), tried, at)
        spike = tree.Assign(tree.Index(aim, tree.Constant(position(at))), knob)
        level = tree.Fill(aim, knob, 1, dice.choice([1, 3, 1 << 20]))
        steps += (*turning, spike if dice.chance(0.65) else level)
    given |= arrays
    values = (given.get(item.name, tree.Name(item.name)) for item in function.parameters)
    call = tree.Call(function.name, tuple(values), (setup.total,) * len(function.outputs))
    # A total that clamps has its edge where it reaches an end of its type.
    inside = tree.Comparison(
        ("<", "<"), (tree.Constant(sums.low), setup.total, tree.Constant(sums.high))
    )
    passed: tree.Block = (tree.Assign(found, tried),)
    passed = (tree.If(inside, passed),) if aim == setup.total and dice.chance(0.7) else passed
    steps += (
        build.reported((call, *passed), dice),
        *map(tree.Digest, [*setup.arrays, *setup.texts]),
        tree.Show(setup.total),
    )
    header = tree.Count(bit.name, tuple(map(tree.Constant, (bits - 1, -1, -1))))
    result = tree.Show(found, f"edge of {(1 << bits) - 1}")
    return (build.declare(found, build.UINT64), tree.Loop(header, steps), result)


def arguments(setup: Setup, at: Context) -> dict[str, tree.Place]:
    """For each array parameter its own array, or one that is reached otherwise too, or a slice."""
    dice, given = at.dice, dict[str, tree.Place]()
    for parameter in setup.function.parameters:
        if isinstance(parameter.type, tree.Array):
            own = tree.Name(parameter.name)
            alike = [array for array in setup.arrays if at.type_of(array) == at.type_of(own)]
            array = dice.choice(alike) if dice.chance(0.35) else own
            shift = dice.choice([0, 0, 0, 0, 1, 1, 2]) * (len(alike) > 1)
            rest = tree.Constant(setup.arrays[array] - shift)
            given[parameter.name] = (
                tree.Slice(array, tree.Constant(shift), rest) if shift else array
            )
    return given
