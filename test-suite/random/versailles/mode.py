"""The Versailles programs as the runner sees them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import get_args

from runner.mode import Layout, Mode, batch_main
from runner.shrink import Simplifier

from .generator.programs import generate
from .model import boundary, tree, types
from .model.program import Translated, lumi_files, translate, versailles_files

SIMPLEST: dict[types.Type, list[int | str]] = {
    types.INTEGER: [0, 1],
    types.NUMBER: [1],
    types.BOOLEAN: [False, True],
    types.STRING: [""],
}


class Versailles(Mode[tree.Program]):
    batch = 20

    def generate(self, seed: int) -> Translated:
        return generate(seed)

    def variants(self, program: tree.Program) -> Iterator[tree.Program]:
        return Simplifier(stand_ins, splices, is_leaf).variants(program)

    def translate(self, program: tree.Program) -> Translated:
        return translate(program)

    def lay_out(self, programs: Sequence[Translated]) -> Layout:
        first = programs[0].tree
        if not first.calls:
            return Layout(versailles_files(first), inputs=["main.vers"])
        files: dict[str, str] = {}
        for n, program in enumerate(programs):
            files |= lumi_files(program.tree, f"program-{n}", f"guest-{n}")
        entries = [f"program-{n}.{boundary.ENTRY}" for n in range(len(programs))]
        main = f"main!\n    {entries[0]}()!\n" if programs[0].alone else batch_main(entries)
        return Layout({**files, "main.src": main})


def is_leaf(node: object) -> bool:
    return isinstance(node, (*get_args(types.Type), types.Declaration, tree.LumiCall))


def splices(item: object) -> list[tree.Body]:
    if isinstance(item, tree.Statement):
        return [(), *tree.bodies(item)]
    return [()] if isinstance(item, tree.Case | tree.LumiCall) else []


def stand_ins(node: object) -> Iterator[tree.Expression]:
    """They all have its type, so the tree stays well typed."""
    if not isinstance(node, tree.Expression) or isinstance(node, tree.Literal | tree.Bind):
        return
    if not isinstance(node, tree.Splice):
        yield from (tree.Literal(node.type, value) for value in SIMPLEST.get(node.type, []))
        yield from (part for part in descendants(node) if part.type == node.type)
    if isinstance(node, tree.ListOf):
        for n in range(len(node.items)):
            yield replace(node, items=node.items[:n] + node.items[n + 1 :])


def descendants(node: tree.Expression) -> Iterator[tree.Expression]:
    parts = list(tree.children(node))
    parts += [case.body for case in node.cases] if isinstance(node, tree.Cases) else []
    for part in parts:
        # These can stand only where they are.
        if not isinstance(part, tree.Splice | tree.Instance):
            yield part
        yield from descendants(part)
