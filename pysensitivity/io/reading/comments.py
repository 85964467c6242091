"""Lines that begin with ``#``. Most are comments, but one may be the header, and some are rows."""

import re

from .cells import is_data, is_value
from .separator import Separator, usual_width

Row = tuple[int, list[str]]  # a line's number and its fields
Comment = tuple[int, str]

# A spreadsheet's errors, and a cell that is only hashes, are cells.
_COMMENT = re.compile(r"\s*#(?!N/A|DIV/0!|(?:VALUE|REF|NUM|NULL|SPILL)!|NAME\?|#*[,;|])")
_UNIT = re.compile(r"[\[(].*[\])]|-")


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def with_hashes(lines: list[str]) -> list[str]:
    """With ``#`` in place of the ``%`` or ``!`` of comments at the top.

    The last of them stays if it may be a header that begins with a name such as "% cover".
    """
    top: list[int] = []
    for k, line in enumerate(lines):
        if line.lstrip().startswith(("%", "!")):
            top.append(k)
        elif not line.isspace():
            if top and _may_head(lines[top[-1]], line):
                top.pop()
            break
    if not top:
        return lines
    lines = lines.copy()
    for k in top:
        lines[k] = "# " + lines[k].lstrip().lstrip("%!")
    return lines


def _may_head(above: str, row: str) -> bool:
    if marks := [mark for mark in ",;|\t" if mark in row.strip()]:
        return any(mark in above for mark in marks)
    return len(row.split()) in (1, len(above.split()))


def uncommented(line: str) -> str:
    return line.strip().lstrip("#").lstrip()


def rows_among(
    comments: list[Comment], rows: list[Row], sep: Separator, header: bool | None
) -> list[Row]:
    """The comments that belong to the table, whose other ``rows`` are given."""
    head = [[cell.strip() for cell in fields] for _, fields in rows[:300]]
    width = usual_width(map(len, head)) or len(sep.split(comments[-1][1]))
    start = rows[0][0] if rows else 0
    found = []
    if header is not False and rows:
        above = [comment for comment in comments if comment[0] < start]
        found += _header(above, head, max(width, len(head[0])), sep, header)
    # Labels such as "#1" or "#ff0000" can only stand in a column of text.
    if sep.mark != " " and not any(is_value(fields[0]) for fields in head[1:] or head):
        for line, text in comments:
            fields = sep.split(text)
            label = not re.match(r"\s*#+\s", text) or any(map(is_value, fields[1:]))
            if len(fields) == width and label and (line > start or header is False):
                found.append((line, fields))
    return found


def _header(
    above: list[Comment], head: list[list[str]], width: int, sep: Separator, header: bool | None
) -> list[Row]:
    """The last comment with words in it, if it names the columns of a table that has no names."""
    unnamed = any(map(is_value, head[0])) or all(map(is_data, head[0]))
    only_text = not any(is_value(cell) for fields in head for cell in fields)
    if len(above) == 1 and not re.match(r"\s*#+\s", above[0][1]) and (unnamed or only_text):
        fields = sep.split(above[0][1])
        if len(fields) == width and (header or not any(map(is_value, fields))):
            return [(above[0][0], fields)]  # a first name such as "#run" keeps its sign
    for line, text in reversed(above if unnamed else []):
        text = uncommented(text)
        splits = [sep.split(text), *(Separator(mark).split(text) for mark in ", ")]
        fields = next((fields for fields in splits if len(fields) == width), [])
        if re.search(r"[^\W_]", text) and not (fields and all(map(_UNIT.fullmatch, fields))):
            return [(line, fields)] if fields and (header or not any(map(is_value, fields))) else []
    return []
