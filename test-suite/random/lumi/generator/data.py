"""The inputs of a program, and the printing of its state."""

from lumi.model import probe, tree
from lumi.model.ranges import Range, symmetric, unsigned

from . import expressions as make
from .context import Context
from .dice import Dice


def integer_variable(role: str, dice: Dice) -> tree.Variable:
    type = dice.size_type() if role in "nkj" else dice.integer()
    return tree.Variable(dice.name(role), type)


def input_for(variable: tree.Variable, at: Context) -> tree.Block:
    return at.accept((tree.Declare(variable, make.initial_value(variable, at)),))


def inputs(roles: str, at: Context) -> tree.Block:
    return sum((input_for(integer_variable(role, at.dice), at) for role in roles), ())


def total(at: Context) -> tree.Block:
    """A variable for sums, which starts at 0 or has little room left."""
    dice = at.dice
    bounds = dice.choice([unsigned(32), unsigned(64), symmetric(64), dice.integer().range])
    start = dice.choice([0, 0, 0, bounds.high - dice.magnitude(), bounds.high - 9 * dice.extent])
    variable = tree.Variable(dice.name("v"), tree.Integer(bounds))
    return at.accept((tree.Declare(variable, dice.input(bounds.clamp(start), bounds)),))


def pattern(array: tree.Place, bounds: Range, dice: Dice) -> tree.Fill:
    """Contents with which a sum, a product or a narrowing fails after some rounds, or never."""
    limit = dice.choice([bounds, dice.choice(dice.elements).range]).high
    rounds, scramble = dice.randint(1, 2 * dice.extent), dice.getrandbits(64) | 1
    start, endless = bounds.clamp(dice.choice([0, 0, 1, -7])), unsigned(64).high
    first, step, period = dice.choice(
        [
            (start, scramble, dice.randint(2, 15)),
            (start, scramble, dice.extent),
            (start, scramble, 2 * limit // rounds + 2),
            (start, max(1, limit // rounds), endless),
            (start, max(1, limit // rounds // 2), endless),
            (bounds.clamp(limit - rounds), 1, endless),
            (bounds.low, scramble, bounds.high - bounds.low),
        ]
    )
    return tree.Fill(array, tree.Constant(first), step, min(period, endless))


def contents(array: tree.Place, bounds: Range, length: int, dice: Dice) -> tree.Block:
    filled: tree.Block = (pattern(array, bounds, dice),)
    if dice.chance(0.35):
        spike = tree.Index(array, tree.Constant(dice.randrange(length)))
        filled += (tree.Assign(spike, tree.Constant(dice.choice(bounds))),)
    return filled


def create(name: str, type: tree.Type, dice: Dice) -> tree.Declare:
    return tree.Declare(tree.Variable(name, type), on_heap=dice.chance(0.2))


def array(element: tree.Integer, at: Context) -> tree.Block:
    name, length = at.dice.name("a"), at.dice.length()
    declaration: tree.Statement = create(name, tree.Array(element, length), at.dice)
    if at.dice.chance(at.dice.secrecy / 2):
        declaration = tree.NewArray(name, element, probe.hidden(length))
    return at.accept((declaration, *contents(tree.Name(name), element.range, length, at.dice)))


def text(type: tree.Text, at: Context) -> tree.Block:
    name, counter = tree.Name(at.dice.name("t")), at.dice.name("i")
    declaration = create(name.name, tree.Text(type.kind, at.dice.length() + 1), at.dice)
    byte = tree.Binary("band", tree.Name(counter), tree.Constant(127))
    rounds = at.dice.choice([0, 0, 3, at.dice.extent * 2 // 3])
    header = tree.Count(counter, (probe.hidden(rounds),))
    filling = tree.Try((tree.Loop(header, (tree.Edit(name, "append", byte),)),))
    return at.accept((declaration, filling)[: 2 if rounds else 1])


def record_type(dice: Dice) -> tree.Definition:
    fields = [tree.Variable(dice.name("f"), dice.integer_with_default()) for _ in range(2)]
    if dice.chance(0.5):
        items = tree.Array(dice.choice(dice.elements), dice.length())
        fields.insert(dice.randint(0, 2), tree.Variable(dice.name("f"), items))
    return tree.Definition("struct", "Record", tuple(fields))


def record(type: tree.Record, at: Context) -> tree.Block:
    name = tree.Name(at.dice.name("r"))
    nodes: tree.Block = (create(name.name, type, at.dice),)
    for field in at.scope.unit.types.fields(type):
        place = tree.Field(name, field.name)
        match field.type:
            case tree.Array(tree.Integer(bounds), int(length)):
                nodes += contents(place, bounds, length, at.dice)
            case _:
                nodes += (tree.Assign(place, make.initial_value(field, at)),)
    return at.accept(nodes)


def object_for(type: tree.Type, at: Context) -> tree.Block:
    """Declares an object that a reference of this type can point to."""
    match type:
        case tree.Array(tree.Integer() as element):
            return array(element, at)
        case tree.Array(element):
            items = tree.Array(element, at.dice.length())
            return at.accept((create(at.dice.name("a"), items, at.dice),))
        case tree.Text():
            return text(type, at)
        case tree.Record():
            return record(type, at)
    return ()


def report(place: tree.Place, at: Context) -> tree.Block:
    """Prints all that a place holds."""
    match type := at.type_of(place):
        case tree.Record():
            return tuple(map(tree.Show, make.fields(place, type, object, at)))
        case tree.Array(tree.Record() as element):
            item = tree.Name(at.dice.name("r"))
            shows = tuple(map(tree.Show, make.fields(item, element, tree.Integer, at)))
            return (tree.Loop(tree.Each(item.name, place), shows),)
    return (tree.Show(place),)


def report_all(names: list[tree.Name], at: Context) -> tree.Block:
    reachable = names if at.scope.arrives else []
    return sum((report(name, at) for name in reachable), ())
