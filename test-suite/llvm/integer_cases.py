"""Writes a program that runs integer instructions on the edges of every width.

Usage: integer_cases.py SEED COUNT FOLDER

FOLDER gets `main.ssa` with COUNT functions, and `cases`, whose lines hold a function's number, its
operands and its result, as Python computes it.
"""

import operator
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

Range = tuple[int, int]
Binary = Callable[[int, int], int]

WORD = 1 << 64
LIMIT = 1 << 126
RANGES: list[Range] = [
    (0, 1),
    (-1, 0),
    (0, 200),
    (-1, 255),
    (-128, 127),
    (-300, -2),
    (0, 2**16 - 1),
    (0, 2**31 - 1),
    (0, 2**32 - 1),
    (-(2**31), 2**31 - 1),
    (0, 2**63 - 1),
    (1 - 2**63, 2**63 - 1),
    (-(2**63), 2**63 - 1),
    (-(2**63), 2**63 - 1),
    (0, WORD - 1),
    (0, WORD - 1),
    (1 - WORD, WORD - 1),
    (-(2**100), 2**100),
]
EDGES = sorted(
    {
        sign * (2**bits + step)
        for bits in (0, 3, 4, 5, 6, 7, 8, 16, 31, 32, 63, 64)
        for step in (-1, 0, 1)
        for sign in (1, -1)
    }
)
COMPARISONS: dict[str, Binary] = {
    name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")
}
RING: dict[str, Binary] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    # Past this count, any number but 0 is out of bounds, and its low bits are all 0.
    "shl": lambda a, b: a << min(b, 200),
}
EXACT: dict[str, Binary] = RING | {
    "mul_capped": lambda a, b: min(a * b, WORD),
    "div": operator.floordiv,
    "mod": operator.mod,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "shr": lambda a, b: a >> min(b, 200),
    "min": min,
    "max": max,
}


@dataclass
class Operand:
    """A value of the function being written, and what it is in each run."""

    name: str
    runs: list[int]


class Function:
    def __init__(self, chance: random.Random) -> None:
        self.chance = chance
        self.lines: list[str] = []

    def define(self, text: str, runs: list[int], stated: Range | None = None) -> Operand:
        low, high = stated or (min(runs), max(runs))
        name = f"v{len(self.lines)}"
        self.lines.append(f"  {name}: {low}..{high} = {text}")
        return Operand(name, runs)

    def apply(self, op: str, left: Operand, right: Operand) -> Operand:
        compute = (EXACT | COMPARISONS)[op]
        runs = [int(compute(a, b)) for a, b in zip(left.runs, right.runs, strict=True)]
        stated = (0, 1) if op in COMPARISONS else None
        return self.define(f"{op} {left.name}, {right.name}", runs, stated)

    def parameter(self, name: str, runs: list[int], stated: Range) -> Operand:
        if stated[0] == stated[1]:
            return Operand(str(stated[0]), runs)
        return self.define(f"narrow {name}", runs, stated)

    def follow_up(self, value: Operand) -> Operand:
        """One of the things that a program does with an exact result."""
        low, high = (Operand(str(n), [n] * len(value.runs)) for n in self.chance.choice(RANGES))
        match self.chance.randrange(7):
            case 0:
                return self.apply(
                    "and", self.apply("ge", value, low), self.apply("le", value, high)
                )
            case 1:
                return self.apply("min", self.apply("max", value, low), high)
            case 2:
                return self.apply("max", low, self.apply("min", high, value))
            case 3:
                limit = self.chance.choice([-(2**63) - 1, -1, 0, 7, 2**63, WORD - 1, WORD])
                operands = [value, Operand(str(limit), [limit] * len(value.runs))]
                self.chance.shuffle(operands)
                return self.apply(self.chance.choice(list(COMPARISONS)), *operands)
            case 4:
                bits = self.chance.choice([1, 5, 8, 32, 33, 64])
                sign, shift = self.chance.choice([("u", 0), ("i", 2 ** (bits - 1))])
                runs = [(n + shift) % 2**bits - shift for n in value.runs]
                return self.define(f"wrap {sign}{bits} {value.name}", runs)
        return value


def is_defined(op: str, a: int, b: int) -> bool:
    if op in ("div", "mod"):
        return b != 0
    if op == "mul_capped":
        return 0 <= a < WORD and 0 <= b < WORD
    return b >= 0 or op not in ("shl", "shr")


def operand_range(chance: random.Random) -> Range:
    constant = chance.choice(EDGES)
    return (constant, constant) if chance.random() < 0.15 else chance.choice(RANGES)


def samples(chance: random.Random, limits: Range) -> list[int]:
    edges = [n for n in EDGES if limits[0] <= n <= limits[1]]
    middle = min(max(0, limits[0]), limits[1])
    return sorted({*limits, middle, chance.randint(*limits), *chance.choices(edges, k=5)})


def make_function(chance: random.Random) -> tuple[list[str], list[tuple[int, int, int]]] | None:
    wraps = chance.random() < 0.12
    op = chance.choice([*RING] if wraps else [*EXACT, *COMPARISONS, "div", "mod", *RING, *RING])
    ranges = operand_range(chance), operand_range(chance)
    compute = (EXACT | COMPARISONS)[op]
    # Often the result is promised to be much smaller than the operands would allow.
    low, high = chance.choice(RANGES) if chance.random() < 0.3 else (-LIMIT, LIMIT)
    lefts, rights = (samples(chance, limits) for limits in ranges)
    pairs = [(a, b) for a in lefts for b in rights if is_defined(op, a, b)]
    pairs = [(a, b) for a, b in pairs if wraps or low <= compute(a, b) <= high]
    if not pairs:
        return None

    function = Function(chance)
    left = function.parameter("left", [a for a, _ in pairs], ranges[0])
    right = function.parameter("right", [b for _, b in pairs], ranges[1])
    if wraps:
        bits = chance.choice([1, 7, 8, 16, 32, 40, 64])
        runs = [compute(a, b) % 2**bits for a, b in pairs]
        result = function.define(f"wrapping u{bits} {op} {left.name}, {right.name}", runs)
    else:
        result = function.follow_up(function.apply(op, left, right))
    lines = [*function.lines, f"  return {result.name}"]
    return lines, [(a, b, c) for (a, b), c in zip(pairs, result.runs, strict=True)]


def main() -> None:
    chance, count, folder = random.Random(int(sys.argv[1])), int(sys.argv[2]), Path(sys.argv[3])
    wide = f"{-LIMIT}..{LIMIT}"
    program = [(Path(__file__).parent / "Inputs/integer-main.ssa").read_text()]
    cases: list[str] = []
    for number in range(count):
        while not (made := make_function(chance)):
            pass
        program += [
            f"internal func @case{number}({wide}, {wide}) -> ({wide}) {{",
            f"b0(left: {wide}, right: {wide}):",
            *made[0],
            "}",
        ]
        cases += [f"{number} {' '.join(f'{n % WORD**2:032x}' for n in run)}" for run in made[1]]
    addresses = ", ".join(f"{8 * number}: @case{number}" for number in range(count))
    program.append(f'constant @cases size {8 * count} align 8 = "" [{addresses}]')
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "main.ssa").write_text("\n".join(program) + "\n")
    (folder / "cases").write_text("\n".join(cases) + "\n")


if __name__ == "__main__":
    main()
