"""A mode whose programs run alone or are called from Lumi, one to an executable."""

import re
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Protocol, TypeVar

from runner.behavior import Behavior, Uncaught
from runner.mode import Invalid, Layout, Mode, Program

from .calls import Caller, Sorts
from .dice import Dice
from .host import MODULE, Export, Host, LumiCall
from .outcome import ARGUMENTS, INPUT, Raised, World

FILE_HEADER = re.compile(r"^-- (\S+) --\n", re.MULTILINE)
TRACEBACK = re.compile(r"Error:? ?(.*?)\n(?:  Error raised in \S+:(\d+).*)?\Z", re.DOTALL)


class Module(Protocol):
    """A model's view of a tree. Making one raises `Invalid` if the tree breaks a rule."""

    world: World

    def files(self, root: str) -> Mapping[str, str]:
        """The text of each file, where the main one has the name `root`."""

    def run_main(self) -> None: ...

    def exports(self) -> Mapping[str, Export]: ...


class Tree(Protocol):
    @property
    def calls(self) -> tuple[LumiCall, ...] | None:
        """What Lumi does with the module, or None for a whole program."""


T = TypeVar("T", bound=Tree)
Item = TypeVar("Item")


class Guest(Mode[T]):
    configurations = ("O0", "O1", "O2", "O3", "Os", "cross", "interpret")
    batch = 1
    extension: str

    @abstractmethod
    def module(self, tree: T) -> Module: ...

    @abstractmethod
    def draft(self, dice: Dice) -> T:
        """A tree that is likely to be valid."""

    def generate(self, seed: int) -> Program[T]:
        dice = Dice(seed)
        while True:
            try:
                return self.translate(self.draft(dice))
            except Invalid:
                continue

    def translate(self, tree: T, /) -> Program[T]:
        module, error = self.module(tree), None
        host = None if tree.calls is None else Host(tree.calls, module.exports())
        files = dict(module.files(f"{MODULE if host else 'main'}.{self.extension}"))
        try:
            if host:
                files = {"main.src": host.source(), **files}
                host.run(module.world)
            else:
                module.run_main()
        except Raised as raised:
            error = Uncaught(raised.message, raised.line)
        source = "".join(f"-- {name} --\n{text}" for name, text in files.items())
        return Program(tree, source, Behavior("".join(module.world.output), error), alone=True)

    def grown(
        self, items: Sequence[Item], build: Callable[[tuple[Item, ...]], T], may_fail: bool = True
    ) -> T:
        """The tree with the items that keep it valid. Only the last may end it by an error."""
        kept: tuple[Item, ...] = ()
        fatal: tuple[Item, ...] = ()
        pending = [tuple(items)]
        while pending:
            run = pending.pop()
            try:
                behavior = self.translate(build(kept + run)).behavior
            except Invalid:
                behavior = None
            if behavior and not behavior.error:
                kept += run
            elif len(run) > 1:
                pending += [run[len(run) // 2 :], run[: len(run) // 2]]
            elif behavior and may_fail:
                fatal = run
        return build(kept + fatal)

    def with_calls(self, tree: T, sorts: Mapping[str, Sorts], dice: Dice, count: int) -> T:
        """The module, and about `count` calls of the exports that `sorts` names."""
        calls = Caller(dice, self.module(tree).exports(), sorts).random_calls(count)
        first = tree.calls or ()
        return self.grown(calls, lambda kept: replace(tree, calls=first + kept))  # type: ignore[type-var]

    def lay_out(self, programs: Sequence[Program[T]]) -> Layout:
        _, *parts = FILE_HEADER.split(programs[0].source)
        files = dict(zip(parts[::2], parts[1::2], strict=True))
        return Layout(files, parts[:1], ARGUMENTS, "\n".join(INPUT))

    def uncaught(self, errors: str) -> Uncaught:
        """A message may be empty, or have several lines."""
        found = TRACEBACK.match(errors)
        return (
            Uncaught(found[1], int(found[2]) if found[2] else None)
            if found
            else Uncaught(errors, None)
        )
