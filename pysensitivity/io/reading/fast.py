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
from .dates import all_iso
from .grid import HEAD, text_grid
from .last_line import ROWS, is_cut
from .layout import Layout, find_table
from .options import Options
from .separator import Separator
from .source import unwrapped

_BLOCK = 2**18  # fits a processor's cache
_LONGEST = 2**18  # line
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
        head = list(itertools.islice(_short_lines(file), _HEAD_LINES))
        raw = b"".join(head)
        if raw.count(b"\n") < _HEAD_LINES or raw.count(b"\r") != raw.count(b"\r\n"):
            return None
        if b"\0" in raw or not _extends_ascii(encoding):
            return None
        text = raw.decode(encoding).removeprefix("\ufeff")
        if unwrapped(text) != text:
            return None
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
    return _parsed(path, layout, rows, f"{sep.mark} " in text or "\n " in text, options)


def _extends_ascii(encoding: str) -> bool:
    """Whether a byte below 128 always stands for itself."""
    return encoding.lower().replace("_", "-").startswith(("utf-8", "utf8", "cp125", "latin"))


def _short_lines(file: BinaryIO) -> Iterator[bytes]:
    while (line := file.readline(_LONGEST)).endswith(b"\n"):
        yield line


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    """Whole lines; or, if one is too long, a NUL, which no table has."""
    while block := file.read(_BLOCK):
        rest = file.readline(_LONGEST)
        yield block + rest if len(rest) < _LONGEST else b"\0"


def _regular_rows(file: BinaryIO, sep: Separator, width: int) -> tuple[int, bytes]:
    """How many lines follow, or 0 unless each is a row of ``width`` fields; and the last ones."""
    rows, previous, last, ended = 0, b"", b"", False
    for block in _blocks(file):
        lines = block
        if not block.endswith(b"\n") or block.endswith((b"\n\n", b"\n\r\n")):
            lines = block.rstrip(b"\r\n") + b"\n"
        count = 0 if ended else _count_rows(lines, sep.mark, width)
        if not count:
            return 0, b""
        ended = lines is not block  # empty lines may only end the file
        rows, previous, last = rows + count, last, block
    return rows, previous + last


def _count_rows(lines: bytes, sep: str, width: int) -> int:
    """0 if a line has another width, or the careful way and pandas might split it differently."""
    if b"\0" in lines or b"\x1a" in lines or not sep.isascii():
        return 0
    data = np.frombuffer(lines, np.uint8)
    ends = np.flatnonzero(data == _NEWLINE)
    starts = np.concatenate([[0], ends[:-1] + 1])
    if b"\r" in lines and np.count_nonzero(data == _RETURN) != np.sum(data[ends - 1] == _RETURN):
        return 0
    if (b"#" in lines or b"`" in lines) and np.isin(data[starts], list(b"#` \t")).any():
        return 0
    if sep != " ":
        marks, expected = data == ord(sep), width - 1
    elif not lines.isascii() or (b'"' in lines and b"\t" in lines):
        return 0
    else:
        blank = data <= _BLANK
        marks, expected = np.append(blank[1:] > blank[:-1], False), width  # where a field ends
    # Sums in one byte are several times faster. They wrap around, so the total is checked too.
    counts = np.add.reduceat(marks.view(np.uint8), starts, dtype=np.uint8).astype(int)
    total = np.count_nonzero(marks)
    if b'"' in lines:
        quotes = np.flatnonzero(data == _QUOTE)
        above = np.searchsorted(quotes, ends)
        borders = np.zeros(256, bool)
        borders[[ord(sep), _NEWLINE, _RETURN, _QUOTE]] = True
        if (above % 2).any() or not borders[data[quotes[::2] - 1]].all():
            return 0
        if not borders[data[quotes[1::2] + 1]].all():
            return 0
        inside = np.add.reduceat(marks.view(np.uint8), quotes, dtype=np.uint8)[::2]
        counts -= np.diff(np.append(0, inside.cumsum(dtype=int))[above // 2], prepend=0)
        total -= inside.sum(dtype=int)
    regular = total == expected * len(ends) and not ((counts - expected) % 256).any()
    return len(ends) if regular else 0


def _ends_badly(tail: str, sep: Separator) -> bool:
    if tail[-1] in '\r\n"':
        return False
    cells = [(sep.split(line) or [""])[-1] for line in tail.split("\n")[-ROWS:]]
    # With gaps, the careful way looks further up than this.
    return len(cells) < ROWS or bool(is_cut(cells)) or not MISSING.isdisjoint(cells)


def _parsed(
    path: Path, layout: Layout, rows: int, padded: bool, options: Options
) -> pd.DataFrame | None:
    head, sep = columns_of(layout, options), layout.body.sep.mark
    start, named = int(layout.body.lines[0]), layout.has_row_names
    notation = notation_of(head[named:], sep, options)
    counted = named and counts_rows(head[0])
    kinds: list[str] = ["text" if column.date_format else column.kind for column in head]
    kinds[0] = "number" if counted else "text" if named else kinds[0]
    missing = [*MISSING, *options.na_values]
    raw = pd.read_csv(
        path,
        sep=r"\s+" if sep == " " else sep,
        header=None,
        skiprows=start - 1,
        dtype={j: object for j, kind in enumerate(kinds) if kind not in ("number", "date")} or None,
        na_values={j: missing for j, kind in enumerate(kinds) if kind == "number"},
        keep_default_na=False,
        decimal=notation.decimal,
        skipinitialspace=padded or "verbatim" in kinds,  # it costs time, and only matters there
        encoding=options.encoding or "utf-8",
        compression=None,
        **_EXACT,
    )
    if raw.shape != (rows, len(head)):
        return None
    lines = np.arange(start, start + rows)
    columns: list[Any] = [_whole(model, kinds[j], raw[j], lines) for j, model in enumerate(head)]
    if any(column is None for column in columns) or _has_empty_row(columns):
        return None
    if counted:
        labels = columns.pop(0).to_numpy()
        if labels.dtype.kind != "i" or (np.diff(labels) != 1).any() or not columns:
            return None
    elif named and not pd.Index(columns[0].cells).is_unique:
        return None
    return assemble(columns, named and not counted, notation)


def _whole(head: Column, kind: str, raw: pd.Series, lines: Array) -> Column | pd.Series | None:
    """The column that began as ``head``, or None if it does not go on so."""
    if kind == "number":
        plain = raw.dtype in (np.int64, np.float64)
        return checked_numbers(raw, head.name, head.options).rename(head.name) if plain else None
    if pd.api.types.infer_dtype(raw, skipna=False) != "string":
        return None
    if kind == "date" and not head.options.na_values and (dates := all_iso(raw)) is not None:
        return pd.Series(dates, name=head.name)
    written = raw.to_numpy(object)
    column = Column(
        head.name, np.frompyfunc(str.strip, 1, 1)(written), written, lines, head.options
    )
    return column if column.kind == head.kind else None


def _has_empty_row(columns: list[Column | pd.Series]) -> bool:
    """The careful way drops such a row, unless it says NA."""
    empty: Any = True
    for column in columns:
        empty &= column.cells == "" if isinstance(column, Column) else np.array(column.isna())
        if not empty.any():
            return False
    return True
