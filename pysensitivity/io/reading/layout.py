"""Finding the header, the row names and the data in a grid."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from ..._typing import Array
from .dates import DATE_LIKE
from .grid import Grid, usual_width
from .numbers import NUMBER_LIKE


class NoHeader(ValueError):
    """The first row is all numbers."""


@dataclass
class Layout:
    names: list[str]
    cells: Array
    lines: Array
    has_row_names: bool  # in the first column


def plain_text(cell: str) -> str:
    """Without the apostrophe that shields text from a spreadsheet's formulas."""
    return unicodedata.normalize("NFC", re.sub(r"^'(?= *[=+\-@\t\r])", "", cell))


def _is_value(cell: str) -> bool:
    return bool(NUMBER_LIKE.fullmatch(cell) or DATE_LIKE.match(cell))


def find_table(grid: Grid, header: bool | None, row_names: bool | None) -> Layout:
    if not len(grid.lines):
        raise ValueError("The file is empty. Save the table again.")
    width = usual_width(grid.widths.tolist())
    top = int(np.argmax(grid.widths == width)) if header is False else _header_row(grid, width)
    for line, row in zip(grid.lines[:top], grid.cells):
        if all(NUMBER_LIKE.fullmatch(cell) for cell in row if cell):
            raise ValueError(
                f"Line {line} holds numbers but stands above the header, or is shorter than the "
                f"other rows. Mend it, or leave it out with skip_lines=[{line}]."
            )
    body = grid[top + (header is not False) :]
    if header is False:
        names = ["" if row_names and not j else f"V{j + 1 - bool(row_names)}" for j in range(width)]
    else:
        names = _names(grid, top, body, width, header, row_names)
    if not len(body.lines):
        raise ValueError("The table has a header but no rows. Check the file.")
    _check_widths(body, names)
    filled = (body.cells != "").any(axis=0)
    kept = [j for j, name in enumerate(names) if name or filled[j]]
    names = [names[j] for j in kept]
    _check_names(names, int(grid.lines[top]))
    has_row_names = not names[0] if row_names is None else row_names
    return Layout(names, body.cells[:, kept], body.lines, has_row_names)


def _header_row(grid: Grid, width: int) -> int:
    """The first row that names every column with data, but perhaps the first."""
    filled = grid.cells[:, :width] != ""
    used = filled[grid.widths == width][-100:].sum(axis=0) > 0
    below = filled[len(filled) // 2 :].any(axis=0) if len(filled) > 1 else used
    needed = below & used
    needed[np.argmax(needed)] = needed.sum() == 1
    full = filled[:, needed].all(axis=1) & ~(grid.cells[:, width:] != "").any(axis=1)
    top = int(np.argmax(full))
    # write.table gives the row names no heading.
    if top and grid.widths[top - 1] == width - 1 and filled[top - 1, : width - 1].all():
        quoted = grid.quoted[top - 1] and grid.quoted[top] and width > 2
        if quoted or any(map(_is_value, grid.cells[top])):
            return top - 1
    short = np.flatnonzero((grid.widths[:top] == width - 1) & grid.quoted[:top])
    return int(short[0]) if len(short) and grid.cells[short[0] + 1, 0] == "1" else top


def _names(
    grid: Grid, top: int, body: Grid, width: int, header: bool | None, row_names: bool | None
) -> list[str]:
    cells, line = grid.cells[top, : grid.widths[top]].tolist(), grid.lines[top]
    values = [cell for cell in cells if _is_value(cell)]
    from_pandas = cells == ["", *map(str, range(len(cells) - 1))]
    if values and header is None and not from_pandas:
        raise (NoHeader if len(values) == len(cells) else ValueError)(
            f"Line {line} has {values[0]!r} where a column's name is expected. Say whether it is "
            "the header with header=True or header=False, or give the lines above the header "
            "as skip=."
        )
    names = [plain_text(cell) for cell in cells]
    if len(names) != width - 1 or not len(body.lines):
        return names
    first = body.cells[:, 0].tolist()
    counted = first == [str(k + 1) for k in range(len(first))]
    if not (body.cells[:, width - 1] != "").any() and not (counted and body.quoted[0]):
        return names  # the rows end with a separator
    named = not any(map(_is_value, first)) and (len(names) > 1 or grid.sep != " ")
    if row_names or (len(set(first)) == len(first) and (counted or named or body.quoted[0])):
        return ["", *names]
    raise ValueError(
        f"The header on line {line} has {len(names)} names for {width} columns. If the first "
        "column holds row names, give row_names=True; if the separator is another, give sep=."
    )


def _check_widths(body: Grid, names: list[str]) -> None:
    least = max(j for j, name in enumerate(names) if name or not j) + 1
    wrong = (body.widths < least) | (body.cells[:, len(names) :] != "").any(axis=1)
    if wrong.any():
        k = np.argmax(wrong)
        raise ValueError(
            f"Line {body.lines[k]} has {body.widths[k]} fields, but the table has {len(names)} "
            f"columns. Mend it, or leave it out with skip_lines=[{body.lines[k]}]; if the "
            "separator is another, give sep=."
        )


def _check_names(names: list[str], line: int) -> None:
    for j, name in enumerate(names):
        if (j and not name) or name in names[:j]:
            what = f"repeats the name {name!r}" if name else f"has no name for column {j + 1}"
            raise ValueError(
                f"The header on line {line} {what}. Name each column once; if the header is "
                "lower down, give the lines above it as skip=."
            )
