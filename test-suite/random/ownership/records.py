"""Chooses the types of a program: so few that its references often meet."""

from collections.abc import Mapping

from .dice import Dice
from .types import (
    BOOL,
    BYTE,
    ITEM,
    LONG,
    NUMBER,
    STRING,
    Holding,
    Method,
    Record,
    Signature,
    Type,
    Universe,
    array_of,
)

FIELD_ACCESSES = {"owner": 5, "strong": 3, "weak": 3, "var": 1.5, "s-var": 0.7}
LINK_ACCESSES = {"owner": 2, "strong": 1, "weak": 2}
PARAMETER_ACCESSES = {"user": 4, "owner": 3, "temp": 3, "strong": 1, "weak": 1}
OUTPUT_ACCESSES = {"owner": 3, "strong": 3, "user": 3, "weak": 2}
RECEIVER_ACCESSES = {"user": 3, "temp": 3, "owner": 2.5}


def any_universe(dice: Dice) -> Universe:
    universe = Universe(reckless=dice.chance(0.1))
    is_generic, has_interface = dice.tends("generic", 0.05), dice.tends("interface", 0.12)
    if not is_generic and dice.tends("sequences", 0.4):
        builtins = [STRING, array_of(BYTE), array_of(BYTE), array_of(STRING)]
        universe.pool += [dice.choice(builtins)] * (1 + 3 * dice.tends("sequences", 0.05))
    size = dice.choice([2, 2, 3]) if is_generic or dice.tends("family", 0.45) else 1
    family = add_family(universe, size, dice)
    if has_interface:
        add_interface(universe, dice.choice([family[0], *family]), dice)
        universe.pool += [family[-1].type] * 2
    if is_generic:
        add_generics(universe, family[-1].type, dice)
    elif dice.tends("holder", 0.3):
        holder = Record("struct", Type(dice.name("Holder")))
        holder.fields[dice.name("a")] = Holding(dice.choose(LINK_ACCESSES), family[0].type, True)
        add_record(universe, holder, [], dice)
    plain = [type for type in universe.pool if type.name in universe.records]
    plain = [type for type in plain if not universe.constructor(type)]
    if plain and dice.chance(0.25):
        universe.pool.append(array_of(dice.choice(plain)))
    return universe


def add_family(universe: Universe, size: int, dice: Dice) -> list[Record]:
    family: list[Record] = []
    for _ in range(size):
        base = dice.choice(family) if family else None
        inherits = base and (base.base or dice.chance(0.8))
        kind = base.kind if base and inherits else dice.choice(["struct", "class"])
        family.append(Record(kind, Type(dice.name("Thing")), base.type if base else None))
    for n, record in enumerate(family):
        add_record(universe, record, [later.type for later in family[n:]], dice)
    return family


def add_record(universe: Universe, record: Record, later: list[Type], dice: Dice) -> None:
    """Its fields may have the types `later` too, if they can be empty."""
    earlier = universe.pool or [STRING]
    record.fields[dice.name("n")] = NUMBER
    if record.base and dice.chance(0.7):
        record.fields[dice.name("a")] = Holding("owner", STRING, True)
    for _ in range(dice.choice([0, 1] if record.base else [1, 1, 2, 2])):
        type, access = dice.choice(earlier + later), dice.weighted(FIELD_ACCESSES)
        if access.endswith("var") and type not in earlier:
            access = "owner"
        conditional = type not in earlier or access == "weak" or dice.chance(0.75)
        holding = Holding(access, type, conditional and not access.endswith("var"))
        record.fields[dice.name("a")] = Holding("var", LONG) if dice.chance(0.05) else holding
    if dice.tends("part", 0.15):
        add_part(universe, record, dice)
    universe.records[record.type.name] = record
    add_constructor(universe, record, dice)
    add_methods(universe, record, [*earlier, record.type], dice.choice([0, 0, 1]), dice)
    if not record.base and dice.chance(0.08):
        item = reference(dice.choice(earlier), OUTPUT_ACCESSES, dice)._replace(conditional=True)
        signature = Signature((), (item, Holding("var", BOOL)), dice.chance(0.7))
        record.methods.append(Method("step", "user", signature, record.kind == "class"))
    universe.pool.append(record.type)


def add_part(universe: Universe, holder: Record, dice: Dice) -> None:
    """A field of a type that nothing else holds, so that only one fact protects its users."""
    part = Record("struct", Type(dice.name("Part")), fields={dice.name("n"): NUMBER})
    universe.records[part.type.name] = part
    access = dice.weighted({"owner": 3, "strong": 1, "var": 2})
    holder.fields[dice.name("a")] = Holding(access, part.type, access != "var")


