"""Usage: undeclared.py DEB LOG FIELD...

Prints the system's files in a log of strace that the packages in those fields do not bring.
"""

import os
import re
import subprocess
import sys
from collections.abc import Iterable


def output(*command: str) -> str:
    return subprocess.check_output(command, encoding="utf-8", errors="replace")


def with_dependencies(relations: str) -> set[str]:
    """Of the installed packages: those named, the essential ones, and all that they depend on."""
    columns = "${db:Status-Status}\t${Package}\t${Essential}\t${Pre-Depends},${Depends}\n"
    rows = [line.split("\t") for line in output("dpkg-query", "-W", "-f", columns).splitlines()]
    needs = {name: depends for status, name, _, depends in rows if status == "installed"}
    pending = [relations, *(name for _, name, essential, _ in rows if essential == "yes")]
    found = set()
    while pending:
        for choices in pending.pop().split(","):
            names = (re.split("[ :]", choice.strip())[0] for choice in choices.split("|"))
            name = next((name for name in names if name in needs), None)
            if name and name not in found:
                found.add(name)
                pending.append(needs[name])
    return found


def files_of(packages: Iterable[str]) -> set[str]:
    paths = output("dpkg-query", "-W", "-f", "${db-fsys:Files}", *packages).splitlines()
    return {os.path.realpath(path.strip()) for path in paths}


def main() -> None:
    deb, log, *fields = sys.argv[1:]
    relations = ",".join(output("dpkg-deb", "--field", deb, field).strip() for field in fields)
    with open(log, encoding="utf-8") as lines:
        paths = re.findall(r'"(/(?:usr|lib|lib64|bin)/[^"]*)"', lines.read())
    used = {os.path.realpath(path) for path in paths if os.path.isfile(path)}
    assert any("lld" in path for path in used), "the log does not show a build"
    checkout = os.path.realpath(f"{__file__}/../../..")
    for path in sorted(used - files_of(with_dependencies(relations))):
        if not path.startswith(f"{checkout}/"):
            print(path)


main()
