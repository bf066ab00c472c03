"""Configures lit. Run `make test`, or for a few tests against a debug build:

    lit-22 -v -D langc=target/debug/langc test-suite/syntax

The variable LANGC names the compiler too. In RUN lines, which bash runs:

    %langc            the compiler; it verifies the SSA after each pass
    %errors FILE      checks FILE, expects status 1, and prints every diagnostic on stdout
    %warnings FILE    the same, but expects status 0
    %run FILE         builds and runs FILE at -O0, at -O3, at -O3 on the other processor under
                      QEMU, and on the SSA interpreter after each pass; fails unless all agree, and
                      gives their stdout, stderr and status
    %run-O0, %run-O3, %run-cross FILE
                      one of the first three
    %valgrind FILE    builds at -O0 and runs under valgrind; a memory error or leak gives status 97
    %status N CMD     runs CMD, and succeeds only if its exit status is N
    %foreign          the other processor: aarch64 or x86_64
    %python, %root    the Python that runs lit; the repository
    FileCheck, not, split-file, count, %clang
                      LLVM's tools

Those that run a program take more options for langc, and then `-- ARGS` for the program.

The feature `ptrace` says that strace works here, and `debian` that dpkg knows the system's files.
"""

import os
import platform
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import lit.formats

if TYPE_CHECKING:
    # lit defines these before it runs this file.
    config: Any = None
    lit_config: Any = None

LLVM_VERSION = 22
SUITE = Path(__file__).resolve().parent
ROOT = SUITE.parent


def llvm_tools() -> Path:
    """The folder that has LLVM's tools without a version in their names."""
    path = shutil.which(f"FileCheck-{LLVM_VERSION}") or shutil.which("FileCheck")
    return Path(path or lit_config.fatal("FileCheck is missing; run `make setup`")).resolve().parent


def compiler() -> str:
    chosen = lit_config.params.get("langc") or os.environ.get("LANGC")
    path = Path(chosen or ROOT / "target/release/langc").resolve()
    if not path.is_file():
        lit_config.fatal(f"{path} is not built; run `make build`, or pass -D langc=PATH")
    return str(path)


def succeeds(*command: str) -> bool:
    is_there = shutil.which(command[0]) is not None
    return is_there and subprocess.run(command, capture_output=True, check=False).returncode == 0


if succeeds("strace", "true"):
    config.available_features.add("ptrace")
if succeeds("dpkg-query", "--show", f"lld-{LLVM_VERSION}"):
    config.available_features.add("debian")

config.name = "langc"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".src", ".lm", ".ssa", ".test", ".zz", ".vers"]
config.excludes = ["Inputs", "bench", "support"]
config.test_source_root = str(SUITE)
config.test_exec_root = str(ROOT / "target/lit")
config.environment |= {
    "PATH": f"{llvm_tools()}{os.pathsep}{config.environment['PATH']}",
    "LANGC": compiler(),
    "LANGC_VERIFY": "1",
    "PYTHONPYCACHEPREFIX": str(ROOT / "target/pycache"),
}

langc = shlex.quote(config.environment["LANGC"])
run = shlex.quote(str(SUITE / "support/run"))
status = shlex.quote(str(SUITE / "support/status"))
check = f"""bash -c '"$@" 2>&1' bash {langc} --check --error-limit 0"""
config.substitutions += [
    *((f"%run-{way}", f"{run} {way}") for way in ("O0", "O3", "cross")),
    (r"%run\b", f"{run} all"),
    ("%valgrind", f"{run} valgrind"),
    ("%errors", f"{status} 1 {check}"),
    ("%warnings", check),
    ("%status", status),
    ("%langc", langc),
    ("%clang", shlex.quote(str(llvm_tools() / "clang"))),
    ("%foreign", "x86_64" if platform.machine() == "aarch64" else "aarch64"),
    ("%python", shlex.quote(sys.executable)),
    ("%root", shlex.quote(str(ROOT))),
]
