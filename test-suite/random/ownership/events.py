"""Statements without blocks, each of which does something to the subject or near it."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from . import expressions as make
from . import records
from .lines import MARK
from .probes import SURVEY
from .scope import INDEX, Place, Scope, Stuck, can_assign, can_change, can_give, first_of
from .types import BYTE, IN_PLACE, LONG, NUMBER, OWNERS, STRING, UNKNOWN, Holding, Method, Type


def any_object(at: Scope) -> Place:
    return at.pick(lambda place: place.holding.is_object, named=True)


def wider(type: Type, access: str, at: Scope, chance: float = 0.35) -> Type:
    others = at.universe.supertypes(type, access)[1:]
    if not others or not at.dice.chance(chance):
        return type
    return at.dice.choices(others, [rarity(type, other, at) for other in others])[0]


def rarity(source: Type, target: Type, at: Scope) -> float:
    """Conversions that change a table or an argument are the hardest to get right."""
    is_base = any(seen == target for _, seen in at.universe.lineage(source))
    return 1 if is_base else 2 if target.name != "Array" and not target.arguments else 4


def new_subject(at: Scope) -> Place:
    """Creates an object, for a local or a global."""
    dice = at.dice
    if at.dice.choose({"object": 25, "Long": 1}) == "Long":
        holding = Holding("var", LONG)
        return at.declare(holding, f"(copy {make.new_value(holding, at, 0)})")
    type = dice.choice(at.universe.pool)
    access = at.dice.choose({"owner": 4, "strong": 3, "var": 1.5, "s-var": 0.7})
    is_global = at.dice.choose({"local": 2, "global": 1}) == "global"
    if access in IN_PLACE:
        constructor = at.universe.constructor(type)
        if is_global and not constructor:
            return at.module.add_global(Holding(access, type))
        arguments = make.construction(type, at, 1)
        raises = access == "s-var" or type == STRING or constructor is not None
        return at.declare(Holding(access, type), f"({arguments})" * bool(arguments) + MARK * raises)
    holding = Holding(access, wider(type, access, at, 0.2), dice.chance(0.5))
    created = make.creation(type, at, 1)
    if is_global:
        place = at.module.add_global(holding._replace(conditional=True))
        at.emit(f"{place.text} := {created}")
        return place
    return at.declare(holding, f"({access} {created})")


def fill(place: Place, at: Scope) -> None:
    """Gives objects to the fields, which no constructor may have done."""
    fields = [p for p in at.local_places() + at.module.globals if p.root == place.root]
    for field in fields:
        is_near = field.holder and place in (
            field.holder,
            field.holder.holder if INDEX in field.text else None,
        )
        if is_near and field.holding.conditional and at.dice.chance(0.7):
            with suppress(Stuck):
                if can_assign(field, at.universe):
                    text = make.new_value(field.holding, at, 0)
                    at.emit(f"{make.spell(field, at, 0)} := {text}", guarded=True)


def reference_to(place: Place, accesses: dict[str, float], at: Scope, chance: float) -> Holding:
    held = place.holding
    weights = {
        a: w for a, w in accesses.items() if can_give(place, Holding(a, held.type), at.universe)
    }
    if not weights:
        raise Stuck
    access = at.dice.choose(weights)
    conditional = at.dice.chance(0.95 if held.conditional and place.holder else 0.4)
    return Holding(access, wider(held.type, access, at, chance), conditional)


def declare_from(place: Place, holding: Holding, at: Scope) -> Place:
    return at.declare(holding, f"({holding.access} {make.given(place, holding, at, 1)})")


def view(at: Scope) -> Place:
    """A reference that does not own."""
    place = at.pick(lambda p: p.holding.is_object and p.holding.access != "weak", named=True)
    holding = reference_to(place, {"user": 5, "weak": 1}, at, 0.3)
    if not (place.holder and place.holder.holder):
        return declare_from(place, holding, at)
    # So long a path may lead nowhere, and the block should go on.
    name = at.declare(holding._replace(conditional=True))
    at.emit(f"{name.text} := {make.given(place, name.holding, at, 1)}", guarded=True)
    return name


def convert(at: Scope) -> Place:
    """Goes on with the object under another name, access and type."""
    place = at.subject if at.subject and at.dice.chance(0.7) else any_object(at)
    if not place.holding.is_object:
        raise Stuck
    accesses = {"user": 3, "owner": 3, "strong": 1, "weak": 2, "temp": 1.5}
    if place.root.startswith("g") and not at.universe.reckless:
        del accesses["temp"]
    return declare_from(place, reference_to(place, accesses, at, 0.8), at)


def escape(at: Scope) -> None:
    """Stores a reference in a variable that may outlive the block."""
    place = at.pick(lambda p: p.holding.is_object)
    holding = reference_to(place, {"user": 6, "temp": 1, "weak": 0.5}, at, 0.2)
    text = make.given(place, holding, at)
    at.emit(f"{at.hoist(holding).text} := {text}", guarded=True)


def remember(at: Scope, place: Place | None = None) -> None:
    place = place or at.pick(lambda p: p.has_cell and p.holding.is_object, named=True)
    witness = at.module.witness(place.holding.type)
    at.emit(f"{witness.text} := {make.spell(place, at, 0)}")


def recall(at: Scope) -> None:
    """Takes a `user` from the witness of a type that is in play."""
    type = at.subject.holding.type if at.subject else None
    if at.module.last_given and at.dice.chance(0.7):
        type = at.module.last_given
    elif type is None or not Holding("var", type).is_object or at.dice.chance(0.2):
        type = any_object(at).holding.type
    witness = at.module.witness(type)
    at.emit(f"{at.hoist(Holding('user', type)).text} := {witness.followed}", guarded=True)


def assignment(at: Scope) -> str:
    place = at.pick(lambda p: can_assign(p, at.universe) and p.holding.type != BYTE)
    if place.holding.conditional and at.dice.chance(0.25):
        return f"{make.spell(place, at)} := _"
    text = make.value(place.holding, at)
    if text.rstrip(MARK) == place.text:
        raise Stuck
    return f"{make.spell(place, at)} := {text}"


def result_assignment(at: Scope) -> str:
    place = at.pick(lambda p: can_assign(p, at.universe) and p.holding.type != BYTE)
    return f"{make.spell(place, at)} := {make.call(place.holding, at, 1)}"


def store(at: Scope) -> str:
    place = at.pick(lambda p: p.holding.type == BYTE)
    operator = at.dice.choice([":=", ":=", "wraparound+="])
    depth = 0 if INDEX in place.text and at.dice.chance(0.7) else make.DEPTH
    return f"{make.spell(place, at)} {operator} {make.number(at, depth)}"


def method_call(at: Scope) -> Place | None:
    if at.depth and at.dice.chance(0.7):
        raise Stuck
    receiver = at.pick(lambda place: make.callable_methods(place, at))
    return invoke(receiver, at.dice.choice(make.callable_methods(receiver, at)), at)


def dispatch(at: Scope) -> Place | None:
    """Calls a method through another type than the object's own."""

    def ways(place: Place) -> list[tuple[Type, Method]]:
        held, universe = place.holding, at.universe
        return [
            (type, method)
            for type in universe.supertypes(held.type, "user")[1:]
            for method in universe.methods(type)
            if method.name != "step" and can_give(place, Holding(method.receiver, type), universe)
        ]

    if at.depth and at.dice.chance(0.9):
        raise Stuck
    place = at.pick(ways, named=True)
    weights = [rarity(place.holding.type, type, at) for type, _ in ways(place)]
    type, method = at.dice.choices(ways(place), weights)[0]
    return invoke(declare_from(place, Holding(method.receiver, type), at), method, at)


