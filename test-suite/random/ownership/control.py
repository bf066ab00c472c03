"""Blocks. They are made of episodes: take references, let something happen, use the references."""

from collections.abc import Callable
from contextlib import suppress

from . import events
from . import expressions as make
from .lines import MARK, Block, Line, marked
from .probes import SURVEY, probe_all
from .scope import Scope, Stuck
from .types import STRING, UNKNOWN, Holding

MOST_NESTING = 3


def episode(at: Scope, is_new: bool) -> None:
    """Its subject is a new object, or one that is there already."""
    known = set(at.variables())
    with suppress(Stuck):
        subject = events.new_subject(at) if is_new else events.any_object(at)
        at.attend(subject)
        if is_new:
            events.fill(subject, at)
            if subject.has_cell and at.dice.chance(0.3):
                events.remember(at, subject)
    for _ in range(at.dice.choice([0, 1, 1, 2])):
        with suppress(Stuck):
            events.view(at)
    roots = at.focus
    statement(at)
    new = [place for place in at.variables() if place not in known or place.root in roots]
    shared = [place for place in at.module.globals if not place.holder and place.root in roots]
    probe_all(new + shared, at)
    if at.depth == 0 and at.module.witnesses:
        at.emit(f"{SURVEY}()")


def statement(at: Scope) -> None:
    if at.subject and make.step_of(at.subject, at) and at.depth == 0 and at.dice.chance(0.4):
        with suppress(Stuck):
            return each(at)
    nesting = sum(1 for _ in at.outward()) + at.depth
    if nesting <= MOST_NESTING and at.dice.tends("compound", 0.45 / nesting):
        with suppress(Stuck):
            return COMPOUNDS[at.dice.choose(WEIGHTS)](at)
    event(at)


def event(at: Scope, weights: dict[str, float] | None = None, sequels: int = 3) -> None:
    """A variable that the statement declares is put to use by the next."""
    weights = weights or weights_for(at)
    for _ in range(6):
        kind = at.dice.choose(weights)
        with suppress(Stuck):
            with at.statement():
                if kind in events.ATTEMPTS:
                    return at.emit(events.ATTEMPTS[kind](at), guarded=True)
                declared = events.OTHERS[kind](at)
            if declared:
                at.attend(declared)
                if sequels and at.dice.chance(0.8):
                    event(at, sequels=sequels - 1)
            return


def weights_for(at: Scope) -> dict[str, float]:
    """What can be done with few types is likely when the subject has such a type."""
    weights, subject = dict(events.WEIGHTS), at.subject
    if subject is None or at.depth > 0:
        return weights
    if len(at.universe.supertypes(subject.holding.type, "user")) > 2:
        weights["convert"] *= 2
    if make.callable_methods(subject, at):
        weights["call method"] *= 2
        weights["dispatch"] *= 3
    if subject.holding.access != "user" and at.universe.constructor(subject.holding.type):
        weights["rebuild"] *= 40 if subject.holding.type.arguments else 2
    return weights


def block(inner: Scope, jumps: float = 0.15) -> Block:
    dice = inner.dice
    if dice.chance(0.25):
        episode(inner, is_new=dice.chance(0.6))
    else:
        for _ in range(dice.choice([1, 1, 2])):
            statement(inner)
    if dice.chance(0.35):
        with suppress(Stuck):
            events.escape(inner)
    return ended(inner, jumps)


def ended(inner: Scope, jumps: float) -> Block:
    if inner.dice.chance(jumps):
        ways = ["return"] + ["break", "continue"] * 2 * inner.in_loop
        inner.emit(inner.dice.choice(ways + [f'raise{MARK} "jump"'] * 3 * inner.handled))
    return tuple(inner.lines)


def handler(inner: Scope) -> Block:
    """Looks at what the error has left."""
    newest = sorted(inner.variables(), key=lambda place: (len(place.text), place.text[1:]))
    probe_all(newest[-3:], inner)
    if inner.dice.chance(0.7 if inner.module.last_given else 0.2):
        with suppress(Stuck):
            events.recall(inner)
    return block(inner) if inner.dice.chance(0.3) else tuple(inner.lines)


def plain_block(at: Scope) -> None:
    at.emit("block", block(at.nested(), jumps=0.03))


def branch(at: Scope) -> None:
    condition = make.condition(at)
    then = block(at.nested())
    otherwise = (Line("else", block(at.nested())),) if at.dice.chance(0.4) else ()
    at.emit(f"if {condition}", then, otherwise)


