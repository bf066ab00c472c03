"""The measures. Each prints its tables and returns its goals."""

import re
from dataclasses import dataclass
from functools import cached_property
from statistics import geometric_mean

from . import large_program, processors, scale
from .catalog import CORE, EVERYDAY, TWIN_FILES, Benchmark
from .tables import Goal, print_table, worst
from .timing import Command, Failure, Sample, Stopwatch, execute
from .toolchain import CLANG, Toolchain

TIME_GOALS = {CORE: (0.95, Benchmark.goal), EVERYDAY: (0.9, 1.25)}
"""For each group of Lumi programs against C, the goals for the mean and for the worst."""
MEMORY_GOAL = 1.1
BUILD_GOALS = {"-O3": 1.0, "-O0": 0.8}
CHECKED_LINES = 100_000
CHECK_TIME_GOAL = 0.5
CHECK_MEGABYTES_GOAL = 300
CHECK_SCALING_GOAL = 12

VERSIONS = {"langc": "langc", "c": "C", "rust": "Rust"}


@dataclass
class Suite:
    benchmarks: list[Benchmark]
    toolchain: Toolchain
    stopwatch: Stopwatch
    skip_rust: bool

    def group(self, name: str) -> list[Benchmark]:
        return [benchmark for benchmark in self.benchmarks if benchmark.group == name]

    @property
    def against_c(self) -> list[Benchmark]:
        return [benchmark for benchmark in self.benchmarks if benchmark.group in TIME_GOALS]

    @cached_property
    def runs(self) -> dict[str, dict[str, Sample]]:
        """The samples of each version of each benchmark."""
        return {benchmark.name: self.run_versions(benchmark) for benchmark in self.benchmarks}

    def run_versions(self, benchmark: Benchmark) -> dict[str, Sample]:
        versions = ["langc"]
        for twin in TWIN_FILES:
            if benchmark.twin(twin) and not (twin == "rust" and self.skip_rust):
                versions.append(twin)
        self.toolchain.write_input(benchmark)
        samples = self.stopwatch.compare({v: self.toolchain.build(benchmark, v) for v in versions})
        if len({sample.output for sample in samples.values()}) > 1:
            outputs = "".join(f"\n{v}: {sample.output[:200]!r}" for v, sample in samples.items())
            raise Failure(f"the versions of {benchmark.name} print different results:{outputs}")
        return samples


def run_time(suite: Suite) -> list[Goal]:
    names = dict.fromkeys([CORE, *(benchmark.group for benchmark in suite.benchmarks)])
    return [goal for name in names if suite.group(name) for goal in group_run_time(suite, name)]


def group_run_time(suite: Suite, group: str) -> list[Goal]:
    rows, goals, rust_ratios = [], [], []
    for benchmark in suite.group(group):
        seconds = {v: sample.seconds for v, sample in suite.runs[benchmark.name].items()}
        what = f"run time of {benchmark.name} against {VERSIONS[benchmark.baseline]}"
        goals.append(Goal(what, seconds["langc"] / seconds[benchmark.baseline], benchmark.goal))
        times = [f"{seconds[v]:.3f}" if v in seconds else "" for v in VERSIONS]
        rust_ratio = ""
        if "rust" in seconds and "c" in seconds:
            rust_ratios.append(seconds["rust"] / seconds["c"])
            rust_ratio = f"{rust_ratios[-1]:.2f}"
        baseline = VERSIONS[benchmark.baseline]
        rows.append([benchmark.name, *times, rust_ratio, baseline, *goals[-1].cells()])
    if group in TIME_GOALS:
        ratios = {b.name: goal.measured for b, goal in zip(suite.group(group), goals, strict=True)}
        what, (usual, most) = f"run time of {group} programs against C", TIME_GOALS[group]
        mean = geometric_mean(ratios.values())
        goals = [Goal(f"{what}, geometric mean", mean, usual), worst(what, ratios, most)]
        rust_mean = f"{geometric_mean(rust_ratios):.2f}" if rust_ratios else ""
        rows.append(["geometric mean", "", "", "", rust_mean, "C", *goals[0].cells()])
    header = ["program", *VERSIONS.values(), "Rust / C", "baseline", "langc / baseline", "goal", ""]
    print_table(f"Run time in seconds: {group}", header, rows)
    return goals


def native_time(suite: Suite) -> list[Goal]:
    chosen = suite.against_c
    return processors.native_time(chosen, suite.toolchain, suite.stopwatch) if chosen else []