def handover(at: Scope) -> Place | None:
    """Takes an owner from a method of a generic base, and may construct its object again."""
    universe = at.universe
    ways = [
        (type, base, method)
        for type in universe.pool
        for base in universe.supertypes(type, "user")[1:]
        for method in universe.methods(base) * bool(base.arguments)
        if any(output.access in OWNERS for output in method.signature.outputs[-1:])
    ]
    if at.depth or not ways:
        raise Stuck
    type, base, method = at.dice.choices(ways, [rarity(*way[:2], at) for way in ways])[0]
    source = at.declare(Holding("owner", type), f"(owner {make.creation(type, at, 0)})")
    taken = invoke(declare_from(source, Holding(method.receiver, base), at), method, at)
    if taken and universe.constructor(taken.holding.type):
        for _ in range(at.dice.choice([0, 2, 3])):
            at.emit(rebuilt(taken, at, 0), guarded=True)
            at.emit(f"{SURVEY}()")
    return taken


def invoke(receiver: Place, method: Method, at: Scope) -> Place | None:
    """Keeps the value, if there is one."""
    name, outputs = make.method_name(receiver, method.name, at, 1), method.signature.outputs
    text = make.applied(make.Callee(name, method.signature), at, 1, at.dice.chance(0.7))
    if outputs and not outputs[-1].type.mentions(UNKNOWN) and at.dice.chance(0.8):
        return at.declare(outputs[-1], f"({outputs[-1].word} {text})")
    at.emit(text, guarded=True)
    return None


