"""How each version of a benchmark is built: by default for any processor, with its usual release flags."""

import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from .catalog import BENCH, ROOT, SUPPORT, Benchmark
from .timing import Command, execute

CLANG = "clang-22"
# Lumi neither fuses floating-point operations nor sets `errno`, so C does neither.
C_FLAGS = ["-std=gnu23", "-ffp-contract=off", "-fno-math-errno", "-I", str(SUPPORT)]
C_WARNINGS = ["-Wall", "-Wextra", "-Werror"]
LAUNCHER = BENCH / "harness/measure.c"
COUNTER = BENCH / "harness/count.c"

CARGO_MANIFEST = f"""\
[workspace]

[package]
name = "twins"
edition = "2024"

[profile.release]
overflow-checks = true
codegen-units = 1
lto = true
panic = "abort"

# Crates are built as in langc's runtime.
[profile.release.package."*"]
overflow-checks = false

[lints.rust]
unsafe_code = "forbid"

[lib]
name = "support"
path = {json.dumps(str(SUPPORT / "support.rs"))}
"""


@dataclass(frozen=True)
class Toolchain:
    langc: Path
    folder: Path
    langc_flags: tuple[str, ...] = ()
    c_flags: tuple[str, ...] = ()

    def executable(self, benchmark: Benchmark, version: str) -> Path:
        if version == "rust":
            return self.folder / "rust/target/release" / benchmark.name
        return self.folder / f"{benchmark.name}-{version}"

    def langc_command(self, benchmark: Benchmark, level: str) -> Command:
        output = self.executable(benchmark, "langc")
        return [self.langc, level, *self.langc_flags, "-I", SUPPORT, benchmark.source, "-o", output]

    def clang_command(self, benchmark: Benchmark, level: str) -> Command:
        source, output = benchmark.folder / "main.c", self.executable(benchmark, "c")
        # An unused library would count against C's memory and link time.
        libraries = ["-lm"] if "<math.h>" in source.read_text() else []
        return [CLANG, level, *C_FLAGS, *self.c_flags, source, *libraries, "-o", output]

    def build_launcher(self) -> Path:
        launcher = self.folder / "measure"
        execute([CLANG, "-O2", *C_FLAGS, LAUNCHER, "-o", launcher])
        return launcher

    def build_counter(self) -> Path:
        plugin = self.folder / "count.so"
        execute([CLANG, "-O2", *C_FLAGS, "-shared", "-fPIC", COUNTER, "-o", plugin])
        return plugin

    def build(self, benchmark: Benchmark, version: str) -> Command:
        """Builds one version, and gives the command that runs it."""
        if version == "langc":
            execute(self.langc_command(benchmark, "-O3"))
        elif version == "c":
            execute(self.clang_command(benchmark, "-O3"))
        else:
            execute(["cargo", "build", *self.cargo_package([benchmark]), "--release"])
        arguments = [str(arg).format(input=self.input_file(benchmark)) for arg in benchmark.args]
        return [self.executable(benchmark, version), *arguments]

    def input_file(self, benchmark: Benchmark) -> Path:
        return self.folder / f"{benchmark.name}.input"

    def write_input(self, benchmark: Benchmark) -> None:
        if benchmark.input:
            text = execute([sys.executable, benchmark.folder / benchmark.input]).stdout
            self.input_file(benchmark).write_bytes(text)

    def cargo_package(self, benchmarks: list[Benchmark]) -> Command:
        """Writes a package of these Rust twins, and gives the options that select it."""
        lines = [CARGO_MANIFEST, "[dependencies]"]
        crates = {name: version for b in benchmarks for name, version in b.crates.items()}
        lines += [f'{name} = "{version}"' for name, version in crates.items()]
        for benchmark in benchmarks:
            path = json.dumps(str(benchmark.twin("rust")))
            lines += ["[[bin]]", f'name = "{benchmark.name}"', f"path = {path}"]
        package = self.folder / "rust"
        package.mkdir(exist_ok=True)
        (package / "Cargo.toml").write_text("\n".join(lines) + "\n")
        # With langc's lock file, a twin gets the very version of a crate that the runtime uses.
        shutil.copy(ROOT / "Cargo.lock", package)
        return ["--manifest-path", package / "Cargo.toml", "--target-dir", package / "target"]

    def lint(self, benchmarks: list[Benchmark]) -> None:
        c_files = [twin for benchmark in benchmarks if (twin := benchmark.twin("c"))]
        execute([CLANG, "-fsyntax-only", *C_FLAGS, *C_WARNINGS, LAUNCHER, COUNTER, *c_files])
        in_rust = [benchmark for benchmark in benchmarks if benchmark.twin("rust")]
        rust_files = [SUPPORT / "support.rs", *(b.folder / "main.rs" for b in in_rust)]
        execute(["rustfmt", "--edition", "2024", "--check", *rust_files])
        execute(["cargo", "clippy", *self.cargo_package(in_rust), "--", "-D", "warnings"])
