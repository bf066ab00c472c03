"""Builds many programs into one executable, which spares the fixed costs of a build for each."""

import platform
import re
import resource
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from model import probe
from model.program import ENTRY, Behavior, Translated, Uncaught

FOREIGN = "x86_64" if platform.machine() == "aarch64" else "aarch64"
CONFIGURATIONS = {
    "O0": ["-O0"],
    "O3": ["-O3"],
    "cross": ["-O3", "--target", f"{FOREIGN}-linux-gnu"],
}
QEMU = [f"qemu-{FOREIGN}", "-L", f"/usr/{FOREIGN}-linux-gnu"]
BUILD_SECONDS = 120
RUN_SECONDS = 3
SEPARATOR = "== next program\n"

# The calls go through a table, or else LLVM would inline every program into one huge function.
MAIN = """\
main!
    probe.start()!
    var Array{{{count}:Func{{:()}}}} programs
{entries}
    for i in sys.argv[2]!.parse-uint()!:{count}
        sys.print(user "{separator}")!
        sys.stdout.flush()!
        programs[i]!()!
"""


@dataclass(frozen=True)
class Mismatch:
    kind: str
    """What went wrong. A shrunk program must fail in the same way."""
    detail: str


def write(programs: Sequence[Translated], folder: Path) -> None:
    """Writes `main.src`, beside which the compiler finds the other modules."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "probe.src").write_text(probe.source())
    for n, program in enumerate(programs):
        (folder / f"program-{n}.src").write_text(program.source)
    entries = "\n".join(f"    programs[{n}] := program-{n}.{ENTRY}" for n in range(len(programs)))
    separator = SEPARATOR.replace("\n", "\\n")
    main = MAIN.format(count=len(programs), entries=entries, separator=separator)
    (folder / "main.src").write_text(main)


def execute(command: list[str], folder: Path, seconds: int) -> tuple[int, str, str]:
    """The status and the two outputs. The limit is on CPU time, so a busy machine fails nothing."""
    limit = partial(resource.setrlimit, resource.RLIMIT_CPU, (seconds, seconds))
    done = subprocess.run(command, cwd=folder, capture_output=True, preexec_fn=limit, check=False)
    output, errors = (text.decode(errors="replace") for text in (done.stdout, done.stderr))
    return done.returncode, output, errors


@dataclass(frozen=True)
class Compiler:
    langc: Path
    configuration: str

    @property
    def command(self) -> list[str]:
        flags = CONFIGURATIONS[self.configuration]
        return [str(self.langc), *flags, "--verify", "main.src", "-o", "main"]

    def run_command(self, first: int) -> list[str]:
        emulator = QEMU if self.configuration == "cross" else []
        return [*emulator, "./main", "0", str(first)]

    def build(self, programs: Sequence[Translated], folder: Path) -> Mismatch | None:
        write(programs, folder)
        status, _, errors = execute(self.command, folder, BUILD_SECONDS)
        if status == 0:
            return None
        kind = "rejected" if status == 1 else f"compiler ended with status {status}"
        problems = [part for part in errors.split("\n\n") if not part.startswith("warning")]
        return Mismatch(kind, "\n\n".join(problems)[:3000])

    def run(self, programs: Sequence[Translated], folder: Path) -> Iterator[Mismatch | None]:
        """The verdict on each of the programs that were built in `folder`."""
        done = 0
        while done < len(programs):
            verdicts = self.run_from(done, programs, folder)
            done += len(verdicts)
            yield from verdicts

    def run_from(
        self, first: int, programs: Sequence[Translated], folder: Path
    ) -> list[Mismatch | None]:
        """The verdicts on the programs from `first` to the one that ends the process."""
        status, output, errors = execute(self.run_command(first), folder, RUN_SECONDS)
        outputs = output.split(SEPARATOR)[1:] or [""]
        behaviors = [Behavior(text, None) for text in outputs[:-1]]
        behaviors.append(Behavior(outputs[-1], uncaught(errors) if status == 1 else None))
        verdicts = [
            compare(p.behavior, b) for p, b in zip(programs[first:], behaviors, strict=False)
        ]
        if status not in (0, 1):
            verdicts[-1] = Mismatch(f"program ended with status {status}", errors)
        return verdicts

    def test_alone(self, program: Translated, folder: Path) -> Mismatch | None:
        return self.build([program], folder) or next(self.run([program], folder))


def uncaught(traceback: str) -> Uncaught:
    message = traceback.partition("\n")[0].removeprefix("Error: ")
    place = re.search(r"program-\d+\.src:(\d+)", traceback)
    return Uncaught(message, int(place[1]) if place else None)


def compare(expected: Behavior, actual: Behavior) -> Mismatch | None:
    if expected == actual:
        return None
    wanted, printed = ([*b.output.splitlines(), b.ending] for b in (expected, actual))
    pairs = enumerate(zip(wanted, printed, strict=False), start=1)
    line, (right, wrong) = next(((n, p) for n, p in pairs if p[0] != p[1]), (0, ("\\n", "")))
    return Mismatch("wrong behavior", f"output line {line}\nexpected: {right}\n  actual: {wrong}")
