"""The mode `thales` of the tester."""

from collections.abc import Iterator
from typing import Any

from guest.dice import Dice
from guest.host import Argument, LumiCall
from guest.mode import Guest
from runner.shrink import Simplifier

from . import tree
from .model import Module
from .programs import WALK, Drafter


def stand_ins(node: object) -> list[object]:
    match node:
        case tree.Apply(operator, operands):
            return [tree.Constant("1"), *operands, *stand_ins(operator)[1:]]
        case tree.Do(body) | tree.Fn(_, _, body):
            return [tree.Constant("1"), *body]
        case tree.Let(bindings, body):
            return [tree.Constant("1"), *body, *(binding.value for binding in bindings)]
        case tree.Name() | tree.CellLiteral():
            return [tree.Constant("1")]
        case tree.Definition(binder, parameters, body, False):
            return [tree.Definition(binder, parameters, body)]
    return []


def splices(item: object) -> list[tuple[Any, ...]]:
    return [] if isinstance(item, str | Argument) else [()]


class Thales(Guest[tree.Program]):
    extension = "zz"

    def module(self, program: tree.Program) -> Module:
        return Module(program)

    def variants(self, program: tree.Program, /) -> Iterator[tree.Program]:
        return Simplifier(stand_ins, splices, lambda it: isinstance(it, LumiCall)).variants(program)

    def draft(self, dice: Dice) -> tree.Program:
        is_tiny = dice.chance(0.3)
        drafter = Drafter(dice, dice.choice([0, 0, 1]) if is_tiny else dice.randint(1, 6))
        if dice.chance(0.4):
            definitions = drafter.definitions(*((1, dice.randint(0, 1)) if is_tiny else (6, 3)))
            module = tree.Program(drafter.statements, definitions + drafter.suppliers(), ())
            return self.with_calls(module, drafter.sorts, dice, 1 if is_tiny else 10)
        definitions = () if is_tiny else (WALK, *drafter.definitions(dice.randint(1, 4), 3))
        in_shorthand = drafter.in_shorthand()

        def whole(body: tuple[tree.Expression, ...]) -> tree.Program:
            main = tree.Definition(tree.Binder("main"), (), body, in_shorthand)
            return tree.Program(drafter.statements, (*definitions, main), None)

        if is_tiny:
            return whole((drafter.generator.statement(dice.randint(0, 2)),))
        return self.grown([drafter.step() for _ in range(16)], whole, dice.chance(0.6))
