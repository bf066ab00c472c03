"""Invents a function for a call, with parameters and outputs that suit the places in play."""

from . import records
from .scope import (
    Function,
    Scope,
    Stuck,
    can_assign,
    can_give,
)
from .types import (
    BOOL,
    BYTE,
    CHAR,
    ITEM,
    LONG,
    NUMBER,
    OWNERS,
    UNKNOWN,
    Holding,
)

MOST_FUNCTIONS = 12


def invent(result: Holding | None, at: Scope, exactly: bool) -> Function:
    dice, module = at.dice, at.module
    if len(module.functions) >= MOST_FUNCTIONS or dice.random() > 0.2**at.depth:
        raise Stuck
    parameters = tuple(parameter(at) for _ in range(dice.choice([0, 1, 1, 2, 2, 3])))
    outputs = [result if exactly else narrower(result, at)] if result else []
    for _ in range(dice.choice([0, 0, 1] if result else [0, 0, 1, 1, 2, 2])):
        outputs.insert(0, output_beside(outputs, at))
    if any(h.type.mentions(ITEM) or h.type.mentions(UNKNOWN) for h in (*parameters, *outputs)):
        raise Stuck
    signature = records.with_errors(parameters, tuple(outputs), dice)
    fails = signature.raises and dice.chance(0.35 if at.handled else 0.02)
    focus = tuple(root for root in at.focus if root.startswith("g"))
    module.functions.append(Function(dice.name("f"), signature, at.depth + 1, focus, fails))
    return module.functions[-1]


def parameter(at: Scope) -> Holding:
    dice = at.dice
    if dice.chance(0.25):
        return NUMBER
    place = at.pick(lambda p: p.holding.type not in (BYTE, CHAR, BOOL))
    if not place.holding.is_object:
        return place.holding
    weights = {
        access: weight
        for access, weight in records.PARAMETER_ACCESSES.items()
        if can_give(place, Holding(access, place.holding.type), at.universe)
    }
    access = at.module.choose(weights)
    types = at.universe.supertypes(place.holding.type, access)
    return Holding(access, dice.choice(types) if dice.chance(0.3) else types[0], dice.chance(0.4))


def narrower(wanted: Holding, at: Scope, same_access: bool = False) -> Holding:
    """What an output that goes to `wanted` may be declared as."""
    dice = at.dice
    if wanted.type == LONG:
        return NUMBER if same_access and dice.chance(0.5) else wanted
    if not wanted.is_object:
        return wanted
    others = {"user": ["owner", "strong", "weak"], "weak": ["strong"], "owner": ["strong"]}
    access = "owner" if wanted.access == "temp" else wanted.access
    if not same_access and dice.chance(0.25):
        access = dice.choice(others.get(access, ["owner"]))
    types = [type for type in at.universe.pool if at.universe.converts(type, wanted)]
    type = dice.choice(types) if types and dice.chance(0.5) else wanted.type
    return Holding(access, type, wanted.conditional and dice.chance(0.5))


def output_beside(later: list[Holding], at: Scope) -> Holding:
    """An output that may share the target of a later one, or point into it, or suit a place."""
    if later and later[0].type != BYTE and at.dice.chance(0.7):
        other = later[0]
        if other.access in OWNERS and at.dice.chance(0.7):
            inner = [h.type for h in at.universe.fields(other.type).values() if h.is_object]
            return Holding("user", at.dice.choice([other.type] * 3 + inner), at.dice.chance(0.6))
        return narrower(other._replace(conditional=other.is_object), at, same_access=True)
    try:
        place = at.pick(lambda p: can_assign(p, at.universe) and p.holding.access != "temp", True)
    except Stuck:
        return records.reference(at.dice.choice(at.universe.pool), records.OUTPUT_ACCESSES, at.dice)
    return narrower(place.holding, at, same_access=True)
