"""Whole programs: scenarios, the functions that they invent, the records, and the globals."""

from contextlib import suppress
from functools import partial

from . import control, records
from . import expressions as make
from .dice import Dice
from .functions import function
from .lines import MARK, Block, Line, names, walk, without
from .members import define
from .probes import SURVEY, probe
from .scope import TEMPORARY, Module, Scope, Stuck, first_of, places_in, variable
from .types import NUMBER, STRING, Holding

ENTRY = "run"


def generate(seed: int) -> Block:
    dice = Dice(seed)
    module = Module(dice, records.any_universe(dice))
    for type in dict.fromkeys(module.universe.pool):
        for access, weight in (("owner", 0.3), ("user", 0.1)):
            root = variable(TEMPORARY, Holding(access, type), weight)
            module.temporaries += places_in(root, module.universe, 1)
    initialized = initialized_globals(module) if dice.tends("startup", 0.01) else []
    scenarios = [scenario(module) for _ in range(1 if initialized else 3)]
    types = [item for record in module.universe.records.values() for item in define(record, module)]
    # The list grows while it is read.
    functions = [function(n, module) for n, _ in enumerate(module.functions)]
    run = entry(scenarios, module)
    program = (*types, *module.items, *initialized, *functions, *scenarios, run)
    return without(program, uncalled_methods(program))


def uncalled_methods(program: Block) -> set[Line]:
    lines = list(walk(program))
    called = {
        name for line in lines if not line.text.startswith("func") for name in names(line.text)
    }
    methods = (line for line in lines if line.declares.startswith("m"))
    return {method for method in methods if method.declares not in called}


def initialized_globals(module: Module) -> list[Line]:
    """Every initializer and every function can name all of them."""
    dice, places, lines = module.dice, [], []
    for n in range(dice.randint(2, 4)):
        access = dice.weighted({"owner": 4, "strong": 2, "var": 1.5})
        holding = Holding(
            access, dice.choice(module.universe.pool), access != "var" and dice.chance(0.2)
        )
        places.append(
            variable(dice.name("g"), NUMBER if dice.chance(0.7 / (n + 1)) else holding, 2)
        )
    for n, place in enumerate(places):
        later = places[n:] if dice.chance(0.15) else []
        seen = [part for other in later for part in places_in(other, module.universe)]
        may_fail = dice.chance(0.7 if place is places[-1] else 0.1)
        at = Scope(module, may_raise=True, has_locals=False, places=seen, handled=may_fail)
        held = place.holding
        with suppress(Stuck):
            if held.is_object and held.access == "var":
                raises = held.type == STRING or module.universe.constructor(held.type) is not None
                arguments = make.construction(held.type, at, 2)
                text = f"({arguments})" * bool(arguments) + MARK * raises
            else:
                makers = [partial(make.call, held, at)] * 3 * dice.chance(0.9 if may_fail else 0.3)
                text = f"({held.word} {first_of(*makers, partial(make.value, held, at))})"
            lines.append(Line(f"{held} {place.text}{text}", declares=place.text))
            module.globals += places_in(place, module.universe)
    return lines


def scenario(module: Module) -> Line:
    at = Scope(module, may_raise=True)
    for n in range(module.dice.choice([1, 1, 2, 2])):
        control.episode(at, is_new=n == 0 or module.dice.chance(0.4))
    name = module.dice.name("f")
    return Line(f"func ! {name}()", tuple(at.lines), declares=name)


def entry(scenarios: list[Line], module: Module) -> Line:
    roots = [place for place in module.globals if not place.holder]
    survey = tuple(line for place in roots for line in probe(place, module.universe))
    module.items.append(Line(f"func {SURVEY}()", survey, essential=True))
    lines = [Line("watch.start()", essential=True)]
    for item in scenarios:
        lines += [Line("try", (Line(f"{item.declares}()"),)), Line(f"{SURVEY}()")]
        lines.append(Line(f"watch.report(){MARK}"))
    return Line(f"func ! {ENTRY}()", tuple(lines), essential=True)
