"""Finding the header, the row names and the data in a grid."""

import collections
import re
from dataclasses import dataclass

import numpy as np

from .cells import MISSING, is_data, is_value, plain_text
from .grid import HEAD, Grid
from .numbers import NUMBER_LIKE
from .options import Options, name_key
from .separator import usual_width

# Nobody names a column with six digits and a point, or with C's %e.
_COMPUTED = re.compile(r"[-+]?(?:(?=.*[.,])[0.,]*+(?:\d[.,]?){6,}.*|\d?[.,]\d{3,}[eEdD]?[-+]\d+)")
_UNITS = re.compile(r"(?:\s|-|\((?:[^()]|\([^()]*\))*+\)|\[[^\[\]]*\])*+")


@dataclass
class Layout:
    names: list[str]
    body: Grid  # with a column for each name
    has_row_names: bool  # in the first column


def find_table(grid: Grid, options: Options) -> Layout:
    if not len(grid.lines):
        raise ValueError("The file is empty. Save the table again.")
    header, row_names = options.header, options.row_names
    width = usual_width(grid.widths.tolist())
    if header is None and _starts_with_data(grid, width, options.of_runs):
        header = False
    if header is False:
        width = int(grid.widths.max()) if options.fill else width
        top = 0 if options.fill else int(np.argmax(grid.widths == width))
    elif "" in options.verbatim and _is_design(grid.row(0)):
        top = 0
    elif (wide := _header_above_short_rows(grid, width, options.fill)) is not None:
        top, width = wide, int(grid.widths[wide])
    else:
        top = _header_row(grid, width)
    for line, row in zip(grid.lines[:top], grid.cells):
        gap = line > grid.lines[0] and not any(row)
        if not gap and all(NUMBER_LIKE.fullmatch(cell) or cell in MISSING for cell in row):
            raise ValueError(
                f"Line {line} holds numbers but stands above the header, or is shorter than the "
                f"other rows. Mend it, or leave it out with skip_lines=[{line}]; if the table has "
                "no header, give header=False."
            )
    body = grid[top + (header is not False) :]
    if header is False:
        names = ["" if row_names and not j else f"V{j + 1 - bool(row_names)}" for j in range(width)]
    else:
        body = body[int(_starts_with_units(body)) :]
        of_design = options.of_runs and _is_design(grid.row(top))
        of_netlogo = grid.cells[top, 0] == "[run number]"
        names = _names(grid, top, body, width, header or of_design or of_netlogo or None, row_names)
        names = _numbered(names) if of_netlogo else names  # a setting can be reported as well
        if of_design and len(set(names)) < len(names):  # inputs may differ by a blank alone
            names = [plain_text(cell) for cell in grid.written[top, : len(names)]]
        if of_design and "" in options.verbatim and "" in names:  # an input without a name
            names[names.index("")] = " "
    if not len(body.lines):
        raise ValueError("The table has a header but no rows. Check the file.")
    check_widths(body, names, options.fill if header is not False else bool(options.fill))
    filled = (body.cells != "").any(axis=0)
    kept = [j for j, name in enumerate(names) if name or filled[j]]
    names = [names[j] for j in kept]
    _check_names(names, int(grid.lines[top]))
    body.cells, body.written = body.cells[:, kept], body.written[:, kept]
    return Layout(names, body, not names[0] if row_names is None else row_names)


def _is_design(names: list[str]) -> bool:
    return name_key(names[0]).rstrip("_") == "run"


def _starts_with_units(body: Grid) -> bool:
    """Whether a row such as ``(s) (kN m) [-]`` stands above the first numbers."""
    if len(body.lines) < 2:
        return False
    units, first = body.row(0), body.row(1)
    text = " ".join(units)
    if not (_UNITS.fullmatch(text) and re.search(r"[^\W\d]|%", text)) or any(map(is_value, units)):
        return False
    return all(map(is_data, first)) and any(map(is_value, first))


def _numbered(names: list[str]) -> list[str]:
    """A second ``a`` as ``a.1``, as R and pandas name it."""
    counts = [names[:j].count(name) for j, name in enumerate(names)]
    return [f"{name}.{count}" if name and count else name for name, count in zip(names, counts)]


def _from_pandas(cells: list[str]) -> bool:
    return cells == ["", *map(str, range(len(cells) - 1))]


def _starts_with_data(grid: Grid, width: int, of_runs: bool) -> bool:
    """Whether the first row is surely no header. Years, or the steps of a grid, could be one."""
    first, second = grid.row(0), grid.row(min(1, len(grid.lines) - 1))
    if len(first) != width or _from_pandas(first):
        return False
    if all(map(is_data, first)):
        failed = any(cell in MISSING - {""} for cell in first) and not grid.quoted[0]
        if (failed and all(map(is_data, second))) or (of_runs and all(map(is_value, first))):
            return True
    alike = list(map(is_data, first)) == list(map(is_data, second)) and first[0] != ""
    if not (alike and any(is_value(cell) and _COMPUTED.fullmatch(cell) for cell in first)):
        return False
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in first if is_value(cell)])
    except ValueError:
        return True
    return len(steps) < 2 or not (steps > 0).all() or _written_alike(first, second)


