"""The built-in words that do not branch."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from guest.outcome import ARGUMENTS, LONGEST, Raised
from runner.mode import require

from . import control, tree
from .checker import Goal, all_fitting, fitting, returning, rule, value
from .code import Break, Code, Frame, Scope, bracketed, run_all, words
from .places import increment, integer
from .types import (
    ANY,
    BIT,
    FLEXIBLE,
    NEVER,
    NOTHING,
    SCALARS,
    SYMBOL,
    TEXT,
    Array,
    Map,
    Type,
    is_reference,
    is_topaz,
    settled,
)
from .universe import Universe
from .values import Entries, Value, from_text, in_range, short, to_text, written, zero

Applied = tuple[list[Code], Type, Callable[..., Value]]
"""The operands, the type of the result, and what computes it."""

ARITIES = {"script-args": 0, "read-line": 0, "break": 0}
ARITIES |= dict.fromkeys(
    ["length-of", "keys-of", "not", "type-of", "lowercase", "print", "prin", "fail"], 1
)
ARITIES |= dict.fromkeys(["same?", "remove-key", "resize-array"], 2)
ARITIES |= dict.fromkeys(["shift-array", "copy-array", "cause-error"], 3)


@rule
def listing(node: tree.Listing, scope: Scope, goal: Goal) -> Code:
    if node.word in ("any", "all"):
        return control.logic(node.word, node.items, scope)
    if node.word == "inc":
        return increment(node.items, scope)
    if node.word == "rejoin":
        pieces = [fitting(item, scope, TEXT) for item in node.items]
        text = words("rejoin", bracketed(pieces))
        return Code(text, TEXT, lambda frame: short([*chain(*run_all(pieces, frame))]))
    if isinstance(goal.place, Array):
        type, items = goal.place.item, [fitting(it, scope, goal.place.item) for it in node.items]
    else:
        type, items = scope.unify([value(item, scope) for item in node.items])
        require(type != NEVER, "an empty array needs a place")
        type = ANY if is_topaz(type) else settled(type)
    return Code(words(node.word, bracketed(items)), Array(type), lambda it: run_all(items, it))


def built_in(node: tree.Call, scope: Scope, goal: Goal) -> Code:
    word, arguments = node.callee, node.arguments
    if word == "return":
        require(not (scope.making or scope.is_reflector), "only a function returns")
        results = all_fitting(arguments, scope, scope.result_types)
        code = Code(words(word, *results), NEVER, leave)
        return returning(code, lambda frame: run_all(results, frame))
    require(ARITIES.get(word) == len(arguments), "the word must be known")
    if word == "break":
        require(scope.is_in_loop, "`break` is in a loop")
        return Code(word, NEVER, leave)
    if word == "read-line":
        return read_line(scope.universe)
    applied = on_array if word.endswith("-array") else on_map if "key" in word else other
    operands, type, compute = applied(node, scope, goal)
    return Code(words(word, *operands), type, lambda frame: compute(*run_all(operands, frame)))


def leave(frame: Frame) -> None:
    raise Break


def read_line(universe: Universe) -> Code:
    def both(frame: Frame) -> list[Value]:
        line = universe.world.read_line()
        return [to_text(line or ""), line is not None]

    return replace(Code("read-line", TEXT, lambda it: both(it)[0]), results=((TEXT, BIT), both))


def on_array(node: tree.Call, scope: Scope, goal: Goal) -> Applied:
    first = value(node.arguments[0], scope, goal.place)
    require(isinstance(type := first.type, Array), "an array is needed")
    operands = [first, *(integer(it, scope) for it in node.arguments[1:])]

    def zeros(count: int) -> list[Value]:
        assert isinstance(type, Array)
        require(count < LONGEST, "the array is too long")
        return [zero(type.item) for _ in range(count)]

    def shift(array: list[Value], position: int, count: int) -> list[Value]:
        in_range(0 <= position <= len(array) and count >= 0)
        array[position:position] = zeros(count)
        return short(array)

    def copy(array: list[Value], position: int, count: int) -> list[Value]:
        in_range(0 <= position <= len(array))
        return array[position : position + max(count, 0)]

    def resize(array: list[Value], length: int) -> None:
        in_range(length >= 0)
        array[length:] = zeros(length - len(array))

    if node.callee == "resize-array":
        return operands, NOTHING, resize
    return operands, type, shift if node.callee == "shift-array" else copy


def on_map(node: tree.Call, scope: Scope, goal: Goal) -> Applied:
    entries = value(node.arguments[0], scope)
    require(isinstance(entries.type, Map), "a map is needed")
    assert isinstance(entries.type, Map)
    if node.callee == "keys-of":
        keys = Array(entries.type.key)
        return [entries], keys, lambda it: [it.copied(key) for key, _ in it.pairs.values()]
    operands = [entries, fitting(node.arguments[1], scope, entries.type.key)]
    return operands, NOTHING, lambda it, key: it.pairs.pop(it.identity(key), None)


def fail(message: list[int]) -> None:
    raise Raised(from_text(message))


def other(node: tree.Call, scope: Scope, goal: Goal) -> Applied:
    word, arguments, universe = node.callee, node.arguments, scope.universe
    match word:
        case "script-args":
            return [], Array(TEXT), lambda: list(map(to_text, ARGUMENTS))
        case "not":
            return [control.condition(arguments[0], scope)], BIT, lambda truth: not truth
        case "fail":
            return all_fitting(arguments, scope, [TEXT]), NEVER, fail
        case "lowercase":
            operands = all_fitting(arguments, scope, [TEXT])
            return operands, TEXT, lambda text: to_text(from_text(text).lower())
        case "cause-error":
            return cause_error(arguments, scope)
        case "same?":
            type, operands = scope.unify([value(it, scope) for it in arguments])
            require(is_reference(type), "references are needed")
            return operands, BIT, lambda first, second: first is second
    only = value(arguments[0], scope, TEXT if word.startswith("prin") else None)
    if word == "type-of":
        universe.named(only.type)
        return [only], "datatype!", universe.type_of
    if word == "length-of":
        require(isinstance(only.type, Array | Map), "an array or a map is needed")
        return [only], FLEXIBLE, lambda it: len(it.pairs if isinstance(it, Entries) else it)
    require(only.type in (*SCALARS, FLEXIBLE, TEXT), "a scalar or a text is needed")
    end, output = "\n" * (word == "print"), universe.world.output
    return [only], NOTHING, lambda it: output.append(written(it, only.type) + end)


def cause_error(arguments: tree.Block, scope: Scope) -> Applied:
    universe, symbols = scope.universe, all_fitting(arguments[:2], scope, [SYMBOL, SYMBOL])
    culprit = wrapping(arguments[2], scope)

    def cause(kind: str, name: str, record: Value) -> None:
        fail([*universe.spell(kind), *b" ", *universe.spell(name), *b": ", *universe.mold(record)])

    return [*symbols, culprit], NEVER, cause


def wrapping(node: tree.Expression, scope: Scope) -> Code:
    code, universe = value(node, scope), scope.universe
    require(code.type != SYMBOL or isinstance(node, tree.Literal), "only a lit-word is wrapped")
    carrier = universe.carrier(code.type)
    return Code(code.text, carrier, lambda frame: universe.wrapped(code.run(frame), code.type))
