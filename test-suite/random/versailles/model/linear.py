"""The single steps of patterns and linear expressions, and how they fail."""

from collections.abc import Callable, Sequence

from . import tree, types
from .tree import Expression
from .types import Type
from .values import NO_MATCH, Failure, Tagged, Value, convert, operate, require


def in_order(whole: Expression, operands: Sequence[Callable[[], Value]]) -> list[Value]:
    """From left to right. A linear expression has no such order, so any of its failures will do."""
    if not whole.binders:
        return [operand() for operand in operands]
    values, messages = [], set[str]()
    for operand in operands:
        try:
            values.append(operand())
        except Failure as failure:
            messages |= failure.messages
    if messages:
        raise Failure(*messages)
    return values


def mismatch(expected: Value, place: Type) -> Failure:
    """In a linear expression, the conversion to its place may count as a part of the value."""
    try:
        convert(expected, place)
    except Failure as failure:
        return Failure(NO_MATCH, *failure.messages)
    return Failure(NO_MATCH)


def payload_of(name: str, value: Tagged) -> Value:
    require(value.name == name, NO_MATCH)
    return value.payload


def undo(pattern: tree.Binary, result: Value, known: Value) -> Value:
    """The operand that holds the binders."""
    is_left = bool(pattern.left.binders)
    match pattern.operator:
        case "+":
            return operate("-", result, known)
        case "-":
            return operate("+", result, known) if is_left else operate("-", known, result)
        case "*":
            require(known != 0 and (pattern.type == types.NUMBER or result % known == 0), NO_MATCH)
            return operate("/", result, known)
        case "/":
            require(known != 0, NO_MATCH)
            return operate("*", result, known)
        case "++":
            cut = len(result) - len(known) if is_left else len(known)
            front, back = result[:cut], result[cut:]
            require(cut >= 0 and known == (back if is_left else front), NO_MATCH)
            return front if is_left else back
    return operate("xor", result, known)
