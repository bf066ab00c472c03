"""Programs that grow in one direction, each with the output that it must give."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

PRIME = 1_000_003
# The count of arguments is 1, which the compiler cannot know.
START = "main!\n    var Uint32 x(copy sys.argv.length())\n"
PRINT = '    sys.println(user f"{x}")!\n'


@dataclass(frozen=True)
class Program:
    source: str
    output: str
    suffix: str = ".src"


def lines(items: Iterable[object]) -> str:
    return "".join(f"{item}\n" for item in items)


def entry(index: int) -> int:
    return index * 7919 % PRIME


def called_functions(count: int) -> Program:
    functions = lines(
        f"func ! f{i}(copy Uint32 a)->(var Uint32 r)\n"
        f"    r := a xor {i}\n"
        f"    if a mod 3 = {i % 3}\n"
        f"        r +=! {i % 50 + 1}"
        for i in range(count)
    )
    x = 1
    for i in range(count):
        x = (x ^ i) + (i % 50 + 1 if x % 3 == i % 3 else 0)
    calls = lines(f"    x := f{i}(copy x)!" for i in range(count))
    return Program(functions + START + calls + PRINT, f"{x}\n")


def chained_functions(count: int) -> Program:
    functions = lines(
        f"func ! f{i}(copy Uint32 a)->(var Uint32 r)\n"
        f"    r := {f'f{i - 1}(copy a)!' if i else 'a'} xor {i % 64}\n"
        f"    r +=! {i % 7 + 1}"
        for i in range(count)
    )
    x = 1
    for i in range(count):
        x = (x ^ i % 64) + i % 7 + 1
    return Program(f"{functions}{START}    x := f{count - 1}(copy x)!\n{PRINT}", f"{x}\n")


def long_function(count: int) -> Program:
    """Checked arithmetic, branches and prints, and then a loop."""
    body, printed, x = [], [], 1
    for i in range(count // 5):
        body += [f"x +=! {i % 97 + 1}", f"x := x xor {i}", f"if x mod 7 = {i % 7}"]
        body += [f'    sys.println(user "line {i}")!', f"x := (x * 31) mod {PRIME}"]
        x = (x + i % 97 + 1) ^ i
        printed += [f"line {i}"] if x % 7 == i % 7 else []
        x = x * 31 % PRIME
    body += ["for i in x", "    x +=! i mod 3"]
    x += sum(i % 3 for i in range(x))
    return Program(START + lines(f"    {line}" for line in body) + PRINT, lines([*printed, x]))


def assigned_table(count: int) -> Program:
    entries = lines(f"    table[{i}] := {entry(i)}" for i in range(count))
    total = "    for item in table\n        x wraparound+= item\n"
    source = f"var Array{{{count}:Uint32}} table\n{START}{entries}{total}{PRINT}"
    return Program(source, f"{(1 + sum(map(entry, range(count)))) % 2**32}\n")


def switched_table(count: int) -> Program:
    cases = lines(f"    case {i}\n        r := {entry(i)}" for i in range(count))
    function = f"func look-up(copy Uint32 key)->(var Uint32 r)\n    switch key\n{cases}"
    total = f"    for key in {count + 1}\n        x wraparound+= look-up(copy key)\n"
    return Program(function + START + total + PRINT, assigned_table(count).output)


def zeroed_global(size: int) -> Program:
    """A third each for structs, a string, and numbers of which one is set."""
    third = size // 3
    source = (
        "struct Item\n    var Uint64 number\n    owner String? name\n"
        f"var Array{{{third // 24}:Item}} items\n"
        f'var String{{{third}}} text(user "abc")!\n'
        f"var Array{{{third}:Byte}} bytes\n"
        f"{START}    bytes[{third - 1}] := 7\n    items[x]!.number := 5\n"
        f"    x := clamp items[1].number clamp+ text.length() clamp+ bytes[{third} - x]!\n{PRINT}"
    )
    return Program(source, "15\n")


def live_values(count: int) -> Program:
    """In Versailles, whose values are counted objects."""
    made = lines(f"let text{i} = toString({entry(i)});" for i in range(count))
    used = lines(f"yield text{i};" for i in range(count))
    return Program(made + used, lines(map(entry, range(count))), ".vers")


@dataclass(frozen=True)
class Shape:
    name: str
    size: int
    generate: Callable[[int], Program]

    def write(self, folder: Path, size: int) -> Path:
        """Writes the program, and beside it the output that it must give."""
        program = self.generate(size)
        source = folder / f"{self.generate.__name__}_{size}{program.suffix}"
        source.write_text(program.source)
        expected_of(source).write_text(program.output)
        return source


def expected_of(source: Path) -> Path:
    return source.with_name(f"{source.name}.expected")


ZEROED = Shape("bytes of zeroed globals", 2**30, zeroed_global)
SHAPES = [
    Shape("functions, called from `main`", 10_000, called_functions),
    Shape("functions, in a chain", 10_000, chained_functions),
    Shape("lines in one function", 50_000, long_function),
    Shape("entries, as assignments", 100_000, assigned_table),
    Shape("entries, as a `switch`", 100_000, switched_table),
    Shape("live values, in Versailles", 5_000, live_values),
    ZEROED,
]
