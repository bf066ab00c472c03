"""Programs on `Real`, `Real64` and `Long`, with the `math` module."""

from functools import partial

from lumi.model import libm, probe, tree
from lumi.model.conditions import COMPARE
from lumi.model.quantities import LONG, REAL, REAL64, REAL_METHODS
from lumi.model.ranges import Range
from runner import reals

from . import build
from .context import Context
from .control import Maker
from .dice import Dice

ROUND_REALS = [0.0, -0.0, 0.5, 1.0, -1.0, 1.5, 2.0, 2.5, -2.5, 3.0, 0.1, 0.25, 10.0, 1e-4, 1e16]
# A compiler is tempted to turn these into `exp2`, `exp10`, `sqrt`, products and quotients.
BASES = [2.0, 4.0, 8.0, 16.0, 1024.0, 0.5, 0.25, 0.125, 10.0, 1.0, 3.0, 2.718281828459045]
EXPONENTS = [0.0, 1.0, 2.0, 3.0, 4.0, 7.0, -1.0, -2.0, 0.5, -0.5, 1.5, 0.25, 1 / 3]

TYPES: list[tree.Type] = [REAL, REAL64, REAL64, LONG, LONG]
VALUE, SIZE = tree.Parameter("Type", "Value"), tree.Parameter("Uint32", "SIZE")


def literal(value: float, bits: int = 64) -> tree.Decimal:
    rounded = reals.rounded(value, bits)
    digits, mark, exponent = (repr(rounded) if bits == 64 else f"{rounded:.9g}").partition("e")
    return tree.Decimal(digits + ".0" * ("." not in digits) + mark + exponent.lstrip("+"))


def any_real(dice: Dice, bits: int) -> float:
    scale = 10.0 ** dice.randint(*((-44, 37) if bits == 32 else (-320, 307)))
    near_edge = float(dice.constant()) + dice.choice([0, 0.5, -0.5])
    modest = round(dice.uniform(-9, 99), dice.randint(0, 9))
    return dice.choice(
        [dice.choice(ROUND_REALS), modest, modest, near_edge, scale * dice.uniform(1, 9)]
    )


def any_long(dice: Dice) -> int:
    """Often near the ends of a word, where a `Long` starts to allocate."""
    edge = (1 << dice.choice([31, 32, 53, 62, 63, 63, 64, 64, 127, 128])) + dice.jitter()
    magnitude = dice.choice(
        [edge, edge, dice.randint(0, 9), dice.getrandbits(dice.randint(1, 200))]
    )
    return magnitude * dice.choice([1, 1, -1])


def operation(name: str, *operands: tree.Expression) -> tree.Operation:
    return tree.Operation(name, operands)


def hidden_real(value: float, bits: int = 64) -> tree.Operation:
    one = operation("real" if bits == 32 else "real64", probe.hidden(1))
    return operation("*", one, literal(value, bits))


def initial(type: tree.Type, dice: Dice) -> tree.Expression:
    is_hidden = dice.chance(dice.secrecy)
    if isinstance(type, tree.Real):
        return (hidden_real if is_hidden else literal)(any_real(dice, type.bits), type.bits)
    value, far = any_long(dice), 1 << 70
    if not is_hidden:
        return tree.Constant(value)
    return operation(
        "+", operation("-", probe.hidden(0), tree.Constant(far)), tree.Constant(far + value)
    )


def places_of(type: tree.Type, at: Context) -> list[tree.Place]:
    counters: list[tree.Expression] = [*at.named("i")[-1:]] or [build.ZERO, build.ONE]
    arrays = [name for name in at.named("a") if getattr(at.type_of(name), "element", None) == type]
    items = [tree.Index(name, at.dice.choice(counters)) for name in arrays]
    return [*(name for name in at.named("q") if at.type_of(name) == type), *items]


def any_type(at: Context) -> tree.Type:
    return at.type_of(at.pick(at.named("q")))


