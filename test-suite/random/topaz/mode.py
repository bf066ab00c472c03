"""The mode `topaz` of the tester."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from guest.calls import Sorts
from guest.dice import Dice
from guest.host import LumiCall, Timing
from guest.mode import Guest
from runner.shrink import Simplifier

from . import tree
from .expressions import number
from .model import Module
from .programs import Drafter
from .statements import Statements, guarded
from .types import TEXT, Array, Map, is_topaz
from .universe import seen_as


def blocks_of(node: object) -> list[tree.Block]:
    match node:
        case tree.Either(_, then, otherwise):
            return [then, otherwise or ()]
        case tree.Switch(_, cases, default):
            return [*(case.body for case in cases), default or ()]
        case tree.Try(body) | tree.Paren(body) | tree.Loop(body=body):
            return [body]
    return []


def stand_ins(node: object) -> list[object]:
    simpler: list[object] = [block[-1] for block in blocks_of(node) if block]
    match node:
        case tree.Program():
            plainer = [replace(node, has_own_symbols=False), replace(node, is_spread=False)]
            return [it for it in plainer if it != node]
        case tree.Datatype(maker=tree.Function()):
            return [replace(node, maker=None)]
        case tree.Infix(_, left, right):
            simpler += [left, right]
        case tree.Call(_, parts) | tree.Listing(_, parts):
            simpler += parts
        case tree.To(_, operand) | tree.Clone(operand) | tree.Assign(_, operand):
            simpler += [operand]
    if isinstance(node, tree.Expression) and not isinstance(node, tree.Literal):
        simpler += [number(1), tree.Literal(TEXT, "a"), tree.Make("none!", ())]
    return simpler


def splices(item: object) -> list[tuple[Any, ...]]:
    return [] if isinstance(item, str) else [(), *blocks_of(item)]


def is_leaf(node: object) -> bool:
    return isinstance(node, LumiCall | tree.Port | tree.Definition | Array | Map)


class Variants(Simplifier):
    def variants(self, node: Any) -> Iterator[Any]:
        """Leaves alone what the model trusts the generator with: specs, and the names in blocks."""
        for variant in super().variants(node):
            if is_well_formed(node, variant):
                yield variant


def is_well_formed(node: object, variant: Any) -> bool:
    match node:
        case tree.Function(_, parameters, results):
            return bool((variant.parameters, variant.results) == (parameters, results))
        case tree.Assign() if isinstance(variant, tree.Assign):
            return isinstance(variant.target, tree.Path)
        case tree.Set() if isinstance(variant, tree.Set):
            return isinstance(variant.call, tree.Call)
    for name in ("assignments", "options"):
        if not all(isinstance(it, tree.Assign) for it in getattr(variant, name, None) or ()):
            return False
    return True


class Topaz(Guest[tree.Program]):
    extension = "topaz"

    def module(self, program: tree.Program) -> Module:
        return Module(program)

    def variants(self, program: tree.Program, /) -> Iterator[tree.Program]:
        return Variants(stand_ins, splices, is_leaf).variants(program)

    def draft(self, dice: Dice) -> tree.Program:
        drafter = Drafter(dice, is_tiny=dice.chance(0.3))
        if drafter.plan.is_tiny:
            drafter.plan.actions += drafter.standard.values()
        else:
            drafter.draft_items()
        return self.hosted(drafter) if dice.chance(0.35) else self.whole(drafter)

    def whole(self, drafter: Drafter) -> tree.Program:
        dice = drafter.dice
        if drafter.plan.is_tiny:
            statement = Statements(drafter.plan, {}, ()).statement(dice.randint(0, 1))
            drafter.support.append(tree.Function("main", (), (), (), (statement,)))
            return drafter.program()
        kernels = dice.choice([0, 1, 4])
        steps = [guarded(drafter.kernel() if n < kernels else drafter.scene()) for n in range(4)]
        steps.append(drafter.scene())
        drafter.support.append(drafter.set_up())
        program = drafter.program()

        def with_main(body: tree.Block) -> tree.Program:
            main = tree.Function("main", (), (), (), (tree.call("set-up"), *body))
            return replace(program, support=(*program.support, main))

        return self.grown(steps, with_main)

    def hosted(self, drafter: Drafter) -> tree.Program:
        plan, dice = drafter.plan, drafter.dice
        for _ in range(1 if plan.is_tiny else 3):
            drafter.add_native(0 if plan.is_tiny else 2)
        hidden = {it.name for it in drafter.definitions if it.is_internal}
        for type in dict.fromkeys(seen_as(port) for it in plan.actions for port in it.parameters):
            if is_topaz(type) and (not plan.is_tiny or dice.chance(0.5)):
                drafter.add_supplier(type)
        sorts = {
            it.name: Sorts([*map(seen_as, it.parameters)], it.result_types)
            for it in plan.actions
            if it.name not in hidden
        }
        first: tuple[LumiCall, ...] = ()
        if not plan.is_tiny:
            drafter.natives.append(drafter.set_up())
            first = (LumiCall("first", "set-up", (), Timing.EARLY),)
        module = replace(drafter.program(), calls=first)
        return self.with_calls(module, sorts, dice, 1 if plan.is_tiny else 10)
