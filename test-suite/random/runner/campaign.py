"""Tests a run of seeds, and keeps what fails."""

import shlex
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from generator.programs import generate
from model.program import Translated

from . import batch
from .batch import BuildFailure, Compiler, Mismatch
from .shrink import shrink


@dataclass(frozen=True)
class Finding:
    seeds: range
    """One seed, unless its program fails only among the others."""
    compiler: Compiler
    mismatch: Mismatch


def test_seeds(seeds: range, compilers: Sequence[Compiler]) -> list[Finding]:
    programs = [generate(seed) for seed in seeds]
    with tempfile.TemporaryDirectory() as folder:
        findings = [f for c in compilers for f in search(seeds, programs, c, Path(folder))]
    first = {finding.seeds: finding for finding in reversed(findings)}
    return sorted(first.values(), key=lambda finding: finding.seeds.start)


def search(
    seeds: range, programs: list[Translated], compiler: Compiler, folder: Path
) -> Iterator[Finding]:
    try:
        verdicts = compiler.test(programs, folder)
    except BuildFailure as failure:
        middle = len(seeds) // 2
        halves = (slice(middle), slice(middle, None)) if middle else ()
        found = [
            f for half in halves for f in search(seeds[half], programs[half], compiler, folder)
        ]
        yield from found or [Finding(seeds, compiler, failure.mismatch)]
        return
    for n, mismatch in enumerate(verdicts):
        if mismatch:
            alone = compiler.test_alone(programs[n], folder)
            yield Finding(seeds[n : n + 1] if alone else seeds, compiler, alone or mismatch)


def save(finding: Finding, folder: Path, shrinking: bool) -> str:
    """Writes the failing program and its expected output to `folder`, and gives a report."""
    programs = [generate(seed) for seed in finding.seeds]
    compiler, mismatch = finding.compiler, finding.mismatch
    folder.mkdir(parents=True, exist_ok=True)

    def fails(candidate: Translated) -> bool:
        verdict = compiler.test_alone(candidate, folder)
        return verdict is not None and verdict.kind == finding.mismatch.kind

    if shrinking and len(programs) == 1:
        programs = [shrink(programs[0], fails)]
        mismatch = compiler.test_alone(programs[0], folder) or mismatch
    batch.write(programs, folder)
    expected = (f"{batch.SEPARATOR}{p.behavior.output}{p.behavior.ending}\n" for p in programs)
    (folder / "expected.txt").write_text("".join(expected))
    commands = [["cd", str(folder)], compiler.command, compiler.run_command(0)]
    title = f"seed {finding.seeds.start}" if len(programs) == 1 else f"seeds in {finding.seeds}"
    lines = [f"{title}, {compiler.configuration}: {mismatch.kind}", mismatch.detail]
    return "\n".join([*lines, " && ".join(map(shlex.join, commands))])
