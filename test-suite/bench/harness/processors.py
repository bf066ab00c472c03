"""Lumi against C where both compilers build for one processor: this machine's, or aarch64."""

import platform
from collections.abc import Callable
from dataclasses import replace
from statistics import geometric_mean

from .catalog import Benchmark
from .tables import Goal, print_table, worst
from .timing import Command, Failure, Stopwatch, execute
from .toolchain import Toolchain

VERSIONS = ("langc", "c")
ARM = "aarch64-linux-gnu"
MEAN_GOAL = 1.0
INSTRUCTIONS_GOAL = 1.5

Cost = Callable[[dict[str, Command]], list[tuple[float, bytes]]]
"""Runs the versions, and gives the cost and the output of each."""


def native_time(benchmarks: list[Benchmark], toolchain: Toolchain, watch: Stopwatch) -> list[Goal]:
    def seconds(commands: dict[str, Command]) -> list[tuple[float, bytes]]:
        return [(sample.seconds, sample.output) for sample in watch.compare(commands).values()]

    c_flag = "-march=native" if platform.machine() == "x86_64" else "-mcpu=native"
    native = replace(toolchain, langc_flags=("--mcpu", "native"), c_flags=(c_flag,))
    what = "seconds with all of this processor"
    return [mean(what, compare(what, benchmarks, native, seconds))]


def arm_instructions(benchmarks: list[Benchmark], toolchain: Toolchain) -> list[Goal]:
    emulator = ["qemu-aarch64", "-L", f"/usr/{ARM}", "-plugin", str(toolchain.build_counter())]

    def billions(commands: dict[str, Command]) -> list[tuple[float, bytes]]:
        runs = [execute([*emulator, *command]) for command in commands.values()]
        return [(int(run.stderr.split()[-1]) / 1e9, run.stdout) for run in runs]

    cross = replace(toolchain, langc_flags=("--target", ARM), c_flags=(f"--target={ARM}",))
    what = "billions of instructions on aarch64"
    ratios = compare(what, benchmarks, cross, billions)
    return [mean(what, ratios), worst(f"{what} against C", ratios, INSTRUCTIONS_GOAL)]


def compare(
    what: str, benchmarks: list[Benchmark], toolchain: Toolchain, cost: Cost
) -> dict[str, float]:
    rows, ratios = [], {}
    for benchmark in benchmarks:
        toolchain.write_input(benchmark)
        commands = {version: toolchain.build(benchmark, version) for version in VERSIONS}
        (ours, output), (theirs, expected) = cost(commands)
        if output != expected:
            raise Failure(f"the versions of {benchmark.name} print different results")
        ratios[benchmark.name] = ours / theirs
        rows.append([benchmark.name, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}"])
    print_table(what.capitalize(), ["program", "langc", "C", "langc / C"], rows)
    return ratios


def mean(what: str, ratios: dict[str, float]) -> Goal:
    return Goal(f"{what} against C, geometric mean", geometric_mean(ratios.values()), MEAN_GOAL)
