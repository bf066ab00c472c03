"""The Lumi program that calls a module: its text, and what it prints."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from runner.mode import Invalid
from runner.reals import real_text

from . import tree, types
from .source import Writer
from .types import Type
from .values import OUT_OF_RANGE, Failure, Record, Value, convert, require, show

UINT64, SINT64 = types.Integer(0, 1 << 64), types.Integer(1 - (1 << 63), 1 << 63)
INT64 = types.Integer(-(1 << 63), 1 << 63)
ENTRY = "run"


@dataclass(frozen=True)
class Signature:
    groups: list[Type]
    result: Type

    @property
    def parameters(self) -> list[Type]:
        return [part for group in self.groups for part in flattened(group)]


def signature(stated: Type | None) -> Signature | None:
    """`None` if Lumi cannot call it."""
    groups = []
    while isinstance(stated, types.Function):
        function, stated = stated, stated.output
        groups.append(function.input)
        if function.is_janus:
            break
    if stated is None:
        return None
    parts = (part for whole in (*groups, stated) for part in flattened(whole))
    return None if any(isinstance(x, types.Function) for x in parts) else Signature(groups, stated)


def flattened(stated: Type) -> list[Type]:
    if isinstance(stated, types.Tuple):
        return [leaf for part in stated.parts for leaf in flattened(part)]
    return [stated]


def is_bytes(stated: Type) -> bool:
    return types.widened(stated) == types.BYTES


def is_handle(stated: Type) -> bool:
    return isinstance(stated, types.List | types.Algebraic) and not is_bytes(stated)


def lumi_range(stated: types.Integer) -> range:
    if stated.low is None or stated.end is None:
        stated = UINT64 if stated == types.NATURAL else SINT64
    elif not any(stated.low in word and stated.end - 1 in word for word in (UINT64, INT64)):
        stated = SINT64
    assert stated.low is not None and stated.end is not None
    return range(stated.low, stated.end)


def offers(module: tree.Body) -> dict[tuple[str, bool], Signature]:
    """By their names, and whether they are reversed."""
    found: dict[tuple[str, bool], Type | None] = {}
    for member in module:
        if isinstance(member, tree.Def) and not member.generic:
            ways = [member.stated, types.reversed_type(member.stated)]
            found |= {(member.name, False): ways[0], (member.name, True): ways[1]}
            if member.reverse:
                found |= {(member.reverse, False): ways[1], (member.reverse, True): ways[0]}
    return {key: offered for key, stated in found.items() if (offered := signature(stated))}


@dataclass
class Caller:
    """Makes the calls. It keeps the latest handle of each type, as the Lumi program does."""

    handles: dict[Type, Value] = field(default_factory=dict)

    def call(self, call: tree.LumiCall, offered: Signature, function: Value) -> str:
        arguments = iter(call.arguments)
        if any(is_handle(part) and part not in self.handles for part in offered.parameters):
            raise Invalid("no call has given this handle yet")
        result = function().reversed() if call.is_reversed else function()
        for group in offered.groups:
            result = result(convert(self.receive(group, arguments), group))
        outputs = list(leaves(result, offered.result))
        printed = "".join(f"{as_printed(value, stated)}\n" for value, stated in outputs)
        self.handles |= {stated: value for value, stated in outputs if is_handle(stated)}
        return printed

    def receive(self, stated: Type, arguments: Iterator[object]) -> Value:
        if isinstance(stated, types.Tuple):
            return Record(tuple(self.receive(x, arguments) for x in stated.parts), stated.names)
        match argument := next(arguments):
            case None:
                return self.handles[stated]
            case float():
                return int(argument) if argument.is_integer() else Fraction(argument)
            case bytes() if stated == types.STRING:
                text = argument.decode(errors="ignore")
                require(text.encode() == argument, OUT_OF_RANGE)
                return text
        return list(argument) if isinstance(argument, bytes) else argument


def leaves(value: Value, stated: Type) -> Iterator[tuple[Value, Type]]:
    if isinstance(stated, types.Tuple):
        for pair in zip(value.parts, stated.parts, strict=True):
            yield from leaves(*pair)
    else:
        yield value, stated


def as_printed(value: Value, stated: Type) -> str:
    if isinstance(stated, types.Integer):
        require(value in lumi_range(stated), OUT_OF_RANGE)
    if stated == types.NUMBER:
        try:
            return real_text(float(value))
        except OverflowError:
            raise Failure(OUT_OF_RANGE) from None
    return "".join(f"{byte} " for byte in value) if is_bytes(stated) else show(value)


class LumiWriter:
    """Each call is a function, which prints its results or its error."""

    def __init__(self, guest: str, offered: Mapping[tuple[str, bool], Signature]) -> None:
        self.guest, self.offered = guest, offered
        self.handles: dict[Type, int] = {}

    def handle(self, stated: Type) -> int:
        return self.handles.setdefault(stated, len(self.handles))

    def additions(self) -> str:
        """What the Versailles module needs for the handles that have been used."""
        return "".join(
            f"type Handle{n} = {Writer().type(stated)};\n"
            f"def show{n}(value: Handle{n}): String = toString(value);\n"
            for stated, n in self.handles.items()
        )

    def module(self, calls: tuple[tree.LumiCall, ...]) -> str:
        lines, entry = [], []
        for n, call in enumerate(calls):
            lines += [f"func ! call{n}()->(var Bool done)", *indented(self.call(call))]
            if call.is_early:
                lines.append(f"var Bool early{n}(copy call{n}()!)")
            else:
                entry.append(f"call{n}()!")
        slots = [f"owner {self.guest}.Handle{n}? latest{n}" for n in self.handles.values()]
        entry += [f"latest{n} := _" for n in self.handles.values()]
        lines += [f"func ! {ENTRY}()", *indented([*entry, "return"])]
        return "\n".join([*slots, *lines, ""])

    def call(self, call: tree.LumiCall) -> list[str]:
        offered = self.offered[call.name, call.is_reversed]
        setup: list[str] = []
        printing: list[str] = []
        pairs = enumerate(zip(call.arguments, offered.parameters, strict=True))
        arguments = [self.argument(f"a{n}", *pair, call.is_hidden, setup) for n, pair in pairs]
        results = enumerate(flattened(offered.result))
        outputs = [self.output(f"r{n}", stated, setup, printing) for n, stated in results]
        name = f"{self.guest}.{call.name}{'-reverse' * call.is_reversed}"
        results_text = f"->({', '.join(outputs)})" if outputs else ""
        work = [f"{name}({', '.join(arguments)}){results_text}!", *printing]
        if not call.is_caught:
            return [*setup, *work]
        handler = ["catch message", '    sys.println(user f"error: {message}")!']
        return [*setup, "try", *indented([line.replace("!", "") for line in work]), *handler]

    def argument(
        self, name: str, value: object, stated: Type, is_hidden: bool, setup: list[str]
    ) -> str:
        if value is None:
            return f"user latest{self.handle(stated)}!"
        if isinstance(value, bytes) and stated == types.STRING:
            return 'user "' + "".join(f"\\x{byte:02x}" for byte in value) + '"'
        if isinstance(value, bytes):
            setup.append(f"var Buffer{{{len(value) + 1}}} {name}")
            setup += [f"{name}.set(user `{value.hex()}`)!"] if value else []
            return f"user {name}"
        if not is_hidden:
            return f"copy {str(value).lower()}"
        setup.append(f"var {lumi_type(stated)} {name}(copy {str(value).lower()})")
        for count, other in enumerate(extremes(stated), start=64):
            setup += [f"if sys.argv.length() = {count}", f"    {name} := {other}"]
        return f"copy {name}"

    def output(self, name: str, stated: Type, setup: list[str], printing: list[str]) -> str:
        if is_handle(stated):
            n = self.handle(stated)
            setup += [f"owner {self.guest}.Handle{n}? {name}", f"owner String? {name}-text"]
            printing.append(f"{self.guest}.show{n}(user {name}!)->(owner {name}-text)!")
            printing += [f"sys.println(user {name}-text!)!", f"latest{n} := {name}"]
        elif is_bytes(stated):
            setup.append(f"owner Array?{{Byte}} {name}")
            printing += [f"for byte in {name}!", '    sys.print(user f"{byte} ")!']
            printing.append('sys.println(user "")!')
        elif stated == types.STRING:
            setup.append(f"owner String? {name}")
            printing.append(f"sys.println(user {name}!)!")
        else:
            setup.append(f"var {lumi_type(stated)} {name}(copy {extremes(stated)[0]})")
            printing.append(f'sys.println(user f"{{{name}}}")!')
            return f"var {name}"
        return f"owner {name}"


def lumi_type(primitive: Type) -> str:
    if isinstance(primitive, types.Integer):
        return f"Int{{{':'.join(extremes(primitive))}}}"
    return "Bool" if primitive == types.BOOLEAN else "Real64"


def extremes(primitive: Type) -> list[str]:
    if isinstance(primitive, types.Integer):
        return [str(lumi_range(primitive)[end]) for end in (0, -1)]
    return ["false", "true"] if primitive == types.BOOLEAN else ["0.5"]


def indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]
