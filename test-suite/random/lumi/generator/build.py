"""Short ways to write the trees that several kinds of programs need."""

from lumi.model import probe, tree
from lumi.model.ranges import unsigned

from .dice import Dice

UINT8, UINT32, UINT64 = (tree.Integer(unsigned(width)) for width in (8, 32, 64))
ZERO, ONE = tree.Constant(0), tree.Constant(1)


def operand(value: tree.Expression | int) -> tree.Expression:
    return tree.Constant(value) if isinstance(value, int) else value


def apply(left: tree.Expression | int, symbol: str, right: tree.Expression | int) -> tree.Binary:
    return tree.Binary(symbol, operand(left), operand(right))


def compare(
    left: tree.Expression | int, symbol: str, right: tree.Expression | int
) -> tree.Comparison:
    return tree.Comparison((symbol,), (operand(left), operand(right)))


def update(target: tree.Place, symbol: str, value: tree.Expression | int) -> tree.Update:
    return tree.Update(symbol, target, operand(value))


def clamped(value: tree.Expression) -> tree.Converted:
    return tree.Converted("clamp", value)


def declare(name: tree.Name, type: tree.Type, value: tree.Value | None = None) -> tree.Declare:
    return tree.Declare(tree.Variable(name.name, type), value)


def fresh(role: str, dice: Dice) -> tree.Name:
    return tree.Name(dice.name(role))


def variable(role: str, type: tree.Type, dice: Dice) -> tree.Variable:
    return tree.Variable(dice.name(role), type)


def named(variables: tuple[tree.Variable, ...]) -> list[tree.Name]:
    return [tree.Name(item.name) for item in variables]


def secret(outcome: bool) -> tree.Comparison:
    """A condition that no optimizer can decide."""
    return compare(probe.hidden(0), "=" if outcome else "<>", 0)


def reported(nodes: tree.Block, dice: Dice) -> tree.Try:
    """Prints an error of the statements, and goes on."""
    return tree.Try(nodes, dice.name("why"))
