"""Tests a run of seeds, and keeps what fails."""

import shlex
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from generator.programs import generate
from model.program import Translated

from . import batch
from .batch import Compiler, Mismatch
from .shrink import shrink


@dataclass(frozen=True)
class Finding:
    seeds: range
    """One seed, unless its program fails only among the others."""
    compiler: Compiler
    mismatch: Mismatch


def test_seeds(seeds: range, compilers: Sequence[Compiler], most: int) -> list[Finding]:
    """Up to `most` findings. A program that fails in several configurations counts once."""
    programs = [generate(seed) for seed in seeds]
    findings: dict[range, Finding] = {}
    for finding in (found for c in compilers for found in search(seeds, programs, c)):
        findings.setdefault(finding.seeds, finding)
        if len(findings) == most:
            break
    return list(findings.values())


def search(seeds: range, programs: list[Translated], compiler: Compiler) -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if failure := compiler.build(programs, folder):
            yield bisect(Finding(seeds, compiler, failure), programs, folder)
            return
        for n, mismatch in enumerate(compiler.run(programs, folder)):
            if mismatch:
                alone = compiler.test_alone(programs[n], folder / "alone")
                yield Finding(seeds[n : n + 1] if alone else seeds, compiler, alone or mismatch)


def bisect(finding: Finding, programs: list[Translated], folder: Path) -> Finding:
    """Narrows a failed build down to the first program that causes it."""
    middle = len(programs) // 2
    for half in (slice(middle), slice(middle, None)) if middle else ():
        if failure := finding.compiler.build(programs[half], folder):
            narrower = Finding(finding.seeds[half], finding.compiler, failure)
            return bisect(narrower, programs[half], folder)
    return finding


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
