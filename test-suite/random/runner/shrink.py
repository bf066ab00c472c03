"""Makes a failing program small, by trying smaller trees for as long as one still fails."""

from collections.abc import Callable, Iterator
from dataclasses import fields, is_dataclass, replace
from itertools import islice
from typing import Any

from model import tree
from model.program import Translated, translate
from model.ranges import Invalid
from model.statements import blocks_of


def shrink(program: Translated, fails: Callable[[Translated], bool]) -> Translated:
    tried = {program.source}

    def improve(current: Translated, skipped: int) -> tuple[Translated, int] | None:
        for position, candidate in islice(enumerate(variants(current.tree)), skipped, None):
            try:
                smaller = translate(candidate)
            except Invalid:
                continue
            if smaller.source not in tried:
                tried.add(smaller.source)
                if fails(smaller):
                    return smaller, position
        return None

    # Going on from the last success spares the variants that have just been refused.
    position = 0
    while found := improve(program, position) or improve(program, 0):
        program, position = found
    return program


def variants(node: Any) -> Iterator[Any]:
    """Trees that are a step simpler than `node`, the boldest steps first."""
    if isinstance(node, tuple):
        yield from shorter(node)
        for n, item in enumerate(node):
            yield from ((*node[:n], variant, *node[n + 1 :]) for variant in variants(item))
    elif is_dataclass(node) and not isinstance(node, type | tree.Type):
        yield from stand_ins(node)
        for field in fields(node):
            for variant in variants(getattr(node, field.name)):
                yield replace(node, **{field.name: variant})


def shorter(items: tuple[Any, ...]) -> Iterator[tuple[Any, ...]]:
    """The list without one item, or with a block in the place of its statement."""
    for n, item in reversed(list(enumerate(items))):
        blocks = blocks_of(item) if isinstance(item, tree.Statement) else []
        if isinstance(item, tree.Statement | tree.Function | tree.Case | tree.Record):
            yield from ((*items[:n], *inner, *items[n + 1 :]) for inner in [(), *blocks])


def stand_ins(node: object) -> list[object]:
    match node:
        case tree.Binary(_, left, right) | tree.Logical(_, left, right):
            return [left, right]
        case tree.Unary(_, operand) | tree.Not(operand) | tree.Converted(_, operand):
            return [operand]
        case tree.Comparison((first, second), (a, b, c)):
            return [tree.Comparison((first,), (a, b)), tree.Comparison((second,), (b, c))]
        case tree.Slice(sequence):
            return [sequence]
        case tree.IndirectCall(_, call):
            return [call]
        case tree.Name() | tree.Index() | tree.Field() | tree.Length():
            return [tree.Constant(1)]
        case tree.Constant(value) if abs(value) > 1:
            return [tree.Constant(0), tree.Constant(1)]
    return []