def expression(type: tree.Type, depth: int, at: Context) -> tree.Expression:
    """One of exactly that type."""
    dice, is_real = at.dice, isinstance(type, tree.Real)
    if depth == 0:
        return at.pick(places_of(type, at))
    inner = expression(type, depth - 1, at)
    match dice.weighted({"binary": 8, "method": 2, "convert": is_real, "call": 1, "power": 0.3}):
        case "method":
            return operation(dice.choice(list(REAL_METHODS)) if is_real else "negate", inner)
        case "convert":
            source = dice.either(expression(any_type(at), depth - 1, at), *at.named("v"))
            return operation("real" if type == REAL else "real64", source)
        case "call" if functions := list(at.scope.unit.functions.values()):
            function = dice.choice(functions)
            if function.outputs[0].type == type:
                given = (expression(item.type, depth - 1, at) for item in function.parameters)
                return tree.Call(function.name, tuple(given))
        case "power" if not is_real:
            return operation("power", inner, tree.Constant(dice.randint(0, 5)))
    constant = (
        literal(any_real(dice, type.bits), type.bits)
        if isinstance(type, tree.Real)
        else tree.Constant(any_long(dice))
    )
    other = dice.either(expression(type, dice.randrange(depth), at), inner, constant, constant)
    other = at.pick(at.named("v")) if dice.chance(0.1) else other
    symbol = dice.choice(["+", "-", "*", *(["/"] if is_real else ["div", "mod"])])
    return operation(symbol, *(inner, other)[:: dice.choice([1, 1, -1])])


def any_expression(type: tree.Type, at: Context) -> tree.Expression:
    return expression(type, at.dice.choice([1, 1, 2, 3]), at)


def assignment(at: Context) -> tree.Block:
    type = any_type(at)
    target = at.pick(places_of(type, at))
    match at.dice.weighted({"assign": 3, "update": 4, "swap": 1}):
        case "update":
            symbol = at.dice.choice(["+=", "+=", "-=", "*="])
            return (tree.Update(symbol, target, expression(type, at.dice.randint(0, 1), at)),)
        case "swap":
            return (tree.Swap(target, at.pick(places_of(type, at))),)
    return (tree.Assign(target, any_expression(type, at)),)


def show(at: Context) -> tree.Block:
    dice, type = at.dice, any_type(at)
    width = dice.choice(["", "9", "030"])
    suffix = dice.choice(["", "x" if type == LONG else f".{dice.randint(0, 30)}"])
    return (tree.Show(any_expression(type, at), format=(width + suffix) * dice.chance(0.3)),)


def comparison(at: Context) -> tree.Condition:
    type = any_type(at)
    sides = any_expression(type, at), expression(type, 0, at)
    test = tree.Comparison((at.dice.choice(list(COMPARE)),), sides)
    return tree.Not(test) if at.dice.chance(0.3) else test


def branch(at: Context) -> tree.Block:
    if at.dice.chance(0.4):
        return (tree.Show(comparison(at)),)
    return (tree.If(comparison(at), assignment(at), assignment(at) * at.dice.chance(0.5)),)


def extreme(at: Context) -> tree.Block:
    """The pattern of `min` and `max`, which NaN and the two zeros tell from those."""
    type = any_type(at)
    kept, other = (at.pick(places_of(type, at)) for _ in range(2))
    test = build.compare(other, at.dice.choice(["<", "<=", ">", ">="]), kept)
    return (tree.If(test, (tree.Assign(kept, other),)),)


def to_integer(at: Context) -> tree.Block:
    dice, name = at.dice, build.fresh("v", at.dice)
    value = expression(any_type(at), dice.randint(0, 1), at)
    form = dice.choice(["clamp", "clamp!", "wraparound"])
    return (build.declare(name, dice.integer(), tree.Converted(form, value)), tree.Show(name))


def loop(at: Context) -> tree.Block:
    """Sums and products must be made in their order."""
    header = tree.Count(at.dice.name("i"), (tree.Length(at.pick(at.named("a"))),))
    inner = at.inside(at.scope.nested())
    inner.scope.declare(tree.Variable(header.name, build.UINT32))
    makers = at.dice.choices([assignment, assignment, assignment, extreme, branch], k=2)
    return (tree.Loop(header, sum((inner.attempt(make) for make in makers), ())),)


def library_call(at: Context) -> tree.Block:
    dice = at.dice

    def argument() -> tree.Expression:
        whole = operation("real64", build.apply(probe.hidden(dice.randint(0, 40)), "band", 63))
        special = operation("/", hidden_real(dice.choice([1.0, -1.0, 0.0])), literal(0.0))
        usual = [
            dice.uniform(-1, 1),
            dice.uniform(0, 120),
            dice.uniform(-9, 9),
            dice.choice(ROUND_REALS),
        ]
        return dice.either(*map(hidden_real, usual), literal(dice.choice(usual)), whole, special)

    name = dice.choice([*libm.ARITIES, *["pow"] * 12])
    operands = [argument() for _ in range(libm.ARITIES[name])]
    if name == "pow" and dice.chance(0.85):
        side = dice.randint(0, 1)
        operands[side] = literal(dice.choice([BASES, EXPONENTS][side]))
    call = operation(name, *operands)
    return (
        tree.Show(
            operation(dice.choice(["log", "exp", "sqrt"]), call) if dice.chance(0.1) else call
        ),
    )


