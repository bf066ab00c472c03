"""Random statements that create, move, lend, watch and destroy objects."""

from dataclasses import replace

from lumi.model import tree

from . import build, paths
from .context import Context
from .control import Maker

ACCESSES = {"owner": 4, "strong": 4, "weak": 3, "user": 2, "temp": 1}


def statement(at: Context) -> tree.Block:
    nests, deletes = at.nesting > 0, at.reach > tree.Reach.NOTHING
    weights: dict[Maker, float] = {
        reference_variable: 3,
        object_variable: 2.5,
        assignment: 6 if deletes else 2,
        swap: 1.5,
        call: 6,
        reconstruction: 0.4,
        observation: 4,
        interleaved_writes: 1,
        early_exit: 1,
        branch: 1.5 * nests,
        inner_block: (1 if at.raises or at.scope.handled else 8) * nests,
        if_error: 1.5 * nests,
        loop: nests,
        chain_building: nests * deletes,
        chain_walk: 0.7 * nests,
    }
    return at.dice.weighted(weights)(at)


def block(at: Context, most: int = 3) -> tree.Block:
    return sum((at.attempt(statement) for _ in range(at.dice.randint(1, most))), ())


def reference_type(at: Context, *accesses: str) -> tree.Reference:
    access = at.dice.weighted({access: ACCESSES[access] for access in accesses or ACCESSES})
    return tree.Reference(access, at.dice.choice(at.types), at.dice.chance(0.7))


def reference_variable(at: Context) -> tree.Block:
    type = reference_type(at)
    return (build.declare(build.fresh("x", at.dice), type, paths.value(type, at)),)


def object_variable(at: Context) -> tree.Block:
    dice = at.dice
    made = paths.creation(tree.Reference("owner", dice.choice(at.types)), at, depth=2)
    access = dice.choice(
        ["var", "s-var", "owner"][: 3 if isinstance(made.type, tree.Record) else 2]
    )
    type, on_heap = (
        made.type if access == "var" else tree.Reference(access, made.type),
        access == "owner",
    )
    return (tree.Declare(build.variable("x", type, dice), None, on_heap, made.arguments),)


def assignable(at: Context) -> list[paths.Path]:
    found = (path for path in paths.every(at) if path.is_assignable)
    return [path for path in found if at.reach or not path.type.owns]


def assignment(at: Context) -> tree.Block:
    target = paths.choose(assignable(at), at, follows=False)
    return (tree.Assign(target.place, paths.value(target.type, at)),)


def swap(at: Context) -> tree.Block:
    options = assignable(at)
    left = paths.choose(options, at, follows=False)
    right = paths.choose([path for path in options if path.type == left.type and path != left], at)
    return (tree.Swap(left.place, right.place),)


def call(at: Context) -> tree.Block:
    path, function = at.pick(paths.callees(at))
    outputs = [output.type for output in function.outputs]
    if outputs and outputs[-1] == build.UINT32 and at.dice.chance(0.6):
        name, node = build.fresh("v", at.dice), paths.call(path, function, at, is_value=True)
        return (build.declare(name, build.UINT32, node), tree.Show(name))
    node = paths.call(path, function, at)
    return (
        tree.IndirectCall(at.dice.name("f"), node) if not path and at.dice.chance(0.2) else node,
    )


def reconstruction(at: Context) -> tree.Block:
    path = paths.choose([path for path in paths.every(at) if path.is_owning], at)
    at.pick(paths.creatable(tree.Reference("user", path.type.target), at))
    given = paths.constructor_arguments(path.type.target, at)
    return (tree.Call("new", given, receiver=path.place),)


def look_at(path: paths.Path, at: Context) -> tree.Block:
    """Prints which object is there, if any."""
    shown: tree.Statement = tree.Show(tree.Usable(path.place))
    if paths.has_counter(path.type.target, at):
        identity = tree.Show(tree.Field(path.place, "id"))
        guarded = tree.If(tree.Usable(path.place), (identity,), (tree.Show(build.ZERO),))
        shown = guarded if paths.is_risky(path.type) and at.dice.chance(0.8) else identity
    return at.caught((shown,))


def observation(at: Context) -> tree.Block:
    options = paths.every(at)
    path = paths.choose(options, at, follows=False)
    if at.dice.chance(0.15):
        other = paths.choose([it for it in options if it != path and it.type.access != "weak"], at)
        return (tree.Show(tree.Same(path.place, other.place)),)
    return look_at(path, at)


