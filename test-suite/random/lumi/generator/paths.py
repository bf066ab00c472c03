"""Random paths to objects, and random values for references."""

from collections.abc import Iterator
from typing import NamedTuple

from lumi.model import references, tree
from lumi.model.scope import storage

from . import build
from .context import Context

SERIAL = tree.Name("serial")
"""A global that counts the objects, and gives each its `id`."""
DEPTH = 2
"""How many fields a path has at most."""


class Path(NamedTuple):
    place: tree.Place
    type: tree.Reference
    """With the access `var` or `element` for an object in place."""
    is_owning: bool
    risks: int
    """How many references on the way to it may be empty or outdated."""

    def risks_if(self, followed: bool) -> int:
        return self.risks + (followed and is_risky(self.type))

    @property
    def is_assignable(self) -> bool:
        access = self.type.access
        return access in ("user", "weak") or self.type.owns and self.is_owning and access != "s-var"


def is_risky(type: tree.Reference) -> bool:
    return type.conditional or type.access == "weak"


def extend(
    place: tree.Place, type: tree.Type, access: str, way: Path | None, left: int, at: Context
) -> Iterator[Path]:
    if isinstance(type, tree.Primitive):
        return
    reference = type if isinstance(type, tree.Reference) else tree.Reference(access, type)
    is_owning = (not way or way.is_owning) and reference.access not in ("user", "weak")
    path = Path(place, reference, is_owning, way.risks_if(True) if way else 0)
    yield path
    if isinstance(array := reference.target, tree.Array):
        item = tree.Index(place, tree.Constant(at.dice.randrange(2)))
        yield from extend(item, array.element, "element", path, left, at)
    for field in at.scope.unit.types.fields(reference.target) if left else ():
        yield from extend(tree.Field(place, field.name), field.type, "var", path, left - 1, at)


def every(at: Context) -> list[Path]:
    found: list[Path] = []
    for name, bound in at.scope.variables.items():
        if (name[0] == "x" or name == "self") and name not in at.scope.flow.spoiled:
            if (key := (name, bound)) not in at.memo:
                root = tree.Name(name)
                at.memo[key] = list(extend(root, bound.type, bound.access, None, DEPTH, at))
            found += at.memo[key]
    return found


def choose(paths: list[Path], at: Context, follows: bool = True) -> Path:
    """Mostly one that leads somewhere, or at least to its place unless the caller `follows` it."""
    if not paths:
        return at.pick(paths)
    return at.dice.choices(paths, [0.2 ** path.risks_if(follows) for path in paths])[0]


def fits(have: tree.Reference, want: tree.Reference, at: Context) -> bool:
    converts = at.scope.unit.types.converts(have.target, want.target, want.owns)
    return converts and have.access in references.SOURCES[want.access]


def creatable(want: tree.Reference, at: Context) -> list[tree.Type]:
    types = at.scope.unit.types
    return [
        type
        for type in at.types
        if isinstance(type, tree.Record | tree.Array)
        and types.kind(type) != "dynamic"
        and getattr(type, "name", "") not in at.barred
        and fits(tree.Reference("owner", type), want, at)
    ]


def constructor_arguments(type: tree.Type, at: Context, depth: int = 1) -> tuple[tree.Value, ...]:
    layer = at.scope.unit.types.declarer(type, "new")
    return arguments(layer.methods["new"], at, depth) if layer else ()


def creation(want: tree.Reference, at: Context, depth: int = 1) -> tree.Create:
    type = at.pick(creatable(want, at))
    if isinstance(type, tree.Array):
        return tree.Create(tree.Array(type.element, 2))
    return tree.Create(type, constructor_arguments(type, at, depth - 1))


