"""Builds the fuzz targets and runs each in turn. The status is 1 if any found a fault."""

import argparse
import hashlib
import os
import re
import resource
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import samples

WORK = samples.ROOT / "target/fuzz"
TARGETS = [*samples.EXTENSIONS, "format"]
# Names are interned for good, so a process grows with each input, and is replaced now and then.
SECONDS_PER_PROCESS = 200
LIMITS = ["-max_len=12000", "-timeout=20", "-rss_limit_mb=4096", "-malloc_limit_mb=2048"]
EXECUTIONS = re.compile(rb"^(?:#|stat::number_of_executed_units: )(\d+)", re.MULTILINE)


@dataclass
class Outcome:
    executions: int = 0
    faults: int = 0


def build() -> Path:
    """Gives the folder of the executables. Stable Rust has coverage counters but no sanitizer."""
    command = ["cargo", "fuzz", "build", "--sanitizer", "none", "--features", "libfuzzer"]
    command += ["--no-trace-compares", "--codegen-units", "16"]
    command += ["--target-dir", str(WORK / "build")]
    settings = {"CARGO_PROFILE_RELEASE_OPT_LEVEL": "1", "CARGO_PROFILE_RELEASE_INCREMENTAL": "true"}
    subprocess.run(command, cwd=samples.ROOT, env=os.environ | settings, check=True)
    host = subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()
    return WORK / "build" / host / "release"


def save(folder: Path, prefix: str, text: bytes) -> None:
    """Names the file as libFuzzer does."""
    (folder / (prefix + hashlib.sha1(text).hexdigest())).write_bytes(text)


def prepare(target: str) -> Path:
    """Adds the samples to what earlier runs have found, and gives the target's folder."""
    folder, language = WORK / target, "lumi" if target == "format" else target
    for name in ("corpus", "faults"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for program in samples.programs(language):
        save(folder / "corpus", "", samples.without_comments(program))
        if target == "format":
            save(folder / "corpus", "", program)
    (folder / "dictionary").write_text(samples.dictionary(language))
    return folder


def run_process(executable: Path, folder: Path, seconds: int, outcome: Outcome) -> None:
    command = [str(executable), "corpus", "-dict=dictionary", "-artifact_prefix=faults/", *LIMITS]
    command += [f"-max_total_time={seconds}", "-print_final_stats=1", "-len_control=0"]
    command += ["-entropic_scale_per_exec_time=1"]
    # Rewriting a file on a disk for each input would take longer than the test.
    with open(os.memfd_create("input"), "rb") as current:
        descriptor = current.fileno()
        environment = os.environ | {"LANGC_FUZZ_CURRENT_INPUT": f"/proc/self/fd/{descriptor}"}
        process = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            pass_fds=[descriptor],
            capture_output=True,
            check=False,
        )
        last_input = current.read()
    with (folder / "log").open("ab") as log:
        log.write(process.stderr)
    counts = EXECUTIONS.findall(process.stderr)
    outcome.executions += int(counts[-1]) if counts else 0
    outcome.faults += process.returncode != 0
    if process.returncode < 0:
        save(folder / "faults", "signal-", last_input)


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def fuzz(executable: Path, seconds: int) -> bool:
    """Goes on after a fault, to find others. Gives whether there was none."""
    folder, outcome = prepare(executable.name), Outcome()
    start, deadline = cpu_seconds(), time.monotonic() + seconds
    while (left := int(deadline - time.monotonic())) > 0:
        run_process(executable, folder, min(left, SECONDS_PER_PROCESS), outcome)
    summary = f"{outcome.executions} inputs in {cpu_seconds() - start:.0f} s of CPU time"
    faults = f"{outcome.faults} faults, see {folder}" if outcome.faults else "no fault"
    print(f"{executable.name}: {summary}; {faults}", flush=True)
    return outcome.faults == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"by default all: {', '.join(TARGETS)}")
    parser.add_argument("--seconds", type=int, default=600, help="for each target; by default 600")
    options = parser.parse_args()
    if unknown := sorted(set(options.targets) - set(TARGETS)):
        parser.error(f"there is no target `{unknown[0]}`")
    folder = build()
    passed = [fuzz(folder / target, options.seconds) for target in options.targets or TARGETS]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
