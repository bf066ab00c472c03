"""Tests a run of seeds, and keeps what fails."""

import shlex
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .behavior import Mismatch
from .compiler import REJECTED, BuildFailed, Compiler, start_at, write
from .mode import SEPARATOR, AnyProgram
from .shrink import shrink

Batch = Mapping[int, AnyProgram]
"""The programs of one executable, by their seeds."""


@dataclass(frozen=True)
class Finding:
    programs: Batch
    """One, unless it fails only among the others."""
    compiler: Compiler
    mismatch: Mismatch


def test_seeds(seeds: range, compilers: Sequence[Compiler], most: int) -> tuple[int, list[Finding]]:
    """How many programs were fit to be tested, and up to `most` findings.

    A program that fails in several configurations counts once.
    """
    mode, langc = compilers[0].mode, compilers[0].langc
    findings: list[Finding] = []
    with tempfile.TemporaryDirectory() as folder:
        programs = mode.screen({seed: mode.generate(seed) for seed in seeds}, langc, Path(folder))
        fit = len(programs)
        for compiler in compilers:
            for batch in batches(programs, compiler):
                for finding in search(batch, compiler, Path(folder)):
                    if finding.mismatch.kind == REJECTED and not mode.is_valid:
                        fit -= len(finding.programs)
                    else:
                        findings.append(finding)
                    if len(findings) == most:
                        return fit, findings
                    for seed in finding.programs:
                        programs.pop(seed, None)
    return fit, findings


def batches(programs: Batch, compiler: Compiler) -> list[Batch]:
    shared: list[dict[int, AnyProgram]] = [{}]
    for seed, program in programs.items():
        if not program.alone:
            shared[-1][seed] = program
            # To go on after an uncaught error, the interpreter would compile them all again.
            if compiler.interprets and program.behavior and program.behavior.error:
                shared.append({})
    single = [{seed: program} for seed, program in programs.items() if program.alone]
    return [batch for batch in (*shared, *single) if batch]


def search(batch: Batch, compiler: Compiler, folder: Path) -> Iterator[Finding]:
    try:
        verdicts = list(compiler.test(list(batch.values()), folder))
    except BuildFailed as failure:
        yield from bisect(Finding(batch, compiler, failure.mismatch), folder)
        return
    for (seed, program), mismatch in zip(batch.items(), verdicts, strict=True):
        if mismatch:
            alone = mismatch if len(batch) == 1 else compiler.test_alone(program, folder)
            yield Finding({seed: program} if alone else batch, compiler, alone or mismatch)


def bisect(whole: Finding, folder: Path) -> Iterator[Finding]:
    """Narrows a failed build down to the programs that cause it."""
    items = list(whole.programs.items())
    middle, narrowed = len(items) // 2, False
    for half in (items[:middle], items[middle:]) if middle else ():
        for finding in search(dict(half), whole.compiler, folder):
            narrowed = True
            yield finding
    if not narrowed:
        yield whole


def save(finding: Finding, folder: Path, shrinking: bool) -> str:
    """Writes the failing program and its expected output to `folder`, and gives a report."""
    compiler, mismatch, mode = finding.compiler, finding.mismatch, finding.compiler.mode
    programs = list(finding.programs.values())

    if shrinking and len(programs) == 1:
        with tempfile.TemporaryDirectory() as scratch:

            def fails(candidate: AnyProgram) -> bool:
                verdict = compiler.test_alone(candidate, Path(scratch))
                return verdict is not None and verdict.kind == finding.mismatch.kind

            programs = [shrink(mode, programs[0], fails)]
            mismatch = compiler.test_alone(programs[0], Path(scratch)) or mismatch
    layout = mode.lay_out(programs)
    write(layout, folder)
    if expected := "".join(map(expectation, programs)):
        (folder / "expected.txt").write_text(expected, encoding="utf-8")
    *builds, run = compiler.commands(layout)
    commands = [["cd", str(folder)], *builds, [*run, *start_at(0, programs)]]
    first, last = min(finding.programs), max(finding.programs)
    title = f"seed {first}" if first == last else f"seeds {first} to {last}"
    lines = [f"{title}, {compiler.configuration}: {mismatch.kind}", mismatch.detail]
    if layout.stdin:
        (folder / "stdin.txt").write_text(layout.stdin, encoding="utf-8")
    redirection = " < stdin.txt" if layout.stdin else ""
    return "\n".join([*lines, " && ".join(map(shlex.join, commands)) + redirection])


def expectation(program: AnyProgram) -> str:
    if program.behavior is None:
        return ""
    return f"{SEPARATOR * (not program.alone)}{program.behavior.output}{program.behavior.ending}\n"
