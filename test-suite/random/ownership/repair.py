"""Drops the lines that langc's diagnostics point at, until it accepts the program."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from runner.compiler import BUILD_SECONDS, execute, write
from runner.dice import Dice
from runner.mode import Layout

from .lines import Block, Line, is_initialized, names, without, written
from .probes import SUPPORT

ROUNDS = 12
PATIENT_ROUNDS = 2
"""langc reports one bad use of a variable at a time. After these, its later uses go too."""
PROBE = re.compile(r"\.(look|note)")
FILE = re.compile(r"program-(\d+)\.src")


class Refusal(NamedTuple):
    message: str
    lines: list[int]
    """That of the fault, and then those of its causes."""


def repair(programs: Mapping[int, Block], langc: Path, folder: Path) -> dict[int, Block]:
    """Those that langc now accepts, and those on which it crashes."""
    pending, settled = dict(programs), dict[int, Block]()
    for round in range(ROUNDS):
        listings = {seed: list(written(program)) for seed, program in pending.items()}
        files = {f"program-{n}.src": "".join(f"{t}\n" for t, _ in l) for n, l in listings.items()}
        write(Layout({**files, "watch.src": SUPPORT}), folder)
        refusals = check(list(pending), langc, folder)
        settled |= {seed: program for seed, program in pending.items() if seed not in refusals}
        repaired = {}
        for seed, found in refusals.items():
            listing = [line for _, line in listings[seed]]
            dice, is_patient = Dice(seed * ROUNDS + round), round < PATIENT_ROUNDS
            dropped = {line for r in found for line in blamed(r, listing, is_patient, dice)}
            if dropped:
                repaired[seed] = without(pending[seed], dropped)
        if not (pending := repaired):
            break
    return dict(sorted(settled.items()))


def check(seeds: list[int], langc: Path, folder: Path) -> dict[int, list[Refusal]]:
    """A program that crashes langc has no refusals, so that it goes on to fail its test."""
    options = ["--check", "--error-format", "json", "--error-limit", "0"]
    files = [f"program-{seed}.src" for seed in seeds]
    status, _, errors = execute([str(langc), *options, *files], folder, BUILD_SECONDS)
    if status not in (0, 1):
        halves = (seeds[: len(seeds) // 2], seeds[len(seeds) // 2 :]) if len(seeds) > 1 else ()
        return {s: found for half in halves for s, found in check(half, langc, folder).items()}
    refusals: dict[int, list[Refusal]] = {}
    for text in errors.splitlines():
        if '"severity":"error"' in text:
            error = json.loads(text)
            file = FILE.search(error["file"] or "")
            if file is None:
                raise RuntimeError(error["rendered"])
            lines = [label["line"] for label in error["labels"] if label["file"] == error["file"]]
            refusals.setdefault(int(file[1]), []).append(Refusal(error["message"], lines))
    return refusals


def blamed(refusal: Refusal, listing: list[Line], is_patient: bool, dice: Dice) -> Iterator[Line]:
    """The line of the fault, or that of its cause, which lets the use meet other events."""
    fault, *others = (listing[min(number, len(listing)) - 1] for number in refusal.lines)
    causes = [line for line in others if is_statement(line) and not line.declares]
    if is_statement(fault):
        odds = 1 if is_initialized(fault) else 0.1 if PROBE.search(fault.text) else 0.6
        if causes and dice.chance(odds):
            yield causes[-1]
            return
        yield fault
        if not is_patient:
            yield from later_uses(refusal, listing)
    elif causes:
        yield causes[-1]
    elif (function := enclosing_function(refusal, listing)) and function.text.startswith("func"):
        yield function


def is_function(line: Line) -> bool:
    return line.text.startswith(("func ", "new!", "cleanup("))


def is_statement(line: Line) -> bool:
    is_item = line.text.startswith(("struct ", "class ", "dynamic ", "support "))
    return not (line.essential or is_item or is_function(line) or line.declares[:1] in ("a", "n"))


def enclosing_function(refusal: Refusal, listing: list[Line]) -> Line | None:
    return next(filter(is_function, reversed(listing[: refusal.lines[0]])), None)


def later_uses(refusal: Refusal, listing: list[Line]) -> Iterator[Line]:
    culprits = {name for name in names(refusal.message) if name[0] in "vp"}
    if len(culprits) == 1:
        for line in listing[refusal.lines[0] :]:
            if is_function(line):
                return
            if culprits <= names(line.text) and is_statement(line):
                yield line
