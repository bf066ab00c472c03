"""Invents a function for a call, with parameters and outputs that suit the places in play."""

from typing import NamedTuple

from . import records
from .scope import Function, Place, Scope, Stuck, can_assign, can_give
from .types import BOOL, BYTE, CHAR, ITEM, LONG, NUMBER, OWNERS, UNKNOWN, Holding, Signature

MOST_FUNCTIONS = 12


class Invention(NamedTuple):
    function: Function
    arguments: list[Place | None]
    """The place that each parameter was made for, if any."""


def invent(result: Holding | None, at: Scope, exactly: bool) -> Invention:
    dice, module = at.dice, at.module
    if len(module.functions) >= MOST_FUNCTIONS or dice.random() > 0.2**at.depth:
        raise Stuck
    pairs = [parameter(at) for _ in range(dice.choice([0, 1, 1, 1, 2]))]
    # An operand that comes last can fail, or destroy what the others have evaluated.
    pairs += [(NUMBER, None)] * dice.chance(0.6 if at.handled else 0.25)
    outputs = [result if exactly else narrower(result, at)] if result else []
    while len(outputs) < 2 + dice.chance(0.1) and dice.tends("outputs", 0.3):
        outputs.insert(0, output_beside(outputs, at))
    # The end of an owning parameter mostly makes a `user` output stale.
    if any(output.access == "user" for output in outputs) and dice.chance(0.85):
        pairs = [pair for pair in pairs if pair[0].access not in OWNERS]
    parameters = tuple(holding for holding, _ in pairs)
    if any(h.type.mentions(ITEM) or h.type.mentions(UNKNOWN) for h in (*parameters, *outputs)):
        raise Stuck
    signature = records.with_errors(parameters, tuple(outputs), dice)
    # Where the callee cannot raise, a handler shows what the other operands have left.
    if at.handled and not exactly and dice.chance(0.4):
        optional = tuple(output._replace(conditional=output.is_object) for output in outputs)
        signature = Signature(parameters, optional)
    fails = signature.raises and dice.tends("fails", 0.3 if at.handled else 0.02)
    return Invention(add_function(signature, fails, at), [place for _, place in pairs])


def add_function(signature: Signature, fails: bool, at: Scope) -> Function:
    function = Function(at.dice.name("f"), signature, at.depth + 1, at.shared_focus, fails)
    at.module.functions.append(function)
    return function


def parameter(at: Scope) -> tuple[Holding, Place | None]:
    dice = at.dice
    try:
        place = at.pick(lambda p: p.holding.type not in (BYTE, CHAR, BOOL), named=True)
    except Stuck:
        type = dice.choice(at.universe.pool)
        return records.reference(type, records.PARAMETER_ACCESSES, dice), None
    if not place.holding.is_object:
        return place.holding, place
    weights = {
        access: weight
        for access, weight in records.PARAMETER_ACCESSES.items()
        if can_give(place, Holding(access, place.holding.type), at.universe)
    }
    access = dice.choose(weights)
    types = at.universe.supertypes(place.holding.type, access)
    type = dice.choice(types) if dice.chance(0.3) else types[0]
    return Holding(access, type, dice.is_calm or dice.chance(0.4)), place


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
    types = [t for t in at.universe.pool if t != wanted.type and at.universe.converts(t, wanted)]
    type = dice.choice(types) if types and dice.chance(0.7 if same_access else 0.2) else wanted.type
    return Holding(access, type, wanted.conditional and (dice.is_calm or dice.chance(0.5)))


def output_beside(later: list[Holding], at: Scope) -> Holding:
    """An output that may share the target of a later one, or point into it, or suit a place."""
    dice = at.dice
    if later and later[0].type != BYTE and dice.chance(0.8):
        other = later[0]
        if other.access in OWNERS and dice.chance(0.7):
            inner = [h.type for h in at.universe.fields(other.type).values() if h.is_object]
            type = dice.choice([other.type] * 3 + inner)
            return Holding("user", type, dice.is_calm or dice.chance(0.6))
        return narrower(other._replace(conditional=other.is_object), at, same_access=True)
    if dice.chance(0.5):
        return records.reference(dice.choice(at.universe.pool), records.OUTPUT_ACCESSES, dice)
    place = at.pick(lambda p: can_assign(p, at.universe) and p.holding.access != "temp", True)
    return narrower(place.holding, at, same_access=True)
