"""Choosing the character between fields, and splitting lines at it."""

import collections
import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass

from .cells import is_value
from .dates import is_date

_STAMP = re.compile(r'"[^"]*"|(?<!\S)\d{4}-\d\d-\d\d \d\d:\d\d[\d:.]*(?!\S)')
_TOUCHING = re.compile(r"-(?<=\d[EeDd][-+]\d\d-)(?=\d?\.\d)")
_QUOTED = re.compile(r'"(?<![^\s,;|]")(?:(?:[^"]|"")*+"|(?:[^"\\]|\\.)*+")(?![^\s,;|])')


@dataclass(frozen=True)
class Separator:
    mark: str  # " " stands for any run of blanks
    stamps: bool = False  # a date and its time are one field, unquoted, as write.table has it

    def prepare(self, line: str) -> str:
        """The line as the csv module must see it."""
        if self.mark != " ":
            return line
        line = line.replace("\t", " ").strip() + "\n"
        if '"' not in line:  # Fortran leaves no blank before a negative number that fills its field
            line = _TOUCHING.sub(" -", line)
        if self.stamps:
            line = _STAMP.sub(lambda m: m[0] if m[0][0] == '"' else f'"{m[0]}"', line)
        return line

    def reader(self, prepared: Iterable[str]) -> Iterable[list[str]]:
        return csv.reader(prepared, delimiter=self.mark, skipinitialspace=True, strict=True)

    def split(self, line: str) -> list[str]:
        """The fields of one line; none if its quotes do not pair up."""
        try:
            return [cell.strip() for cell in next(iter(self.reader([self.prepare(line)])), [])]
        except csv.Error:
            return []


def usual_width(widths: Iterable[int]) -> int:
    counts = collections.Counter(widths)
    return int(max(counts, key=lambda width: (counts[width], width), default=0))


def choose_separator(head: list[str], sep: str | None, decimal: str | None) -> Separator:
    """The one that gives most of the lines in ``head`` the same number of fields."""
    if sep is not None and sep != " ":
        return Separator(sep)
    text = "\n".join(head)
    numbers = [row for row in head if re.fullmatch(r"\s*[-+]?\d+(,\d+)?([eE][-+]?\d+)?\s*", row)]
    if sep is None and 0 < "".join(numbers).count(",") == text.count(","):
        if decimal is None:
            raise ValueError(
                f"A line such as {next(row for row in numbers if ',' in row)!r} is one number with "
                'a decimal comma, or two fields. Say which: decimal=",", or sep=",".'
            )
        return Separator(";" if decimal == "," else ",")
    if sep is None and len(head) > 1 and " " not in head[0].strip() and all(map(is_date, head[1:])):
        return Separator("\t")  # one column, of dates with times
    # What stands between quotes says nothing about the separator.
    rows = _QUOTED.sub(lambda m: '"0"' if is_value(m[0][1:-1]) else '"a"', text).split("\n")
    choices = [Separator(mark) for mark in "\t;|," if sep is None and mark in text]
    choices += [Separator(" "), Separator(" ", stamps=True)][: 1 + (":" in text)]
    scores = [_score(rows, choice) for choice in choices]
    return choices[scores.index(max(scores))] if sep or max(scores) else Separator("\t")


def _score(rows: list[str], sep: Separator) -> float:
    records = [record for record in map(sep.split, rows) if record]
    widths = [len(record) for record in records]
    width = usual_width(widths)
    if width < 2:
        return 0
    first, widest = widths.index(width), widths.index(max(widths))
    score = widths.count(width) + 0.5 * (first > 0 and widths[first - 1] == width - 1)
    # Rows may leave out their last fields, under a header that names them all.
    below = widths[widest + 1 :]
    if sep.mark != " " and below and below[0] > 1 and not any(map(is_value, records[widest])):
        return max(score, 1 + sum(count > 1 for count in below))
    return score
