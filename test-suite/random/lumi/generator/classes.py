"""Programs about objects: random structs, classes, interfaces and generic types, and their uses.

Each object has an `id`, which its `cleanup` prints. So the output shows the order of destruction.
"""

from dataclasses import replace
from functools import partial

from lumi.model import tree
from lumi.model.places import SELF
from lumi.model.scope import storage

from . import build, owners, paths
from .context import Context

COUNTERS = tree.Variable("id", build.UINT32), tree.Variable("count", build.UINT32)
ITEM = tree.Parameter("Generic", "Item")
IDENTITY = tree.Field(SELF, "id")


def object_program(at: Context) -> tree.Program:
    dice, types = at.dice, at.scope.unit.types
    outline = [item for _ in range(dice.choice([1, 1, 2])) for item in family(at)]
    interface = tree.Definition("dynamic", dice.name("Face"))
    has_interface = dice.chance(0.4)
    concrete = [item.type for item in outline] + [interface.type] * has_interface
    box = tree.Definition(dice.choice(["struct", "class"]), dice.name("Box"), parameters=(ITEM,))
    instances = [
        tree.Record(box.name, (dice.choice(concrete),)) for _ in range(dice.choice([0, 0, 1, 2]))
    ]
    at = replace(at, types=(*concrete, *instances))
    inside_box = replace(at, types=(ITEM, ITEM, box.type))

    headers = [header(dice.name("m"), at, is_method=True) for _ in range(dice.randint(1, 3))]
    if has_interface:
        listed = [method for method in headers if method.receiver != "owner"]
        types.define(replace(interface, methods=(*listed[:1], *listed[1:][: dice.randint(0, 2)])))
    if instances:
        own = [header(dice.name("m"), inside_box, is_method=True) for _ in range(2)]
        types.define(with_members(box, own, inside_box))
    for item in outline:
        supports = (interface.type,) * (has_interface and item.name.startswith("Root"))
        types.define(with_members(replace(item, supports=supports), headers, at))
    plain = [item.type for item in outline if not types.declarer(item.type, "new")]
    at = replace(at, types=(*at.types, *map(tree.Array, plain[:1])))

    globals = [build.declare(paths.SERIAL, build.UINT32)]
    globals += [empty_reference(at) for _ in range(dice.randint(0, 2))]
    at.accept(tuple(globals))
    for item in list(types.definitions.values()):
        if item.kind != "dynamic":
            types.define(with_bodies(item, inside_box if item.parameters else at))
    functions = tuple(function(at) for _ in range(dice.randint(0, 2)))
    return tree.Program(
        tuple(types.definitions.values()), tuple(globals), functions, main(at.main())
    )


def family(at: Context) -> list[tree.Definition]:
    """A type and some that extend it, without their members."""
    dice = at.dice
    members = [tree.Definition("struct", dice.name("Base"))] * dice.chance(0.15)
    root = tree.Definition("class" if members or dice.chance(0.6) else "struct", dice.name("Root"))
    members.append(replace(root, base=members[0].type if members else None))
    for _ in range(dice.choice([0, 1, 1, 2])):
        base = dice.choice([item for item in members if item.kind == root.kind])
        members.append(tree.Definition(root.kind, dice.name("Heir"), base=base.type))
    return members


def header(name: str, at: Context, is_method: bool) -> tree.Function:
    dice = at.dice
    receiver = dice.weighted({"user": 5, "temp": 5, "owner": 0.7}) if is_method else ""
    raises = dice.chance(0.7)

    def variable(*accesses: str) -> tree.Variable:
        if dice.chance(0.25):
            return build.variable("v", build.UINT32, dice)
        type = owners.reference_type(at, *accesses)
        can_be_made = raises and type.owns and isinstance(type.target, tree.Record)
        is_empty_at_first = bool(accesses) and not can_be_made
        return build.variable(
            "x", replace(type, conditional=type.conditional or is_empty_at_first), dice
        )

    parameters = tuple(variable() for _ in range(dice.choice([0, 1, 1, 2])))
    outputs = tuple(variable("owner", "strong", "weak") for _ in range(dice.choice([0, 1, 1, 2])))
    accesses = {receiver, *(storage(item.type) for item in (*parameters, *outputs))}
    reach = tree.Reach.DELETES if accesses & {"owner", "strong", "temp"} else tree.Reach.NOTHING
    if not reach and dice.chance(0.3):
        outputs = (build.variable("x", tree.Reference("user", dice.choice(at.types), True), dice),)
    elif dice.chance(0.15 if is_method else 0.7):
        reach = tree.Reach.CHANGES_GLOBALS
    return tree.Function(name, parameters, outputs, raises, (), reach, receiver)