def ring_type() -> tree.Definition:
    """A type with static parameters. `exchange` stores an item, and gives the one that it hid."""
    items, position = tree.Variable("items", tree.Array(VALUE, SIZE)), tree.Name("position")
    item, old = tree.Name("item"), tree.Name("old")
    slot = tree.Index(tree.Field(tree.Name("self"), items.name), position)
    parameters = tree.Variable(position.name, build.UINT8), tree.Variable(item.name, VALUE)
    body = tree.Assign(old, slot), tree.Assign(slot, item)
    method = tree.Function(
        "exchange", parameters, (tree.Variable(old.name, VALUE),), True, body, receiver="user"
    )
    return tree.Definition("struct", "Ring", (items,), (method,), parameters=(VALUE, SIZE))


def ring_use(at: Context) -> tree.Block:
    dice, type, ring = at.dice, any_type(at), build.fresh("x", at.dice)
    instance = tree.Record(ring_type().name, (type, dice.randint(1, 3)))

    def exchange() -> tree.Block:
        given = dice.input(dice.choice([0, 0, 0, 1, 2]), Range(0, 255)), any_expression(type, at)
        target = at.pick(places_of(type, at))
        return (tree.Call("exchange", given, (target,), ring), tree.Show(target))

    return (build.declare(ring, instance), *exchange(), *exchange())


def array(type: tree.Type, length: int, at: Context) -> tree.Block:
    name, counter = build.fresh("a", at.dice), build.fresh("i", at.dice)
    item = operation("*", at.pick(places_of(type, at)), build.apply(counter, "mod", 7))
    filling = tree.Assign(tree.Index(name, counter), operation("-", item, initial(type, at.dice)))
    header = tree.Count(counter.name, (tree.Constant(length),))
    return (build.declare(name, tree.Array(type, length)), tree.Loop(header, (filling,)))


def function(types: list[tree.Type], at: Context) -> tree.Function:
    dice = at.dice
    parameters = tuple(build.variable("q", type, dice) for type in types)
    output = build.variable("q", types[0], dice)
    header = tree.Function(dice.name("f"), parameters, (output,), True, ())
    inner = at.entering(header)
    body = inner.attempt(assignment) + inner.attempt(branch)
    body += inner.attempt(
        lambda here: (tree.Assign(tree.Name(output.name), any_expression(types[0], here)),)
    )
    made = at.scope.unit.functions[header.name] = tree.Function(
        header.name, parameters, (output,), True, body
    )
    return made


def number_program(at: Context) -> tree.Program:
    dice = at.dice
    types = dice.choices(TYPES, k=2)
    at.scope.unit.types.define(ring_type())
    functions = tuple(function(types, at) for _ in range(dice.randint(0, 1)))
    at, length = at.main(), dice.choice([2, 5, 19, 40])
    small = tree.Integer(dice.choice([Range(0, 255), Range(-32767, 32767)]))
    body = at.accept(
        (
            build.declare(
                build.fresh("v", dice), small, dice.input(dice.value_in(small.range), small.range)
            ),
        )
    )
    for type in types * 2:
        body += at.accept((build.declare(build.fresh("q", dice), type, initial(type, dice)),))
    body += at.attempt(partial(array, types[0], length))
    weights: dict[Maker, float] = {
        assignment: 3,
        show: 5,
        branch: 2,
        extreme: 1,
        to_integer: 3,
        loop: 2,
        ring_use: 1,
    }
    makers = [dice.weighted(weights) for _ in range(dice.randint(4, 8))]
    for make in makers + [library_call] * 3 * (REAL64 in types):
        body += at.attempt(partial(tried, make))
    body += tuple(map(tree.Show, at.named("q")))
    for name in at.named("a"):
        body += (tree.Loop(tree.Each("item", name), (tree.Show(tree.Name("item")),)),)
    return tree.Program((ring_type(),), (), functions, body)


def tried(make: Maker, at: Context) -> tree.Block:
    return at.caught(make(at))
