"""Tests langc on random programs.

A seed always gives the same program. The status is 1 if any program fails.
"""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle
from pathlib import Path

from lumi.mode import Lumi
from ownership.mode import Ownership
from runner.campaign import save, test_seeds
from runner.compiler import CONFIGURATIONS, Compiler
from runner.mode import AnyMode
from thales.mode import Thales
from topaz.mode import Topaz
from versailles.mode import Versailles

ROOT = Path(__file__).resolve().parents[2]
MODES: dict[str, AnyMode] = {
    "lumi": Lumi(),
    "ownership": Ownership(),
    "topaz": Topaz(),
    "thales": Thales(),
    "versailles": Versailles(),
}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--mode", choices=MODES, default="lumi", help="the kind of programs; default: lumi")
    add("--langc", type=Path, default=ROOT / "target/release/langc")
    add("--seed", type=int, default=0, help="the first seed; default: 0")
    add("--count", type=positive, default=1000, help="how many programs; default: 1000")
    add("--only", action="append", choices=CONFIGURATIONS, help="may be repeated; default: by mode")
    add("--rotate", action="store_true", help="give each batch only one configuration, in turn")
    add("--jobs", type=positive, default=os.cpu_count(), help="default: one for each core")
    add("--batch", type=positive, help="programs in one executable; default: by mode")
    add("--failures", type=Path, default=ROOT / "target/random", help="the folder for failures")
    add("--max-failures", type=positive, default=5, help="stop after this many; default: 5")
    add("--no-shrink", action="store_true", help="keep failing programs as they were generated")
    add("--print", action="store_true", help="only print the program of --seed")
    return parser.parse_args()


def campaign(options: argparse.Namespace) -> bool:
    """Whether every program passed."""
    mode = MODES[options.mode]
    configurations, size = options.only or mode.configurations, options.batch or mode.batch
    compilers = [Compiler(mode, options.langc.resolve(), name) for name in configurations]
    seeds = range(options.seed, options.seed + options.count)
    batches = [seeds[n : n + size] for n in range(0, len(seeds), size)]
    turns = cycle([[compiler] for compiler in compilers] if options.rotate else [compilers])
    started, tested, accepted, failed = time.monotonic(), 0, 0, 0
    with ProcessPoolExecutor(options.jobs) as pool:
        results = pool.map(partial(test_seeds, most=options.max_failures), batches, turns)
        for batch, (fit, findings) in zip(batches, results, strict=True):
            for finding in findings[: options.max_failures - failed]:
                folder = options.failures.resolve() / str(min(finding.programs))
                print(save(finding, folder, not options.no_shrink), end="\n\n", flush=True)
            tested, accepted, failed = tested + len(batch), accepted + fit, failed + len(findings)
            if failed >= options.max_failures:
                pool.shutdown(cancel_futures=True)
                break
            if sys.stderr.isatty():
                print(f"{tested} of {len(seeds)}", end="\r", file=sys.stderr)
    if not mode.is_valid:
        print(f"langc accepted {accepted} programs")
    names = ", ".join(configurations)
    print(f"{tested} programs, {failed} failed ({names}; {time.monotonic() - started:.0f} s)")
    return failed == 0


def main() -> None:
    options = parse_options()
    if options.print:
        print(MODES[options.mode].generate(options.seed).source, end="")
    elif not options.langc.is_file():
        sys.exit(f"error: there is no {options.langc}: build it, or give --langc")
    elif not campaign(options):
        sys.exit(1)


if __name__ == "__main__":
    main()
