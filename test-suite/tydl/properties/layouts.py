"""A model of Tydl's layout rules, which shares no code with langc.

Each type writes its own description, and encodes a random valid value bit by bit.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from random import Random
from typing import Protocol

Place = tuple[int, int]
"""A byte, and a bit in it."""


@dataclass(frozen=True)
class Site:
    path: str = ""
    indices: tuple[int, ...] = ()
    big: bool = False

    def member(self, name: str) -> "Site":
        return replace(self, path=f"{self.path}-{name}")


@dataclass
class Leaf:
    """A scalar in a message."""

    site: Site
    scalar: "Scalar"
    places: list[Place]
    """Of its bits, from the least significant on."""
    needs: int
    """How many bytes its accessors need."""
    stored: int


def store(data: bytearray, places: list[Place], value: int) -> None:
    for number, (byte, bit) in enumerate(places):
        data[byte] = data[byte] & ~(1 << bit) | (value >> number & 1) << bit


@dataclass
class Message:
    random: Random
    data: bytearray = field(default_factory=bytearray)
    position: int = 0
    leaves: list[Leaf] = field(default_factory=list)

    def take(self, width: int, big: bool) -> list[Place]:
        """The next positions. They hold noise until something is stored."""
        positions = range(self.position, self.position + width)
        self.position += width
        self.data += self.random.randbytes(-(-self.position // 8) - len(self.data))
        if big:
            return [(q // 8, 7 - q % 8) for q in reversed(positions)]
        return [(q // 8, q % 8) for q in positions]


class Type(Protocol):
    @property
    def text(self) -> str: ...

    def encode(self, message: Message, site: Site) -> object:
        """Appends a value, and gives it as `dump` shows it."""


@dataclass
class Scalar:
    text: str
    width: int
    valid: range | list[int]
    logical: Callable[[int], int] = int
    shown: Callable[[int], object] | None = None
    chunk: int | None = None
    """The width of the chunks that are stored in reverse order."""

    def pick(self, random: Random) -> int:
        if isinstance(self.valid, list):
            return random.choice(self.valid)
        low, high = self.valid[0], self.valid[-1]
        return random.choice([low, high, random.randint(low, high), random.randint(low, high)])

    def encode(self, message: Message, site: Site) -> object:
        places = message.take(self.width, site.big)
        return self.encode_at(message, site, places, len(message.data))

    def encode_at(self, message: Message, site: Site, places: list[Place], needs: int) -> object:
        if chunk := self.chunk:
            places = [
                p for at in range(self.width - chunk, -1, -chunk) for p in places[at:][:chunk]
            ]
        stored = self.pick(message.random)
        store(message.data, places, stored)
        message.leaves.append(Leaf(site, self, places, needs, stored))
        return (self.shown or self.logical)(stored)


@dataclass
class Word:
    width: int
    msb_0: bool
    members: list[tuple[Scalar, list[range]]]
    """Each with its runs of bit numbers, the most significant run first."""

    @property
    def text(self) -> str:
        def bits(run: range) -> str:
            return "Bits[{}..{}]".format(*sorted((run[0], run[-1]), reverse=not self.msb_0))

        members = [
            f"m{number}: Field {scalar.text} at: [{', '.join(map(bits, runs))}]"
            for number, (scalar, runs) in enumerate(self.members)
        ]
        numbering = "msb_0" if self.msb_0 else "lsb_0"
        return f"(Word {self.width} bit_numbering: {numbering} fields: ({', '.join(members)}))"

    def encode(self, message: Message, site: Site) -> object:
        word, shown = message.take(self.width, site.big), {}
        for number, (scalar, runs) in enumerate(self.members):
            shifts = [sorted(self.width - 1 - n if self.msb_0 else n for n in run) for run in runs]
            places = [word[shift] for run in reversed(shifts) for shift in run]
            name = f"m{number}"
            shown[name] = scalar.encode_at(message, site.member(name), places, len(message.data))
        return shown


@dataclass
class Array:
    element: Type
    indices: range

    @property
    def text(self) -> str:
        return f"(Array {self.element.text} indices: {self.indices[0]}..{self.indices[-1]})"

    def encode(self, message: Message, site: Site) -> list[object]:
        sites = (replace(site, indices=(*site.indices, index)) for index in self.indices)
        return [self.element.encode(message, element) for element in sites]


@dataclass
class Varying:
    """A count, and then that many elements, or with `is_optional` one if the count is odd."""

    element: Type
    is_optional: bool

    @property
    def text(self) -> str:
        array = f"Array {self.element.text} length: (n + 1) // 2"
        rest = f"Field {self.element.text} if: n % 2 == 1" if self.is_optional else array
        return f"(Record fields: (n: UInt8 max_value: 5, rest: {rest}))"

    def encode(self, message: Message, site: Site) -> object:
        count = Scalar("", 8, range(6)).encode(message, site.member("n"))
        assert isinstance(count, int)
        if not self.is_optional:
            items = Array(self.element, range((count + 1) // 2))
            return {"n": count, "rest": items.encode(message, site.member("rest"))}
        if count % 2:
            return {"n": count, "rest": self.element.encode(message, site.member("rest"))}
        return {"n": count}


@dataclass
class Record:
    members: list[Type]
    big: bool | None = None

    @property
    def fields(self) -> str:
        return ", ".join(f"f{number}: {member.text}" for number, member in enumerate(self.members))

    @property
    def text(self) -> str:
        kind = {None: "Record", True: "'Big-Endian Record'", False: "'Little-Endian Record'"}
        return f"({kind[self.big]} fields: ({self.fields}))"

    def encode(self, message: Message, site: Site) -> dict[str, object]:
        site = site if self.big is None else replace(site, big=self.big)
        members = ((f"f{number}", member) for number, member in enumerate(self.members))
        return {name: member.encode(message, site.member(name)) for name, member in members}


@dataclass
class Union:
    name: str
    kinds: list[Record]

    @property
    def declarations(self) -> list[str]:
        return [f"{self.name}: Record fields: (tag: UInt8)"] + [
            f"{self.name}k{tag}: {self.name} constrains: (fields: tag: value: {tag})"
            f" appends: (fields: ({kind.fields}))"
            for tag, kind in enumerate(self.kinds)
        ]

    @property
    def text(self) -> str:
        kinds = ", ".join(f"{self.name}k{tag}" for tag in range(len(self.kinds)))
        return f"('Tagged Union' kinds: [{kinds}])"

    def encode(self, message: Message, site: Site) -> object:
        tag = message.random.randrange(len(self.kinds))
        Scalar("", 8, [tag]).encode(message, site.member("tag"))
        name = f"{self.name}k{tag}"
        return {name: {"tag": tag} | self.kinds[tag].encode(message, site.member(name.lower()))}


@dataclass
class Checked:
    """A checksum that covers the fields on both sides of it, and itself as zero."""

    before: Type
    after: Type
    width: int
    operation: str
    compute: Callable[[bytes], int]

    @property
    def text(self) -> str:
        check = f"check: UInt {self.width} value: ({self.operation})"
        pad = f"pad: 'Spare Field' {8 - self.width % 8}"
        return f"(Record fields: (a: {self.before.text}, {pad}, {check}, z: {self.after.text}))"

    def encode(self, message: Message, site: Site) -> object:
        start, before = len(message.data), self.before.encode(message, site.member("a"))
        message.take(8 - self.width % 8, site.big)
        places = message.take(self.width, site.big)
        after = self.after.encode(message, site.member("z"))
        store(message.data, places, 0)
        check = self.compute(bytes(message.data[start:])) % 2**self.width
        store(message.data, places, check)
        return {"a": before, "check": check, "z": after}


def internet_checksum(data: bytes) -> int:
    total = sum(byte << 8 * (1 - number % 2) for number, byte in enumerate(data))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return total ^ 0xFFFF


def crc(data: bytes, width: int, polynomial: int, initial: int, reflected: bool) -> int:
    state = initial
    for byte in data:
        for bit in range(8) if reflected else reversed(range(8)):
            feedback = state >> width - 1 ^ byte >> bit & 1
            state = (state << 1) % 2**width ^ polynomial * feedback
    return int(f"{state:0{width}b}"[::-1], 2) if reflected else state
