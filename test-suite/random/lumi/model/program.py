"""Whole programs: their source text, and what they must do."""

from runner.behavior import Behavior, Uncaught
from runner.mode import Invalid, Program

from . import probe, tree
from .machine import Raised, default
from .ranges import require
from .scope import Scope, Unit
from .statements import block, signature

ENTRY = "run"

Translated = Program[tree.Program]
"""Its source is a module, and its behavior is that of the module's function `run`."""


def global_scope() -> Scope:
    scope = Scope(Unit(), {}, {})
    for zero in probe.ZEROS:
        scope.declare(zero)
        scope.unit.machine.globals[zero.name] = default(zero.type)
    return scope


def function_scope(function: tree.Function, scope: Scope) -> Scope:
    inner = scope.nested()
    for parameter in function.parameters:
        inner.declare(parameter)
    for output in function.outputs:
        inner.declare(output, narrows=False)
    return inner


def define(function: tree.Function, scope: Scope) -> None:
    unit, marks = scope.unit, scope.unit.marks
    unit.functions[function.name] = function
    scope.emit("")
    scope.emit(f"func {'! ' * function.raises}{function.name}{signature(function)}")
    unit.bodies[function.name] = block(function.body, function_scope(function, scope))
    require(function.raises or unit.marks == marks, "the function must be declared `!`")


def translate(program: tree.Program) -> Translated:
    scope = global_scope()
    unit = scope.unit
    for record in program.records:
        scope.emit(f"struct {record}")
        for field in record.fields:
            scope.emit(f"    var {field.type} {field.name}")
    initialize = block(program.globals, scope)
    for function in (*program.functions, tree.Function(ENTRY, (), (), True, program.body)):
        define(function, scope)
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
