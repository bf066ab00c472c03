"""The blocks of functions and methods, which work on what their callers give them."""

from contextlib import suppress
from functools import partial

from . import control, events
from . import expressions as make
from .lines import MARK, Line
from .probes import probe_all
from .scope import Module, Place, Scope, Stuck, can_give, first_of, variable
from .types import NUMBER, OWNERS, Holding, Signature


def enter(signature: Signature, at: Scope) -> tuple[str, list[Place], list[Place]]:
    """The text of the signature, the parameters and the outputs."""
    parameters = [at.know(at.dice.name("p"), holding) for holding in signature.parameters]
    outputs = [variable(at.dice.name("o"), holding) for holding in signature.outputs]
    return signature.spelled([place.text for place in parameters + outputs]), parameters, outputs


def guard(raises: bool) -> Line:
    if raises:
        return Line(f"watch.spend(){MARK}", essential=True)
    return Line("if watch.tired()", (Line("return", essential=True),), essential=True)


def function(index: int, module: Module) -> Line:
    name, signature, depth, focus, fails = module.functions[index]
    at = Scope(module, signature.raises, depth, focus=focus)
    header = f"func {'! ' * signature.raises}{name}"
    return Line(header + body(signature, fails, at), tuple(at.lines), declares=name)


def body(signature: Signature, fails: bool, at: Scope) -> str:
    """Writes the block of a function or method, and gives the text of its signature."""
    dice = at.dice
    text, _, outputs = enter(signature, at)
    if not signature.raises:
        at.lines += [Line(f"{o.text} := _") for o in outputs if o.holding.access == "user"]
    at.lines.append(guard(signature.raises))
    inputs = [place for place in at.variables() if place.holding.is_object]
    at.focus += tuple(place.root for place in inputs)
    shared = at.focus
    if dice.chance(0.2):
        control.statement(at)
    late = [output for output in outputs if output.holding.access == "user" and dice.chance(0.8)]
    if not give_all([output for output in outputs if output not in late], at):
        return text
    # The caller's globals are a second way to what the function is given.
    for place in list(at.module.globals):
        if place.text in shared and dice.chance(0.5):
            at.focus, at.subject = (place.root,), place
            control.event(at, {"destroy": 4, "assign": 1, "swap": 1, "call": 1, "rebuild": 1})
    for _ in range(dice.choice([0, 0, 1, 1, 2])):
        at.focus, at.subject = shared + tuple(output.root for output in outputs), None
        if dice.chance(0.2):
            control.episode(at, is_new=False)
        else:
            control.event(at, events.WEIGHTS | {"destroy": 8})
    at.focus, at.subject = shared + tuple(output.root for output in outputs), None
    if not give_all(late, at):
        return text
    probe_all([place for place in inputs + outputs if dice.chance(0.7)], at)
    for output in outputs:
        if output.holding.is_object and dice.chance(0.6):
            with suppress(Stuck):
                access = "weak" if output.has_cell else "user"
                wider = events.wider(output.holding.type, access, at, 1)
                events.declare_from(output, Holding(access, wider, True), at)
    if fails:
        at.emit(f'raise{MARK} "late"')
    return text


def give_all(outputs: list[Place], at: Scope) -> bool:
    """Whether the block can go on. Owners come first, so that the others can point into them."""
    for output in sorted(outputs, key=lambda place: place.holding.access not in OWNERS):
        try:
            give(output, at)
        except Stuck:
            at.emit(f'raise{MARK} "nothing to give"')
            return False
    return True


def lasting(wanted: Holding, at: Scope) -> str:
    """A `user` whose object may outlive the function."""

    def of_new_global() -> Place:
        holder = at.module.add_global(Holding("owner", wanted.type, True))
        at.emit(f"{holder.text} := {make.new_value(holder.holding, at, 0)}")
        return holder

    def suits(place: Place) -> bool:
        is_local = place.root.startswith("v") and place.start.holding.access != "user"
        return not is_local and can_give(place, wanted, at.universe)

    return make.given(first_of(partial(at.pick, suits, True), of_new_global), wanted, at, 0)


def give(output: Place, at: Scope) -> None:
    held = output.holding
    is_new = at.dice.chance({"owner": 0.6, "strong": 0.6, "weak": 0.6}.get(held.access, 0))
    makers = [partial(make.new_value, held, at, 1)] * is_new + [partial(make.value, held, at, 1)]
    if held.access == "user" and at.dice.chance(0.8):
        makers.insert(0, partial(lasting, held, at))
    text = "1" if held == NUMBER and at.dice.chance(0.8) else first_of(*makers)
    at.emit(f"{output.text} := {text}")
    at.know(output.text, held)
    if held.access in OWNERS:
        at.attend(output)
    if held.access == "strong" and at.dice.chance(0.9):
        with suppress(Stuck):
            events.remember(at, output)
