"""The benchmarks: a folder each in `programs/`, described by its `bench.toml`."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

BENCH = Path(__file__).resolve().parent.parent
ROOT = BENCH.parent.parent
SUPPORT = BENCH / "support"
CORE = "core"
EVERYDAY = "everyday"

Twin = Literal["c", "rust"]
TWIN_FILES: dict[Twin, str] = {"c": "main.c", "rust": "main.rs"}


@dataclass(frozen=True)
class Benchmark:
    """The fields after `folder` are the keys of `bench.toml`."""

    folder: Path
    about: str
    args: list[int | str] = field(default_factory=list)
    """The command line of every version. `{input}` is the file that `input` wrote."""
    input: str | None = None
    """A Python script in the folder that writes the input to its standard output."""
    group: str = CORE
    """Each group has its own table. The goals on memory and builds are for `core`."""
    baseline: Twin = "c"
    goal: float = 1.15
    """The most that the run time may be, as a multiple of the baseline's."""
    crates: dict[str, str] = field(default_factory=dict)
    """The Rust twin's dependencies, as names and versions."""

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def source(self) -> Path:
        """The program for langc, in any of its languages."""
        [source] = [p for p in self.folder.glob("main.*") if p.name not in TWIN_FILES.values()]
        return source

    def twin(self, language: Twin) -> Path | None:
        path = self.folder / TWIN_FILES[language]
        return path if path.exists() else None


def load() -> list[Benchmark]:
    manifests = sorted(BENCH.glob("programs/*/bench.toml"))
    return [Benchmark(path.parent, **tomllib.loads(path.read_text())) for path in manifests]
