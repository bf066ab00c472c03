"""Tests a run of seeds, and keeps what fails."""

import shlex
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from .behavior import Mismatch
from .compiler import BuildFailed, Compiler, start_at, write
from .mode import SEPARATOR, AnyProgram
from .shrink import shrink

Batch = Mapping[int, AnyProgram]
"""The programs of one executable, by their seeds."""


@dataclass(frozen=True)
class Finding:
    seeds: tuple[int, ...]
    """One seed, unless its program fails only among the others."""
    compiler: Compiler
    mismatch: Mismatch


def test_seeds(seeds: range, compilers: Sequence[Compiler], most: int) -> list[Finding]:
    """Up to `most` findings. A program that fails in several configurations counts once."""
    programs = {seed: compilers[0].mode.generate(seed) for seed in seeds}
    findings: list[Finding] = []
    with tempfile.TemporaryDirectory() as folder:
        for compiler in compilers:
            for batch in batches(programs, compiler):
                for finding in search(batch, compiler, Path(folder)):
                    findings.append(finding)
                    if len(findings) == most:
                        return findings
                    for seed in finding.seeds:
                        programs.pop(seed, None)
    return findings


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
        yield from bisect(batch, Finding(tuple(batch), compiler, failure.mismatch), folder)
        return
    for (seed, program), mismatch in zip(batch.items(), verdicts, strict=True):
        if mismatch:
            alone = mismatch if len(batch) == 1 else compiler.test_alone(program, folder)
            yield Finding((seed,) if alone else tuple(batch), compiler, alone or mismatch)


def bisect(batch: Batch, whole: Finding, folder: Path) -> Iterator[Finding]:
    """Narrows a failed build down to the programs that cause it."""
    middle, narrowed = len(batch) // 2, False
    for seeds in (whole.seeds[:middle], whole.seeds[middle:]) if middle else ():
        for finding in search({seed: batch[seed] for seed in seeds}, whole.compiler, folder):
            narrowed = True
            yield finding
    if not narrowed:
        yield whole


def save(finding: Finding, folder: Path, shrinking: bool) -> str:
    """Writes the failing program and its expected output to `folder`, and gives a report."""
    compiler, mismatch, mode = finding.compiler, finding.mismatch, finding.compiler.mode
    programs = [mode.generate(seed) for seed in finding.seeds]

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
    first, last = finding.seeds[0], finding.seeds[-1]
    title = f"seed {first}" if first == last else f"seeds {first} to {last}"
    lines = [f"{title}, {compiler.configuration}: {mismatch.kind}", mismatch.detail]
    return "\n".join([*lines, " && ".join(map(shlex.join, commands))])


def expectation(program: AnyProgram) -> str:
    if program.behavior is None:
        return ""
    return f"{SEPARATOR * (not program.alone)}{program.behavior.output}{program.behavior.ending}\n"
