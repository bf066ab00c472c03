"""Finds the first inputs and the dictionary of each fuzz target in the repository."""

import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXTENSIONS = {
    "lumi": (".src", ".lm"),
    "tydl": (".td",),
    "topaz": (".topaz",),
    "versailles": (".vers",),
    "thales": (".zz",),
}
PART_HEADER = re.compile(rb"^(?:#|;|//)--- (.*)\n", re.MULTILINE)
LINE_COMMENT = re.compile(rb"^ *(?:;(?!\])|//|--).*\n", re.MULTILINE)
SHORT_STRING = re.compile(r'"([!#-\[\]-~]{2,24})"')


def programs(language: str) -> Iterator[bytes]:
    """The source files, the parts of tests that split-file cuts up, and the manual's examples."""
    for folder in ("test-suite", "examples", "stdlib"):
        for path in sorted(path for path in (ROOT / folder).rglob("*") if path.is_file()):
            parts = [path.name.encode(), *PART_HEADER.split(path.read_bytes())]
            for name, text in zip(parts[::2], parts[1::2], strict=True):
                if name.decode(errors="replace").endswith(EXTENSIONS[language]):
                    yield text
    example = re.compile(rf"^```{language}\b.*?\n(.*?)^```".encode(), re.MULTILINE | re.DOTALL)
    for page in sorted((ROOT / "docs").rglob("*.md")):
        yield from example.findall(page.read_bytes())


def without_comments(program: bytes) -> bytes:
    """Most of a test is its expectations, and a change to those reaches nothing new."""
    return LINE_COMMENT.sub(b"", program)


def dictionary(language: str) -> str:
    """Keywords, symbols and built-in names are the short strings in the language's crates."""
    folders = (ROOT / "frontend/src" / language, ROOT / "middle" / language / "src")
    code = "".join(path.read_text() for folder in folders for path in folder.rglob("*.rs"))
    words = {word.strip("`") for word in SHORT_STRING.findall(code)}
    return "".join(f'"{word}"\n' for word in sorted(words) if word)
