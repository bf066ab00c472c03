"""Compiles and runs the examples of Markdown pages: examples.py PAGE_OR_FOLDER...

docs/testing.md says how a page marks them.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

EXTENSIONS = {"lumi": "src", "versailles": "vers", "topaz": "topaz", "thales": "zz", "tydl": "td"}
FENCE = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass
class Example:
    place: str
    main: str
    files: dict[str, str]
    flags: list[str]
    blocks: dict[str, str] = field(default_factory=dict)


def examples(page: Path) -> Iterator[Example]:
    text = page.read_text()
    files: dict[str, str] = {}
    example = None
    for fence in FENCE.finditer(text):
        kind, *words = shlex.split(fence[1]) or [""]
        options = dict(word.split("=", 1) for word in words)
        if "file" in options:
            files[options["file"]] = fence[2]
        elif kind in EXTENSIONS:
            if example:
                yield example
            main = f"main.{EXTENSIONS[kind]}"
            line = text.count("\n", 0, fence.start()) + 1
            flags = options.get("flags", "").split()
            example = Example(f"{page}:{line}", main, files | {main: fence[2]}, flags)
        elif example and kind in ("args", "input", "output", "error"):
            example.blocks[kind] = fence[2]
    if example:
        yield example


def fault(example: Example) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        for name, content in example.files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(content)
        command = [os.environ["LANGC"], example.main, *example.flags]
        if example.main == "main.td":
            command += [] if example.flags else ["--check"]
        else:
            command += ["--run", "--", *shlex.split(example.blocks.get("args", ""))]
        stdin = example.blocks.get("input", "")
        ran = subprocess.run(
            command, cwd=folder, input=stdin, capture_output=True, text=True, check=False
        )
    error = example.blocks.get("error")
    if error is None and (ran.stderr or ran.returncode):
        return f"status {ran.returncode}, and on stderr:\n{ran.stderr}"
    if error is not None and not (ran.stderr and error.strip() in ran.stderr):
        return f"stderr is:\n{ran.stderr}"
    if ran.stdout != example.blocks.get("output", ""):
        return f"the output is:\n{ran.stdout}"
    return None


def main() -> int:
    paths = map(Path, sys.argv[1:])
    pages = [page for path in paths for page in (sorted(path.rglob("*.md")) or [path])]
    faults = [(example.place, fault(example)) for page in pages for example in examples(page)]
    for place, problem in faults:
        if problem:
            print(f"{place}: {problem}")
    return 1 if not faults or any(problem for _, problem in faults) else 0


if __name__ == "__main__":
    sys.exit(main())
