"""docs/parity.csv, which a run of every suite writes."""

import collections
import csv
from collections.abc import Iterable, Mapping
from pathlib import Path

from . import exports
from .case import LEVELS, Case

TABLE = Path(__file__).parents[1] / "docs" / "parity.csv"


def by_export(cases: Iterable[Case]) -> dict[str, list[Case]]:
    found: dict[str, list[Case]] = {name: [] for name in sorted(exports.read(), key=str.lower)}
    for case in cases:
        found.get(case.function, []).append(case)
    return found


def describe(name: str, cases: list[Case]) -> list[str]:
    """The cells that follow from the cases alone."""
    counts = collections.Counter[str](case.level for case in cases)
    levels = [
        level if len(counts) == 1 else f"{level} ({counts[level]})"
        for level in LEVELS
        if counts[level]
    ]
    return [name, name.replace(".", "_"), ", ".join(levels), str(len(cases))]


def write(cases: Iterable[Case], gaps: Mapping[str, float]) -> None:
    """``gaps`` has the largest difference of each case, by id."""
    rows = [["R", "Python", "level", "cases", "largest difference"]]
    for name, its in by_export(cases).items():
        largest = max((gaps[case.id] for case in its if case.id in gaps), default=float("nan"))
        rows.append([*describe(name, its), f"{largest:.0e}" if largest else "0"])
    with TABLE.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def read() -> list[list[str]]:
    return list(csv.reader(TABLE.read_text(encoding="utf-8").splitlines()))[1:]
