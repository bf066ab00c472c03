"""Types, accesses and signatures, and which types convert to which."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

OWNERS = ("owner", "strong")
IN_PLACE = ("var", "s-var")
LENGTH = 3
"""That of every array."""


class Type(NamedTuple):
    name: str
    arguments: tuple[Type, ...] = ()
    """A generic type without them is erased."""

    def spelled(self, conditional: bool = False) -> str:
        arguments = "".join(f"{{{argument.spelled()}}}" for argument in self.arguments)
        return f"{self.name}{'?' * conditional}{arguments}"

    def sized(self, length: str = str(LENGTH)) -> str:
        """How it is spelled where an object is created."""
        if self.name == "Array":
            return f"Array{{{length}:{self.arguments[0].sized()}}}"
        return "String{12}" if self == STRING else self.spelled()

    def given(self, holder: Type) -> Type:
        """The type of a member, as seen through a reference to `holder`."""
        if self == ITEM:
            return holder.arguments[0] if holder.arguments else UNKNOWN
        return Type(self.name, tuple(argument.given(holder) for argument in self.arguments))

    def mentions(self, other: Type) -> bool:
        return self == other or any(argument.mentions(other) for argument in self.arguments)


BYTE, CHAR, BOOL, LONG, STRING = map(Type, ("Uint8", "Char", "Bool", "Long", "String"))
PRIMITIVES = (BYTE, CHAR, BOOL, LONG)
ITEM = Type("Item")
"""The parameter of every generic type."""
UNKNOWN = Type("?")
"""What the parameter of an erased type stands for."""


def array_of(element: Type) -> Type:
    return Type("Array", (element,))


class Holding(NamedTuple):
    """What a variable, field, parameter or output is declared as."""

    access: str
    type: Type
    conditional: bool = False

    def __str__(self) -> str:
        in_place = self.access in IN_PLACE
        type = self.type.sized() if in_place else self.type.spelled(self.conditional)
        return f"{self.access} {type}"

    @property
    def is_object(self) -> bool:
        return self.type not in PRIMITIVES

    @property
    def word(self) -> str:
        """What stands before an argument for it."""
        return self.access if self.is_object else "copy"

    @property
    def is_checked(self) -> bool:
        """Whether following the reference can raise."""
        return self.conditional or self.access == "weak"

    def given(self, holder: Type) -> Holding:
        return self._replace(type=self.type.given(holder))


NUMBER = Holding("var", BYTE)


class Signature(NamedTuple):
    parameters: tuple[Holding, ...] = ()
    outputs: tuple[Holding, ...] = ()
    raises: bool = False

    def given(self, holder: Type) -> Signature:
        parameters, outputs = (tuple(h.given(holder) for h in part) for part in self[:2])
        return Signature(parameters, outputs, self.raises)

    def spelled(self, names: Sequence[str]) -> str:
        """`names` has those of the parameters, and then those of the outputs."""
        declared = [f"{h.word} {h.type.spelled(h.conditional)}" for h in self.parameters]
        declared += map(str, self.outputs)
        named = [f"{holding} {name}" for holding, name in zip(declared, names, strict=True)]
        parameters, outputs = named[: len(self.parameters)], named[len(self.parameters) :]
        return f"({', '.join(parameters)})" + f"->({', '.join(outputs)})" * bool(outputs)


class Method(NamedTuple):
    name: str
    receiver: str
    """The access of `self`."""
    signature: Signature
    dynamic: bool = False


@dataclass
class Record:
    kind: str
    """`struct`, `class`, or `dynamic` for an interface."""
    type: Type
    """As it is named inside itself."""
    base: Type | None = None
    fields: dict[str, Holding] = field(default_factory=dict)
    methods: list[Method] = field(default_factory=list)
    constructor: Signature | None = None
    supports: Type | None = None


class Universe:
    """The few types of one program. It must be complete before it is asked about conversions."""

    def __init__(self, reckless: bool) -> None:
        self.records: dict[str, Record] = {}
        self.pool: list[Type] = []
        """The types of the objects that the program creates."""
        self.reckless = reckless
        """Whether owners are converted as freely as other references."""
        self.keeps_items = False
        """Whether generic types keep what they were given. One assignment rules out covariance."""
        self.known_supertypes: dict[tuple[Type, bool], list[Type]] = {}

    def lineage(self, type: Type) -> list[tuple[Record, Type]]:
        """The type and its bases, if it is a record."""
        record = self.records.get(type.name)
        if record is None:
            return []
        return [(record, type), *(self.lineage(record.base.given(type)) if record.base else [])]

    def fields(self, type: Type) -> dict[str, Holding]:
        lineage = self.lineage(type)
        return {n: h.given(seen) for record, seen in lineage for n, h in record.fields.items()}

    def methods(self, type: Type) -> list[Method]:
        found = {
            method.name: method._replace(signature=method.signature.given(seen))
            for record, seen in reversed(self.lineage(type))
            for method in record.methods
        }
        return list(found.values())

    def looker(self, type: Type) -> str:
        """The method that probes the fields. A dynamic one may not hide that of a struct."""
        kinds = [record.kind for record, _ in self.lineage(type)]
        return "look-all" if "class" in kinds and kinds[-1] == "struct" else "look"

    def constructor(self, type: Type) -> Signature | None:
        lineage = self.lineage(type)
        return next((r.constructor.given(seen) for r, seen in lineage if r.constructor), None)

    def supertypes(self, type: Type, access: str) -> list[Type]:
        """What a reference may convert to, the type itself first. Some conversions are unsound."""
        key = (type, access in (*OWNERS, "temp") and not self.reckless)
        if key not in self.known_supertypes:
            self.known_supertypes[key] = list(dict.fromkeys(self.find_supertypes(*key)))
        return self.known_supertypes[key]

    def find_supertypes(self, type: Type, owning: bool) -> list[Type]:
        found = [type, array_of(CHAR)] if type == STRING and not owning else [type]
        for record, seen in self.lineage(type):
            found += [record.supports] if record.supports else []
            if owning and record.kind == "struct" and seen != type:
                continue
            found.append(seen)
            if seen.arguments and not seen.mentions(ITEM):
                wider = [] if owning else self.supertypes(seen.arguments[0], "user")
                found += [Type(seen.name), *(Type(seen.name, (other,)) for other in wider)]
        return found

    def converts(self, source: Type, target: Holding) -> bool:
        if source == target.type or (source, target.type) == (BYTE, LONG):
            return True
        return target.type in self.supertypes(source, target.access)
