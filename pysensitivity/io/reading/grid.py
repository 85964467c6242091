"""A file as a grid of text cells."""

import codecs
import collections
import csv
import datetime
import io
import itertools
import re
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array
from .dates import is_date

_MARKS = {  # longest first: UTF-32's mark begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HEAD = 300  # lines that decide the separator
_QUOTED_OR_STAMP = re.compile(r'"[^"]*"|(?<!\S)\d{4}-\d\d-\d\d \d\d:\d\d[\d:.]*(?!\S)')


@dataclass
class Grid:
    """The rows that are not empty: cells padded with "", and each row's line and field count."""

    cells: Array
    lines: Array
    widths: Array
    quoted: Array  # whether the row's first field is in quotes
    sep: str = ""

    def __getitem__(self, rows: Any) -> "Grid":
        parts = self.cells, self.lines, self.widths, self.quoted
        return Grid(*(part[rows] for part in parts), sep=self.sep)  # type: ignore[misc]


def decode(raw: bytes, encoding: str | None) -> str:
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if not (marked or encoding) and raw.count(0) > len(raw) / 4:
        marked = "utf-16-be" if raw[::2].count(0) > raw[1::2].count(0) else "utf-16-le"
    try:
        text = raw.decode(marked or encoding or "utf-8")
    except LookupError:
        raise ValueError(f'There is no encoding {encoding!r}. Try encoding="cp1252".') from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ValueError(
            f"Line {line} is not {error.encoding} text (byte {raw[error.start]:#x}), and a file "
            'does not say which code page it uses. Give it: encoding="cp1252" for Western '
            'European Windows, "cp1250" for Central European, "cp1251" for Cyrillic, "gbk" for '
            "Chinese."
        ) from None
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(
            f"Line {line} has a NUL character: the file is damaged, or is not text. Save it again "
            "as CSV or xlsx, or give its encoding=."
        )
    return text.rstrip("\x1a")


def text_grid(text: str, sep: str | None, decimal: str | None, skipped: Collection[int]) -> Grid:
    lines = text.split("\n")
    hint = re.fullmatch(r'"?sep=(.)"?', lines[0])  # Excel's
    if hint:
        sep, lines[0] = sep or hint[1], ""
    if len(lines) > 1 and re.match(r"\s*[-+.]?\d", lines[1]):
        lines[0] = lines[0].removeprefix("# ")  # numpy.savetxt's header
    for k, line in enumerate(lines):
        if k + 1 in skipped or line.startswith("```") or line.isspace():
            lines[k] = ""
    head = "\n".join(itertools.islice(filter(None, lines), _HEAD))
    sep, stamps = _choose_separator(head, sep, decimal)
    text = _prepared("\n".join(lines), sep, stamps)
    try:
        return _split(text, sep)
    except csv.Error as error:
        try:
            return _split(text.replace('\\"', '""'), sep)  # write.table's way with quotes
        except csv.Error:
            raise ValueError(f"{error}. Mend the quotes there, or give sep=.") from None


def _prepared(text: str, sep: str, stamps: bool) -> str:
    if sep != " ":
        return text
    text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    if not stamps:
        return text
    # write.table leaves a date and its time unquoted.
    return _QUOTED_OR_STAMP.sub(lambda m: m[0] if m[0][0] == '"' else f'"{m[0]}"', text)


def _records(text: str, sep: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=sep, skipinitialspace=True, strict=True)
    line = 1
    try:
        for record in reader:
            yield line, record
            line = reader.line_num + 1
    except csv.Error as error:
        raise csv.Error(f"The row that starts on line {line} cannot be split ({error})") from None


def _choose_separator(head: str, sep: str | None, decimal: str | None) -> tuple[str, bool]:
    """The one that gives most rows the same number of fields."""
    if sep is not None and sep != " ":
        return sep, False
    rows = head.split("\n")
    numbers = [row for row in rows if re.fullmatch(r"\s*[-+]?\d+(,\d+)?([eE][-+]?\d+)?\s*", row)]
    if sep is None and 0 < "".join(numbers).count(",") == head.count(","):
        if decimal is None:
            raise ValueError(
                f"A line such as {next(row for row in numbers if ',' in row)!r} is one number with "
                'a decimal comma, or two fields. Say which: decimal=",", or sep=",".'
            )
        return (";" if decimal == "," else ","), False
    if sep is None and len(rows) > 1 and " " not in rows[0].strip() and all(map(is_date, rows[1:])):
        return "\t", False  # one column, of dates with times
    choices = [(mark, False) for mark in "\t;|," if sep is None] + [(" ", False), (" ", True)]
    scores = [_score(_prepared(head, *choice), choice[0]) for choice in choices]
    return choices[int(np.argmax(scores))] if sep or max(scores) else ("\t", False)


def _score(head: str, sep: str) -> float:
    widths: list[int] = []
    try:
        for _, record in _records(head.replace('\\"', '""') if sep == " " else head, sep):
            widths.append(len(record))
    except csv.Error:  # the wrong separator fails at once; the right one, late or never
        widths = widths if len(widths) > 1 else []
    width = usual_width(widths)
    if width < 2:
        return 0
    first = widths.index(width)
    return widths.count(width) + 0.5 * (first > 0 and widths[first - 1] == width - 1)


def usual_width(widths: Any) -> int:
    counts = collections.Counter(widths)
    return int(max(counts, key=lambda width: (counts[width], width), default=0))


def _split(text: str, sep: str) -> Grid:
    # pandas pads a short row in silence, so the fields are counted first.
    counted = [(line, len(record)) for line, record in _records(text, sep)]
    lines, widths = np.array(counted, dtype=int).reshape(-1, 2).T
    if not widths.any():
        raise ValueError("The file is empty. Save the table again.")
    table = pd.read_csv(
        io.StringIO(text),
        sep=sep,
        header=None,
        names=range(widths.max()),
        dtype=object,
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
    )
    cells = np.frompyfunc(str.strip, 1, 1)(table.to_numpy())
    quoted = np.array([line.startswith('"') for line in text.split("\n")])[lines - 1]
    # In a single column, "" is a missing value and not an empty row.
    kept = (cells != "").any(axis=1) | (quoted & (widths.max() == 1))
    return Grid(cells, lines, widths, quoted, sep)[kept]


def sheet_grid(raw: bytes, sheet: Any, decimal: str | None, skipped: Collection[int]) -> Grid:
    try:
        sheets = pd.read_excel(
            io.BytesIO(raw), None, header=None, dtype=object, na_filter=False, engine="openpyxl"
        )
        _refuse_uncomputed(raw)
    except ImportError:
        raise ImportError(
            "Reading xlsx needs openpyxl. Run 'pip install openpyxl', or save the sheet as CSV."
        ) from None
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError) as error:
        raise ValueError(f"It is not a whole xlsx file ({error}). Save it again.") from None
    names = list(sheets)
    filled = [name for name in names if sheets[name].size] or names
    if type(sheet) is int and 0 <= sheet < len(names):
        sheet = names[sheet]
    if sheet not in names and (sheet is not None or len(filled) > 1):
        raise ValueError(f"The workbook has the sheets {names}. Choose one with sheet=.")
    values = sheets[filled[0] if sheet is None else sheet].to_numpy()
    cells = np.frompyfunc(lambda value: _as_text(value, decimal or "."), 1, 1)(values)
    lines, filled_cells = np.arange(1, len(cells) + 1), cells != ""
    cells = cells[:, np.argmax(filled_cells.any(axis=0)) :] if cells.size else cells
    grid = Grid(cells, lines, np.full(len(cells), cells.shape[1]), np.zeros(len(cells), bool))
    return grid[filled_cells.any(axis=1) & [line not in skipped for line in lines.tolist()]]


def _refuse_uncomputed(raw: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as book:
        for name in (name for name in book.namelist() if name.startswith("xl/worksheets/sheet")):
            cell = rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(<v ?/>|<v></v>)?</c>'
            if found := re.search(cell, book.read(name)):
                raise ValueError(
                    f"Cell {found[1].decode()} has a formula that was never computed. Open the "
                    "file in a spreadsheet and save it again."
                )


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        # pandas gives NaN for a cell such as #DIV/0!. An exponent marks the point as decimal.
        return "#ERROR" if np.isnan(value) else f"{value:.17e}".replace(".", decimal)
    return value.isoformat() if isinstance(value, datetime.date) else str(value).strip()