def add_constructor(universe: Universe, record: Record, dice: Dice) -> None:
    """It takes what its base's takes, and the values for some fields."""
    references = [h for h in record.fields.values() if not h.access.endswith("var")]
    is_needed = any(not h.conditional or h.type.mentions(ITEM) for h in references) or any(
        h.access.endswith("var") and universe.constructor(h.type) for h in record.fields.values()
    )
    if is_needed or dice.tends("constructor", 0.7 if record.base else 0.5):
        inherited = universe.constructor(record.base) if record.base else None
        given = [h for h in references if h.type.mentions(ITEM) or dice.chance(0.35)]
        parameters = (*(inherited.parameters if inherited else ()), *given)
        if dice.chance(0.15):
            parameters += (
                reference(dice.choice([STRING, *universe.pool]), PARAMETER_ACCESSES, dice),
            )
        record.constructor = Signature(parameters, (), True)


def add_methods(
    universe: Universe, record: Record, types: list[Type], count: int, dice: Dice
) -> None:
    if record.base and record.kind == "class":
        inherited = universe.methods(record.base)
        record.methods += [method for method in inherited if method.dynamic and dice.chance(0.85)]
    for _ in range(count):
        dynamic = record.kind == "class" and dice.chance(0.85)
        receiver = dice.weighted(RECEIVER_ACCESSES)
        record.methods.append(Method(dice.name("m"), receiver, any_signature(types, dice), dynamic))


def add_interface(universe: Universe, supporter: Record, dice: Dice) -> None:
    interface = Record("dynamic", Type(dice.name("Role")))
    add_methods(universe, interface, universe.pool, dice.choice([1, 1, 2]), dice)
    universe.records[interface.type.name] = interface
    supporter.supports = interface.type
    methods = [method._replace(dynamic=supporter.kind == "class") for method in interface.methods]
    for record in universe.records.values():
        can_override = record.base == supporter.type and record.kind == supporter.kind
        if record is supporter or (can_override and dice.chance(0.25)):
            record.methods += methods


def add_generics(universe: Universe, argument: Type, dice: Dice) -> None:
    """A container, and mostly a class whose override knows what its parameter stands for."""
    universe.keeps_items = dice.chance(0.85)
    box = Record("struct", Type(dice.name("Box"), (ITEM,)))
    access = dice.weighted({"owner": 5, "strong": 2, "weak": 1})
    box.fields = {dice.name("n"): NUMBER, dice.name("a"): Holding(access, ITEM, dice.chance(0.8))}
    universe.records[box.type.name] = box
    add_constructor(universe, box, dice)
    add_methods(universe, box, [ITEM, ITEM, box.type], dice.choice([0, 0, 1, 2]), dice)
    universe.pool = [argument, Type(box.type.name, (argument,))]
    if dice.chance(0.2):
        return
    parent = Record("class", Type(dice.name("Source"), (ITEM,)), fields={dice.name("n"): NUMBER})
    universe.records[parent.type.name] = parent
    types = [ITEM, box.type, box.type]
    if dice.chance(0.25):
        parent.fields[dice.name("a")] = Holding("owner", dice.choice(types), True)
        add_constructor(universe, parent, dice)
    signature = any_signature(types, dice)
    # Parameters and outputs that start with the caller's value rule out covariance.
    if dice.chance(0.8):
        access = dice.weighted({"owner": 2, "strong": 4, "user": 1, "weak": 1})
        signature = Signature((), (Holding(access, dice.choice(types), dice.chance(0.2)),), True)
    parent.methods.append(
        Method(dice.name("m"), dice.choice(["user"] * 4 + ["temp"]), signature, True)
    )
    if dice.chance(0.85):
        child = Record("class", Type(dice.name("Special")), parent.type.given(universe.pool[1]))
        add_record(universe, child, [], dice)
    else:
        child = Record("class", Type(dice.name("Special"), (ITEM,)), parent.type)
        child.fields[dice.name("a")] = Holding("owner", dice.choice([ITEM, argument]), True)
        child.methods += parent.methods
        universe.records[child.type.name] = child
        add_constructor(universe, child, dice)
        universe.pool.append(Type(child.type.name, (argument,)))
    universe.pool += [universe.pool[-1]] * 2


def reference(type: Type, accesses: Mapping[str, float], dice: Dice) -> Holding:
    return Holding(dice.choose(accesses), type, dice.is_calm or dice.chance(0.35))


def any_signature(types: list[Type], dice: Dice) -> Signature:
    parameters, outputs = (
        tuple(reference(dice.choice(types), accesses, dice) for _ in range(dice.choice(counts)))
        for accesses, counts in (
            (PARAMETER_ACCESSES, [0, 0, 0, 1]),
            (OUTPUT_ACCESSES, [0, 0, 0, 1, 1, 2]),
        )
    )
    return with_errors(parameters, outputs, dice)


def with_errors(
    parameters: tuple[Holding, ...], outputs: tuple[Holding, ...], dice: Dice
) -> Signature:
    """A function that must give an object may have to create one, which can raise."""
    must_give = any(output.is_object and not output.conditional for output in outputs)
    return Signature(parameters, outputs, must_give or dice.chance(0.15 if dice.is_calm else 0.7))
