"""``read_table``."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from .. import _checks
from .._typing import FilePath
from .reading.columns import Column
from .reading.grid import Grid, decode, sheet_grid, text_grid
from .reading.layout import Layout, NoHeader, find_table
from .reading.numbers import Notation, choose_notation


def read_table(
    path: FilePath,
    *,
    sep: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    row_names: bool | None = None,
    skip: int = 0,
    skip_lines: Collection[int] = (),
    na_values: Collection[str] = (),
    text: Collection[str] = (),
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read a table that R, a spreadsheet or a simulator saved, as text or xlsx.

    The file's form is detected. Where it is ambiguous, a ``ValueError`` names the line and the
    keyword that settles it; nothing is guessed.

    Parameters
    ----------
    path : path
    sep : str, optional
        The character between fields; ``" "`` stands for any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark. The other may group thousands.
    encoding : str, optional
        Needed for a Windows code page, such as ``"cp1252"``. UTF-8 and UTF-16 are detected.
    header : bool, optional
        Whether the first row holds names. Without one, they are ``V1``, ``V2``, ..., as in R.
    row_names : bool, optional
        Whether the first column labels the rows; by default, if it has no name. Labels that only
        count the rows from 0 or 1 are dropped.
    skip : int
        Lines to leave out at the top. A plain title is left out without it.
    skip_lines : list of int
        Other lines to leave out, such as units or totals, numbered from 1 as an editor does.
    na_values : list of str
        Marks of a missing value, besides an empty cell, ``NA``, ``NaN``, ``n/a`` and the like.
    text : list of str
        Columns to keep as text.
    dayfirst : bool, optional
        Whether ``01/02/2024`` is the first of February. Needed if no date in the column shows it.
    sheet : str or int, optional
        Which sheet of a workbook with several. Reading xlsx needs ``openpyxl``.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "runs.csv"
    >>> _ = path.write_text('"";"flow";"y"\\n"1";1,5;NA\\n"2";2,25;7\\n')
    >>> ps.read_table(path)
       flow    y
    0  1.50  NaN
    1  2.25  7.0
    """
    _checks.choice(decimal, "decimal", (None, ".", ","))
    for name, flag in {"header": header, "row_names": row_names, "dayfirst": dayfirst}.items():
        _checks.choice(flag, name, (None, True, False))
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n'):
        raise ValueError(f'sep must be one character, such as ";" or " ", not {sep!r}.')
    skipped = {*range(1, _checks.count(skip, "skip", 0) + 1)}
    skipped |= {_checks.count(line, "skip_lines") for line in _as_list(skip_lines)}
    raw = Path(path).expanduser().read_bytes()
    try:
        grid = _grid(raw, sep, decimal, encoding, sheet, skipped)
        layout = find_table(grid, None if header is None else bool(header), row_names)
        missing = [str(mark) for mark in _as_list(na_values)]
        return _typed(layout, grid.sep, decimal, missing, _as_list(text), dayfirst)
    except ValueError as error:
        kind = NoHeader if isinstance(error, NoHeader) else ValueError
        raise kind(f"{path}: {error}") from None


def read_outputs_file(path: FilePath) -> pd.DataFrame:
    """For ``tell``, whose count of runs would show a header taken for a row."""
    try:
        try:
            return read_table(path)
        except NoHeader:
            return read_table(path, header=False)
    except ValueError as error:
        error.add_note("To give a keyword, call tell(x, ps.read_table(path, ...)).")
        raise


def _as_list(value: Any) -> list[Any]:
    return list(value) if pd.api.types.is_list_like(value) else [value]


def _grid(
    raw: bytes, sep: str | None, decimal: str | None, encoding: Any, sheet: Any, skipped: set[int]
) -> Grid:
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("It is an old xls workbook, or an encrypted one. Save it as xlsx or CSV.")
    if raw.startswith(b"PK\x03\x04"):
        if sep or encoding:
            raise ValueError("It is a workbook, which has no sep or encoding. Leave them out.")
        return sheet_grid(raw, sheet, decimal, skipped)
    if sheet is not None:
        raise ValueError("It is a text file, which has no sheets. Leave sheet out.")
    return text_grid(decode(raw, encoding), sep, decimal, skipped)


def _typed(
    layout: Layout,
    sep: str,
    decimal: str | None,
    missing: list[str],
    text: list[str],
    dayfirst: bool | None,
) -> pd.DataFrame:
    for name in text:
        if name not in layout.names:
            raise ValueError(f"text has {name!r}, which is not among the columns {layout.names}.")
    columns = [
        Column(name, cells, layout.lines, missing, name in text)
        for name, cells in zip(layout.names, layout.cells.T)
    ]
    numbers = (
        pair
        for column in columns[layout.has_row_names :]
        if column.kind == "number"
        for pair in zip(column.lines[column.present], column.cells[column.present])
    )
    notation = Notation(decimal) if decimal else choose_notation(numbers, sep)
    index = _row_labels(columns.pop(0), dayfirst) if layout.has_row_names else None
    table = pd.DataFrame({c.name or "row names": c.read(notation, dayfirst) for c in columns})
    return table if index is None else table.set_axis(index)


def _row_labels(column: Column, dayfirst: bool | None) -> pd.Index | None:
    labels = column.cells.tolist()
    if not column.name and labels in ([str(k + s) for k in range(len(labels))] for s in (0, 1)):
        return None
    # R makes row names such as "3.1" for a repeated row 3; they are not numbers.
    if column.kind == "number" and not all(label.isdecimal() for label in labels):
        return pd.Index(labels, name=column.name or None)
    return pd.Index(column.read(Notation("."), dayfirst), name=column.name or None)
