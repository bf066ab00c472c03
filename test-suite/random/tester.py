"""Tests langc on random Lumi programs, whose results a model of the language computes.

A seed always gives the same program. The status is 1 if any program fails.
"""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from generator.programs import generate
from runner.batch import CONFIGURATIONS, Compiler
from runner.campaign import save, test_seeds

ROOT = Path(__file__).resolve().parents[2]


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--langc", type=Path, default=ROOT / "target/release/langc")
    add("--seed", type=int, default=0, help="the first seed; default: 0")
    add("--count", type=positive, default=1000, help="how many programs; default: 1000")
    add("--only", action="append", choices=CONFIGURATIONS, help="may be repeated; default: all")
    add("--jobs", type=positive, default=os.cpu_count(), help="default: one for each core")
    add("--batch", type=positive, default=50, help="programs in one executable; default: 50")
    add("--failures", type=Path, default=ROOT / "target/random", help="the folder for failures")
    add("--max-failures", type=positive, default=5, help="stop after this many; default: 5")
    add("--no-shrink", action="store_true", help="keep failing programs as they were generated")
    add("--print", action="store_true", help="only print the program of --seed")
    return parser.parse_args()


def campaign(options: argparse.Namespace) -> bool:
    """Whether every program passed."""
    compilers = [Compiler(options.langc.resolve(), name) for name in options.only or CONFIGURATIONS]
    seeds = range(options.seed, options.seed + options.count)
    batches = [seeds[n : n + options.batch] for n in range(0, len(seeds), options.batch)]
    started, tested, failed = time.monotonic(), 0, 0
    with ProcessPoolExecutor(options.jobs) as pool:
        results = pool.map(
            partial(test_seeds, compilers=compilers, most=options.max_failures), batches
        )
        for batch, findings in zip(batches, results, strict=True):
            for finding in findings[: options.max_failures - failed]:
                folder = options.failures.resolve() / str(finding.seeds.start)
                print(save(finding, folder, not options.no_shrink), end="\n\n", flush=True)
            tested, failed = tested + len(batch), failed + len(findings)
            if failed >= options.max_failures:
                pool.shutdown(cancel_futures=True)
                break
            if sys.stderr.isatty():
                print(f"{tested} of {len(seeds)}", end="\r", file=sys.stderr)
    names = ", ".join(compiler.configuration for compiler in compilers)
    print(f"{tested} programs, {failed} failed ({names}; {time.monotonic() - started:.0f} s)")
    return failed == 0


def main() -> None:
    options = parse_options()
    if options.print:
        print(generate(options.seed).source, end="")
    elif not options.langc.is_file():
        sys.exit(f"error: there is no {options.langc}: build it, or give --langc")
    elif not campaign(options):
        sys.exit(1)


if __name__ == "__main__":
    main()