def arm_instructions(suite: Suite) -> list[Goal]:
    chosen = suite.against_c
    return processors.arm_instructions(chosen, suite.toolchain) if chosen else []


def peak_memory(suite: Suite) -> list[Goal]:
    rows, ratios = [], {}
    for benchmark in suite.benchmarks:
        samples = suite.runs[benchmark.name]
        ratio = samples["langc"].megabytes / samples[benchmark.baseline].megabytes
        sizes = [f"{samples[v].megabytes:.1f}" if v in samples else "" for v in VERSIONS]
        rows.append([benchmark.name, *sizes, f"{ratio:.2f}"])
        if benchmark.group == CORE:
            ratios[benchmark.name] = ratio
    print_table("Peak memory in MB", ["program", *VERSIONS.values(), "langc / baseline"], rows)
    return [worst("peak memory against C", ratios, MEMORY_GOAL)] if ratios else []


def build_time(suite: Suite) -> list[Goal]:
    if not suite.group(CORE):
        return []
    return [goal for level in BUILD_GOALS for goal in level_build_time(suite, level)]


def level_build_time(suite: Suite, level: str) -> list[Goal]:
    rows, ratios = [], {}
    for benchmark in suite.group(CORE):
        commands = {
            "langc": suite.toolchain.langc_command(benchmark, level),
            "clang": suite.toolchain.clang_command(benchmark, level),
        }
        langc, clang = (sample.seconds for sample in suite.stopwatch.compare(commands).values())
        ratios[benchmark.name] = langc / clang
        times = [f"{1000 * seconds:.0f}" for seconds in (langc, clang)]
        rows.append([benchmark.name, *times, f"{langc / clang:.2f}"])
    title = f"Source to executable at {level}, in milliseconds"
    print_table(title, ["program", "langc", "clang", "langc / clang"], rows)
    what, limit = f"build time at {level} against clang", BUILD_GOALS[level]
    mean = Goal(f"{what}, geometric mean", geometric_mean(ratios.values()), limit)
    return [mean, worst(what, ratios, limit)]


def check_time(suite: Suite) -> list[Goal]:
    commands: dict[str, Command] = {}
    for lines in (CHECKED_LINES // 10, CHECKED_LINES):
        lumi, c = large_program.write(suite.toolchain.folder, lines)
        commands[f"`langc --check`, {lines:,} lines"] = [suite.toolchain.langc, "--check", lumi]
    commands[f"`{CLANG} -fsyntax-only`, its C twin"] = [CLANG, "-fsyntax-only", c]
    samples = suite.stopwatch.compare(commands)
    rows = [[name, f"{s.seconds:.3f}", f"{s.megabytes:.0f}"] for name, s in samples.items()]
    print_table("Checking a large program", ["command", "seconds", "MB"], rows)
    small, large, clang = samples.values()
    return [
        Goal("`--check` time against clang", large.seconds / clang.seconds, CHECK_TIME_GOAL),
        Goal("`--check` peak memory in MB", large.megabytes, CHECK_MEGABYTES_GOAL),
        Goal("`--check` time for 10x the lines", large.seconds / small.seconds, CHECK_SCALING_GOAL),
    ]


def growth(suite: Suite) -> list[Goal]:
    return scale.growth(suite.toolchain, suite.stopwatch)


def checks_removed(suite: Suite) -> list[Goal]:
    counts = {b.name: count_checks(suite.toolchain, b) for b in suite.benchmarks}
    counts["all"] = [sum(column) for column in zip(*counts.values(), strict=True)]
    rows = [
        [name, str(total), str(left), str(moved), f"{1 - left / total:.0%}" if total else ""]
        for name, (left, total, moved) in counts.items()
    ]
    header = ["program", "checks", "remaining", "only in fallback loops", "off the usual path"]
    print_table("Run-time checks at -O3", header, rows)
    return []


def count_checks(toolchain: Toolchain, benchmark: Benchmark) -> list[int]:
    """The three numbers in the last line of the report."""
    result = execute([*toolchain.langc_command(benchmark, "-O3"), "--report", "checks"])
    summary = re.search(rb"(\d+) of (\d+) checks remain, and (\d+)", result.stdout + result.stderr)
    if summary is None:
        raise Failure(f"`--report checks` gave no summary for {benchmark.name}")
    return [int(number) for number in summary.groups()]


MEASURES = {
    "time": run_time,
    "native": native_time,
    "aarch64": arm_instructions,
    "memory": peak_memory,
    "build": build_time,
    "check": check_time,
    "scale": growth,
    "removed": checks_removed,
}
