"""Reading a table cell by cell. This way defines every answer and gives every message."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from . import programs
from .columns import Column
from .grid import Grid, text_grid
from .last_line import ROWS, check_last_gap, check_last_number
from .layout import Layout, find_table
from .numbers import Notation, choose_notation
from .options import Options
from .source import decode, read_bytes, unwrapped
from .workbook import sheet_grid


def read_carefully(path: Path, options: Options, doubts: list[str]) -> pd.DataFrame:
    """The table. What deserves a warning is added to ``doubts``."""
    raw, form = read_bytes(path), ""
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("It is an old xls workbook, or an encrypted one. Save it as xlsx or CSV.")
    if raw.startswith(b"PK\x03\x04"):
        if options.sep or options.encoding:
            raise ValueError("It is a workbook, which has no sep or encoding. Leave them out.")
        grid = sheet_grid(raw, options)
    elif options.sheet is not None:
        raise ValueError("It is a text file, which has no sheets. Leave sheet out.")
    else:
        text = unwrapped(decode(raw, options.encoding, doubts))
        form, options = programs.recognise(text, options)
        grid = text_grid(text, options)
    if form == "EPW":
        layout, options = programs.weather_layout(grid, options)
    elif options.header is None and programs.is_spreadsheet_form(grid):
        layout = find_table(programs.as_table_form(grid), options)
    else:
        layout = find_table(grid, options)
    columns = columns_of(layout, options)
    _check_end(layout.body, columns, doubts)
    notation = notation_of(columns[layout.has_row_names :], grid.sep.mark, options)
    table = assemble(columns, layout.has_row_names, notation)
    return programs.timed_weather(table) if form == "EPW" else table


def columns_of(layout: Layout, options: Options) -> list[Column]:
    form = options.date_format
    named = {"text": options.text, "date_format": () if isinstance(form, str) else form}
    for keyword, names in named.items():
        for name in names:
            if name not in layout.names:
                raise ValueError(
                    f"{keyword} has {name!r}, which is not among the columns {layout.names}."
                )
    body = layout.body
    columns = [
        Column(name, cells, written, body.lines, options)
        for name, cells, written in zip(layout.names, body.cells.T, body.written.T)
    ]
    if isinstance(form, str) and not any(column.date_format for column in columns):
        raise ValueError(
            f"No column has dates in date_format={form!r}; the first row is {body.row(0)[:8]}. "
            "Give the format of the whole cell, or name the column: date_format={name: format}."
        )
    return columns


def _check_end(body: Grid, columns: list[Column], doubts: list[str]) -> None:
    if body.lines[-1] == body.open_line and body.widths[-1] <= len(columns):
        column = columns[body.widths[-1] - 1]
        if column.kind == "number" and column.present[-1]:
            check_last_number(list(column.values[-ROWS:]), body.open_line, doubts)
        elif column.kind == "number" and not column.cells[-1] and len(column.values) > 2:
            check_last_gap(list(column.cells[-ROWS:]), body.open_line, doubts)


def notation_of(columns: list[Column], sep: str, options: Options) -> Notation:
    numbers = (
        pair
        for column in columns
        if column.kind == "number"
        for pair in zip(column.lines[column.present], column.numerals)
    )
    return Notation(options.decimal) if options.decimal else choose_notation(numbers, sep)


def assemble(
    columns: Sequence[Column | pd.Series], has_row_names: bool, notation: Notation
) -> pd.DataFrame:
    """The table, from columns still to be read and from those that are read already."""
    index = _row_labels(columns[0]) if has_row_names else None
    data = {
        column.name or "row names": column.read(notation) if isinstance(column, Column) else column
        for column in columns[has_row_names:]
    }
    table = pd.DataFrame(
        data, pd.RangeIndex(len(columns[0].cells)) if not data else None, copy=False
    )
    if index is not None:
        table.index = index
    offsets = {c.name or None: c.offsets for c in columns if isinstance(c, Column) and c.offsets}
    if offsets:
        table.attrs["utc_offsets"] = offsets
    return table


def counts_rows(column: Column) -> bool:
    """Whether it has no name, and only counts the rows from 0 or 1."""
    if column.name or column.cells[0] not in ("0", "1"):
        return False
    return all(label == str(k) for k, label in enumerate(column.cells, int(column.cells[0])))


def _row_labels(column: Column) -> pd.Index | None:
    if counts_rows(column):
        return None
    labels = column.cells.tolist()
    # R makes row names such as "3.1" for a repeated row 3; they are not numbers.
    if column.kind == "number" and not all(label.isdecimal() for label in labels):
        return pd.Index(labels, name=column.name or None)
    return pd.Index(column.read(Notation(".")), name=column.name or None)
