"""Calls of functions, actions and natives; making and cloning values."""

from collections.abc import Callable
from dataclasses import replace

from guest.outcome import Raised
from runner.mode import require

from . import tree
from .builtins import built_in, wrapping
from .checker import ENDING, Goal, all_fitting, fitting, returning, rule, value
from .code import Code, Frame, Scope, bracketed, run_all, words
from .places import load, store
from .types import ANY, BYTES, CHAR, INT, NEVER, NOTHING, SCALARS, STRINGS, TEXT, Type, is_topaz
from .universe import Action, Universe, received, seen_as
from .values import Record, Value, checked, converted, from_text, to_text

ABSTRACT = (ANY, "datatype!")


def with_results(text: str, types: tuple[Type, ...], run: Callable[[Frame], list[Value]]) -> Code:
    first = (lambda frame: run(frame)[0]) if types else run
    return Code(text, types[0] if types else NOTHING, first, results=(types, run))


@rule
def call(node: tree.Call, scope: Scope, goal: Goal) -> Code:
    if action := scope.universe.actions.get(node.callee):
        return action_call(node, action, scope)
    if not (routine := scope.universe.functions.get(node.callee)):
        return built_in(node, scope, goal)
    arguments = all_fitting(node.arguments, scope, list(routine.parameters.values()))
    text = words(node.callee, *arguments)
    return with_results(text, routine.results, lambda it: routine.run(run_all(arguments, it)))


def action_call(node: tree.Call, action: Action, scope: Scope) -> Code:
    universe, ports = scope.universe, action.parameters
    positional = ports if node.options is None else ports[: action.mandatory]
    require(len(node.arguments) == len(positional), "the number of arguments must fit")
    given = {
        it.name: wrapping(argument, scope)
        for it, argument in zip(positional, node.arguments, strict=True)
    }
    text = words(node.callee + "/options" * (node.options is not None), *given.values())
    if node.options is not None:
        named = {it.target.head: wrapping(it.value, scope) for it in node.options}
        require(set(named) <= {it.name for it in ports[action.mandatory :]}, "options must exist")
        text = words(text, bracketed(words(f"{name}:", code) for name, code in named.items()))
        given |= named

    def run(frame: Frame) -> list[Value]:
        arguments = {name: code.run(frame) for name, code in given.items()}
        return universe.perform(
            action, [arguments.get(it.name) or universe.default(it) for it in ports]
        )

    return with_results(text, action.result_types, run)


@rule
def make(node: tree.Make, scope: Scope, goal: Goal) -> Code:
    universe, type = scope.universe, node.type
    require(type not in ABSTRACT, "an abstract type cannot be made")
    parameters = universe.maker(type).parameters
    if node.from_block:
        require(len(parameters) > 1, "only a maker with several parameters reads a `block!`")
        require(
            all(is_topaz(it) or it in SCALARS + STRINGS for it in parameters.values()), "no `to`"
        )
        [spec] = all_fitting(node.arguments, scope, ["block!"])
        text = words("make", type, spec)
        return Code(
            text, type, lambda it: universe.make(type, unpacked(spec.run(it), type, parameters))
        )
    arguments = all_fitting(node.arguments, scope, list(parameters.values()))
    text = words("make", type, arguments[0] if len(arguments) == 1 else bracketed(arguments))
    return Code(text, type, lambda frame: universe.make(type, run_all(arguments, frame)))


def unpacked(block: Record, type: str, parameters: dict[str, Type]) -> list[Value]:
    values, position = block.fields["values"], block.fields["pos"]
    require(0 <= position < 2**62, "the error for such a position is unspecified")
    if checked(position + len(parameters), INT) != len(values):
        raise Raised(f"wrong number of values for {type}")
    return [
        received("make", name, load(values, index), wanted)
        for index, (name, wanted) in enumerate(parameters.items(), position)
    ]


def settings(nodes: tuple[tree.Assign, ...], type: Type, scope: Scope) -> list[tuple[str, Code]]:
    properties = scope.universe.named(type).properties
    require(all(it.target.head in properties for it in nodes), "the type must have the property")
    return [(it.target.head, fitting(it.value, scope, properties[it.target.head])) for it in nodes]


def inits(assigned: list[tuple[str, Code]]) -> str:
    return bracketed(words(f"{name}:", code) for name, code in assigned)


@rule
def construct(node: tree.Construct, scope: Scope, goal: Goal) -> Code:
    require(goal == ENDING and scope.making, "only a maker ends so")
    assigned = settings(node.assignments, scope.making or ANY, scope)
    code = Code(inits(assigned), NEVER, lambda _: None)
    return returning(code, lambda frame: [{name: it.run(frame) for name, it in assigned}])


@rule
def clone(node: tree.Clone, scope: Scope, goal: Goal) -> Code:
    original = value(node.original, scope)
    inner = replace(scope, clones=(*scope.clones, original.type))
    assigned = settings(node.assignments, original.type, inner)

    def run(frame: Frame) -> Record:
        record = original.run(frame)
        copy = frame[f"clone {len(scope.clones)}"] = Record(record.type, dict(record.fields))
        for name, code in assigned:
            store(copy, name, code.run(frame))
        return copy

    return Code(words("make", original, inits(assigned)), original.type, run)


def perform_for_lumi(universe: Universe, action: Action, arguments: list[Value]) -> list[Value]:
    """Lumi has texts as `str` and arrays as `bytes`, and any integer for a character."""
    wrapped = []
    for port, argument in zip(action.parameters, arguments, strict=True):
        if (type := seen_as(port)) in STRINGS:
            argument = to_text(argument) if type == TEXT else list(argument)
        elif type == CHAR:
            argument = converted(argument, INT, CHAR)
        wrapped.append(universe.wrapped(argument, type))
    results = zip(universe.perform(action, wrapped), action.result_types, strict=True)
    return [
        from_text(it) if type == TEXT else bytes(it) if type == BYTES else it
        for it, type in results
    ]
