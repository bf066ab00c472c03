"""How langc's time and memory grow with the size of a program."""

import platform
from dataclasses import replace

from .shapes import SHAPES, ZEROED, Shape, expected_of
from .tables import Goal, print_table, worst
from .timing import Command, Failure, Sample, Stopwatch, execute
from .toolchain import Toolchain

FACTOR = 10
GROWTH_GOAL = 12
ZEROED_GROWTH_GOAL = 1.5
ZEROED_KILOBYTES_GOAL = 100
MODES = ["--check", "-O0", "-O3"]
FOREIGN = "x86_64" if platform.machine() == "aarch64" else "aarch64"


class Builds:
    """One shape at a tenth of its size, and at its size."""

    def __init__(self, shape: Shape, toolchain: Toolchain) -> None:
        self.langc = toolchain.langc
        sizes = (shape.size // FACTOR, shape.size)
        self.sources = [shape.write(toolchain.folder, size) for size in sizes]

    def measure(self, stopwatch: Stopwatch, options: list[str]) -> list[Sample]:
        """Also runs what it has built."""
        builds = options != ["--check"]
        commands: dict[str, Command] = {}
        for source in self.sources:
            output: Command = ["-o", source.with_suffix("")] if builds else []
            commands[source.name] = [self.langc, *options, source, *output]
        samples = stopwatch.compare(commands)
        emulator = [f"qemu-{FOREIGN}", "-L", f"/usr/{FOREIGN}-linux-gnu"]
        for source in self.sources if builds else []:
            command = [*(emulator if "--target" in options else []), str(source.with_suffix(""))]
            if execute(command).stdout != expected_of(source).read_bytes():
                raise Failure(f"{source} prints a wrong result with {' '.join(options)}")
        return list(samples.values())

    def kilobytes(self) -> float:
        """The size of the larger executable that was built last."""
        return max(source.with_suffix("").stat().st_size for source in self.sources) / 1024


def growth(toolchain: Toolchain, stopwatch: Stopwatch) -> list[Goal]:
    rows: list[list[str]] = []
    times: dict[str, float] = {}
    memories: dict[str, float] = {}
    zeroed_ratios: dict[str, float] = {}
    zeroed_sizes: dict[str, float] = {}
    for shape in SHAPES:
        builds = Builds(shape, toolchain)
        foreign = [f"{level} --target {FOREIGN}-linux-gnu" for level in MODES[1:]]
        for mode in MODES + (foreign if shape is ZEROED else []):
            is_quick = shape is ZEROED or mode == "--check"
            watch = stopwatch if is_quick else replace(stopwatch, rounds=1)
            small, large = builds.measure(watch, mode.split())
            time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
            name = f"{shape.size:,} {shape.name}"
            seconds = [f"{small.seconds:.2f}", f"{large.seconds:.2f}", f"{time:.1f}"]
            megabytes = [f"{small.megabytes:.0f}", f"{large.megabytes:.0f}", f"{memory:.1f}"]
            rows.append([name, f"`{mode}`", *seconds, *megabytes])
            times[f"{name}, `{mode}`"], memories[f"{name}, `{mode}`"] = time, memory
            if shape is ZEROED and mode != "--check":
                zeroed_ratios[f"`{mode}`"] = max(time, memory)
                zeroed_sizes[f"`{mode}`"] = builds.kilobytes()
    header = ["program", "mode", "s, a tenth", "s", "ratio", "MB, a tenth", "MB", "ratio"]
    print_table("Growth with the size of a program", header, rows)
    return [
        worst(f"compile time at {FACTOR}x the size", times, GROWTH_GOAL),
        worst(f"compile memory at {FACTOR}x the size", memories, GROWTH_GOAL),
        worst(f"time or memory at {FACTOR}x the zeroed bytes", zeroed_ratios, ZEROED_GROWTH_GOAL),
        worst("KiB of an executable with 1 GiB of zeros", zeroed_sizes, ZEROED_KILOBYTES_GOAL),
    ]
