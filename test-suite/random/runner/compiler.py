"""Builds and runs programs, many in one executable, which spares the fixed costs of a build."""

import platform
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .behavior import Behavior, Mismatch, compare
from .mode import SEPARATOR, AnyMode, AnyProgram, Layout

FOREIGN = "x86_64" if platform.machine() == "aarch64" else "aarch64"
CONFIGURATIONS = {
    **{level: [f"-{level}"] for level in ("O0", "O1", "O2", "O3", "Os")},
    "cross": ["-O3", "--target", f"{FOREIGN}-linux-gnu"],
    "interpret": ["-O3", "--interpret"],
    "interpret-O0": ["-O0", "--interpret"],
}
QEMU = [f"qemu-{FOREIGN}", "-L", f"/usr/{FOREIGN}-linux-gnu"]
REJECTED = "rejected"
BUILD_SECONDS = 120
RUN_SECONDS = 3
COMPILE_ERROR = re.compile(r"^error:", re.MULTILINE)
RUNTIME_ERROR = re.compile(r"^Error:", re.MULTILINE)


class BuildFailed(Exception):
    """langc refused the programs, crashed, or found a fault while it interpreted them."""

    def __init__(self, status: int, errors: str) -> None:
        kind = REJECTED if status == 1 else f"compiler ended with status {status}"
        problems = [part for part in errors.split("\n\n") if not part.startswith("warning")]
        self.mismatch = Mismatch(kind, "\n\n".join(problems)[:3000])


def write(layout: Layout, folder: Path) -> None:
    """Empties the folder first, since langc takes some files just for lying there."""
    shutil.rmtree(folder, ignore_errors=True)
    for name, text in layout.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


def execute(
    command: Sequence[str], folder: Path, seconds: int, stdin: str = ""
) -> tuple[int, str, str]:
    """The status and the two outputs. The limit is on CPU time, so a busy machine fails nothing."""
    # A `preexec_fn` could set the limit too, but makes Python copy its whole process.
    limited = ["sh", "-c", f'ulimit -t {seconds}; exec "$@"', "sh", *command]
    done = subprocess.run(
        limited, cwd=folder, input=stdin.encode(), capture_output=True, check=False
    )
    output, errors = (text.decode(errors="replace") for text in (done.stdout, done.stderr))
    return done.returncode, output, errors


def start_at(first: int, programs: Sequence[AnyProgram]) -> list[str]:
    return [] if programs[0].alone else [str(first)]


@dataclass(frozen=True)
class Compiler:
    mode: AnyMode
    langc: Path
    configuration: str

    @property
    def interprets(self) -> bool:
        return "--interpret" in CONFIGURATIONS[self.configuration]

    def commands(self, layout: Layout) -> list[list[str]]:
        """The command that builds, unless the programs are interpreted, and the one that runs."""
        langc = [str(self.langc), *CONFIGURATIONS[self.configuration], "--verify", *layout.inputs]
        if self.interprets:
            return [[*langc, "--", *(layout.light_arguments or layout.arguments)]]
        emulator = QEMU if self.configuration == "cross" else []
        return [[*langc, "-o", "main"], [*emulator, "./main", *layout.arguments]]

    def test(self, programs: Sequence[AnyProgram], folder: Path) -> Iterator[Mismatch | None]:
        """The verdict on each program of one executable. Raises `BuildFailed`."""
        if not self.interprets and any(program.behavior is None for program in programs):
            runs = replace(self, configuration="interpret-O0").observe(programs, folder)
            programs = [
                replace(program, behavior=run) if isinstance(run, Behavior) else program
                for program, run in zip(programs, runs, strict=True)
            ]
        for program, run in zip(programs, self.observe(programs, folder), strict=True):
            yield run if isinstance(run, Mismatch) else compare(program.behavior, run)

    def observe(
        self, programs: Sequence[AnyProgram], folder: Path
    ) -> Iterator[Behavior | Mismatch]:
        """What each program does, or how it crashes."""
        layout = self.mode.lay_out(programs)
        write(layout, folder)
        *builds, run = self.commands(layout)
        for build in builds:
            status, _, errors = execute(build, folder, BUILD_SECONDS)
            if status != 0:
                raise BuildFailed(status, errors)
        done = 0
        while done < len(programs):
            runs = self.run(
                [*run, *start_at(done, programs)], programs[done:], folder, layout.stdin
            )
            done += len(runs)
            yield from runs

    def run(
        self, command: list[str], programs: Sequence[AnyProgram], folder: Path, stdin: str
    ) -> list[Behavior | Mismatch]:
        """The runs of the programs up to the one that ends the process."""
        seconds = BUILD_SECONDS if self.interprets else RUN_SECONDS
        status, output, errors = execute(command, folder, seconds, stdin)
        if self.interprets:
            if status not in (0, 1) or (status == 1 and COMPILE_ERROR.search(errors)):
                raise BuildFailed(status, errors)
            # langc's warnings come before what the program writes.
            errors = errors[start.start() :] if (start := RUNTIME_ERROR.search(errors)) else errors
        outputs = [output] if programs[0].alone else output.split(SEPARATOR)[1:] or [""]
        last: Behavior | Mismatch = Mismatch(f"program ended with status {status}", errors)
        if status in (0, 1):
            last = Behavior(outputs[-1], self.mode.uncaught(errors) if status == 1 else None)
        return [*map(Behavior, outputs[:-1]), last][: len(programs)]

    def test_alone(self, program: AnyProgram, folder: Path) -> Mismatch | None:
        try:
            return next(self.test([program], folder))
        except BuildFailed as failure:
            return failure.mismatch
