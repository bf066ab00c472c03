"""Whole programs: a file, a file with a module, or a module that Lumi calls."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from runner.mode import Invalid

from ..model import boundary, tree, types
from ..model.machine import Machine, Variables
from ..model.program import Translated, translate
from ..model.rules import Scope
from ..model.tree import Expression
from ..model.types import Type, widened
from ..model.values import Failure, show
from . import constants, expressions, functions, patterns, statements
from .context import Context, Dice, call, function_type, pair, reverse
from .statements import Made

FUEL_OF_STATEMENT = 2500
TRIES = 6
FUNCTIONS = {"cases": 2.0, "plain": 3, "janus": 5, "recursive": 2, "generic": 2}
REALS = [0.0, 1.0, -2.5, 0.1, 3.0, 1000.125]


def generate(seed: int) -> Translated:
    dice = Dice(seed)
    while True:
        with suppress(Invalid):
            return translate(Author(dice).program())


class Author:
    """Runs what it has written so far, to keep failures and endless loops rare."""

    def __init__(self, dice: Dice) -> None:
        self.dice = dice
        self.context = Context(dice)
        self.scope = Scope()
        self.machine = Machine(0)
        self.variables: Variables = {}
        self.written: list[tree.Statement] = []

    def program(self) -> tree.Program:
        dice = self.dice
        form = dice.weighted({"file": 4 if dice.is_tiny else 2, "module": 1, "lumi": 3})
        module: tree.Body = ()
        for _ in range(dice.choice([0, 1, 1, 1, 2]) if dice.is_tiny else dice.randint(2, 5)):
            self.member(form)
        if form != "file":
            module, self.written = tuple(self.written), []
        if form == "lumi":
            is_alone = dice.is_tiny or dice.chance(0.1)
            calls = self.lumi_calls(module, is_alone)
            return tree.Program(self.declarations(), module, (), calls, is_alone=is_alone)
        if form == "module":
            self.leave(module)
        if not self.written or not dice.is_tiny:
            self.add(lambda context: self.printing(context, any_value(context)), may_fail=True)
        return tree.Program(
            self.declarations(), module, tuple(self.written), is_inline=dice.chance(0.5)
        )

    def refuelled(self) -> Machine:
        self.machine.fuel = FUEL_OF_STATEMENT
        return self.machine

    def declarations(self) -> tuple[types.Declaration, ...]:
        return tuple(x for x in self.dice.declarations.values() if x != types.OPTION)

    def leave(self, module: tree.Body) -> None:
        """Goes on outside the module, and uses its members."""
        members = [x for x in module if isinstance(x, tree.Def) and x.value]
        self.context = statements.with_definitions(Context(self.dice), members)
        for member in self.dice.sample(members, min(len(members), 5)):
            self.use(member, "file")

    def member(self, form: str) -> None:
        dice = self.dice
        kinds = {**FUNCTIONS, "value": 4, "statement": 4 if form == "file" else 1}
        kind = "plain" if dice.chance(dice.density / 2) else dice.weighted(kinds)

        def make(context: Context) -> Made:
            if kind == "statement" and form == "file":
                return statements.statement(context, any_value)
            if kind == "statement":
                return statements.let(context)
            if kind == "value":
                made = [statements.value_definition(context, computed_type(context))]
            else:
                made = functions.definition(context, kind)
            return list(made), statements.with_definitions(context, made)

        # What a module fails to compute matters only to those who use it.
        added = self.add(make, may_fail=form != "file" and dice.chance(0.2))
        if added and isinstance(added[-1], tree.Def):
            is_used = form == "file" or added[-1].generic or dice.chance(0.5)
            for _ in (
                range(1 if dice.is_tiny else dice.randint(1, 5 if dice.density else 3))
                if is_used
                else ()
            ):
                self.use(added[-1], form)

    def use(self, definition: tree.Def, form: str) -> None:
        def make(context: Context) -> Made:
            context = replace(context, depth=self.dice.choice([0, 0, 1]) - self.dice.is_tiny)
            value = use_of(context, definition)
            if form == "file":
                return self.printing(context, value)
            made = [tree.Def(self.dice.name("v"), value.type, value, self.dice.chance(0.5))]
            return list(made), statements.with_definitions(context, made)

        self.add(make, may_fail=self.dice.is_tiny and self.dice.chance(0.2))

    def printing(self, context: Context, value: Expression) -> Made:
        try:
            self.scope.read(value)
            self.refuelled().evaluate(value, dict(self.variables))
        except Failure:
            value = expressions.attempt(value) if self.dice.chance(0.3) else value
        return [tree.Yield(value)], context

    def add(self, make: Callable[[Context], Made], may_fail: bool) -> list[tree.Statement]:
        for _ in range(TRIES):
            depth = self.dice.choice([0, 1, 1, 2] if self.dice.is_tiny else [1, 2, 2, 3])
            depth += bool(self.dice.density) and depth < 3
            with suppress(Invalid):
                made, context = make(replace(self.context, depth=depth))
                if self.accepts(made, may_fail):
                    self.context = context
                    self.written += made
                    return made
        return []

    def accepts(self, made: Sequence[tree.Statement], may_fail: bool) -> bool:
        scope, variables = self.scope.copy(), dict(self.variables)
        scope.body(tuple(made))
        machine = self.refuelled()

        def write(value: Expression, own: Variables) -> None:
            show(machine.evaluate(value, own))

        try:
            machine.run(tuple(made), variables, write)
        except Failure:
            if not may_fail:
                return False
            machine.load(tuple(made), variables)
        self.scope, self.variables = scope, variables
        return True

    def lumi_calls(self, module: tree.Body, is_alone: bool) -> tuple[tree.LumiCall, ...]:
        dice, offers = self.dice, list(boundary.offers(module).items())
        caller, calls = boundary.Caller(), list[tree.LumiCall]()
        most = dice.randint(1, 2) if dice.is_tiny else 2 * len(offers)
        # What the initializer of a global prints would come before the start of a batch.
        early = dice.choice([0, 0, 1, 2]) if is_alone else 0
        for (name, is_reversed), offered in dice.choices(offers, k=3 * most) if offers else ():
            arguments = tuple(lumi_argument(dice, stated) for stated in offered.parameters)
            made = tree.LumiCall(name, is_reversed, arguments, dice.chance(dice.secrecy))
            self.refuelled()
            try:
                caller.call(made, offered, self.variables[name].force)
            except Invalid:
                continue
            except Failure:
                if dice.chance(0.6):
                    continue
            is_caught = not is_alone or dice.chance(0.8)
            calls.append(replace(made, is_early=len(calls) < early, is_caught=is_caught))
        return tuple(calls[:most])


def any_value(context: Context) -> Expression:
    return expressions.expression(context, widened(context.any_type()))


def computed_type(context: Context) -> Type:
    """Often that of a function, which an expression then has to compute."""
    partial = [x.type.output for x in context.names if isinstance(x.type, types.Function)]
    stated = context.comparable_type()
    functions = [types.Function(stated, stated, "<->"), types.Function(context.any_type(), stated)]
    return context.dice.choice([context.any_type(), stated, *functions, *partial[-2:] * 2])


def use_of(context: Context, definition: tree.Def) -> Expression:
    """Calls it with all its groups. A janus runs in either direction, or there and back."""
    dice, known = context.dice, definition.value
    value: Expression = tree.Name(widened(definition.stated), definition.name)
    if definition.generic:
        value = expressions.instantiated(context, definition, widened(context.comparable_type()))
    while isinstance(value.type, types.Function):
        is_reversed = value.type.is_janus and dice.chance(0.3)
        function = reverse(value) if is_reversed else value
        argument = expressions.meeting(context, function_type(function).input)
        if isinstance(known, tree.Cases) and known.in_braces and dice.chance(0.6):
            case = dice.choice(known.cases)
            if not is_reversed and case.pattern.type == argument.type:
                argument = patterns.example(context, case.pattern)
        value, known = call(function, argument), None
        if function_type(function).is_janus and dice.chance(0.6):
            return pair(value, call(reverse(function), value))
    return value


def lumi_argument(dice: Dice, stated: Type) -> bool | int | float | bytes | None:
    if isinstance(stated, types.Integer):
        values = boundary.lumi_range(stated)
        return dice.integer(types.Integer(values.start, values.stop))
    if isinstance(stated, types.List) and boundary.is_bytes(stated):
        is_exact = stated.length is not None and dice.chance(0.9)
        return dice.randbytes(stated.length or 0 if is_exact else dice.randint(0, 9))
    if stated == types.STRING:
        return dice.choice(constants.TEXTS).encode() if dice.chance(0.95) else b"\xc3("
    if stated == types.NUMBER:
        return dice.choice(REALS)
    return dice.chance(0.5) if stated == types.BOOLEAN else None
