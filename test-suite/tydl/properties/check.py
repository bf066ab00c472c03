"""Holds langc's Tydl accessors, in Lumi and in C, against a model and against GCC's bit-fields."""

import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path
from random import Random

from generate import Generator
from layouts import Record
from programs import Programs

INPUTS = Path(__file__).resolve().parent / "Inputs"
OTHER = "aarch64" if platform.machine() == "x86_64" else "x86_64"
# GCC warns that the bytes of a struct with a storage order are copied, which is the point here.
GCC_FLAGS = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-Wno-scalar-storage-order"]


def write(folder: Path, seed: int, count: int) -> Programs:
    generator = Generator(Random(seed))
    programs = Programs(generator.random)
    for number in range(count):
        is_struct = number % 3 == 0
        nested = Record(generator.record(2).members, generator.flip())
        record = generator.bit_fields() if is_struct else nested
        generator.declarations.append(f"T{number}: {record.text}")
        programs.add(f"t{number}", record, is_struct)
    imports = "import all from: (Tydl, Tydl.Data, Tydl.Operations)"
    (folder / "types.td").write_text("\n".join([imports, *generator.declarations, ""]))
    (folder / "main.src").write_text((INPUTS / "helpers.src").read_text() + programs.lumi_text())
    (folder / "main.c").write_text((INPUTS / "helpers.h").read_text() + programs.c_text())
    return programs


def run(folder: Path, *command: str) -> list[str]:
    ran = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True)
    return ran.stdout.splitlines()


def compare(what: str, found: list[str], expected: list[str]) -> None:
    for number, (line, wanted) in enumerate(zip([*found, "nothing"], expected, strict=False)):
        if line != wanted:
            sys.exit(f"line {number + 1} of {what} is\n{line}\nand should be\n{wanted}")


def check(folder: Path, programs: Programs) -> None:
    langc, target = os.path.abspath(os.environ["LANGC"]), f"{OTHER}-linux-gnu"
    for flags in (["-O0"], ["-O3"], ["-O3", "--target", target]):
        lines = run(folder, langc, "main.src", "--run", *flags)
        compare(f"Lumi with {flags}", [it for it in lines if it[0] != "{"], programs.expected)
        compare(f"the dumps with {flags}", [it for it in lines if it[0] == "{"], programs.dumps)
    run(folder, langc, "types.td", "--emit", "header", "-o", "types.h")
    sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    run(folder, "gcc", *GCC_FLAGS, *sanitizers, "main.c", "-o", "here")
    compare("C", run(folder, "./here"), programs.expected)
    run(folder, f"{target}-gcc", *GCC_FLAGS, "-O1", "-static", "main.c", "-o", "there")
    compare(f"C on {OTHER}", run(folder, f"qemu-{OTHER}", "./there"), programs.expected)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the programs are written")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=30, help="the number of types")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    programs = write(options.folder, options.seed, options.count)
    check(options.folder, programs)
    print(f"{options.count} types and {len(programs.expected) // 2 - options.count} fields agree")


if __name__ == "__main__":
    main()
