"""Programs that draw freely from all statements on integers and sequences.

A kernel program has a tight loop over sequences, of the kind that an optimizer versions and
vectorizes. A general one mixes all statements, and dwells on integers at the ends of their ranges.
"""

from dataclasses import replace
from functools import partial

from lumi.model import items, statements, tree
from runner.mode import require

from . import control, data, simple
from . import expressions as make
from .context import Context
from .dice import Dice

STATE = "gojvatr"
"""The roles of the variables that a program may have changed."""


def kernel_program(at: Context) -> tree.Program:
    return any_program(at, is_kernel=True)


def general_program(at: Context) -> tree.Program:
    return any_program(at, is_kernel=False)


def any_program(at: Context, is_kernel: bool) -> tree.Program:
    dice = at.dice
    record = data.record_type(dice)
    at.scope.unit.types.define(record)
    objects = object_types(
        record, dice.randint(1, 3) if is_kernel else dice.choice([0, 0, 1, 2]), dice
    )
    globals = tuple(global_variable(at) for _ in range(dice.choice([0, 0, 1, 2])))
    if is_kernel:
        functions = [kernel(objects, at)] if dice.chance(0.7) else []
    else:
        functions = [general_function(objects, at) for _ in range(dice.choice([0, 1, 1, 2]))]
    inner = at.main()
    body = prologue(objects, functions, inner)
    if is_kernel:
        body += kernel_uses(functions, inner)
    else:
        body += general_uses(functions, inner)
    records = (record,) if {record.type, tree.Array(record.type)} & set(objects) else ()
    return tree.Program(records, globals, tuple(functions), body + ending(inner))


def object_types(record: tree.Definition, count: int, dice: Dice) -> list[tree.Type]:
    flat = not any(isinstance(field.type, tree.Array) for field in record.fields)
    weights: dict[tree.Type, float] = {
        tree.Array(dice.elements[1]): 4,
        tree.Array(dice.elements[0]): 10,
        tree.Text(dice.choice(["String", "Buffer"])): 3,
        record.type: 1.5,
        tree.Array(record.type): flat,
    }
    return [dice.weighted(weights) for _ in range(count)]


def global_variable(at: Context) -> tree.Declare:
    dice = at.dice
    if dice.chance(0.25):
        type = tree.Array(dice.elements[0], dice.length())
        declaration = tree.Declare(tree.Variable(dice.name("a"), type))
    else:
        integer = dice.integer()
        value = tree.Constant(dice.value_in(integer.range))
        declaration = tree.Declare(tree.Variable(dice.name("g"), integer), value)
    at.accept((declaration,))
    return declaration


def header(objects: list[tree.Type], roles: str, at: Context) -> tuple[tree.Function, Context]:
    """A function without its block, and the context of that block."""
    dice = at.dice
    role_of = {tree.Array: "a", tree.Text: "t", tree.Record: "r"}
    references = [tree.Variable(dice.name(role_of[type(kind)]), kind) for kind in objects]
    integers = [data.integer_variable(role, dice) for role in roles]
    # An output with the type of a global or an element can be the very same place.
    types = [dice.integer(), dice.elements[0], *map(at.type_of, at.named("g"))]
    count = dice.choice([0, 1, 1, 2])
    outputs = tuple(tree.Variable(dice.name("o"), dice.choice(types)) for _ in range(count))
    function = tree.Function(dice.name("f"), (*references, *integers), outputs, True, ())
    return function, at.entering(function)


def finish(function: tree.Function, body: tree.Block, at: Context) -> tree.Function:
    """Gives the function its block and, if nothing in that can raise, no `!`."""
    unit, marks = at.scope.unit, at.scope.unit.marks
    statements.block(body, items.function_scope(function, at.scope))
    function = replace(function, body=body, raises=unit.marks > marks)
    unit.functions[function.name] = function
    return function


def kernel(objects: list[tree.Type], at: Context) -> tree.Function:
    function, inner = header(objects, "".join(r for r in "nkv" if at.dice.chance(0.7)), at)
    body = kernel_state(inner)
    loop = inner.attempt(control.tight_loop)
    require(loop, "no loop was found")
    # A handler in the function itself sees its locals as the failing round left them.
    body += caught(loop, inner) if at.dice.chance(0.5) else loop
    return finish(function, body + data.report_all(inner.named("vj"), inner), at)


