"""Writes seeded random januses, each with the strongest arrow that the compiler accepts for it.

Usage: random_januses.py LANGC SEED COUNT. The module goes to stdout, for `langc --test` to try.
"""

import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# No arrow comes after one that it can be weakened to.
ARROWS = ["<->", ">->", "<-<", ">-<", "<>->", "<-<>", "<>-<>"]

HELPERS = """\
def zigzag: Integer <-> Integer = { case (n: Natural) <-> n * 2; case n <-> -n * 2 - 1; };
def widen: Integer >-> Integer = { case 0 >-> 0; case 0 >-> 1; case n >-> n * 2; };
def narrow(n: Integer) <-< (half: Integer) { let muladd(2)(half, bit) = n; forget bit default 0; };
"""


class Writer:
    """Statements over the linear variables `a`, `b` and `xs`."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.names = 0

    def fresh(self) -> str:
        self.names += 1
        return f"t{self.names}"

    def reading(self, variable: str) -> str:
        k = self.random.randint(1, 9)
        return self.random.choice(
            [str(k), variable, f"({variable} mod {k})", f"({variable} << 61)", "(length(xs) + 1)"]
        )

    def body(self, depth: int) -> str:
        return " ".join(self.statement(depth) for _ in range(self.random.randint(1, 3)))

    def statement(self, depth: int) -> str:
        x, y = self.random.sample(["a", "b"], 2)
        k, t = self.random.randint(2, 5), self.fresh()
        call = self.random.choice(["zigzag", "~zigzag", "widen", "~widen", "narrow", "~narrow"])
        simple = [
            f"let {x} = {x} {self.random.choice(['+', '-', 'xor'])} {self.reading(y)};",
            f"let {x} = {k} - {x};",
            f"let {x} = {x} * {k};",
            f"let ({x}, {y}) = ({y}, {x} + {y});",
            f"let {x} = {call}({x});",
            f"let {call}({x}) = {x};",
            f"let muladd({k})({x}, {t}) = {x}; let {y} = muladd({k})({y}, {t});",
            f"let muladd({k})({x}, {t}) = {x}; let xs = [{t}, *xs];",
            f"let [*xs, {t}] = xs; let {x} = muladd(256)({x}, {t});",
            f"let xs = reverse(xs) ++ [{k}];",
            f"remember {t} = {y} * {y}; let {x} = {x} + {t}; forget {t} = {y} * {y};",
            f"remember {t} default 1; let xs = [*xs, {t}];",
            f"let {x} = {x}.{{ case n * {k} <-> n * 2; case n <-> n * 2 + 1; }};",
        ]
        if depth == 0 or self.random.random() < 0.7:
            return self.random.choice(simple)
        first, second = self.body(depth - 1), self.body(depth - 1)
        later = f"loop {{ {second} let {t} = {t} + 1; }}; let 1 = {t};"
        return self.random.choice(
            [
                f"if {x} mod {k} == 0 {{ {first} }} else {{ {second} }};",
                f"if {x} < {y} {{ {first} }} asserting {y} > {k} else {{ {second} }};",
                f"for {t} from [0 .. 2] {{ {first} let {x} = {x} + {t}; }};",
                f"let {t} = 0; from {t} == 0 do {{ {first} }} until {t} == 1 {later}",
            ]
        )


def module(bodies: list[str], arrows: list[int]) -> str:
    group = "(a: Integer, b: Integer, xs: Bytes)"
    pairs = enumerate(zip(bodies, arrows, strict=True))
    return HELPERS + "".join(
        f"def random{index}{group} {ARROWS[arrow]} {group} {{ {body} }};\n"
        for index, (body, arrow) in pairs
    )


def refused(langc: str, text: str) -> set[int]:
    """The januses whose arrows claim too much. Any other error is a failure of the test."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "random.vers"
        path.write_text(text)
        command = [langc, "--check", "--error-limit", "0", str(path)]
        stderr = subprocess.run(command, capture_output=True, text=True, check=False).stderr
    errors = re.findall(r"^error: (.*)\n.*\.vers:(\d+):", stderr, re.MULTILINE)
    if not all("claims law" in title for title, _ in errors):
        sys.exit(stderr)
    return {int(line) - 1 - HELPERS.count("\n") for _, line in errors}


def main() -> None:
    langc, seed, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    bodies = [Writer(seed + index).body(2) for index in range(count)]
    arrows = [0] * count
    while too_strong := refused(langc, module(bodies, arrows)):
        for index in too_strong:
            arrows[index] += 1
    print(module(bodies, arrows), end="")


if __name__ == "__main__":
    main()