def _written_alike(first: list[str], second: list[str]) -> bool:
    """Whether both rows have one format with an exponent, as ``numpy.savetxt`` gives them."""
    shapes = {re.sub(r"\d", "0", cell.lstrip("-")).replace("-", "+") for cell in first + second}
    return len(shapes) == 1 and "+" in shapes.pop()


def _is_energyplus(names: list[str]) -> bool:
    return names[0].lower() == "date/time"


def _header_above_short_rows(grid: Grid, width: int, fill: bool | None) -> int | None:
    """The row that names more columns than most rows have, if it is surely the header."""
    if grid.widths.max() == width:
        return None
    rows = [grid.row(k) for k in range(min(HEAD, len(grid.lines)))]
    valued = [any(map(is_value, row)) for row in rows]
    usual = next((k for k, row in enumerate(rows) if valued[k] and len(row) == width), 1)
    top = next((k for k in reversed(range(usual)) if not valued[k]), None)
    if top is None or not any(rows[top][width:]):
        return None
    reached = (grid.widths[top + 1 :] == len(rows[top])).any()
    return top if reached or fill or _is_energyplus(rows[top]) else None


def _header_below_gap(grid: Grid, width: int) -> int | None:
    """A title can be as wide as the table. Then only the empty line below it shows what it is."""
    head = grid[:HEAD]
    head = head[(head.cells != "").any(axis=1)]
    valued = (k for k, row in enumerate(head.cells) if any(is_data(cell) for cell in row if cell))
    top = next(valued, 0) - 1
    if top < 1 or (np.diff(head.lines[top - 1 : top + 2]) > 1).tolist() != [True, False]:
        return None
    # In a table of text, the first number can come on any row.
    numeric = all(map(is_data, head.cells[top + 1, 1:width] if width > 1 else head.cells[top + 1]))
    named = head.widths[top] == width and (head.cells[top, :width] != "").all()
    return int(np.searchsorted(grid.lines, head.lines[top])) if numeric and named else None


def _header_row(grid: Grid, width: int) -> int:
    """The first row that names every column with data, but perhaps the first."""
    if (apart := _header_below_gap(grid, width)) is not None:
        return apart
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
        if quoted or any(map(is_value, grid.cells[top])):
            return top - 1
    short = np.flatnonzero((grid.widths[:top] == width - 1) & grid.quoted[:top])
    return int(short[0]) if len(short) and grid.cells[short[0] + 1, 0] == "1" else top


def _names(
    grid: Grid, top: int, body: Grid, width: int, header: bool | None, row_names: bool | None
) -> list[str]:
    cells, line = grid.row(top), grid.lines[top]
    values = [cell for cell in cells if is_value(cell)]
    if values and header is None and not _from_pandas(cells):
        raise ValueError(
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
    named = not any(map(is_value, first)) and (len(names) > 1 or grid.sep.mark != " ")
    if row_names or (len(set(first)) == len(first) and (counted or named or body.quoted[0])):
        return ["", *names]
    raise ValueError(
        f"The header on line {line} has {len(names)} names for {width} columns. If the first "
        "column holds row names, give row_names=True; if the separator is another, give sep=."
    )


def check_widths(body: Grid, names: list[str], fill: bool | None) -> None:
    """Short rows pass where they are the file's habit. A single one is more likely damaged."""
    least = max(j for j, name in enumerate(names) if name or not j) + 1
    short, ended = body.widths < least, body.lines != body.open_line
    if fill or (fill is None and _is_energyplus(names)):
        short &= ~ended & ~np.isin(body.widths, body.widths[ended])
    elif fill is None and body.sep.mark != " " and not short.all():
        counts = collections.Counter(body.widths[short & ended].tolist())
        short &= ~np.isin(body.widths, [w for w, count in counts.items() if min(w, count) > 1])
    wrong = short | (body.cells[:, len(names) :] != "").any(axis=1)
    if not wrong.any():
        return
    k = int(np.argmax(wrong))
    line, last = body.lines[k], short[k] and k == len(short) - 1
    raise ValueError(
        f"Line {line} has {body.widths[k]} fields, but the table has {len(names)} columns"
        f"{': the file may be cut short' * bool(last)}. Mend it, or leave it out with "
        f"skip_lines=[{line}]; "
        + "if rows leave out their last fields, give fill=True; " * bool(short[k] and ended[k])
        + "if the separator is another, give sep=."
    )


def _check_names(names: list[str], line: int) -> None:
    if not names:
        raise ValueError("The file is empty. Save the table again.")
    first = {name: j for j, name in reversed(list(enumerate(names)))}
    for j, name in enumerate(names):
        if (j and not name) or first[name] < j:
            what = f"repeats the name {name!r}" if name else f"has no name for column {j + 1}"
            raise ValueError(
                f"The header on line {line} {what}. Name each column once; if the header is "
                "lower down, give the lines above it as skip=; to do without names, give "
                f"skip={line} and header=False."
            )
