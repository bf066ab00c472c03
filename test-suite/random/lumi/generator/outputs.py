"""Programs in which the outputs of a call share a target, with each other or with a global.

An output of the target's type is the target; one of another type is stored when the call ends.
"""

from dataclasses import replace
from typing import NamedTuple

from lumi.model import probe, tree
from lumi.model.ranges import Range, signed

from . import build, numbers
from .context import Context
from .dice import Dice

BASE, HEIR, FACE = tree.Record("Base"), tree.Record("Heir"), tree.Record("Face")
HOLDER = tree.Record("Holder")
SHARED, SEEN = tree.Name("shared"), tree.Name("seen")
"""Globals: one that may be a target, and one through which references are looked at."""
GIVEN, BRIEF = tree.Name("given"), tree.Name("brief")
"""An object that outlives the call, and one that does not."""


class Kind(NamedTuple):
    target: tree.Type
    others: tuple[tree.Type, ...]
    """The types that convert to it."""


def weak(target: tree.Type, conditional: bool = True) -> tree.Reference:
    return tree.Reference("weak", target, conditional)


KINDS = {
    Kind(tree.Long(), (build.UINT8, build.UINT64, tree.Integer(signed(64)))): 3,
    Kind(tree.Real(64), (tree.Real(32), build.UINT32)): 1,
    Kind(build.UINT64, (build.UINT8, tree.Integer(Range(3, 1000)))): 1,
    Kind(weak(BASE), (weak(HEIR), weak(HEIR, False), *[weak(BASE, False)] * 2)): 5,
}


def definitions(dice: Dice) -> tuple[tree.Definition, ...]:
    is_class, identity = dice.chance(0.6), tree.Variable("id", build.UINT32)
    method = tree.Function("greet", (), (), False, (), receiver="user")
    base = tree.Definition("class" if is_class else "struct", BASE.name, (identity,))
    return (
        tree.Definition("dynamic", FACE.name, methods=(method,)),
        replace(base, methods=(replace(method, dynamic=is_class),), supports=(FACE,)),
        tree.Definition(base.kind, HEIR.name, base=BASE),
    )


def value_for(type: tree.Type, dice: Dice) -> tree.Value:
    match type:
        case tree.Integer(bounds):
            return dice.input(dice.value_in(bounds), bounds)
        case tree.Reference(conditional=conditional):
            return (
                tree.Empty()
                if conditional and dice.chance(0.4)
                else dice.choice([GIVEN, BRIEF, BRIEF])
            )
    return numbers.initial(type, dice)


def look(place: tree.Place, kind: Kind) -> tree.Block:
    if isinstance(kind.target, tree.Reference):
        return (tree.Assign(SEEN, place), tree.Show(tree.Usable(SEEN)))
    return (tree.Show(place),)


def heir(name: tree.Name) -> tree.Declare:
    return build.declare(name, tree.Reference("strong", HEIR), tree.Create(HEIR))


def callee(kind: Kind, dice: Dice) -> tree.Function:
    # Mostly the last output is its target, and the earlier ones overwrite that as the call ends.
    shares = [0.25] * dice.choice([0, 1, 1, 1, 2]) + [0.65]
    types = [kind.target if dice.chance(share) else dice.choice(kind.others) for share in shares]
    outputs = tuple(build.variable("o", type, dice) for type in types)
    is_weak = isinstance(kind.target, tree.Reference)
    places = [*zip(build.named(outputs), types, strict=True), (SHARED, kind.target)]
    body: tree.Block = (heir(BRIEF),) * is_weak
    for place, type in [*places[:-1], *dice.choices([*places, places[-1]], k=dice.randint(0, 2))]:
        body += (tree.Assign(place, value_for(type, dice)),)
    for place, _ in places * dice.chance(0.7):
        body += look(place, kind)
    body += (tree.If(build.secret(dice.chance(0.3)), (tree.Raise("late"),)),) * dice.chance(0.4)
    parameters = (tree.Variable(GIVEN.name, weak(HEIR, False)),) * is_weak
    return tree.Function(dice.name("f"), parameters, outputs, True, body)


def output_program(at: Context) -> tree.Program:
    dice = at.dice
    kind = dice.weighted(KINDS)
    is_weak = isinstance(kind.target, tree.Reference)
    functions = tuple(callee(kind, dice) for _ in range(4))
    holder, local, items = (build.fresh(role, dice) for role in "xxa")
    fields = tree.Variable("id", build.UINT8), tree.Variable("held", kind.target)
    body: tree.Block = (
        build.declare(holder, HOLDER),
        build.declare(items, tree.Array(HOLDER, 2)),
        build.declare(local, kind.target),
        *[heir(GIVEN)] * is_weak,
    )
    alias = build.fresh("x", dice)
    body += (build.declare(alias, tree.Reference("user", HOLDER), holder),)
    elements = [tree.Index(items, index) for index in (build.ZERO, probe.hidden(0))]
    groups: list[list[tree.Place]] = [
        [SHARED, *[local] * is_weak],
        [local, *[SHARED] * is_weak],
        [tree.Field(holder, "held"), tree.Field(alias, "held")],
        [tree.Field(element, "held") for element in elements],
    ]
    for function in functions * 2:
        group = dice.choice(groups)
        body += (build.reported(use(function, group, kind, dice), dice),)
        body += (build.reported(look(group[0], kind), dice),)
    types = (*definitions(dice)[: 3 * is_weak], tree.Definition("struct", HOLDER.name, fields))
    globals = (
        build.declare(SHARED, kind.target),
        *[build.declare(SEEN, weak(dice.choice([FACE, FACE, BASE])))] * is_weak,
    )
    return tree.Program(types, globals, functions, body)


def use(function: tree.Function, group: list[tree.Place], kind: Kind, dice: Dice) -> tree.Block:
    """A call with targets from `group`. New objects then take any memory that it has freed."""
    count, is_weak = len(function.outputs), isinstance(kind.target, tree.Reference)
    # References may reach one place only by different paths.
    targets = dice.sample(group, min(count, 2)) if is_weak else dice.choices(group, k=count)
    targets = targets[: count - dice.chance(0.2)]
    call = tree.Call(function.name, (GIVEN,) * is_weak, tuple(targets))
    if dice.chance(0.25):
        return (call,)
    result, other = build.fresh("x", dice), build.fresh("x", dice)
    filler = (
        heir(other) if is_weak else build.declare(other, kind.target, value_for(kind.target, dice))
    )
    return (build.declare(result, kind.target, call), filler, *look(result, kind))
