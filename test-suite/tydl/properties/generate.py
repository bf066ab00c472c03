"""Makes random types."""

from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from random import Random

from layouts import (
    Array,
    Checked,
    Record,
    Scalar,
    Type,
    Union,
    Varying,
    Word,
    crc,
    internet_checksum,
)


def integer(width: int, signed: bool) -> Scalar:
    low = -(2 ** (width - 1)) if signed else 0
    return Scalar(f"({'SInt' if signed else 'UInt'} {width})", width, range(low, low + 2**width))


@dataclass
class Generator:
    random: Random
    declarations: list[str] = field(default_factory=list)
    """Those that the types made so far need."""

    def width(self) -> int:
        return self.random.choice([self.random.randint(1, 12), self.random.randint(1, 64), 64, 16])

    def flip(self) -> bool:
        return self.random.random() < 0.5

    def bit_fields(self) -> Record:
        """What a packed C struct can say too."""
        members = [integer(self.width(), self.flip()) for _ in range(self.random.randint(1, 6))]
        return Record([*members], self.flip())

    def scalar(self, width: int) -> Scalar:
        plain, random = integer(width, self.flip()), self.random
        match random.randrange(6):
            case 0:
                low, high = sorted(plain.pick(random) for _ in range(2))
                return Scalar(f"({plain.text} range: {low}..{high})", width, range(low, high + 1))
            case 1:
                codes = sorted({plain.pick(random) for _ in range(4)})
                choices = ", ".join(f"c{number}: {code}" for number, code in enumerate(codes))
                text = f"(Enum as: {plain.text} choices: ({choices}))"
                return Scalar(text, width, codes, shown=lambda code: f"c{codes.index(code)}")
            case 2 if width < 48:
                step, offset = random.randint(1, 99), random.randint(-999, 999)
                text = f"(Scaled {plain.text} lsb: {step} offset: {offset})"
                return Scalar(text, width, plain.valid, lambda stored: stored * step + offset)
            case 3:
                chunk = random.choice([n for n in range(1, width + 1) if width % n == 0])
                text = f"('Word-Reversed Value' {plain.text} bit_width_of_words: {chunk})"
                return Scalar(text, width, plain.valid, chunk=chunk)
        return plain

    def word(self, width: int) -> Word:
        cuts = sorted({0, width, *(self.random.randint(0, width) for _ in range(4))})
        runs = [range(start, end) for start, end in pairwise(cuts)]
        self.random.shuffle(runs)
        pieces = [runs[:2], *([run] for run in runs[3:])]
        return Word(width, self.flip(), [(self.scalar(sum(map(len, p))), p) for p in pieces])

    def array(self, element: Type) -> Array:
        first, count = self.random.randint(0, 3), self.random.randint(1, 3)
        return Array(element, range(first, first + count)[:: self.random.choice([1, -1])])

    def packed(self, depth: int) -> tuple[Type, int]:
        """A type that can start at any bit, and its size."""
        width = self.width()
        match self.random.randrange(5 if depth else 3):
            case 0:
                return self.word(width), width
            case 3:
                element, size = self.packed(depth - 1)
                array = self.array(element)
                return array, size * len(array.indices)
            case 4:
                members = [self.packed(depth - 1) for _ in range(2)]
                return Record([member for member, _ in members]), sum(size for _, size in members)
        return self.scalar(width), width

    def record(self, depth: int) -> Record:
        """A record of whole bytes that starts on a byte boundary."""
        members: list[Type] = []
        for _ in range(self.random.randint(1, 2)):
            if depth and self.random.random() < 0.7:
                members.append(self.aligned(depth - 1))
            else:
                member, size = self.packed(2)
                members += [member, self.scalar(8 - size % 8)] if size % 8 else [member]
        return Record(members)

    def aligned(self, depth: int) -> Type:
        match self.random.randrange(5):
            case 0:
                return Record(self.record(depth).members, self.flip())
            case 1:
                return Varying(self.record(depth), self.flip())
            case 2:
                kinds = [self.record(depth) for _ in range(self.random.randint(2, 3))]
                union = Union(f"U{len(self.declarations)}", kinds)
                self.declarations += union.declarations
                return union
            case 3:
                return self.checked(self.record(depth), self.record(0))
        return self.array(self.record(depth))

    def checked(self, before: Type, after: Type) -> Checked:
        width = max(self.width(), 8)
        match self.random.randrange(4):
            case 0:
                return Checked(before, after, 16, "internet_checksum(a..z)", internet_checksum)
            case 1:
                return Checked(before, after, width, "-sum(a..z)", lambda data: -sum(data))
            case 2:
                return Checked(before, after, 8, "sum a..z modulo: 251", lambda it: sum(it) % 251)
        polynomial, initial = (self.random.getrandbits(width) for _ in range(2))
        reflected = self.flip()
        text = f"crc a..z polynomial: {polynomial} initial: {initial} reflected: {reflected}"
        compute = partial(
            crc, width=width, polynomial=polynomial, initial=initial, reflected=reflected
        )
        return Checked(before, after, width, text.lower(), compute)
