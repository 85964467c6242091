"""The table of docs/parity.md, which a full live run writes."""

import collections
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from . import exports
from .case import LEVELS, Case

PAGE = Path(__file__).parents[1] / "docs" / "parity.md"
_TABLE = re.compile(r"^\| R \| Python \|.*\n\|-.*\n((?:\|.*\n)*)", re.M)


def by_export(cases: Iterable[Case]) -> dict[str, list[Case]]:
    found: dict[str, list[Case]] = {name: [] for name in sorted(exports.read(), key=str.lower)}
    for case in cases:
        found.get(case.function, []).append(case)
    return found


def describe(name: str, cases: list[Case]) -> list[str]:
    """The cells that follow from the cases alone."""
    counts = collections.Counter(case.level for case in cases)
    levels = [
        level if len(counts) == 1 else f"{level} ({counts[level]})"
        for level in LEVELS
        if counts[level]
    ]
    return [f"`{name}`", f"`{name.replace('.', '_')}`", ", ".join(levels), str(len(cases))]


def write(cases: Iterable[Case], gaps: Mapping[str, float]) -> None:
    """``gaps`` has the largest difference of each case, by id."""
    rows = []
    for name, its in by_export(cases).items():
        largest = max((gaps[case.id] for case in its if case.id in gaps), default=float("nan"))
        cells = [*describe(name, its), f"{largest:.0e}" if largest else "0"]
        rows.append(f"| {' | '.join(cells)} |\n")
    text = PAGE.read_text(encoding="utf-8")
    start, stop = _TABLE.search(text).span(1)  # type: ignore[union-attr]
    PAGE.write_text(text[:start] + "".join(rows) + text[stop:], encoding="utf-8")


def read() -> list[list[str]]:
    rows = _TABLE.search(PAGE.read_text(encoding="utf-8"))[1].splitlines()  # type: ignore[index]
    return [[cell.strip() for cell in row.split("|")[1:-1]] for row in rows]
