"""Prints the copyright file of a package: langc's licence, and those of the crates in the binary.

With `--debian`, it refers to the system's copy of the Apache licence, as Debian's policy asks.
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTICE = re.compile("licen[cs]e|copying|copyright|notice", re.IGNORECASE)
COMPILER, RUNTIME = "langc", "langc-rt-rust"
APACHE = re.compile(
    r"^\s*Apache License\s+Version 2\.0, January 2004.*?END OF TERMS AND CONDITIONS"
    r"|^\s*Apache License\s+Version 2\.0, January 2004.*?additional liability\.",
    re.DOTALL | re.MULTILINE,
)
APACHE_ON_DEBIAN = "The Apache License, Version 2.0, is in /usr/share/common-licenses/Apache-2.0."
RULE = "=" * 79


@dataclass(frozen=True, order=True)
class Crate:
    name: str
    licence: str
    authors: tuple[str, ...]
    folder: Path

    def notices(self) -> Iterator[str]:
        for path in sorted(self.folder.iterdir()):
            if NOTICE.search(path.name) and path.is_file():
                yield path.read_text(encoding="utf-8").strip("\n")


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--quiet"]
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def published_crates() -> dict[str, Crate]:
    metadata = cargo("metadata", "--format-version=1", "--filter-platform=host-tuple")
    crates = {}
    for package in json.loads(metadata)["packages"]:
        if package["source"]:
            name = f"{package['name']} v{package['version']}"
            folder = Path(package["manifest_path"]).parent
            crates[name] = Crate(name, package["license"], tuple(package["authors"]), folder)
    return crates


def linked_into(package: str, crates: dict[str, Crate]) -> list[Crate]:
    """Macros and build scripts leave no code of their own in the binary."""
    tree = cargo("tree", "--package", package, "--edges=normal,no-proc-macro", "--prefix=none")
    return sorted({crates[line] for line in tree.splitlines() if line in crates})


def listing(heading: str, crates: list[Crate]) -> str:
    lines = [RULE, heading, "", "The Rust standard library: MIT OR Apache-2.0"]
    lines.append("    The Rust Project Developers")
    for crate in crates:
        lines.append(f"{crate.name}: {crate.licence}")
        lines.extend(f"    {author}" for author in crate.authors)
    return "\n".join(lines)


def licence_texts(crates: list[Crate], is_for_debian: bool) -> Iterator[str]:
    """Each text once, with the crates that ship it."""
    owners = defaultdict(list)
    for crate in crates:
        for text in crate.notices():
            shown = APACHE.sub(APACHE_ON_DEBIAN, text) if is_for_debian else text
            owners[shown].append(crate.name)
    for text, names in owners.items():
        yield "\n".join([RULE, *(f"From {name}" for name in names), "", text])


def main() -> None:
    crates = published_crates()
    compiler, runtime = linked_into(COMPILER, crates), linked_into(RUNTIME, crates)
    parts = [
        (ROOT / "LICENSE").read_text(encoding="utf-8").rstrip(),
        listing("The compiler contains this code of others.", compiler),
        listing("So does its Rust runtime, which is linked into programs that need it.", runtime),
        *licence_texts(sorted({*compiler, *runtime}), "--debian" in sys.argv[1:]),
    ]
    sys.stdout.buffer.write(("\n\n".join(parts) + "\n").encode())


if __name__ == "__main__":
    main()