def field(earlier: list[tree.Record], own: tree.Record, at: Context) -> tree.Variable:
    """Only an earlier type is held in place or by a bare owner, or no object could be made."""
    dice, type = at.dice, owners.reference_type(at, "owner", "strong", "weak")
    held: tree.Type = replace(type, conditional=True)
    match dice.weighted({"any": 4, "own": 4, "part": 3 * bool(earlier), "long": 0.3}):
        case "own":
            held = tree.Reference(type.access, own, True)
        case "part":
            part = dice.choice(earlier)
            options: list[tree.Type] = [
                part,
                tree.Reference("s-var", part),
                tree.Reference("owner", part),
            ]
            has_constructor = at.scope.unit.types.declarer(part, "new")
            held = dice.choice(options if has_constructor else [*options, tree.Array(part, 2)])
        case "long":
            held = tree.Long()
    return build.variable("f", held, dice)


def with_members(
    item: tree.Definition, headers: list[tree.Function], at: Context
) -> tree.Definition:
    """Adds the fields, and the methods without their bodies."""
    dice, types = at.dice, at.scope.unit.types
    earlier = [other.type for other in types.definitions.values() if other.fields]
    earlier = [type for type in earlier if not type.arguments and not item.parameters]
    count = dice.randint(0, 2) if item.base else dice.randint(1, 3)
    fields = (
        *(() if item.base else COUNTERS),
        *(field(earlier, item.type, at) for _ in range(count)),
    )
    methods = []
    for n, method in enumerate(headers):
        inherited = types.declarer(item.base, method.name) if item.base else None
        if inherited and dice.chance(0.6):
            methods.append(inherited.methods[method.name])
        elif not inherited and not item.name.startswith("Base"):
            is_dynamic = item.kind == "class" and (n == 0 or dice.chance(0.7))
            methods.append(replace(method, dynamic=is_dynamic))
    needs_one = any(types.lacks_default(field.type) for field in fields)
    if needs_one or dice.chance(0.5 if item.base else 0.85):
        methods.append(constructor_header(item, needs_one, at))
    if dice.chance(0.6 if item.base else 0.9):
        methods.append(tree.Function("cleanup", (), (), False, (), tree.Reach.DELETES, "temp"))
    return replace(item, fields=fields, methods=tuple(methods))


def constructor_header(item: tree.Definition, allocates: bool, at: Context) -> tree.Function:
    dice = at.dice
    type = replace(owners.reference_type(at, "owner", "strong", "weak"), conditional=True)
    parameters = (build.variable("x", type, dice),) * dice.chance(0.3)
    base = at.scope.unit.types.declarer(item.base, "new") if item.base else None
    raises = allocates or dice.chance(0.4) or bool(base and base.methods["new"].raises)
    return tree.Function("new", parameters, (), raises, (), tree.Reach.DELETES, "temp")


def with_bodies(item: tree.Definition, at: Context) -> tree.Definition:
    """A method calls only earlier ones, and a constructor makes only earlier types."""
    definitions = at.scope.unit.types.definitions
    names = list(dict.fromkeys(m.name for other in definitions.values() for m in other.methods))
    later_types = list(definitions)[list(definitions).index(item.name) :]
    methods = []
    for method in item.methods:
        inner = replace(at.entering(method, item.type), nesting=1)
        if method.name == "new":
            body = constructor(item, replace(inner, barred=frozenset(names + later_types)))
        elif method.name == "cleanup":
            body = cleanup(item, replace(inner, barred=frozenset([*names, *definitions])))
        else:
            inner = replace(inner, barred=frozenset(name for name in names if name >= method.name))
            body = method_body(item, method, inner)
        methods.append(replace(method, body=body))
    return replace(item, methods=tuple(methods))


def constructor(item: tree.Definition, at: Context) -> tree.Block:
    dice, types = at.dice, at.scope.unit.types
    body: tree.Block = (
        build.update(paths.SERIAL, "wraparound+=", 1),
        tree.Assign(IDENTITY, paths.SERIAL),
    )
    steps = [partial(initialization, field) for field in item.fields[2 * (not item.base) :]]
    if item.base and types.declarer(item.base, "new"):
        steps.insert(0, partial(base_call, types.method(item.base, "new")[1]))
    if dice.chance(0.6):
        steps.insert(dice.randint(0, len(steps)), partial(owners.failure))
    return body + sum((at.attempt(step) for step in steps), ())