def kernel_state(at: Context) -> tree.Block:
    return data.total(at) + data.inputs("j" * at.dice.chance(0.25), at)


def general_function(objects: list[tree.Type], at: Context) -> tree.Function:
    dice = at.dice
    recursive = dice.chance(0.2)
    roles = "v" * dice.randint(1, 2) + "n" * dice.chance(0.3)
    function, inner = header(objects[: dice.randint(0, 2)], roles, at)
    body = control.block(inner, most=3)
    for output in function.outputs:
        body += inner.attempt(partial(result, output.name))
    if recursive:
        return with_recursion(function, body, inner)
    return finish(function, body, at)


def result(output: str, at: Context) -> tree.Block:
    return (simple.assign_to(tree.Name(output), make.any_number(at), at),)


def with_recursion(function: tree.Function, body: tree.Block, at: Context) -> tree.Function:
    """Ends the block with a call of the function itself, which a new parameter counts down."""
    depth = tree.Variable(at.dice.name("k"), at.dice.size_type())
    call = simple.call_of(function, at)
    less = tree.Binary("-", tree.Name(depth.name), tree.Constant(1))
    deeper = tree.Comparison(("<", "<"), (tree.Constant(0), less.left, tree.Constant(8)))
    again = tree.If(deeper, (replace(call, arguments=(*call.arguments, less)),))
    function = replace(function, parameters=(*function.parameters, depth), body=(*body, again))
    at.scope.unit.functions[function.name] = function
    return function


def prologue(objects: list[tree.Type], functions: list[tree.Function], at: Context) -> tree.Block:
    """Declares the objects, and a target for each output."""
    distinct = [t for n, t in enumerate(objects) if t not in objects[:n] or at.dice.chance(0.8)]
    body = sum((data.object_for(type, at) for type in distinct), ())
    for output in (output for function in functions for output in function.outputs):
        body += data.input_for(tree.Variable(at.dice.name("v"), output.type), at)
    return body


def caught(nodes: tree.Block, at: Context) -> tree.Block:
    """Goes on after an error in the statements, which the context has already passed."""
    at.scope.facts, at.scope.arrives = {}, True
    for node in nodes:
        if isinstance(node, tree.Declare):
            del at.scope.variables[node.variable.name]
    return (tree.Try(nodes, at.dice.name("why")),) if nodes else ()


def call_of(function: tree.Function, at: Context) -> tree.Block:
    def make_call(here: Context) -> tree.Block:
        call = simple.call_of(function, here)
        return (tree.IndirectCall(here.dice.name("f"), call) if here.dice.chance(0.1) else call,)

    nodes = at.attempt(make_call)
    return caught(nodes, at) if function.raises else nodes


def kernel_uses(functions: list[tree.Function], at: Context) -> tree.Block:
    if not functions:
        body = data.inputs("nk", at) + kernel_state(at)
        return body + caught(at.attempt(control.tight_loop), at)
    body = call_of(functions[0], at)
    for _ in range(at.dice.choice([0, 1, 2])):
        body += data.report_all(at.named(STATE), at) + call_of(functions[0], at)
    return body


def general_uses(functions: list[tree.Function], at: Context) -> tree.Block:
    body = data.inputs("vv" + "v" * at.dice.chance(0.5) + "n" * bool(make.sequences(at)), at)
    for function in functions:
        body += call_of(function, at)
    for _ in range(at.dice.randint(3, 5) - len(functions)):
        marks = at.scope.unit.marks
        nodes = at.attempt(control.statement)
        body += caught(nodes, at) if at.scope.unit.marks > marks else nodes
    return body


def ending(at: Context) -> tree.Block:
    """Prints the state. Some programs then run a statement whose error nothing catches."""
    state = data.report_all(at.named(STATE), at)
    if not at.dice.chance(0.15):
        return state
    return state + at.attempt(control.tight_loop if make.sequences(at) else control.statement)
