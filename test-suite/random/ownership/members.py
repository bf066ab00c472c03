"""The text of a record: its fields, constructor, cleanup and methods."""

from contextlib import suppress

from . import control, events
from . import expressions as make
from .functions import body, enter, guard
from .lines import MARK, Block, Line
from .probes import probe, probe_all
from .scope import Module, Place, Scope, Stuck, parts, places_in, variable
from .types import IN_PLACE, ITEM, NUMBER, OWNERS, Holding, Method, Record, Signature


def member_scope(record: Record, access: str, raises: bool, module: Module) -> Scope:
    at = Scope(module, raises, depth=1)
    at.know("self", Holding(access, record.type))
    return at


def method_header(record: Record, method: Method) -> str:
    dispatch = ("dynamic " if method.dynamic else "inst ") * (record.kind == "class")
    return f"func {dispatch}{method.receiver} {'! ' * method.signature.raises}{method.name}"


def define(record: Record, module: Module) -> list[Line]:
    look = Method(module.universe.looker(record.type), "user", Signature((NUMBER,)), dynamic=True)
    members = [Line(f"{h} {name}", declares=name) for name, h in record.fields.items()]
    if record.kind == "dynamic":
        for method in (look, *record.methods):
            spelled = enter(method.signature, Scope(module, False))[0]
            members.append(Line(method_header(record, method) + spelled))
        return [Line(f"dynamic {record.type.name}", tuple(members))]
    if record.constructor:
        members.append(constructor(record, record.constructor, module))
    if module.dice.choose({"cleanup": 1, "no cleanup": 1.5}) == "cleanup":
        members.append(cleanup(record, module))
    # An override in a generic class would make every probe delete all types.
    if not (record.type.arguments and record.base):
        members.append(
            Line(f"{method_header(record, look)}(copy Uint8 depth)", looks(record, module))
        )
    for method in record.methods:
        at = member_scope(record, method.receiver, method.signature.raises, module)
        at.focus = module.method_focus.get(method.name, ())
        fails = method.signature.raises and module.dice.tends("fails", 0.06)
        header = method_header(record, method) + body(method.signature, fails, at)
        inherited = module.universe.methods(record.base) if record.base else []
        is_first = all(method.name != other.name for other in inherited)
        members.append(Line(header, tuple(at.lines), declares=method.name * is_first))
    base = f"({record.base.spelled()})" if record.base else ""
    items = [Line(f"{record.kind} {record.type.spelled()}{base}", tuple(members))]
    if record.supports:
        items.append(Line(f"support {record.supports.name} in {record.type.name}"))
    return items


def own_fields(record: Record, module: Module) -> list[Place]:
    fields = parts(variable("self", Holding("temp", record.type)), module.universe)
    return [field for field in fields if field.text.removeprefix("self.") in record.fields]


def looks(record: Record, module: Module) -> Block:
    """The block of `look`, which probes the fields."""
    lines = [Line(f"base.{module.universe.looker(record.base)}(copy depth)")] if record.base else []
    deeper: list[Line] = []
    for field in own_fields(record, module):
        if field.holding == NUMBER:
            lines += [Line(f"{field.text} := depth"), *probe(field, module.universe)][::-1]
        else:
            deeper += probe(field, module.universe, "depth - 1")
    return (*lines, *[Line("if depth > 0", tuple(deeper), essential=True)] * bool(deeper))


def constructor(record: Record, signature: Signature, module: Module) -> Line:
    dice, universe = module.dice, module.universe
    at = Scope(module, may_raise=True, depth=2)
    text, parameters, _ = enter(signature, at)
    is_lively = module.dice.choose({"calm": 3, "lively": 1}) == "lively"
    at.lines.append(guard(True))
    if record.base and (inherited := universe.constructor(record.base)):
        passed = [parameters.pop(0) for _ in inherited.parameters]
        if not dice.chance(0.03):
            at.emit(f"base({', '.join(f'{p.holding.word} {p.text}' for p in passed)}){MARK}")
    fields = own_fields(record, module)
    for field in fields:
        if is_lively and dice.chance(0.4):
            at.focus = ("self", *(place.root for place in parameters))
            if dice.chance(0.4):
                at.emit("if not watch.flip()", (Line(f'raise{MARK} "unfinished"'),))
            control.event(at)
        if is_lively and dice.chance(0.3):
            probe_all([dice.choice(fields)], at)
        with suppress(Stuck):
            if not dice.chance(0.02):
                initialize(field, parameters, at)
        at.places += places_in(field, universe, 1)
    probe_all(parameters, at)
    return Line(f"new!{text}", tuple(at.lines))


def initialize(field: Place, parameters: list[Place], at: Scope) -> None:
    held, declared = field.holding, list(at.universe.records)
    given = next((place for place in parameters if place.holding == held), None)
    if given:
        parameters.remove(given)
        at.emit(f"{field.text} := {given.text}")
    elif held.is_object and held.access in IN_PLACE:
        if at.universe.constructor(held.type):
            at.emit(f"{field.text}.new({make.construction(held.type, at, -1)}){MARK}")
    elif held.access in OWNERS and not held.type.mentions(ITEM):
        own = declared.index(field.start.holding.type.name)
        if held.type.name not in declared[own:]:
            at.emit(f"{field.text} := {make.creation(held.type, at, -1)}")


def cleanup(record: Record, module: Module) -> Line:
    at = member_scope(record, "temp", False, module)
    at.depth = 2
    at.lines.append(guard(False))
    roots = [place for place in module.globals if not place.holder]
    # A global that cannot be empty has no value until its initializer has ended.
    seen = [p for p in roots if not p.holding.conditional or module.dice.chance(3 / len(roots))]
    probe_all(own_fields(record, module) + seen, at)
    if roots and module.dice.chance(0.4):
        at.attend(module.dice.choice(roots))
        control.event(at, events.WEIGHTS | {"destroy": 15})
    return Line("cleanup()", tuple(at.lines))
