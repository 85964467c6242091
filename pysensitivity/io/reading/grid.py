"""Text as a grid of cells."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._typing import Array
from .comments import Comment, Row, is_comment, rows_among, uncommented, with_hashes
from .options import Options
from .separator import Separator, choose_separator

HEAD = 300  # lines that decide the separator
_SPARSEST = 50  # cells of the grid for each field of the file


@dataclass
class Grid:
    """The rows that are not empty: cells padded with "", and each row's line and field count."""

    cells: Array
    written: Array  # the cells with the blanks around them
    lines: Array
    widths: Array
    quoted: Array  # whether the row's first field is in quotes
    sep: Separator = Separator("")
    open_line: int = 0  # the last line, if no line break ends it

    def __getitem__(self, rows: Any) -> "Grid":
        parts = "cells", "written", "lines", "widths", "quoted"
        return replace(self, **{part: getattr(self, part)[rows] for part in parts})

    def row(self, k: int) -> list[str]:
        return list(self.cells[k, : self.widths[k]])


def text_grid(text: str, options: Options) -> Grid:
    lines = io.StringIO(text, newline="").readlines()
    sep = options.sep
    if lines and (hint := re.fullmatch(r'"?sep=([^"\r\n])"?[\r\n]*', lines[0])):  # Excel's
        sep, lines[0] = sep or hint[1], "\n"
    if options.skip or options.skip_lines:
        lines = ["\n" if options.skips(k) else line for k, line in enumerate(lines, 1)]
    lines = with_hashes(lines)
    separator = choose_separator(_head(lines), sep, options.decimal)
    try:
        rows, comments = split_rows(lines, separator)
    except csv.Error as error:
        try:  # write.table's way with quotes
            rows, comments = split_rows([line.replace('\\"', '""') for line in lines], separator)
        except csv.Error:
            raise ValueError(str(error)) from None
    if comments:
        rows = sorted(rows + rows_among(comments, rows, separator, options.header))
    if not rows:
        raise ValueError("The file is empty. Save the table again.")
    grid = as_grid(rows, separator)
    grid.quoted = np.array([lines[k - 1].lstrip(" ").startswith('"') for k, _ in rows])
    grid.open_line = 0 if lines[-1][-1] in '\r\n"' else len(lines)
    # In a single column, "" is a missing value and not an empty row.
    return grid[(grid.cells != "").any(axis=1) | (grid.quoted & (grid.widths.max() == 1))]


def _is_blank(line: str) -> bool:
    return line.isspace() or line.startswith("```")


def _head(lines: list[str]) -> list[str]:
    """The first lines of the table, with the comment that may be its header."""
    filled = (line.rstrip("\r\n") for line in lines if not _is_blank(line))
    head: list[str] = []
    comments: list[str] = []
    for line in filled:
        if not is_comment(line):
            if comments and not head and re.match(r"\s*[-+.]?\d", line):
                head.append(uncommented(comments[-1]))
            head.append(line)
        elif not head:
            comments.append(line)
        if len(head) >= HEAD:
            break
    return head or comments[:HEAD]


def split_rows(lines: list[str], sep: Separator) -> tuple[list[Row], list[Comment]]:
    rows: list[Row] = []
    comments: list[Comment] = []
    start = 0  # of the row being read; a field in quotes may go on over several lines

    def feed() -> Iterator[str]:
        nonlocal start
        for number, line in enumerate(lines, 1):
            if not start and is_comment(line):
                comments.append((number, line))
            elif start or not _is_blank(line):
                start = start or number
                yield sep.prepare(line)

    try:
        for fields in sep.reader(feed()):
            rows.append((start, fields))
            start = 0
    except csv.Error as error:
        advice = (
            f"It is the last, so the file may be cut short: leave it out with skip_lines=[{start}]"
            if start == len(lines)
            else "Mend the quotes there, or give sep="
        )
        raise csv.Error(
            f"The row that starts on line {start} cannot be split ({error}). {advice}."
        ) from None
    return rows, comments


def as_grid(rows: list[Row], sep: Separator) -> Grid:
    lines = np.array([line for line, _ in rows])
    widths = np.array([len(fields) for _, fields in rows])
    if len(rows) * widths.max() > max(_SPARSEST * widths.sum(), 10**7):
        line = lines[widths.argmax()]
        raise ValueError(
            f"Line {line} has {widths.max()} fields, far more than the others. Mend it, or leave "
            f"it out with skip_lines=[{line}]."
        )
    fields = itertools.chain.from_iterable(fields for _, fields in rows)
    written = np.full((len(rows), widths.max()), "", object)
    written[np.arange(widths.max()) < widths[:, None]] = np.fromiter(fields, object, widths.sum())
    cells = np.asarray(np.frompyfunc(str.strip, 1, 1)(written))
    return Grid(cells, written, lines, widths, np.zeros(len(rows), bool), sep)
