"""Telling a file that ends inside a number from one that only lacks its last line break."""

import re
from collections.abc import Sequence
from typing import Literal

ROWS = 200  # compared with the last
_NUMBER = re.compile(r"[-+]?(\d*)([.,]\d*)?(?:[eEdD][-+]?(\d*))?")


def is_cut(cells: Sequence[str]) -> Literal["surely", "perhaps", ""]:
    """Whether the last of a column's cells is the beginning of a number like the others."""
    last = _NUMBER.fullmatch(cells[-1]) if cells[-1] else None
    others = [m for m in map(_NUMBER.fullmatch, cells[-ROWS:-1]) if m and _digits(m)]
    if last is None or len(others) < max(1, len(cells[-ROWS:-1]) // 2):
        return ""
    bare_point = last[0][-1] in ".," and not any(m[0][-1] in ".," for m in others)
    if not _digits(last) or last[3] == "" or (bare_point and len(others) > 2):
        return "surely"
    places, exponents = {len(m[2] or "") for m in others}, [len(m[3] or "") for m in others]
    if len(others) < 3:
        return ""
    # A fixed format shows in zeros that a shortest form would drop, or in many long numbers.
    padded = any(len(m[2] or "") > 2 and m[2].endswith("0") for m in others)
    fixed = len(places) == 1 and (padded or (len(others) >= 30 and min(places) > 3))
    if min(exponents):
        if 0 < len(last[3] or "") < min(2, *exponents):
            return "surely"
        if last[3] is None and len(last[1]) <= 1:
            if fixed or (len(places) == 1 and min(places) > 3 and last[0] != "0"):
                return "surely"
            if last[1] not in ("", "0") and min(int(m[3][:3]) for m in others) > 2:
                return "perhaps"
    elif fixed and not max(exponents) and last[3] is None and len(last[2] or "") < min(places):
        return "surely" if padded else "perhaps"
    least = min(len(_digits(m).lstrip("0")) for m in others)
    shorter = len(_digits(last)) + 2 <= min(len(_digits(m)) for m in others)
    fewer = len(_digits(last).lstrip("0")) + 2 <= least
    enough = least >= 10 or (least >= 4 and len(others) >= 30)
    return "perhaps" if last[3] is None and shorter and fewer and enough else ""


def _digits(number: re.Match[str]) -> str:
    return number[1] + (number[2] or "")[1:]


def check_last_number(cells: Sequence[str], line: int, doubts: list[str]) -> None:
    if verdict := is_cut(cells):
        message = (
            f"The file ends on line {line} with {cells[-1]!r} and no line break, where the line "
            f"above has {cells[-2]!r}, so it {'is' if verdict == 'surely' else 'may be'} cut short "
            f"inside that number. Write it again, or leave the line out with skip_lines=[{line}]; "
            "if the number is whole, end the file with a line break."
        )
        if verdict == "surely":
            raise ValueError(message)
        doubts.append(message)


def check_last_gap(cells: Sequence[str], line: int, doubts: list[str]) -> None:
    """An empty last field is a missing value only if the column has others."""
    if all(cells[:-1]):
        doubts.append(
            f"The file ends on line {line} with an empty field and no line break, so it may be cut "
            f"short. Write it again, or leave the line out with skip_lines=[{line}]; if the value "
            "is missing, end the file with a line break."
        )
