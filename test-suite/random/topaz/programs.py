"""The parts of a random program: its types, actions and functions."""

from dataclasses import replace

from guest.dice import Dice

from . import prelude, tree
from .expressions import WORDS, number
from .kernels import Kernel
from .model import signature
from .plan import TABLE, Plan
from .statements import Statements, display, guarded, read_zero
from .tree import Assign, Block, Function, Infix, Literal, Path, Port, call
from .types import (
    ANY,
    BIT,
    BYTES,
    CARRIED,
    CARRIERS,
    INT,
    INTEGERS,
    REAL,
    SCALARS,
    TEXT,
    Map,
    Type,
)
from .universe import Action, allowed, variable_type
from .values import Datatype, Routine

LISTS: list[tuple[Type, ...]] = [(), (), ("integer!",), ("integer!",), ("string!",)]
LISTS += [("integer!", "decimal!"), ("logic!", "none!"), *((it,) for it in CARRIED)]


class Drafter:
    def __init__(self, dice: Dice, is_tiny: bool) -> None:
        self.dice, self.plan = dice, Plan(dice, is_tiny)
        self.standard = prelude.new_universe().actions
        self.definitions: list[tree.Definition] = []
        self.types: list[tree.Datatype] = []
        self.support: list[Function] = []
        self.natives: list[Function] = []
        self.plan.add_container()

    def draft_items(self) -> None:
        """What is drafted later may call what was drafted before."""
        dice, plan = self.dice, self.plan
        for _ in range(dice.randint(0, 4)):
            self.declare_type()
            plan.add_container()
        plan.add_container()
        for type in dice.some(2, 5, plan.type):
            plan.field_of(type)
        self.types = [
            replace(it, maker=it.maker and self.maker(it.name, it.maker)) for it in self.types
        ]
        self.add_functions(dice.randint(0, 2))
        defined = [self.definition() for _ in self.types[:3]]
        self.types = [self.implement(it, [*defined, self.standard["mold"]]) for it in self.types]
        plan.actions += [*defined, *defined, *self.standard.values()]
        for _ in range(dice.randint(0, 2)):
            self.add_native()
        self.add_functions(dice.randint(0, 2))

    def declare_type(self) -> None:
        dice, plan, name = self.dice, self.plan, f"{self.dice.name('t')}!"
        base = dice.choice(
            [ANY, ANY, dice.choice(["integer!", "string!", "block!"]), *plan.own_types * 2]
        )
        # A `block!` can give the arguments of a maker only if they have carriers.
        drawn = plan.carried if dice.chance(0.3) else plan.type
        properties = dice.some(0, 3, lambda: tree.Variable(dice.name("p"), drawn()))
        if dice.chance(0.3):
            properties += (tree.Variable(dice.name("p"), name),)
        type = Datatype(
            name,
            plan.types[base],
            plan.types[base].properties | {it.name: it.type for it in properties},
        )
        maker = None
        if dice.chance(0.8):
            taken = [
                (n, it) for n, it in type.properties.items() if it != name and dice.chance(0.8)
            ]
            maker = Function("make", tuple(Port(f"new-{n}", (it,)) for n, it in taken), (), (), ())
            type.routines["make"] = signature(maker)
        plan.types[name] = type
        plan.own_types.append(name)
        self.types.append(tree.Datatype(name, base, properties, maker))

    def maker(self, name: str, header: Function) -> Function:
        dice, body = self.dice, Statements(self.plan, signature(header).parameters, None)

        def construct() -> Block:
            given = {n: Path(f"new-{n}") for n in self.plan.types[name].properties}
            assignments = (
                Assign(
                    Path(n),
                    given[n]
                    if given[n].head in body.variables and dice.chance(0.8)
                    else body.value(it, int(body.reads)),
                )
                for n, it in self.plan.types[name].properties.items()
                if given[n].head in body.variables or (it != name and not isinstance(it, Map))
            )
            return (tree.Construct(tuple(assignments)),)

        body.reads = dice.chance(0.2)
        with body.restricted(name):
            before = body.block(0, 1) if dice.chance(0.2) else ()
            end = (
                (tree.Either(body.condition(1), construct(), construct()),)
                if dice.chance(0.2)
                else construct()
            )
        return replace(header, body=before + end)

    def port(self, role: str) -> Port:
        own = [(it,) for it in self.plan.own_types]
        return Port(self.dice.name(role), self.dice.choice([*LISTS, *own]))

    def option(self) -> Port:
        port = self.port("o")
        defaults: dict[Type, Literal] = {"integer!": number(self.dice.integer())}
        defaults |= {"string!": Literal(TEXT, self.dice.text()), "logic!": Literal(BIT, True)}
        defaults |= {"decimal!": Literal(REAL, 0.5), ANY: number(7)}
        default = defaults.get(allowed(port)[0]) if self.dice.chance(0.8) else None
        return replace(port, is_option=True, default=default)

    def ports(self) -> tuple[tuple[Port, ...], tuple[Port, ...]]:
        dice = self.dice
        parameters = dice.some(0, 2, lambda: self.port("a")) + dice.some(0, 2, self.option)
        return parameters, dice.some(0, 2, lambda: self.port("r")) or (
            self.port("r"),
        ) * dice.chance(0.5)

    def definition(self) -> Action:
        name, (parameters, results) = self.dice.name("act"), self.ports()
        parameters = (Port("it", ()), *parameters)
        self.definitions.append(tree.Definition(name, parameters, results, self.dice.chance(0.2)))
        return Action(name, parameters, results)

    def implement(self, node: tree.Datatype, actions: list[Action]) -> tree.Datatype:
        dice, plan, type = self.dice, self.plan, self.plan.types[node.name]

        def value_body(result: Type) -> Block:
            body = Statements(plan, {"value": node.name}, None)
            return *(body.block(0, 1) if dice.chance(0.3) else ()), body.exact(result, 2)

        targets = dict.fromkeys(
            dice.some(0, 3, lambda: dice.choice([INT, INT, TEXT, BYTES, *SCALARS]))
        )
        conversions = tuple(tree.Conversion(target, value_body(target)) for target in targets)
        names = dice.sample(WORDS, dice.choice([0, 0, 1, 3]))
        reflectors = tuple(
            tree.Reflector(it, value_body(dice.choice([plan.carried(), ANY]))) for it in names
        )
        written = tuple(self.implementation(node.name, it) for it in actions if dice.chance(0.7))
        for key in (*targets, *(it.name for it in written), *["reflect"] * bool(names)):
            type.routines[key] = Routine({}, ())
        return replace(node, conversions=conversions, reflectors=reflectors, actions=written)

    def taken_as(self, port: Port) -> Type:
        """A type that an implementation may give a parameter."""
        listed, types = allowed(port), self.plan.types
        bare = [
            it for it in (*CARRIERS, *INTEGERS) if all(types[str(name)].find(it) for name in listed)
        ]
        if bare and self.dice.chance(0.7):
            return bare[0] if self.dice.chance(0.7) else self.dice.choice(bare)
        if self.dice.dares():
            return self.dice.choice(self.plan.heirs(listed[0]))
        return listed[0] if len(listed) == 1 and self.dice.chance(0.7) else ANY

    def given_as(self, port: Port) -> Type:
        listed = self.plan.carried() if self.dice.dares() else self.dice.choice(allowed(port))
        return CARRIED.get(listed, listed) if self.dice.chance(0.7) else listed

    def implementation(self, type: str, action: Action) -> Function:
        used = [it for it in action.parameters[1:] if not it.is_option or self.dice.chance(0.8)]
        parameters = (Port("it", (type,)), *(Port(it.name, (self.taken_as(it),)) for it in used))
        results = tuple(Port(it.name, (self.given_as(it),)) for it in action.results)
        return self.function(Function(action.name, parameters, results, (), ()), 1)

    def add_native(self, size: int = 2) -> None:
        """A T-- type stands for its carrier."""

        def bare(port: Port) -> Port:
            only = port.types[0] if len(port.types) == 1 else ""
            return (
                replace(port, types=(CARRIED[only],))
                if only in CARRIED and self.dice.chance(0.8)
                else port
            )

        parameters, results = (tuple(map(bare, it)) for it in self.ports())
        self.add_as_native(
            self.function(Function(self.dice.name("native"), parameters, results, (), ()), size)
        )

    def add_as_native(self, native: Function) -> None:
        self.natives.append(native)
        self.plan.actions.append(
            Action(native.name, native.parameters, native.results, signature(native))
        )

    def add_supplier(self, type: Type) -> None:
        """A native from which Lumi gets a value."""
        header = Function(self.dice.name("supply"), (), (Port("made", (type,)),), (), ())
        self.add_as_native(self.function(header, 0))

    def add_functions(self, count: int) -> None:
        dice, plan = self.dice, self.plan
        for _ in range(count):
            parameters = dice.some(0, 3, lambda: Port(dice.name("a"), (plan.type(),)))
            results = dice.some(0, 2, lambda: Port(dice.name("r"), (plan.type(),)))
            header = Function(dice.name("f"), parameters, results or parameters[:1], (), ())
            self.support.append(
                self.recursion(header) if dice.chance(0.35) else self.function(header, 2)
            )
            plan.functions[header.name] = signature(self.support[-1])

    def statements_of(self, header: Function) -> Statements:
        results = tuple(map(variable_type, header.results))
        return Statements(self.plan, signature(header).parameters, results)

    def function(self, header: Function, size: int) -> Function:
        body = self.statements_of(header)
        statements = body.declarations(size) + (body.block(size - 1, size) if size else ())
        statements += body.ending([it.name for it in header.results], min(size, 1))
        return replace(header, locals=tuple(body.locals), body=statements)

    def recursion(self, header: Function) -> Function:
        """A function that counts down. It calls itself last, or goes on afterwards."""
        header = replace(header, parameters=(Port("left", (INT,)), *header.parameters))
        body, names = self.statements_of(header), [it.name for it in header.results]
        body.counters.append("left")
        arguments = (body.value(variable_type(it), 1) for it in header.parameters[1:])
        again: Block = (
            *body.block(1, 2),
            call(header.name, Infix("-", Path("left"), number(1)), *arguments),
        )
        if self.dice.chance(0.5):
            again += body.block(0, 1) + body.ending(names, 1)
        self.plan.recursive.add(header.name)
        choice = tree.Either(Infix(">", Path("left"), number(0)), again, body.ending(names, 1))
        return replace(header, body=(choice,))

    def scene(self) -> tree.Expression:
        """Adds a function that works on variables of its own and shows them, and calls it."""
        body, name = Statements(self.plan, {}, ()), self.dice.name("scene")
        statements = body.declarations(5)
        for statement in self.dice.some(2, 5, lambda: body.statement(self.dice.randint(1, 3))):
            statements += (guarded(statement) if self.dice.chance(0.85) else statement,)
        shown = (guarded(display(self.plan, type, Path(it))) for it, type in body.variables.items())
        self.support.append(Function(name, (), (), tuple(body.locals), (*statements, *shown)))
        return call(name)

    def kernel(self) -> tree.Expression:
        """Adds a long loop, and calls it."""
        self.support += Kernel(self.plan).functions()
        return call(self.support[-1].name)

    def set_up(self) -> Function:
        """Fills the table. It comes last, when most of the fields are known."""
        body = Statements(self.plan, {}, ())
        body.reads = False
        fillings: dict[str, Block] = {}
        while new := [name for name in self.plan.fields if name not in fillings]:
            field, type = Path(TABLE, (new[0],)), self.plan.fields[new[0]]
            fillings[new[0]] = body.entries(field, type) or (Assign(field, body.constant(type)),)
        # Maps come last, so that the other fields can be their keys.
        names = sorted(fillings, key=lambda name: isinstance(self.plan.fields[name], Map))
        statements = (guarded(*fillings[name]) for name in names if not self.dice.chance(0.05))
        return Function("set-up", (), (), (), (*read_zero(), *statements))

    def program(self) -> tree.Program:
        plan = self.plan
        fields = plan.fields | ({} if plan.is_tiny else {"zero": INT})
        table = tree.Table(TABLE, tuple(tree.Variable(*it) for it in fields.items()))
        support = (*plan.displays.values(), *self.support)
        return tree.Program(
            tuple(self.definitions),
            tuple(self.types),
            (table,) * bool(fields),
            support,
            tuple(self.natives),
            has_own_symbols=self.dice.chance(0.15),
            is_spread=self.dice.chance(0.2),
        )