def switch(at: Scope) -> None:
    subject = f"({make.number(at)} + watch.turn) mod 3"
    first = block(at.nested(), jumps=0) + (Line("fallthrough"),) * at.dice.chance(0.8)
    # A case starts by using what the one before may have spoilt.
    inner = at.nested()
    probe_all(inner.variables()[-4:], inner)
    second = Line(at.dice.choice(["default", "case 2"]), block(inner))
    at.emit(f"switch {subject}", (), (Line("case 0, 1", first), second))


def try_catch(at: Scope) -> None:
    tried = at.nested(handles=True)
    # With one statement, the handler is reached only from what that statement does.
    if at.dice.chance(0.4):
        event(tried, events.WEIGHTS | {"call": 20})
        body = tuple(tried.lines)
    else:
        body = block(tried, jumps=0.3)
    if not body:
        raise Stuck
    if at.dice.chance(0.3):
        return at.emit("try", body)
    inner, message = at.nested(), at.dice.name("v") * at.dice.chance(0.2)
    if message:
        inner.attend(inner.know(message, Holding("user", STRING)))
    at.emit("try", body, (Line(f"catch {message}".strip(), handler(inner), declares=message),))


def attempt(at: Scope) -> None:
    """What the error leaves behind belongs to the enclosing block, which often ends here."""
    if at.dice.chance(0.5):
        return bare_attempt(at)
    inner = at.nested()
    bare_attempt(inner)
    at.emit("block", tuple(inner.lines))


def bare_attempt(at: Scope) -> None:
    trial = at.nested(handles=True)
    trial.lines, trial.places, trial.parent = at.lines, at.places, at.parent
    trial.may_raise = at.may_raise
    weights = {kind: events.WEIGHTS[kind] for kind in events.ATTEMPTS} | {
        "assign result": 4,
        "call": 6,
    }
    with trial.statement():
        text = events.ATTEMPTS[at.dice.choose(weights)](trial)
    if MARK not in text:
        return at.emit(text)
    emit_attempt(text, at)


def emit_attempt(text: str, at: Scope) -> None:
    failed, other = handler(at.nested()), at.nested()
    passed = block(other) if at.dice.chance(0.3) else ended(other, jumps=0.6)
    if at.dice.chance(0.3):
        return at.emit(f"if-ok {text}", passed, (Line("else", failed, essential=True),))
    at.emit(f"if-error {text}", failed, (Line("else", passed),) * bool(passed))


def interruption(at: Scope) -> None:
    """Each kind of handler must deal with an object that an error has left on its way."""
    if at.depth > 0:
        raise Stuck
    text, inner = make.undelivered(at), at.nested()
    if at.dice.chance(0.4):
        return at.emit("try", (Line(text),), (Line("catch", handler(inner)),))
    emit_attempt(text, inner)
    at.emit("block", tuple(inner.lines))


def rounds(inner: Scope) -> Block:
    """A round starts by using what the one before may have spoilt."""
    probe_all([place for place in inner.variables() if inner.dice.chance(0.4)][-3:], inner)
    body = block(inner, jumps=0.05)
    if inner.dice.chance(0.3):
        jump = Line("if watch.flip()", (Line(inner.dice.choice(["break", "continue"])),))
        position = inner.dice.randint(0, len(body) - 1) if body else 0
        return (*body[:position], jump, *body[position:])
    return body


def loop(at: Scope) -> None:
    inner = at.nested(loops=True)
    if at.dice.chance(0.2):
        body = (Line("while watch.flip()", essential=True), *rounds(inner))
        return at.emit(f"loop{MARK} 2", body)
    at.emit(at.dice.choice(["repeat 2", "for _ in 2"]), rounds(inner))


def each(at: Scope) -> None:
    place = at.pick(lambda p: p.holding.type.name == "Array" or make.step_of(p, at))
    steps, text = make.step_of(place, at), make.spell(place, at)
    item = steps[0].outputs[0] if steps else Holding("user", place.holding.type.arguments[0])
    if item.type.mentions(UNKNOWN):
        raise Stuck
    inner, name = at.nested(loops=True), at.dice.name("v")
    known = inner.know(name, item if item.is_object else item._replace(access="var"))
    raises = place.holding.is_checked or any(step.raises for step in steps)
    body = rounds(inner)
    inner.lines = []
    probe_all([known], inner)
    at.emit(
        f"for {name} in {marked(text) if raises else text}", (*inner.lines, *body), guarded=True
    )


COMPOUNDS: dict[str, Callable[[Scope], None]] = {
    "block": plain_block,
    "if": branch,
    "switch": switch,
    "try": try_catch,
    "if-error": attempt,
    "interruption": interruption,
    "loop": loop,
    "for": each,
}
WEIGHTS = {
    "block": 2,
    "if": 2,
    "switch": 0.4,
    "try": 4,
    "if-error": 2.5,
    "interruption": 2,
    "loop": 1.5,
    "for": 1.5,
}
