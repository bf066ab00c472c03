"""Markdown tables, and the goals that their figures meet or miss."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Goal:
    what: str
    measured: float
    limit: float

    @property
    def verdict(self) -> str:
        return "met" if self.measured <= self.limit else "**missed**"

    def cells(self) -> list[str]:
        return [f"{self.measured:.2f}", f"{self.limit:g}", self.verdict]


def worst(what: str, ratios: dict[str, float], limit: float) -> Goal:
    name = max(ratios, key=ratios.__getitem__)
    return Goal(f"{what}, worst ({name})", ratios[name], limit)


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(3, *map(len, column)) for column in zip(header, *rows, strict=True)]

    def line(cells: Sequence[str]) -> str:
        numbers = (cell.rjust(width) for cell, width in zip(cells[1:], widths[1:], strict=True))
        return f"| {' | '.join([cells[0].ljust(widths[0]), *numbers])} |"

    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    print(f"\n### {title}\n", *map(line, [header, rule, *rows]), sep="\n", flush=True)