def initialization(field: tree.Variable, at: Context) -> tree.Block:
    place, type = tree.Field(SELF, field.name), field.type
    if isinstance(type, tree.Long):
        return (tree.Assign(place, tree.Constant(at.dice.getrandbits(100))),)
    if isinstance(type, tree.Reference) and type.access != "s-var":
        if not type.conditional:
            return (tree.Assign(place, paths.creation(type, at)),)
        return (tree.Assign(place, paths.value(type, at)),) * at.dice.chance(0.5)
    part = type.target if isinstance(type, tree.Reference) else type
    if not at.scope.unit.types.declarer(part, "new"):
        return ()
    return (tree.Call("new", paths.constructor_arguments(part, at), receiver=place),)


def base_call(method: tree.Function, at: Context) -> tree.Block:
    return (replace(paths.call(None, method, at), receiver=tree.Base()),)


def cleanup(item: tree.Definition, at: Context) -> tree.Block:
    body: tree.Block = (tree.Show(IDENTITY, f"drop {item.name}"),)
    for _ in range(at.dice.choice([0, 1, 2])):
        body += at.attempt(owners.observation)
    return body + (at.attempt(owners.statement) if at.dice.chance(0.2) else ())


def method_body(item: tree.Definition, method: tree.Function, at: Context) -> tree.Block:
    body = at.accept((tree.Show(IDENTITY, f"{item.name}.{method.name}"),))
    if item.base and at.scope.unit.types.declarer(item.base, method.name) and at.dice.chance(0.4):
        body += at.attempt(partial(base_call, method))
    return body + work(method, at, most=2)


def result(output: tree.Variable, at: Context) -> tree.Block:
    type = output.type
    value = paths.value(type, at) if isinstance(type, tree.Reference) else paths.number(at)
    return (tree.Assign(tree.Name(output.name), value),)


def work(function: tree.Function, at: Context, most: int) -> tree.Block:
    """Statements that give the outputs their values, and may fail after that."""
    gives_user = any(storage(output.type) == "user" for output in function.outputs)
    if gives_user:
        return replace(at, barred=at.barred | set(at.scope.unit.types.definitions)).attempt(
            partial(result, function.outputs[0])
        )
    body = owners.block(at, most)
    for output in function.outputs:
        body += at.attempt(partial(result, output))
    return body + (at.attempt(owners.early_exit) if at.dice.chance(0.3) else ())


def function(at: Context) -> tree.Function:
    made = header(at.dice.name("f"), at, is_method=False)
    inner = replace(at.entering(made), nesting=1, barred=frozenset([made.name]))
    made = at.scope.unit.functions[made.name] = replace(made, body=work(made, inner, most=3))
    return made


def empty_reference(at: Context) -> tree.Declare:
    type = replace(owners.reference_type(at, "owner", "strong", "weak"), conditional=True)
    return build.declare(build.fresh("x", at.dice), type)


def filling(name: tree.Name, at: Context) -> tree.Block:
    type = at.type_of(name)
    assert isinstance(type, tree.Reference)
    value = paths.creation(type, at) if type.owns else paths.value(type, at)
    return (build.reported((tree.Assign(name, value),), at.dice),)


def exercise(at: Context) -> tree.Block:
    """Makes objects, links them with the others, and calls their methods."""
    inner = at.inside(at.scope.handling())
    makers = at.dice.choices([owners.object_variable, new_owner], k=2)
    makers += [owners.assignment, owners.statement, owners.call, owners.call, owners.observation]
    return (build.reported(sum((inner.attempt(make) for make in makers), ()), at.dice),)


def new_owner(at: Context) -> tree.Block:
    type = replace(owners.reference_type(at, "owner", "strong"), conditional=False)
    return (build.declare(build.fresh("x", at.dice), type, paths.creation(type, at)),)


def main(at: Context) -> tree.Block:
    dice = at.dice
    body = at.accept((build.declare(build.fresh("v", dice), build.UINT32),))
    body += at.accept(tuple(empty_reference(at) for _ in range(dice.randint(3, 4))))
    for name in sorted(at.named("x"), key=lambda name: storage(at.type_of(name)) == "weak"):
        body += at.attempt(partial(filling, name))
    for _ in range(dice.randint(3, 5)):
        body += at.attempt(dice.choice([owners.tried, exercise, exercise]))
    for path in [path for path in paths.every(at) if isinstance(path.place, tree.Name)]:
        body += at.attempt(partial(owners.look_at, path))
    return body + (at.attempt(owners.statement) if dice.chance(0.1) else ())
