"""Runs commands in turns and keeps the best figures of each, as noise only ever adds."""

import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


class Failure(Exception):
    """A build or a run went wrong, so there is no figure to report."""


@dataclass(frozen=True)
class Sample:
    seconds: float
    """CPU time, user and system, child processes included."""
    megabytes: float
    """Peak resident memory."""
    output: bytes


def execute(command: Command) -> subprocess.CompletedProcess[bytes]:
    result = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if result.returncode != 0:
        line = shlex.join(map(str, command))
        errors = (result.stdout[-2000:] + result.stderr).decode(errors="replace")
        raise Failure(f"`{line}` ended with status {result.returncode}\n{errors}")
    return result


@dataclass(frozen=True)
class Stopwatch:
    launcher: Path
    """The executable built from `measure.c`."""
    rounds: int

    def once(self, command: Command) -> Sample:
        report = self.launcher.with_suffix(".txt")
        output = execute([self.launcher, report, *command]).stdout
        seconds, kilobytes = report.read_text().split()
        return Sample(float(seconds), int(kilobytes) / 1024, output)

    def compare(self, commands: Mapping[str, Command]) -> dict[str, Sample]:
        rounds = [
            {name: self.once(command) for name, command in commands.items()}
            for _ in range(self.rounds)
        ]
        return {name: best([samples[name] for samples in rounds]) for name in commands}


def best(samples: list[Sample]) -> Sample:
    if any(sample.output != samples[0].output for sample in samples):
        raise Failure("two runs of one command printed different results")
    return Sample(
        min(sample.seconds for sample in samples),
        min(sample.megabytes for sample in samples),
        samples[0].output,
    )