def interleaved_writes(at: Context) -> tree.Block:
    """Two paths may lead to one object, which an optimizer must allow for."""
    first, second = (tree.Field(f.holder, "count") for f in paths.counters(at))
    writes = build.update(first, "wraparound+=", 1), build.update(second, "wraparound*=", 3)
    if at.dice.chance(0.5):
        return (*writes, tree.Show(first))
    return (tree.Loop(tree.Repeat(build.apply(paths.SERIAL, "mod", 5)), writes), tree.Show(first))


def failure(at: Context) -> tree.Block:
    return (tree.If(paths.sometimes(at), (tree.Raise(at.dice.name("failure ")),)),)


def early_exit(at: Context) -> tree.Block:
    keywords = ["break", "continue"] * at.loops + ["return"] * bool(at.barred)
    if not keywords or at.dice.chance(0.5):
        return failure(at)
    return (tree.If(paths.sometimes(at), (tree.Jump(at.dice.choice(keywords)),)),)


def branch(at: Context) -> tree.Block:
    risky = [path for path in paths.every(at) if paths.is_risky(path.type)]
    condition: tree.Condition = paths.sometimes(at)
    if risky and at.dice.chance(0.6):
        condition = tree.Usable(paths.choose(risky, at).place)
    then = block(at.inside(at.scope.nested()), 2)
    return (tree.If(condition, then, block(at.inside(at.scope.nested()), 1)),)


def tried(at: Context, most: int = 3) -> tree.Block:
    body = block(at.inside(at.scope.handling()), most)
    handler = block(at.inside(at.scope.nested()), 1) if at.dice.chance(0.2) else ()
    return (tree.Try(body, at.dice.name("why"), handler),)


def inner_block(at: Context) -> tree.Block:
    if at.raises and at.dice.chance(0.5):
        return (tree.Nested(block(at.inside(at.scope.nested()))),)
    return tried(at)


def if_error(at: Context) -> tree.Block:
    attempt = at.dice.choice([assignment, call])(at)[0]
    failed = (
        tree.Show(paths.SERIAL, "failed at"),
        *at.inside(at.scope.nested()).attempt(observation),
    )
    return (tree.IfError(attempt, failed) if isinstance(attempt, tree.Simple) else attempt,)


def loop(at: Context) -> tree.Block:
    inner = at.inside(at.scope.nested())
    inner.scope.loop_exits = []
    body = block(replace(inner, loops=at.loops + 1))
    return (tree.Loop(tree.Repeat(tree.Constant(at.dice.randint(2, 3))), body),)


def links(type: tree.Type, at: Context) -> list[tree.Variable]:
    """The fields through which such an object can own another."""
    owner = tree.Reference("owner", type)
    return [
        field
        for field in at.scope.unit.types.fields(type)
        if isinstance(field.type, tree.Reference)
        and field.type.access in ("owner", "strong")
        and paths.fits(owner, field.type, at)
    ]


def chain_building(at: Context) -> tree.Block:
    """Grows a list or a tree at its root, or a list at its end through a loan."""
    dice, name = at.dice, build.fresh("x", at.dice)
    heads = [path for path in assignable(at) if path.type.owns and links(path.type.target, at)]
    head, times = paths.choose(heads, at), tree.Repeat(tree.Constant(dice.randint(2, 4)))
    type = tree.Reference(head.type.access, head.type.target)
    link, other = (tree.Field(name, dice.choice(links(type.target, at)).name) for _ in range(2))
    if dice.chance(0.25):
        loan = build.declare(name, tree.Reference("temp", type.target), head.place)
        step = tree.Assign(link, paths.creation(type, at, depth=0)), tree.Assign(name, link)
        return (tree.Nested((loan, tree.Loop(times, step))),)
    node = build.declare(name, type, paths.creation(type, at, depth=0))
    sides = [tree.Assign(side, head.place) for side in (link, other)]
    leaf = tree.Assign(other, paths.creation(type, at, depth=0))
    joining = tree.If(paths.sometimes(at), (sides[1],), (leaf, sides[0]))
    return (tree.Loop(times, (node, joining, tree.Assign(head.place, name))),)


def chain_walk(at: Context) -> tree.Block:
    name = build.fresh("x", at.dice)
    head = paths.choose([path for path in paths.every(at) if links(path.type.target, at)], at)
    link = tree.Field(name, at.dice.choice(links(head.type.target, at)).name)
    step = tree.While(tree.Usable(name)), tree.Show(tree.Field(name, "id")), tree.Assign(name, link)
    cursor = build.declare(name, tree.Reference("user", head.type.target, True), head.place)
    return (cursor, tree.Loop(tree.Open(), step))
