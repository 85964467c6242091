"""Dates and times, read in the order of day and month that the column itself proves."""

import re
from typing import Any

import pandas as pd

from ..._typing import Array

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
DATE_LIKE = re.compile(
    r"(?:(?P<y1>\d{4})(?P<s1>[-/.])(?P<m1>\d\d?)(?P=s1)(?P<d1>\d\d?)"
    r"|(?P<a>\d\d?)(?P<s2>[-/.])(?P<b>\d\d?)(?P=s2)(?P<y2>\d{4}|\d\d)"
    rf"|(?P<d3>\d\d?)[- ](?P<m3>{_MONTH})[- ](?P<y3>\d{{4}}|\d\d)"
    rf"|(?P<m4>{_MONTH}) (?P<d4>\d\d?),? (?P<y4>\d{{4}}))(?![\d.])",
    re.I,
)
_TIME = re.compile(
    r"(?:(?:T|,? +)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)"
    r" ?([AP]M)? ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?",
    re.I,
)


def is_date(cell: str) -> bool:
    return bool(_iso(cell, DATE_LIKE.match(cell), True)[0])


def read_dates(cells: Array, dayfirst: bool | None, name: str) -> Any:
    """The dates, with NaT for a cell that is none."""
    found = [DATE_LIKE.match(cell) for cell in cells]
    example = next((match for match in found if match and match["a"]), None)
    if dayfirst is not None or example is None:
        return _parse(cells, found, bool(dayfirst), name)
    day, month = (_parse(cells, found, first, name) for first in (True, False))
    unsettled = day.isna().sum() == month.isna().sum() and not day.equals(month)
    if unsettled or len(example["y2"]) == 2:
        raise ValueError(
            f"Column {name!r} has dates such as {example[0]!r}, whose day could come first or "
            "second. Give dayfirst=True or dayfirst=False."
        )
    return day if day.isna().sum() <= month.isna().sum() else month


def _parse(cells: Array, found: list[Any], dayfirst: bool, name: str) -> pd.DatetimeIndex:
    stamps = [_iso(cell, match, dayfirst) for cell, match in zip(cells, found)]
    zones = {zone for stamp, zone in stamps if stamp}
    if "" in zones and len(zones) > 1:
        raise ValueError(
            f"Column {name!r} gives a time zone on some lines only. Give it on all or none, or "
            f"keep the column as it is with text=[{name!r}]."
        )
    # Offsets that differ, as across a clock change, meet in UTC.
    return pd.to_datetime(
        [stamp + zone for stamp, zone in stamps], "coerce", format="ISO8601", utc=len(zones) > 1
    )


def _iso(cell: str, date: re.Match[str] | None, dayfirst: bool) -> tuple[str, str]:
    time = date and _TIME.fullmatch(cell, date.end())
    if not date or not time:
        return "", ""
    year = date["y1"] or date["y2"] or date["y3"] or date["y4"]
    if len(year) == 2:
        year = ("20" if int(year) < 69 else "19") + year  # as strptime does
    if date["a"]:
        day, month = date.group("a", "b") if dayfirst else date.group("b", "a")
    else:
        day = date["d1"] or date["d3"] or date["d4"]
        month = date["m1"] or _MONTHS.index((date["m3"] or date["m4"])[:3].lower()) + 1
    hour, rest, half, zone = time.groups("")
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour or 0)
    clock = f"{hours:02d}{rest.replace(',', '.') or ':00'}"
    return f"{year}-{month:0>2}-{day:0>2}T{clock}", "Z" if zone.isalpha() else zone
