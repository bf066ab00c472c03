"""Makes a failing program small, by trying smaller trees for as long as one still fails."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import islice
from typing import Any

from .mode import AnyMode, AnyProgram, Invalid


def shrink(mode: AnyMode, program: AnyProgram, fails: Callable[[AnyProgram], bool]) -> AnyProgram:
    tried = {program.source}

    def improve(current: AnyProgram, skipped: int) -> tuple[AnyProgram, int] | None:
        for position, candidate in islice(enumerate(mode.variants(current.tree)), skipped, None):
            try:
                smaller = mode.translate(candidate)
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


@dataclass(frozen=True)
class Simplifier:
    """Makes the variants of any tree of frozen dataclasses and tuples."""

    stand_ins: Callable[[Any], Iterable[Any]]
    """The simpler nodes that may take a node's place, such as its operands."""
    splices: Callable[[Any], Iterable[tuple[Any, ...]]]
    """What may replace an item of a tuple: `()` if it can be dropped, and the blocks inside it."""
    is_leaf: Callable[[Any], bool] = lambda node: False
    """Whether a node is to be left as it is."""

    def variants(self, node: Any) -> Iterator[Any]:
        """Trees that are a step simpler than `node`, the boldest steps first."""
        if isinstance(node, tuple):
            for n, item in reversed(list(enumerate(node))):
                yield from ((*node[:n], *inner, *node[n + 1 :]) for inner in self.splices(item))
            for n, item in enumerate(node):
                yield from ((*node[:n], other, *node[n + 1 :]) for other in self.variants(item))
        elif is_dataclass(node) and not isinstance(node, type) and not self.is_leaf(node):
            yield from self.stand_ins(node)
            for field in fields(node):
                for variant in self.variants(getattr(node, field.name)):
                    yield replace(node, **{field.name: variant})
