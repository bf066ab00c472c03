"""The interface between the runner and a mode, which is one kind of random programs.

A mode is a package beside `runner/` that has a subclass of `Mode` and a line in `tester.MODES`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from .behavior import Behavior, Uncaught, read_traceback

Tree = TypeVar("Tree")

SEPARATOR = "== next program\n"
"""What a batch prints before each of its programs."""

# The calls go through a table, or else LLVM would inline every program into one huge function.
BATCH_MAIN = """\
main!
{setup}    var Array{{{count}:Func{{:()}}}} programs
{entries}
    for i in sys.argv[{argument}]!.parse-uint()!:{count}
        sys.print(user "{separator}")!
        sys.stdout.flush()!
        programs[i]!()!
"""


class Invalid(Exception):
    """The tree breaks a rule of its language, or runs for too long."""


def require(condition: object, rule: str) -> None:
    if not condition:
        raise Invalid(rule)


@dataclass(frozen=True)
class Program(Generic[Tree]):
    tree: Tree
    source: str
    """Its text. The shrinker tries no text twice."""
    behavior: Behavior | None
    """What it must do, or `None` for whatever it does on the interpreter without a fault."""
    alone: bool = False
    """Whether it needs an executable of its own."""


@dataclass(frozen=True)
class Layout:
    """The files of one executable."""

    files: Mapping[str, str]
    """The text for each name."""
    inputs: Sequence[str] = ("main.src",)
    """For langc's command line: the main file, and any other files or options."""
    arguments: Sequence[str] = ()
    """For the program's command line."""
    stdin: str = ""
    light_arguments: Sequence[str] | None = None
    """In their place under the interpreter, if they ask for more work than that can do."""


class Mode(ABC, Generic[Tree]):
    configurations: Sequence[str] = ("O0", "O3", "cross", "interpret")
    """Those of `compiler.CONFIGURATIONS` that are tested by default."""
    batch = 50
    """How many seeds are tested together by default."""
    is_valid = True
    """Whether langc must accept every program."""

    @abstractmethod
    def generate(self, seed: int) -> Program[Tree]:
        """The same program for the same seed."""

    def screen(
        self, programs: Mapping[int, Program[Tree]], langc: Path, folder: Path
    ) -> dict[int, Program[Tree]]:
        """The programs to test, by seed. A mode that leaves the rules to langc asks it here."""
        return dict(programs)

    @abstractmethod
    def variants(self, tree: Tree, /) -> Iterator[Tree]:
        """Trees that are a step simpler and may be invalid. `shrink.Simplifier` makes such."""

    @abstractmethod
    def translate(self, tree: Tree, /) -> Program[Tree]:
        """The program of one of the variants. Raises `Invalid` if there is none."""

    @abstractmethod
    def lay_out(self, programs: Sequence[Program[Tree]]) -> Layout:
        """The files for one program that is `alone`, or for a batch of one or more that are not.

        A batch gets one more argument, the number of the program to start at, so that it can go on
        after an uncaught error. It prints `SEPARATOR` before each. `batch_main` does both.
        """

    def uncaught(self, errors: str) -> Uncaught:
        """The error of a run that ended with status 1 and wrote `errors` to stderr."""
        return read_traceback(errors)


AnyMode = Mode[Any]
AnyProgram = Program[Any]


def batch_main(entries: Sequence[str], setup: Sequence[str] = (), arguments: int = 0) -> str:
    """A Lumi `main` that runs the statements `setup`, and then calls the functions `entries`.

    These have no parameters and may raise. `arguments` is how many the layout has.
    """
    return BATCH_MAIN.format(
        setup="".join(f"    {statement}\n" for statement in setup),
        count=len(entries),
        entries="\n".join(f"    programs[{n}] := {entry}" for n, entry in enumerate(entries)),
        argument=arguments + 1,
        separator=SEPARATOR.replace("\n", "\\n"),
    )
