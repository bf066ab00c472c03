"""Cells, their connections, clones and cursors; and the statements that build them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from guest.outcome import Raised
from runner.mode import Invalid, require

from . import tree

POSWARD, NEGWARD = 1, -1
CLONE, CURSOR, CURSOR_LIST, CARGO = "d.clone", "d.cursor", "d.cursor-list", "d.cursor-cargo"


@dataclass(eq=False)
class Cell:
    text: str = ""
    span: tree.Span | None = None
    is_unspecified: bool = False
    """It stands for the cursors of the program's literals, whose order is left open."""
    neighbours: dict[tuple[str, int], Cell] = field(default_factory=dict)

    def step(self, dimension: str, direction: int) -> Cell | None:
        return self.neighbours.get((dimension, direction))

    def end(self, dimension: str, direction: int) -> Cell:
        cell = self
        while neighbour := cell.step(dimension, direction):
            if neighbour is self:
                raise Raised("rank is a ring")
            cell = neighbour
        return cell

    @property
    def original(self) -> Cell:
        return self.end(CLONE, NEGWARD)

    def connect(self, dimension: str, other: Cell) -> None:
        if self.step(dimension, POSWARD) or other.step(dimension, NEGWARD):
            raise Raised("already connected")
        self.neighbours[dimension, POSWARD], other.neighbours[dimension, NEGWARD] = other, self

    def disconnect(self, dimension: str, direction: int) -> None:
        if other := self.neighbours.pop((dimension, direction), None):
            del other.neighbours[dimension, -direction]

    def add_clone(self, clone: Cell) -> Cell:
        self.end(CLONE, POSWARD).connect(CLONE, clone)
        return clone

    def target(self) -> Cell | None:
        return self.end(CARGO, NEGWARD).end(CURSOR_LIST, NEGWARD).step(CURSOR, NEGWARD)

    def add_cursor(self, cursor: Cell) -> None:
        if first := self.step(CURSOR, POSWARD):
            first.end(CURSOR_LIST, POSWARD).connect(CURSOR_LIST, cursor)
        else:
            self.connect(CURSOR, cursor)

    def new_cursor(self) -> Cell:
        cursor = Cell()
        cursor.connect(CARGO, self)
        return cursor

    def point(self, new_target: Cell) -> None:
        old_target = self.target()
        cursor = self.end(CARGO, NEGWARD) if old_target else self.new_cursor()
        try:
            if old_target:
                cursor.leave(old_target)
            new_target.add_cursor(cursor)
        except Raised:
            raise Invalid("what a `point` that fails halfway leaves is unspecified") from None

    def leave(self, target: Cell) -> None:
        """Takes a cursor out of its list, and closes the gap."""
        previous, following = self.step(CURSOR_LIST, NEGWARD), self.step(CURSOR_LIST, POSWARD)
        before, dimension = (previous, CURSOR_LIST) if previous else (target, CURSOR)
        self.disconnect(dimension, NEGWARD)
        self.disconnect(CURSOR_LIST, POSWARD)
        if following:
            before.connect(dimension, following)


def quoted(text: str) -> str:
    return '"' + text.translate({10: "\\n", 9: "\\t", 34: '\\"', 92: "\\\\"}) + '"'


def written(node: tree.Statement | tree.Item) -> str:
    match node:
        case str():
            return quoted(node)
        case tree.Span(scroll, start, length):
            return f"span {scroll} {start} {length}"
        case tree.NamedCell(name, cloned):
            return "^" * cloned + name
        case tree.Scroll(name, text):
            return f"scroll {name} {quoted(text)}"
        case tree.Cell(name, content):
            return f"cell {name} {written(content)}" if content else f"cell {name}"
        case tree.Clone(name, original):
            return f"clone {name} of {original}"
        case tree.Rank(dimension, items):
            return " ".join(["rank", dimension, *map(written, items)])
        case tree.Cursor(name, target):
            return f"cursor {name} -> {written(target)}"


class Space:
    """The cells that the statements declare."""

    def __init__(self, statements: Sequence[tree.Statement]) -> None:
        self.scrolls = {it.name: it.text for it in statements if isinstance(it, tree.Scroll)}
        self.clones = {it.name for it in statements if isinstance(it, tree.Clone)}
        self.cells = {name: Cell() for name in ["home", *self.clones]}
        for statement in statements:
            if isinstance(statement, tree.Cell):
                self.cells[statement.name] = self.item(statement.content)
        try:
            self.connect(statements)
        except Raised as raised:
            raise Invalid(raised.message) from None

    def named(self, name: str) -> Cell:
        require(name in self.cells, "the cell must be declared")
        return self.cells[name]

    def item(self, item: tree.Item) -> Cell:
        match item:
            case tree.NamedCell(name, cloned):
                return Cell() if cloned else self.named(name)
            case tree.Span(scroll, start, length):
                require(scroll in self.scrolls, "the scroll must be declared")
                require(start + length <= len(self.scrolls[scroll]), "the span must fit")
                return Cell(self.scrolls[scroll][start : start + length], item)
        return Cell(item)

    def connect(self, statements: Sequence[tree.Statement]) -> None:
        """Ranks come first, and then clones and cursors in the order of the text."""
        cells = [[self.item(item) for item in items_of(statement)] for statement in statements]
        for statement, rank in zip(statements, cells, strict=True):
            if isinstance(statement, tree.Rank):
                require(len(rank) > 1, "a rank has two items")
                for before, after in pairwise(rank):
                    before.connect(statement.dimension, after)
        for statement, rank in zip(statements, cells, strict=True):
            for item, cell in zip(items_of(statement), rank, strict=True):
                if isinstance(item, tree.NamedCell) and item.cloned:
                    self.join_clones(cell, item.name)
            if isinstance(statement, tree.Clone):
                self.join_clones(self.named(statement.name), statement.original)
            elif isinstance(statement, tree.Cursor):
                rank[0].add_cursor(self.named(statement.name).new_cursor())

    def join_clones(self, clone: Cell, original: str) -> None:
        require(original not in self.clones, "a clone has no clones of its own")
        self.named(original).add_clone(clone)

    def literal_target(self, name: str) -> Cell:
        """The cell of `@name`, which gets the literal's cursor."""
        cell = self.named(name)
        cell.add_cursor(Cell(is_unspecified=True))
        return cell


def items_of(statement: tree.Statement) -> tuple[tree.Item, ...]:
    if isinstance(statement, tree.Cursor):
        return (statement.target,)
    return statement.items if isinstance(statement, tree.Rank) else ()
