"""Measures langc and its programs against C and Rust, and prints Markdown tables.

The status is 1 if a build or a run fails or if versions disagree. A missed goal is only reported.
"""

import argparse
import platform
import sys
from pathlib import Path

from harness import catalog
from harness.measures import MEASURES, Suite
from harness.tables import print_table
from harness.timing import Failure, Stopwatch
from harness.toolchain import Toolchain


def parse_options(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(names)}")
    parser.add_argument("--langc", type=Path, default=catalog.ROOT / "target/release/langc")
    parser.add_argument(
        "--measure", action="append", choices=MEASURES, help="may be repeated; default: all"
    )
    parser.add_argument("--rounds", type=int, help="runs of each command; default: 5")
    parser.add_argument("--quick", action="store_true", help="skip Rust, and default to 2 rounds")
    parser.add_argument("--lint", action="store_true", help="only lint the C and Rust twins")
    options = parser.parse_args()
    if unknown := set(options.names) - set(names):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    if options.rounds is None:
        options.rounds = 2 if options.quick else 5
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    return options


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return models[0] if models else platform.machine()


def measure(
    benchmarks: list[catalog.Benchmark], toolchain: Toolchain, options: argparse.Namespace
) -> None:
    if options.quick:
        benchmarks = [benchmark for benchmark in benchmarks if benchmark.baseline != "rust"]
    stopwatch = Stopwatch(toolchain.build_launcher(), options.rounds)
    suite = Suite(benchmarks, toolchain, stopwatch, skip_rust=options.quick)
    print(f"{processor()}, with default flags unless a table says otherwise.", end=" ")
    print(f"Each figure is CPU time or peak memory, the least of {options.rounds} runs in turns.")
    goals = [goal for name in options.measure or MEASURES for goal in MEASURES[name](suite)]
    if goals:
        rows = [[goal.what, *goal.cells()] for goal in goals]
        print_table("Goals", ["measure", "measured", "at most", ""], rows)


def main() -> None:
    benchmarks = catalog.load()
    options = parse_options([benchmark.name for benchmark in benchmarks])
    chosen = [b for b in benchmarks if b.name in options.names or not options.names]
    toolchain = Toolchain(options.langc.resolve(), catalog.ROOT / "target/bench")
    toolchain.folder.mkdir(parents=True, exist_ok=True)
    try:
        if options.lint:
            toolchain.lint(chosen)
        else:
            measure(chosen, toolchain, options)
    except (Failure, FileNotFoundError) as failure:
        sys.exit(f"error: {failure}")


if __name__ == "__main__":
    main()
