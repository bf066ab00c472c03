"""Whole programs: their source text, and what they must do."""

import sys

from runner.behavior import Behavior, Uncaught
from runner.mode import Invalid, Program, require

from . import items, probe, tree
from .machine import Raised
from .scope import Scope, Unit
from .statements import block

ENTRY = "run"
PYTHON_FRAMES = 20_000

Translated = Program[tree.Program]
"""Its source is a module, and its behavior is that of the module's function `run`."""


def global_scope(depth: int = 0) -> Scope:
    scope = Scope(Unit(), {}, {})
    for variable, value in (dict.fromkeys(probe.ZEROS, 0) | {probe.DEPTH: depth}).items():
        scope.declare(variable)
        scope.unit.machine.globals[variable.name] = [value], 0
    return scope


def translate(program: tree.Program) -> Translated:
    translated = translate_at(program, depth=5)
    if probe.DEPTH.name in translated.source:
        deeper = translate_at(program, depth=12)
        require(deeper.behavior == translated.behavior, "the output depends on the depth")
    return translated


def translate_at(program: tree.Program, depth: int) -> Translated:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), PYTHON_FRAMES))
    scope = global_scope(depth)
    unit = scope.unit
    unit.types.definitions = {definition.name: definition for definition in program.definitions}
    unit.functions = {function.name: function for function in program.functions}
    initialize = block(program.globals, scope)
    for definition in program.definitions:
        items.define_type(definition, scope)
    entry = tree.Function(ENTRY, (), (), True, program.body, tree.Reach.CHANGES_GLOBALS)
    for function in (*program.functions, entry):
        items.define(function, scope)
    error = None
    try:
        initialize(unit.machine.globals)
        unit.bodies[ENTRY](dict(unit.machine.globals))
    except Raised as raised:
        error = Uncaught(raised.message, raised.line)
    except RecursionError:
        raise Invalid("the recursion is too deep") from None
    output = "".join(f"{line}\n" for line in unit.machine.output)
    source = "".join(f"{line}\n" for line in unit.lines)
    return Program(program, source, Behavior(output, error))
