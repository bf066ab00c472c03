"""A Lumi program that calls the module `guest`, and prints all that comes back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from runner.mode import require
from runner.reals import real_text

from .outcome import ARGUMENTS, Raised, World

MODULE = "guest"
LARGEST = 2**63 - 1


class Boundary(Enum):
    """What can cross, as Lumi declares a variable for it."""

    INTEGER = "var Sint64"
    BOOL = "var Bool"
    REAL = "var Real64"
    CHARACTER = "var Uint32"
    TEXT = "owner String?"
    BYTES = "owner Array?{Byte}"
    HANDLE = f"owner {MODULE}.Value?"


class Timing(Enum):
    INITIALIZER = "the whole initializer of a global, so an error ends the program"
    EARLY = "in a function that an initializer calls"
    CAUGHT = "in `main`"
    UNCAUGHT = "in `main`, where an error ends the program"


@dataclass(frozen=True)
class Argument:
    boundary: Boundary
    value: int | float | str | bytes
    """For a handle, the name of the global that holds it."""
    hidden: bool = False


@dataclass(frozen=True)
class LumiCall:
    name: str
    """A handle that the call gives as its result N stays in the global `NAME-N`."""
    function: str
    arguments: tuple[Argument, ...]
    timing: Timing


@dataclass(frozen=True)
class Export:
    parameters: tuple[Boundary, ...]
    results: tuple[Boundary, ...]
    run: Callable[[list[Any]], Sequence[Any]]


PREAMBLE = f"""\
var Uint8 zero(copy clamp sys.argv.length() - {len(ARGUMENTS) + 1})

func report(user String message)
    try
        sys.println(user f"error: {{message}}")
