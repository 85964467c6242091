"""Reading a large regular file at the speed of pandas' parser.

The careful way reads the first lines, which settles the form. A scan of the bytes then proves that
every later line has that form, and pandas reads the numbers. At any doubt the answer is None, and
the careful way reads the whole file, so this module decides nothing and words no message.
"""

import itertools
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from ..._typing import Array
from . import programs
from .careful import assemble, columns_of, counts_rows, notation_of
from .cells import MISSING
from .columns import Column, checked_numbers
from .grid import HEAD, text_grid
from .last_line import ROWS, is_cut
from .layout import Layout, find_table
from .options import Options
from .separator import Separator

_BLOCK = 2**18  # fits a processor's cache
_LONGEST = 2**20  # line
_HEAD_LINES = HEAD + 50
_NEWLINE, _RETURN, _QUOTE, _BLANK = b'\n\r" '
# Before 3.1, pandas' own parser can miss the nearest float.
_OLD_PANDAS = tuple(int(part) for part in pd.__version__.split(".")[:2]) < (3, 1)
_EXACT = {"float_precision": "round_trip"} if _OLD_PANDAS else {}


def read_quickly(path: Path, options: Options) -> pd.DataFrame | None:
    if options.sheet is not None or not path.is_file():
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # its column fails a check
            return _read(path, options)
    except (ValueError, OverflowError):
        return None


def _read(path: Path, options: Options) -> pd.DataFrame | None:
    encoding = options.encoding or "utf-8"
    with path.open("rb") as file:
        head = list(itertools.islice(iter(lambda: file.readline(_LONGEST), b""), _HEAD_LINES))
        raw = b"".join(head)
        if raw.count(b"\n") < _HEAD_LINES or raw.count(b"\r") != raw.count(b"\r\n"):
            return None
        if b"\0" in raw or not _extends_ascii(encoding):
            return None
        text = raw.decode(encoding).removeprefix("\ufeff")
        form, options = programs.recognise(text, options)
        grid = text_grid(text, options)
        if form == "EPW" or programs.is_spreadsheet_form(grid):
            return None
        layout = find_table(grid, options)
        start, sep = int(layout.body.lines[0]), grid.sep
        if max(options.skip_lines, default=0) > start or len(layout.body.lines) < HEAD:
            return None
        file.seek(sum(map(len, head[: start - 1])))
        rows, tail = _regular_rows(file, sep, len(layout.names))
    if not rows or _ends_badly(tail.decode(encoding), sep):
        return None
    return _parsed(path, layout, rows, options)


def _extends_ascii(encoding: str) -> bool:
    """Whether a byte below 128 always stands for itself."""
    return encoding.lower().replace("_", "-").startswith(("utf-8", "utf8", "cp125", "latin"))


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    """Whole lines; or, if one is too long, a NUL, which no table has."""
    while block := file.read(_BLOCK):
        rest = file.readline(_LONGEST)
        yield block + rest if len(rest) < _LONGEST else b"\0"


def _regular_rows(file: BinaryIO, sep: Separator, width: int) -> tuple[int, bytes]:
    """How many lines follow, or 0 unless each is a row of ``width`` fields; and the last ones."""
    rows, previous, last, ended = 0, b"", b"", False
    for block in _blocks(file):
        lines = block.rstrip(b"\r\n") + b"\n"
        counts = None if ended else _field_counts(lines, sep)
        if counts is None or (counts != width).any():
            return 0, b""
        ended = block.count(b"\n", len(lines) - 1) > 1  # empty lines may only end the file
        rows, previous, last = rows + len(counts), last, block
    return rows, previous + last


def _field_counts(lines: bytes, sep: Separator) -> Array | None:
    """Of each line; None if the careful way and pandas might split one differently."""
    if b"\0" in lines or b"\x1a" in lines or not sep.mark.isascii():
        return None
    data = np.frombuffer(lines, np.uint8)
    ends = np.flatnonzero(data == _NEWLINE)
    first = data[np.concatenate([[0], ends[:-1] + 1])]
    if b"\r" in lines and np.count_nonzero(data == _RETURN) != np.sum(data[ends - 1] == _RETURN):
        return None
    if (b"#" in lines or b"`" in lines) and np.isin(first, list(b"#` \t")).any():
        return None
    if sep.mark == " ":
        blank = data <= _BLANK
        if not lines.isascii() or (b'"' in lines and b"\t" in lines):
            return None
        marks = np.flatnonzero(blank[1:] > blank[:-1])  # where a field ends
    else:
        marks = np.flatnonzero(data == ord(sep.mark))
    if b'"' in lines:
        quotes = np.flatnonzero(data == _QUOTE)
        borders = np.zeros(256, bool)
        borders[[ord(sep.mark), _NEWLINE, _RETURN, _QUOTE]] = True
        if (np.searchsorted(quotes, ends) % 2).any():
            return None
        if not (borders[data[quotes[::2] - 1]].all() and borders[data[quotes[1::2] + 1]].all()):
            return None
        marks = marks[np.searchsorted(quotes, marks, "right") % 2 == 0]
    return np.diff(np.searchsorted(marks, ends), prepend=0) + (sep.mark != " ")


def _ends_badly(tail: str, sep: Separator) -> bool:
    if tail[-1] in '\r\n"':
        return False
    cells = [(sep.split(line) or [""])[-1] for line in tail.split("\n")[-ROWS:]]
    # With gaps, the careful way looks further up than this.
    return len(cells) < ROWS or bool(is_cut(cells)) or not MISSING.isdisjoint(cells[:-1])


def _parsed(path: Path, layout: Layout, rows: int, options: Options) -> pd.DataFrame | None:
    head, sep = columns_of(layout, options), layout.body.sep.mark
    start, named = int(layout.body.lines[0]), layout.has_row_names
    notation = notation_of(head[named:], sep, options)
    counted = named and counts_rows(head[0])
    numeric = [column.kind == "number" for column in head]
    numeric[0] = counted if named else numeric[0]
    missing = [*MISSING, *options.na_values]
    raw = pd.read_csv(
        path,
        sep=r"\s+" if sep == " " else sep,
        header=None,
        skiprows=start - 1,
        dtype={j: object for j, number in enumerate(numeric) if not number} or None,
        na_values={j: missing for j, number in enumerate(numeric) if number},
        keep_default_na=False,
        decimal=notation.decimal,
        skipinitialspace=True,
        encoding=options.encoding or "utf-8",
        compression=None,
        **_EXACT,
    )
    if raw.shape != (rows, len(head)):
        return None
    lines, empty = np.arange(start, start + rows), np.ones(rows, bool)
    columns: list[Any] = []
    for j, model in enumerate(head):
        if numeric[j]:
            if raw[j].dtype not in (np.int64, np.float64):
                return None
            columns.append(checked_numbers(raw[j], model.name, options).rename(model.name))
        else:
            written = raw[j].to_numpy()
            cells = np.frompyfunc(str.strip, 1, 1)(written)
            columns.append(Column(model.name, cells, written, lines, options))
            if columns[-1].kind != model.kind:
                return None
        if empty.any():
            empty &= raw[j].isna().to_numpy() if numeric[j] else cells == ""
    if empty.any():  # the careful way drops such a row, unless it says NA
        return None
    if counted:
        labels = columns.pop(0).to_numpy()
        if labels.dtype.kind != "i" or (np.diff(labels) != 1).any() or not columns:
            return None
    elif named and not pd.Index(columns[0].cells).is_unique:
        return None
    return assemble(columns, named and not counted, notation)
