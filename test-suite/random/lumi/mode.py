"""The Lumi programs as the runner sees them: a module each, called from one `main`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from runner.mode import Layout, Mode, Program, batch_main
from runner.shrink import Simplifier

from .generator.programs import generate
from .model import probe, tree
from .model.program import ENTRY, Translated, translate
from .model.statements import blocks_of

DEPTH = 300_000
LIGHT_DEPTH = 20
"""The values of `probe.depth`."""


class Lumi(Mode[tree.Program]):
    def generate(self, seed: int) -> Translated:
        return generate(seed)

    def variants(self, program: tree.Program) -> Iterator[tree.Program]:
        simplifier = Simplifier(stand_ins, splices, lambda node: isinstance(node, tree.Type))
        return simplifier.variants(program)

    def translate(self, program: tree.Program) -> Translated:
        return translate(program)

    def lay_out(self, programs: Sequence[Program[tree.Program]]) -> Layout:
        modules = {f"program-{n}": program.source for n, program in enumerate(programs)}
        entries = [f"{module}.{ENTRY}" for module in modules]
        modules["probe"] = probe.source()
        modules["main"] = batch_main(entries, setup=["probe.start()!"], arguments=2)
        files = {f"{name}.src": text for name, text in modules.items()}
        return Layout(files, arguments=["0", str(DEPTH)], light_arguments=["0", str(LIGHT_DEPTH)])


def splices(item: object) -> list[tree.Block]:
    if isinstance(item, tree.Statement):
        return [(), *blocks_of(item)]
    return [()] if isinstance(item, tree.Function | tree.Case | tree.Definition) else []


def stand_ins(node: object) -> list[object]:
    match node:
        case tree.Binary(_, left, right) | tree.Logical(_, left, right):
            return [left, right]
        case tree.Unary(_, operand) | tree.Not(operand) | tree.Converted(_, operand):
            return [operand]
        case tree.Comparison((first, second), (a, b, c)):
            return [tree.Comparison((first,), (a, b)), tree.Comparison((second,), (b, c))]
        case tree.Operation(_, operands):
            return list(operands)
        case tree.Create():
            return [tree.Empty()]
        case tree.Definition(fields=fields, supports=supports):
            # The first field stays, so that no object has the address of its holder.
            fewer = (fields[:n] + fields[n + 1 :] for n in range(1, len(fields)))
            simpler = [replace(node, fields=rest) for rest in fewer]
            return [*simpler, *[replace(node, supports=())] * bool(supports)]
        case tree.Slice(sequence):
            return [sequence]
        case tree.IndirectCall(_, call):
            return [call]
        case tree.Name() | tree.Index() | tree.Field() | tree.Length():
            return [tree.Constant(1)]
        case tree.Constant(value) if abs(value) > 1:
            return [tree.Constant(0), tree.Constant(1)]
    return []