def keep_result(at: Scope) -> Place:
    near = at.pick(lambda p: p.holding.is_object or p.holding.type == LONG, named=True).holding
    if near.is_object and (near.access not in records.OUTPUT_ACCESSES or at.dice.chance(0.7)):
        near = records.reference(wider(near.type, "user", at), records.OUTPUT_ACCESSES, at.dice)
    # With the type of a field, the output can also have that field for its target.
    fields = [p.holding for p in at.module.temporaries if p.holding.access == near.access == "weak"]
    if fields and at.dice.chance(0.7):
        near = at.dice.choice(fields)
    return at.declare(near, f"({near.word} {make.call(near, at, 1)})")


def rebuilding(at: Scope) -> str:
    def can_rebuild(place: Place) -> bool:
        type = place.holding.type
        lendable = can_give(place, Holding("temp", type), at.universe)
        return lendable and at.universe.constructor(type) is not None

    return rebuilt(at.pick(can_rebuild, named=True), at, 1)


def rebuilt(place: Place, at: Scope, depth: int) -> str:
    arguments = make.construction(place.holding.type, at, depth)
    return f"{make.method_name(place, 'new', at, depth)}({arguments}){MARK}"


def swap(at: Scope) -> None:
    def can_swap(place: Place) -> bool:
        return can_assign(place, at.universe) and place.holding.type != BYTE

    def fresh() -> Place:
        held = left.holding
        return at.declare(held, f"({held.word} {make.value(held, at, 0)})")

    left = at.pick(can_swap, named=True)
    known = partial(at.pick, lambda p: can_swap(p) and p.holding == left.holding and p != left)
    right = first_of(*[known] * at.dice.chance(0.7), fresh)
    at.emit(" :=: ".join(make.spell(place, at) for place in at.dice.sample([left, right], 2)))


def destruction(at: Scope) -> str:
    def is_owner(place: Place) -> bool:
        held = place.holding
        return (held.access in OWNERS and can_change(place, at.universe)) or held.access == "weak"

    place = at.pick(is_owner, named=True)
    is_emptied = place.holding.conditional and at.dice.chance(0.6)
    text = "_" if is_emptied else make.new_value(place.holding, at, 1)
    return f"{make.spell(place, at)} := {text}"


def text_use(at: Scope) -> str:
    """The built-in methods and interpolation hold references too."""
    text = Holding("user", STRING)
    place = at.pick(lambda p: p.holding.type == STRING)
    if at.dice.chance(0.5):
        holes = [make.given(place, text, at), make.value(NUMBER, at)]
        return f'watch.note-text(user f"{{{holes[0]}}}{{{holes[1]}}}")'
    return f"{make.method_name(place, 'append', at, 1)}(copy {make.number(at)}){MARK}"


ATTEMPTS: dict[str, Callable[[Scope], str]] = {
    "assign": assignment,
    "assign result": result_assignment,
    "destroy": destruction,
    "store": store,
    "call": partial(make.call, None),
    "rebuild": rebuilding,
    "text": text_use,
}
"""The statements that may stand after `if-error`."""

OTHERS: dict[str, Callable[[Scope], Place | None]] = {
    "convert": convert,
    "escape": escape,
    "remember": remember,
    "recall": recall,
    "call method": method_call,
    "dispatch": dispatch,
    "handover": handover,
    "keep result": keep_result,
    "swap": swap,
}
"""Those that declare a variable give it, and it becomes the subject."""

WEIGHTS = {
    "assign": 2.5,
    "assign result": 1.5,
    "destroy": 2.5,
    "store": 1.5,
    "call": 4,
    "rebuild": 1,
    "text": 0.4,
    "convert": 2.5,
    "escape": 1.2,
    "remember": 0.5,
    "recall": 0.5,
    "call method": 2,
    "dispatch": 2,
    "handover": 1,
    "keep result": 1.5,
    "swap": 1.2,
}
