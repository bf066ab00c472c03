"""Writes the same experiments in Lumi and in C, with the output that the model expects.

For each message: its size, whether it is valid, that `seal` changes nothing, and that no
truncation of it is valid. For each scalar in it: its value, the bytes after a `set`, and for how
many lengths of the data `get` and `set` succeed. One that fails must leave the data as it was.
"""

import json
from dataclasses import dataclass, field
from random import Random

from layouts import Leaf, Message, Record, Scalar, Site, store

MAX_LEAVES = 12


def c_integer(value: int) -> str:
    return f"({value + 1}LL - 1)" if value < 0 else f"{value}ULL"


@dataclass
class Programs:
    random: Random
    lumi: list[str] = field(default_factory=list)
    c: list[str] = field(default_factory=list)
    expected: list[str] = field(default_factory=list)
    dumps: list[str] = field(default_factory=list)
    """The lines that only Lumi prints."""
    functions: list[str] = field(default_factory=list)

    def add(self, name: str, record: Record, is_struct: bool) -> None:
        message = Message(self.random)
        self.dumps.append(json.dumps(record.encode(message, Site())))
        self.functions.append(name)
        self.lumi += [
            f"func ! try-{name}()",
            f"    user Buffer message(user `{message.data.hex()}`)",
        ]
        self.c += [f"static void try_{name}(void) {{"]
        self.c += [f"    static const uint8_t message[] = {{{', '.join(map(str, message.data))}}};"]
        self.whole(name, len(message.data))
        self.expected += [f"{name} {len(message.data)} 1", message.data.hex()]
        for leaf in self.random.sample(message.leaves, min(MAX_LEAVES, len(message.leaves))):
            self.leaf(name, message, leaf)
        if is_struct:
            self.struct(name, record, message)
        self.c.append("}")

    def whole(self, name: str, size: int) -> None:
        self.lumi += [
            f"    types.{name}-dump(user message)!",
            f"    var Uint32 valid(copy successes(copy types.{name}-validate, user message)!)",
            f'    sys.println(user f"{name} {{types.{name}-size(user message)!}} {{valid}}")!',
            f"    types.{name}-seal(user message)!",
            "    show(user message)!",
        ]
        self.c += [
            f"    WHOLE({name}, types_{name}_size, types_{name}_validate, types_{name}_seal)"
        ]

    def leaf(self, name: str, message: Message, leaf: Leaf) -> None:
        stored, changed = leaf.scalar.pick(self.random), bytearray(message.data)
        store(changed, leaf.places, stored)
        value, path = leaf.scalar.logical(stored), leaf.site.path
        lengths = len(changed) + 1 - leaf.needs
        self.expected += [f"{leaf.scalar.logical(leaf.stored)} {lengths} {lengths}", changed.hex()]

        arguments = "user data" + "".join(f", copy {index}" for index in leaf.site.indices)
        get = f"types.{name}-get{path}({arguments})"
        self.lumi += [
            "    for length in message.length() + 1",
            "        cut(user message, copy length)!",
            f"        if-ok {get}",
            "            gets wraparound+= 1",
            "        else",
            "            assert! length < message.length()",
            f"        if-ok types.{name}-set{path}({arguments}, copy {value})",
            "            sets wraparound+= 1",
            "        else",
            "            assert-unchanged(user message)!",
            f'    report(user f"{{{get.replace("data", "message")}!}}")!',
        ]
        low, high = (leaf.scalar.logical(leaf.scalar.valid[end]) for end in (0, -1))
        is_held = (-(2 ** (w - 1)) <= low and high < 2 ** (w - (low < 0)) for w in (8, 16, 32))
        width = 8 << [*is_held, True].index(True)
        indices = "".join(f"{index}, " for index in leaf.site.indices)
        c_get, c_set = (f"types_{name}_{verb}{path}".replace("-", "_") for verb in ("get", "set"))
        carrier = f"{'' if low < 0 else 'u'}int{width}_t"
        c_get += f"(data, size, {indices}&value)"
        c_set += f"(data, size, {indices}{c_integer(value)})"
        self.c.append(f"    LEAF({carrier}, {c_get}, {c_set})")

    def struct(self, name: str, record: Record, message: Message) -> None:
        """GCC must read the same values, and write the same bytes."""
        order = "big-endian" if record.big else "little-endian"
        members = [member for member in record.members if isinstance(member, Scalar)]
        fields = "".join(
            f" {'' if member.valid[0] < 0 else 'u'}int64_t f{number} : {member.width};"
            for number, member in enumerate(members)
        )
        self.c += [
            f'    struct __attribute__((packed, scalar_storage_order("{order}"))) {{{fields} }} gcc;',
            "    assert(sizeof gcc == sizeof message);",
        ]
        for number, leaf in enumerate(message.leaves):
            old, new = c_integer(leaf.stored), c_integer(leaf.scalar.pick(self.random))
            setter = f"types_{name}_set_f{number}"
            self.c += [f"    BIT_FIELD(f{number}, {old}, {new}, {setter})"]

    def lumi_text(self) -> str:
        calls = [f"    try-{name}()!" for name in self.functions]
        return "\n".join([*self.lumi, "main!", *calls, ""])

    def c_text(self) -> str:
        calls = [f"    try_{name}();" for name in self.functions]
        return "\n".join([*self.c, "int main(void) {", *calls, "}", ""])