"""


class Host:
    def __init__(self, calls: Sequence[LumiCall], exports: Mapping[str, Export]) -> None:
        self.calls = sorted(calls, key=lambda call: call.timing not in EARLY)
        self.exports = exports
        self.handles: dict[str, Any] = {}
        for call in calls:
            require(call.function in exports, "Lumi must see the function")
            export = exports[call.function]
            given = tuple(argument.boundary for argument in call.arguments)
            require(given == export.parameters, "the arguments must fit")
            require(call.timing != Timing.INITIALIZER or is_primitive(export), "needs one result")
            self.handles |= dict.fromkeys(handles_of(call, export))

    def source(self) -> str:
        lines = [f"{Boundary.HANDLE.value} {name}" for name in self.handles]
        lines += [PREAMBLE] if any(map(needs_preamble, self.calls)) else []
        main = []
        for call in self.calls:
            export, name = self.exports[call.function], call.name
            if call.timing == Timing.INITIALIZER:
                lines += [f"{export.results[0].value} {name}(copy {self.invocation(call)}!)"]
                main += [f'sys.println(user f"{{{name}}}")!']
                continue
            lines += [f"func ! {name}()", *indented(self.body(call, export)), ""]
            attempt = ["try", f"    {name}()", "catch message", "    report(user message)"]
            if call.timing == Timing.EARLY:
                lines += [f"func try-{name}()->(var Bool done)", *indented(attempt), ""]
                lines += [f"var Bool {name}-done(copy try-{name}())", ""]
            else:
                main += attempt if call.timing == Timing.CAUGHT else [f"{name}()!"]
        # A global is never destroyed, which would hide a wrong count.
        main += [f"{name} := _" for name in self.handles]
        return "\n".join([*lines, "main!", *indented([*main, 'sys.print(user "end\\n")!']), ""])

    def invocation(self, call: LumiCall) -> str:
        return f"{MODULE}.{call.function}({', '.join(map(self.written, call.arguments))})"

    def written(self, argument: Argument) -> str:
        match argument.value:
            case str(name) if argument.boundary == Boundary.HANDLE:
                require(name in self.handles, "the handle must be declared")
                return f"user {name}!"
            case str(text):
                return 'user "' + "".join(map(escaped, text.encode())) + '"'
            case bytes(data):
                return f"user `{data.hex()}`"
            case bool(truth) if argument.hidden:
                return f"copy zero {'=' if truth else '>'} 0"
            case bool(truth):
                return f"copy {str(truth).lower()}"
            case int(number) if argument.hidden:
                return f"copy {number} {'-' if number > 255 else '+'} zero"
            case float(number):
                return f"copy {number:.17e}" + " - zero" * argument.hidden
        return f"copy {argument.value}"

    def body(self, call: LumiCall, export: Export) -> list[str]:
        declarations, targets, prints = [], [], []
        for index, boundary in enumerate(export.results):
            name = f"{call.name}-{index}"
            targets += [f"{boundary.value.split()[0]} {name}"]
            if boundary != Boundary.HANDLE:
                declarations += [f"{boundary.value} {name}"]
                prints += printing(name, boundary)
        outputs = f"->({', '.join(targets)})" if targets else ""
        return [*declarations, f"{self.invocation(call)}{outputs}!", *prints]

    def run(self, world: World) -> None:
        postponed = {}
        for call in self.calls:
            if call.timing in EARLY:
                lines = self.attempt(call, world)
                if call.timing == Timing.INITIALIZER:
                    postponed[call.name] = lines
                else:
                    world.output += lines
        for call in self.calls:
            lines = (
                postponed.get(call.name, []) if call.timing in EARLY else self.attempt(call, world)
            )
            world.output += lines
        world.output.append("end\n")

    def attempt(self, call: LumiCall, world: World) -> list[str]:
        """The lines that Lumi prints for the call."""
        export = self.exports[call.function]
        try:
            results = export.run([self.value(argument) for argument in call.arguments])
            for boundary, result in zip(export.results, results, strict=True):
                if boundary == Boundary.INTEGER and result < -LARGEST:
                    raise Raised("integer overflow")
        except Raised as raised:
            if call.timing in (Timing.INITIALIZER, Timing.UNCAUGHT):
                raise
            world.depth = 0
            return [f"error: {raised.message}\n"]
        lines = []
        for index, (boundary, result) in enumerate(zip(export.results, results, strict=True)):
            if boundary == Boundary.HANDLE:
                self.handles[f"{call.name}-{index}"] = result
            else:
                lines.append(f"{shown(result)}\n")
        return lines

    def value(self, argument: Argument) -> Any:
        if argument.boundary != Boundary.HANDLE:
            return argument.value
        if (held := self.handles[str(argument.value)]) is None:
            raise Raised("empty object used")
        return held


EARLY = (Timing.INITIALIZER, Timing.EARLY)


def needs_preamble(call: LumiCall) -> bool:
    is_caught = call.timing in (Timing.EARLY, Timing.CAUGHT)
    return is_caught or any(argument.hidden for argument in call.arguments)


def is_primitive(export: Export) -> bool:
    return len(export.results) == 1 and export.results[0].value.startswith("var")


def handles_of(call: LumiCall, export: Export) -> list[str]:
    return [f"{call.name}-{n}" for n, it in enumerate(export.results) if it == Boundary.HANDLE]


def indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def escaped(byte: int) -> str:
    return chr(byte) if 32 <= byte < 127 and byte not in b'"\\' else f"\\{byte:03o}"


def printing(name: str, boundary: Boundary) -> list[str]:
    if boundary == Boundary.BYTES:
        loop = [f"for byte in {name}", '    sys.print(user f"{byte:02x}")!']
        return [f"if {name}?", *indented(loop), 'sys.println(user "")!']
    text = f"{name}!" if boundary == Boundary.TEXT else f'f"{{{name}}}"'
    return [f"sys.println(user {text})!"]


def shown(result: object) -> str:
    match result:
        case bool():
            return str(result).lower()
        case float():
            return real_text(result)
        case bytes():
            return result.hex()
    return str(result)
