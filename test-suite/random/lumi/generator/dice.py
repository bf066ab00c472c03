"""The random choices of one program, biased toward the edges where compilers go wrong."""

from lumi.model import operators, probe, tree
from lumi.model.ranges import WIDTHS, Range, signed, symmetric, unsigned
from runner import dice

EDGES = [0, *(edge for width in WIDTHS for edge in (*signed(width), unsigned(width).high))]
WORDS = [kind(width) for kind in (unsigned, unsigned, signed, symmetric) for width in WIDTHS]
# The longest loops outlast a block of rounds that an optimizer tests ahead.
EXTENTS = {(1, 9): 3, (8, 70): 4, (60, 330): 4, (1000, 2200): 1}
OPERATOR_FAMILIES = [
    ("+", "-"),
    ("+", "-", "*"),
    operators.CHECKED,
    operators.CLAMPING,
    operators.WRAPPING,
    operators.DIVISIONS,
    operators.SHIFTS,
    tuple(operators.BITWISE),
    ("negate", "bnot"),
]


class Dice(dice.Dice):
    """Each program gets a few operators, types and constants of its own, so that they meet."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        families = self.sample(OPERATOR_FAMILIES, self.randint(2, 5))
        self.operators = ["+", "-", *(symbol for family in families for symbol in family)]
        self.constants = [self.choice(EDGES), self.randint(2, 40), self.magnitude()]
        self.elements = self.choices(probe.ELEMENTS, k=2)
        self.plain = self.chance(0.5)
        """Whether tight loops keep to a statement or two, and to indices near the counter."""
        self.extent = self.randint(*self.weighted(EXTENTS)) + 20 * self.plain
        """About how long sequences are, and how many rounds loops run."""
        self.secrecy = self.choice([0.0, 0.5, 0.9, 1.0])
        """The share of the inputs that are hidden from the optimizer."""

    def either(self, *options: tree.Expression) -> tree.Expression:
        return self.choice(options)

    def magnitude(self) -> int:
        return self.getrandbits(self.randint(1, 63))

    def constant(self) -> int:
        small, shared = self.randint(0, 9), self.choice(self.constants) + self.jitter()
        edge, power = self.choice(EDGES) + self.jitter(), 1 << self.randint(0, 63)
        value = self.choice([small, small, small, -small, shared, shared, edge, power])
        return Range(signed(64).low, unsigned(64).high).clamp(value)

    def value_in(self, bounds: Range) -> int:
        edge, any_value = self.choice(bounds) + self.jitter(), self.randint(*bounds)
        return bounds.clamp(self.choice([edge, edge, any_value, self.constant(), self.constant()]))

    def integer(self) -> tree.Integer:
        if self.chance(0.3):
            return self.choice(self.elements)
        low, high = sorted([self.choice([0, self.constant()]), self.constant()])
        odd = Range(low, high)
        usable = low < high and odd.representable and self.chance(0.4)
        return tree.Integer(odd if usable else self.choice(WORDS))

    def integer_with_default(self) -> tree.Integer:
        return tree.Integer(self.integer().range.union(Range(0, 0)))

    def size_type(self) -> tree.Integer:
        usual = [unsigned(32)] * 4
        others = [unsigned(16), unsigned(64), symmetric(32), signed(64), Range(0, 1000)]
        return tree.Integer(self.choice(usual + others))

    def size(self) -> int:
        near = self.extent + self.jitter()
        return max(0, self.choice([near] * 6 + [self.extent // 2, self.randint(0, 3)]))

    def length(self) -> int:
        spare = self.choice([0, 0, 1, 2, 5, -1])
        return max(1, int(self.extent * self.choice([1, 1, 1, 1, 2, 3, 3, 0.7])) + spare)

    def input(self, value: int, bounds: Range) -> tree.Value:
        """A value for a place of the range `bounds`."""
        if not self.chance(self.secrecy):
            return tree.Constant(value)
        fits = bounds == (signed(64) if value < 0 else unsigned(64))
        return probe.hidden(value) if fits else tree.Converted("clamp", probe.hidden(value))
