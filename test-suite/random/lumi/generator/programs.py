"""The kinds of programs, and how often each is made."""

from collections.abc import Callable

from lumi.model import program, tree
from runner.mode import Invalid, require

from . import aliases, classes, depths, edges, mixed, numbers, outputs, relations
from .context import Context
from .dice import Dice

KINDS: dict[Callable[[Context], tree.Program], float] = {
    mixed.general_program: 14,
    mixed.kernel_program: 10,
    edges.edge_program: 30,
    relations.relation_program: 11,
    aliases.alias_program: 6,
    aliases.sparse_program: 4,
    classes.object_program: 18,
    numbers.number_program: 8,
    outputs.output_program: 5,
    depths.recursion_program: 0.6,
    depths.structure_program: 0.4,
}


def generate(seed: int) -> program.Translated:
    dice = Dice(seed)
    kind = dice.weighted(KINDS)
    while True:
        try:
            made = program.translate(kind(Context(dice, program.global_scope())))
            assert made.behavior
            require(
                kind is not edges.edge_program or edges.finds_an_edge(made.behavior.output),
                "no edge",
            )
            return made
        except Invalid:
            dice = Dice(dice.getrandbits(64))
