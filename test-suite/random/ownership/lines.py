"""A program as a tree of lines, which is all that repairing and shrinking need to know."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

MARK = "¡"
"""Stands where an operation can raise. It is written `!`, or left out under a handler."""

NAME = re.compile(r"[A-Za-z]+\d+")
FILLER = "watch.note(copy 0)"


@dataclass(frozen=True, eq=False)
class Line:
    text: str
    block: Block = ()
    sequels: Block = ()
    """The `else`, `catch` or `case` lines that belong to it."""
    declares: str = ""
    essential: bool = False
    """Whether the program might not end without it."""


Block = tuple[Line, ...]


def marked(text: str) -> str:
    """One mark covers all checks on its operand."""
    return text if text.endswith(MARK) else text + MARK


def written(block: Block, indent: str = "", handled: bool = False) -> Iterator[tuple[str, Line]]:
    """Each line of the source, with the node that it comes from."""
    for line in block:
        attempts = line.text.startswith(("if-error", "if-ok"))
        yield indent + line.text.replace(MARK, "" if handled or attempts else "!"), line
        if line.block:
            yield from written(line.block, indent + "    ", handled or line.text == "try")
        elif attempts or line.text.startswith(("catch", "else")):
            yield f"{indent}    {FILLER}", line
        if line.sequels:
            yield from written(line.sequels, indent, handled)


def source(block: Block) -> str:
    return "".join(f"{text}\n" for text, _ in written(block))


@lru_cache(maxsize=1 << 16)
def names(text: str) -> frozenset[str]:
    """Those that the generator has made up. Each is declared once in a program."""
    return frozenset(NAME.findall(text))


def walk(block: Block) -> Iterator[Line]:
    for line in block:
        yield line
        if line.block or line.sequels:
            yield from walk(line.block + line.sequels)


def without(program: Block, dropped: Container[Line]) -> Block:
    """Also drops the lines that name what is gone, and the functions that nothing names."""
    gone: set[str] = set()

    def kept(block: Block) -> Block:
        lines = []
        for line in block:
            if line in dropped or not gone.isdisjoint(names(line.text)):
                gone.add(line.declares)
            elif line.block or line.sequels:
                inner, sequels = kept(line.block), kept(line.sequels)
                if inner == line.block and sequels == line.sequels:
                    lines.append(line)
                elif inner or line.text != "try":
                    lines.append(replace(line, block=inner, sequels=sequels))
            else:
                lines.append(line)
        return tuple(lines)

    program = kept(program)
    # An item may be named before it is declared.
    if any(name.startswith(("f", "g", "m")) for name in gone):
        program = kept(program)
    return without_unused(program)


def without_unused(program: Block) -> Block:
    """Drops the functions and globals that cannot be reached, which would only cost time."""
    roots = [item for item in program if not item.declares or is_initialized(item)]
    unused = {item.declares: item for item in program if item not in roots}
    while roots:
        for line in walk((roots.pop(),)):
            roots += [unused.pop(name) for name in names(line.text) if name in unused]
    return tuple(item for item in program if item.declares not in unused)


def is_initialized(item: Line) -> bool:
    """Whether it is a global with an initializer."""
    return item.declares.startswith("g") and "(" in item.text