def value(want: tree.Reference, at: Context, depth: int = 2) -> tree.Source:
    needs_owner = want.owns or want.access == "temp"
    paths = [p for p in every(at) if fits(p.type, want, at) and p.is_owning >= needs_owner]
    options = callees(at) if depth > 0 and at.dice.chance(0.4) else []
    calls = [option for option in options if gives(option[1], want, at)]
    is_likely = want.conditional or any(not path.risks_if(True) for path in paths)
    ways = {
        "path": (4 if is_likely else 1) * bool(paths),
        "new": (4 if want.owns else 1) * bool(creatable(want, at)) * (0.01 + (depth > 0)),
        "call": 6 * bool(calls),
        "empty": 0.6 * want.conditional + 1e-9,
    }
    match at.dice.weighted(ways):
        case "path":
            return choose(paths, at).place
        case "new":
            return creation(want, at, depth)
        case "call":
            return call(*at.pick(calls), at, depth - 1, is_value=True)
    return tree.Empty()


def gives(function: tree.Function, want: tree.Reference, at: Context) -> bool:
    types = [output.type for output in function.outputs[-1:]]
    return any(isinstance(type, tree.Reference) and fits(type, want, at) for type in types)


def number(at: Context) -> tree.Expression:
    """A `Uint32`."""
    if at.dice.chance(0.15):
        return counters(at)[0]
    return at.dice.either(*at.named("v"), SERIAL, tree.Constant(at.dice.randint(0, 999)))


def counters(at: Context) -> list[tree.Field]:
    """Two integer fields."""
    paths = [path for path in every(at) if has_counter(path.type.target, at)]
    return [tree.Field(choose(paths, at).place, at.dice.choice(["id", "count"])) for _ in range(2)]


def has_counter(type: tree.Type, at: Context) -> bool:
    return any(field.name == "id" for field in at.scope.unit.types.fields(type))


def arguments(function: tree.Function, at: Context, depth: int) -> tuple[tree.Value, ...]:
    return tuple(
        value(item.type, at, depth) if isinstance(item.type, tree.Reference) else number(at)
        for item in function.parameters
    )


def callees(at: Context) -> list[tuple[Path | None, tree.Function]]:
    """The functions, and the methods of a few objects."""
    paths, found = every(at), list(at.scope.unit.functions.values())
    options: list[tuple[Path | None, tree.Function]] = [(None, function) for function in found]
    for path in [choose(paths, at) for _ in range(3 if paths else 0)]:
        layers = at.scope.unit.types.layers(path.type.target)
        methods = {name: m for layer in layers[::-1] for name, m in layer.methods.items()}
        for method in methods.values():
            is_usable = path.type.access in references.SOURCES[method.receiver]
            is_usable &= path.is_owning or method.receiver == "user"
            if is_usable and method.name not in ("new", "cleanup", *at.barred):
                options.append((path, method))
    return [option for option in options if option[1].reach <= at.reach]


def target(output: tree.Variable, at: Context) -> tree.Place:
    have = output.type
    if not isinstance(have, tree.Reference):
        return at.pick(at.named("v")) if at.dice.chance(0.5) else counters(at)[0]
    paths = [path for path in every(at) if path.is_assignable and path.type.access == have.access]
    paths = [path for path in paths if have.conditional <= path.type.conditional]
    return choose([path for path in paths if fits(have, path.type, at)], at, False).place


def call(
    path: Path | None, function: tree.Function, at: Context, depth: int = 1, is_value: bool = False
) -> tree.Call:
    outputs = function.outputs
    if outputs and (is_value or storage(outputs[-1].type) == "user" or at.dice.chance(0.2)):
        outputs = outputs[:-1]
    bound = None
    if path and at.dice.chance(0.1):
        layers = at.scope.unit.types.layers(path.type.target)
        bound = at.pick([layer.type for layer in layers if not layer.type.arguments])
    given, targets = arguments(function, at, depth), tuple(target(item, at) for item in outputs)
    return tree.Call(function.name, given, targets, path.place if path else None, bound)


def sometimes(at: Context) -> tree.Comparison:
    """A condition that changes as objects are made."""
    period = at.dice.randint(2, 7)
    return build.compare(build.apply(SERIAL, "mod", period), "=", at.dice.randrange(period))
