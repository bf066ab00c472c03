"""Values, creations and calls. Most functions are invented to suit the call that needs one."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from .lines import MARK, Line, marked
from .scope import (
    INDEX,
    TEMPORARY,
    Function,
    Place,
    Scope,
    Stuck,
    can_assign,
    can_give,
    first_of,
)
from .signatures import add_function, invent, output_beside
from .types import (
    BOOL,
    BYTE,
    CHAR,
    ITEM,
    LENGTH,
    LONG,
    NUMBER,
    OWNERS,
    STRING,
    UNKNOWN,
    Holding,
    Method,
    Signature,
    Type,
    array_of,
)

FAILURE = f"watch.fail(){MARK}"
DEPTH = 2
"""How deep calls and creations nest by choice."""


def nesting_odds(depth: int) -> float:
    """A statement with many calls is seldom both legal and run to its end."""
    return 1 if depth >= DEPTH else 0.25 * (depth > 0)


def spell(place: Place, at: Scope, depth: int = DEPTH) -> str:
    """The text of the place, with its temporary and its indices chosen."""
    text = place.text
    if place.root == TEMPORARY:
        root = place.start.holding
        fresh = root.access == "owner" and (depth <= 0 or at.dice.chance(0.6))
        start = creation(root.type, at, depth - 1) if fresh else call(root, at, depth - 1, True)
        text = text.replace(TEMPORARY, start).replace(MARK * 2, MARK)
    if INDEX in text and at.avoided is None and place.root != TEMPORARY:
        at.attend(place.start)
    while INDEX in text:
        is_plain = depth <= 0 or at.dice.chance(0.4)
        index = str(at.dice.randrange(LENGTH)) if is_plain else number(at, depth)
        text = text.replace(INDEX, index, 1)
    return text


def passed(text: str, source: Holding, wanted: Holding) -> str:
    checks = (
        (source.conditional and not wanted.conditional)
        or (source.access == "weak" and wanted.access != "weak")
        or (source.access == "owner" and wanted.access == "strong")
    )
    return marked(text) if checks else text


def given(place: Place, wanted: Holding, at: Scope, depth: int = DEPTH) -> str:
    text = passed(spell(place, at, depth), place.holding, wanted)
    is_array = wanted.type.name == "Array" and wanted.access in ("user", "weak")
    if is_array and place.holding.access != "weak" and at.dice.chance(0.15):
        holder = marked(text) if place.holding.is_checked else text
        count = LENGTH if at.dice.chance(0.6) else f"{number(at, depth - 1)} + 1"
        return f"{holder}[0:{count}]{MARK}"
    return text


def value(wanted: Holding, at: Scope, depth: int = DEPTH) -> str:
    if wanted.type == BYTE:
        return number(at, depth)
    if wanted.type == BOOL:
        return "watch.flip()"
    owns = wanted.access in OWNERS
    kinds = {
        "named": 3 if owns else 10,
        "created": 4 if owns or wanted.type == LONG else 1.2 * (wanted.access != "weak"),
        "returned": (1.2 + 1.3 * owns) * nesting_odds(depth),
        "empty": 0.8 * wanted.conditional,
    }
    makers = {
        "named": partial(named_value, wanted, at, depth),
        "created": partial(new_value, wanted, at, depth),
        "returned": partial(call, wanted, at, depth - 1),
        "empty": partial(empty, wanted),
    }
    first = makers[at.dice.choose(kinds)]
    return first_of(first, makers["created"], makers["named"], makers["empty"])


def empty(wanted: Holding) -> str:
    if not wanted.conditional:
        raise Stuck
    return "_"


def named_value(wanted: Holding, at: Scope, depth: int) -> str:
    place = at.pick(lambda p: p.text != TEMPORARY and can_give(p, wanted, at.universe), depth <= 0)
    return given(place, wanted, at, depth)


def new_value(wanted: Holding, at: Scope, depth: int) -> str:
    if wanted.type == LONG:
        return str(at.dice.getrandbits(100))
    if depth < 0 and wanted.conditional:
        return "_"
    if wanted.access == "weak":
        holder = Holding("strong", wanted.type)
        return at.declare(holder, f"(strong {new_value(holder, at, min(depth, 0))})").text
    return creation(concrete(wanted, at, depth), at, depth - 1)


def concrete(wanted: Holding, at: Scope, depth: int) -> Type:
    """A type that can be created for the reference."""
    universe, record = at.universe, at.universe.records.get(wanted.type.name)
    types = [type for type in universe.pool if universe.converts(type, wanted)]
    if record:
        is_whole = len(wanted.type.arguments) == len(record.type.arguments)
        is_concrete = record.kind != "dynamic" and is_whole
    else:
        is_concrete = wanted.type not in (ITEM, array_of(CHAR))
    if wanted.type.mentions(UNKNOWN) or not (is_concrete or types):
        raise Stuck
    is_exact = is_concrete and (not types or depth < 0 or at.dice.chance(0.5))
    return wanted.type if is_exact else at.dice.choice(types)


def creation(type: Type, at: Scope, depth: int) -> str:
    is_computed = type.name == "Array" and depth > 0 and at.dice.chance(0.1)
    length = f"({number(at, depth)} mod 2) + {LENGTH}" if is_computed else str(LENGTH)
    return f"{type.sized(length)}({construction(type, at, depth)}){MARK}"


def construction(type: Type, at: Scope, depth: int) -> str:
    """The arguments of a constructor. Mostly they are new, so that they disturb nothing else."""
    if type == STRING:
        return 'user "text"'
    if depth < -6:
        raise Stuck
    texts = []
    for wanted in (at.universe.constructor(type) or Signature()).parameters:
        makers = [partial(value, wanted, at, depth)]
        if wanted.access == "weak" and wanted.conditional and at.dice.chance(0.6):
            makers.insert(0, partial(empty, wanted))
        elif depth < 0 or at.dice.chance(0.75):
            is_item = type.arguments and wanted.type.mentions(type.arguments[0])
            makers.insert(0, partial(new_value, wanted, at, max(depth, 0) if is_item else depth))
        texts.append(f"{wanted.word} {first_of(*makers)}")
    return ", ".join(texts)


def number(at: Scope, depth: int = DEPTH) -> str:
    kinds = {"literal": 2, "read": 2, "computed": 3 * nesting_odds(depth)}
    kinds["failing"] = 2 * at.handled * nesting_odds(depth)
    kind = at.dice.choose(kinds)
    try:
        if kind == "read":
            return spell(at.pick(lambda p: p.holding.type == BYTE, depth <= 0), at, depth - 1)
        if kind == "computed":
            return call(NUMBER, at, depth - 1)
    except Stuck:
        pass
    return FAILURE if kind == "failing" else str(at.dice.randrange(LENGTH))


class Callee(NamedTuple):
    text: str
    signature: Signature
    arguments: Sequence[Place | None] = ()
    """The places that its parameters were made for."""


def call(result: Holding | None, at: Scope, depth: int = DEPTH, exactly: bool = False) -> str:
    """A call whose value suits `result`, or has `exactly` its type."""

    def suits(signature: Signature) -> bool:
        if result is None or not signature.outputs:
            return result is None
        last = signature.outputs[-1]
        if exactly:
            return last == result
        return can_give(
            Place("", last, "", has_cell=last.access in ("strong", "weak")), result, at.universe
        )

    def of_method() -> Callee:
        def methods(place: Place) -> list[Method]:
            return [m for m in callable_methods(place, at) if suits(m.signature)]

        receiver = at.pick(methods, depth <= 0)
        method = at.dice.choice(methods(receiver))
        return Callee(method_name(receiver, method.name, at, depth), method.signature)

    def of_known() -> Callee:
        known = [f for f in at.module.functions if f.depth > at.depth and suits(f.signature)]
        if not known:
            raise Stuck
        function = at.dice.choice(known)
        return Callee(function_name(function, at), function.signature)

    def of_new() -> Callee:
        function, arguments = invent(result, at, exactly)
        return Callee(function_name(function, at), function.signature, arguments)

    first = {"method": of_method, "known": of_known, "invented": of_new}
    chosen = first[at.dice.choose({"method": 1.5 / 4**at.depth, "known": 0.3, "invented": 5})]
    callee = first_of(chosen, of_new)
    text = applied(callee, at, depth)
    return passed(text, callee.signature.outputs[-1], result) if result else text


def callable_methods(place: Place, at: Scope) -> list[Method]:
    type = place.holding.type
    if type.name not in at.universe.records:
        return []
    return [
        method
        for method in at.universe.methods(type)
        if method.name != "step" and can_give(place, Holding(method.receiver, type), at.universe)
    ]


def step_of(place: Place, at: Scope) -> list[Signature]:
    """That of its method `step`, if it is an iterator."""
    return [m.signature for m in at.universe.methods(place.holding.type) if m.name == "step"]


def method_name(receiver: Place, name: str, at: Scope, depth: int) -> str:
    text = spell(receiver, at, depth)
    at.module.method_focus[name] = at.shared_focus + at.module.method_focus.get(name, ())
    return f"{marked(text) if receiver.holding.is_checked else text}.{name}"


def function_name(function: Function, at: Scope) -> str:
    """Its name, or that of a new `Func` variable that holds it."""
    signature = function.signature
    holdings = signature.parameters + signature.outputs
    # A type of its own keeps the signature apart from those of other programs in the batch.
    is_own = any(holding.type.name in at.universe.records for holding in holdings)
    if not (is_own and at.has_locals and at.dice.choose({"direct": 9, "Func": 1}) == "Func"):
        return function.name
    name = at.dice.name("v")
    spelled = signature.spelled([f"x{n}" for n in range(len(holdings))])
    text = f"var Func{{{':' * signature.raises}{spelled}}} {name}(copy {function.name})"
    at.lines.append(Line(text, declares=name))
    return name


def applied(callee: Callee, at: Scope, depth: int, is_kept: bool = False) -> str:
    """If the value `is_kept`, the last output gets no target."""
    name, (parameters, outputs, raises), hints = callee
    arguments: list[str] = []
    for wanted, hint in zip_longest(parameters, hints):
        # The temporaries of the earlier arguments are then never passed.
        interrupts = wanted == NUMBER and at.handled and any("(" in text for text in arguments)
        text = FAILURE if interrupts and at.dice.chance(0.7) else argument(wanted, hint, at, depth)
        arguments.append(f"{wanted.word} {text}")
    places = targets(outputs, at)[: len(outputs) - is_kept]
    texts = [f"{o.access} {spell(p, at, depth)}" for o, p in zip(outputs, places, strict=False)]
    share_globals(name, places, at)
    for output in outputs:
        if output.access == "strong":
            at.module.last_given = output.type
    return (
        f"{name}({', '.join(arguments)})" + f"->({', '.join(texts)})" * bool(texts) + MARK * raises
    )


def undelivered(at: Scope) -> str:
    """A statement in which a call gives an object, and an error keeps that from its destination."""
    dice = at.dice
    result = Holding(dice.choice(OWNERS), dice.choice(at.universe.pool), True)
    gives_up = dice.chance(0.5)
    others = [output_beside([result], at)] * dice.chance(0.3 if gives_up else 0.9)
    texts = [f"->({other.access} {spell(target(other, at), at, 0)})" for other in others]
    giver = add_function(Signature((), (*others, result), gives_up), gives_up, at)
    text = f"{giver.name}(){''.join(texts)}{MARK * gives_up}"
    at.module.last_given = result.type
    if gives_up and dice.chance(0.7):
        return f"{spell(target(result, at), at, 0)} := {text}"
    taker = add_function(Signature((result, NUMBER)), False, at)
    return f"{taker.name}({result.access} {text}, copy {FAILURE})"


def argument(wanted: Holding, hint: Place | None, at: Scope, depth: int) -> str:
    if hint and can_give(hint, wanted, at.universe):
        kind = at.dice.choose({"named": 3, "returned": nesting_odds(depth), "other": 0.7})
        if kind == "named":
            return given(hint, wanted, at, depth)
        if kind == "returned":
            return first_of(partial(call, wanted, at, depth - 1), partial(value, wanted, at, 0))
    return value(wanted, at, depth)


def share_globals(name: str, targets: list[Place], at: Scope) -> None:
    """Lets the callee work on the globals that its outputs go to."""
    for n, function in enumerate(at.module.functions):
        if function.name == name:
            roots = tuple(place.root for place in targets if place.root.startswith("g"))
            at.module.functions[n] = function._replace(focus=roots + function.focus)


def targets(outputs: tuple[Holding, ...], at: Scope) -> list[Place]:
    """The last may be left out. Where two outputs can have one target, they often do."""
    are_alike = len(outputs) > 1 and outputs[-1].access == outputs[-2].access
    if are_alike and at.dice.chance(0.75 if outputs[-1].access in ("var", "weak") else 0.15):
        last = target(outputs[-1], at, in_field=0.8)
        if takes(last, outputs[-2], at):
            same = first_of(partial(alias, last, at), lambda: last)
            return [*(target(output, at) for output in outputs[:-2]), same, last]
    count = len(outputs) - at.dice.chance(0.9 if outputs[-1:] == (NUMBER,) else 0.55)
    return [target(output, at) for output in outputs[: max(count, 0)]]


def takes(place: Place, output: Holding, at: Scope) -> bool:
    held = place.holding
    fits = held.access == output.access and at.universe.converts(output.type, held)
    return fits and can_assign(place, at.universe) and held.conditional >= output.conditional


def target(output: Holding, at: Scope, in_field: float = 0.15) -> Place:
    def of_new_holder() -> Place:
        places = [p for p in at.module.temporaries if p.holder and takes(p, output, at)]
        if not places:
            raise Stuck
        field = at.dice.choice(places)
        type = field.start.holding.type
        holder = at.declare(Holding("owner", type), f"(owner {creation(type, at, 0)})")
        return holder.inner(field.text.removeprefix(TEMPORARY), field.holding)

    def fresh() -> Place:
        types = at.universe.supertypes(output.type, output.access)
        type = at.dice.choice(types) if at.dice.chance(0.3) else output.type
        if type.mentions(UNKNOWN):
            raise Stuck
        return at.hoist(output._replace(type=type))

    makers: list[Callable[[], Place]] = [of_new_holder] * at.dice.chance(in_field)
    if output.access == "weak" and not output.type.mentions(UNKNOWN) and at.dice.chance(0.4):
        makers.append(partial(at.module.witness, output.type))
    known = [partial(at.pick, lambda place: takes(place, output, at))] * at.dice.chance(0.6)
    return first_of(*makers, *known, fresh)


def alias(place: Place, at: Scope) -> Place:
    """The same place by another path."""
    holder = place.holder
    if not holder or place.root == TEMPORARY or INDEX in place.text or at.dice.chance(0.1):
        raise Stuck
    user = Holding("user", holder.holding.type)
    same = at.declare(user, f"(user {given(holder, user, at)})")
    return same.inner(place.text.removeprefix(holder.followed), place.holding)


def condition(at: Scope) -> str:
    def is_there() -> str:
        return spell(at.pick(lambda p: p.holding.is_checked, named=True), at) + "?"

    def atom() -> str:
        kind = at.dice.choose({"flip": 3, "present": 2, "compared": 1})
        if kind == "compared":
            return f"{number(at)} < 2"
        return first_of(*[is_there] * (kind == "present"), lambda: "watch.flip()")

    if at.dice.chance(0.2):
        return f"{atom()} {at.dice.choice(['and', 'or'])} {atom()}"
    return "not " * at.dice.chance(0.15) + atom()
