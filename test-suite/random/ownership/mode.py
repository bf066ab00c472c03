"""The ownership programs as the runner sees them."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from runner.mode import Layout, Mode, Program, batch_main
from runner.shrink import Simplifier

from .lines import Block, Line, is_initialized, source, without
from .probes import SUPPORT
from .programs import ENTRY, generate
from .repair import repair


class Ownership(Mode[Block]):
    configurations = ("interpret-O0",)
    is_valid = False

    def generate(self, seed: int) -> Program[Block]:
        return self.translate(generate(seed))

    def screen(
        self, programs: Mapping[int, Program[Block]], langc: Path, folder: Path
    ) -> dict[int, Program[Block]]:
        # The initializers of all modules are checked as one, so they would affect each other.
        groups = [{seed: program.tree} for seed, program in programs.items() if program.alone]
        groups.append({seed: it.tree for seed, it in programs.items() if not it.alone})
        trees = [pair for group in groups if group for pair in repair(group, langc, folder).items()]
        return {seed: self.translate(tree) for seed, tree in sorted(trees)}

    def variants(self, items: Block) -> Iterator[Block]:
        yield from (without(items, {line}) for line in droppable(items))
        yield from Simplifier(lambda node: (), splices).variants(items)

    def translate(self, items: Block) -> Program[Block]:
        # An initializer that raises would end a batch before it starts.
        alone = any(map(is_initialized, items))
        return Program(items, source(items), None, alone)

    def lay_out(self, programs: Sequence[Program[Block]]) -> Layout:
        modules = {f"program-{n}": program.source for n, program in enumerate(programs)}
        entries = [f"{module}.{ENTRY}" for module in modules]
        modules["main"] = (
            f"main!\n    {entries[0]}()!\n" if programs[0].alone else batch_main(entries)
        )
        modules["watch"] = SUPPORT
        return Layout({f"{name}.src": text for name, text in modules.items()})


def droppable(block: Block) -> Iterator[Line]:
    """The outer lines first. The guards stay, so that every variant ends."""
    lines = [line for line in reversed(block) if not line.essential]
    yield from lines
    for line in reversed(block):
        yield from droppable(line.block + line.sequels)


def splices(line: Line) -> list[Block]:
    is_compound = line.text.startswith(("try", "block", "if ", "repeat", "for _"))
    return [line.block] if is_compound and not line.essential else []
