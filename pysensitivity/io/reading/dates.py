"""Dates and times, read in the order of day and month that the column itself proves."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
DATE_LIKE = re.compile(
    r"(?:(?P<y1>\d{4})(?P<s1>[-/.])(?P<m1>\d\d?)(?P=s1)(?P<d1>\d\d?)"
    r"|(?P<a>\d\d?)(?P<s2>[-/.])(?P<b>\d\d?)(?P=s2)(?P<y2>\d{4}|\d\d)"
    rf"|(?P<d3>\d\d?)[- ](?P<m3>{_MONTH})[- ](?P<y3>\d{{4}}|\d\d)"
    rf"|(?P<m4>{_MONTH}) (?P<d4>\d\d?),? (?P<y4>\d{{4}})"
    r"|(?P<m5>\d\d)/(?P<d5>\d\d)(?=  \d\d:))(?![\d.])",  # EnergyPlus: no year, and two blanks
    re.I | re.A,
)
_TIME = re.compile(
    r"(?:(?:T|,? +)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)"
    r" ?([AP]M)? ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?",
    re.I,
)
_OFFSET = re.compile(r":\d\d(?:[.,]\d+)? ?(?:[AP]M)? ?(?:Z|UTC|GMT|([-+])(\d\d):?(\d\d)?)$", re.I)
_HOUR_24 = re.compile(r"(?<![\d:+-])24(?=:00(?::00(?:[.,]0+)?)?(?![\d:.,]))")
_PLAIN = re.compile(r"0000-00-00(?:[T ]00:00(?::00(?:\.0+)?)?Z?)?")
_UNIX = (1e8, 4.2e9)  # seconds: from 1973 to 2103
_DAY = pd.Timedelta(days=1)


def is_date(cell: str) -> bool:
    return bool(_iso(cell, DATE_LIKE.match(cell), True, 2000)[0])


def read_dates(
    cells: Array, dayfirst: bool | None, name: str, date_format: str | None = None
) -> Any:
    """The dates, with NaT for a cell that is none."""
    if date_format:
        return _formatted(cells, date_format)
    if (plain := all_iso(pd.Series(cells))) is not None:
        return plain
    found = [DATE_LIKE.match(cell) for cell in cells]
    example = next((match for match in found if match and match["a"]), None)
    if dayfirst is not None or example is None:
        return _parse(cells, found, bool(dayfirst), name)
    day, month = (_parse(cells, found, first, name) for first in (True, False))
    unsettled = day.isna().sum() == month.isna().sum() and not day.equals(month)
    if unsettled or len(example["y2"]) == 2:
        advice = "Give dayfirst=True or dayfirst=False"
        if len(example["y2"]) == 2:
            advice += f'; if the year comes first, date_format="{_year_first(example)}"'
        raise ValueError(
            f"Column {name!r} has dates such as {example[0]!r}, whose day could come first or "
            f"second. {advice}."
        )
    return day if day.isna().sum() <= month.isna().sum() else month


def all_iso(cells: pd.Series) -> pd.DatetimeIndex | None:
    """A column of text in one ISO form, which pandas reads at once; None for any other."""
    shape = re.sub("[0-9]", "0", cells.iloc[0]) if len(cells) else ""
    if not _PLAIN.fullmatch(shape):
        return None
    if not cells.str.fullmatch(shape.replace(".", "[.]").replace("0", "[0-9]")).all():
        return None
    dates = pd.DatetimeIndex(pd.to_datetime(cells, "coerce", format="ISO8601", cache=False))
    return None if dates.hasnans else dates.rename(None)


def _year_first(date: re.Match[str]) -> str:
    """The format of a cell such as ``21.03.10 12:00``."""
    rest = date.string[date.end() :]
    hour = "%I" if re.search("[AP]M", rest, re.I) else "%H"
    for old, new in [
        (r"(?<=\d) ?([AP]M)", lambda m: m[0].replace(m[1], "%p")),
        (r"(?:Z|[-+]\d\d:?\d\d)$", "%z"),
        (r"\d\d?:\d\d", f"{hour}:%M"),
        (r":\d\d", ":%S"),
        (r"\d+", "%f"),
    ]:
        rest = re.sub(old, new, rest, count=1, flags=re.I)  # type: ignore[call-overload]
    return date["s2"].join(["%y", "%m", "%d"]) + rest


def _parse(cells: Array, found: list[Any], dayfirst: bool, name: str) -> pd.DatetimeIndex:
    yearless = np.array([bool(match and match["m5"]) for match in found], bool)
    years = np.zeros(len(cells), int)
    if yearless.any():
        days = np.array([match.group("m5", "d5") for match in found if match and match["m5"]], int)
        years[yearless] = typical_years(*days.T)
    stamps = [_iso(cell, match, dayfirst, year) for cell, match, year in zip(cells, found, years)]
    zones = {zone for stamp, zone in stamps if stamp}
    if "" in zones and len(zones) > 1:
        raise ValueError(
            f"Column {name!r} gives a time zone on some lines only. Give it on all or none, or "
            f"keep the column as it is with text=[{name!r}]."
        )
    # Offsets that differ, as across a clock change, meet in UTC.
    return _to_dates([stamp + zone for stamp, zone in stamps], "ISO8601", utc=len(zones) > 1)


def _to_dates(cells: Sequence[str], form: str, utc: bool) -> pd.DatetimeIndex:
    """As pandas reads them, but that 24:00 is the next day's midnight."""
    early = [_HOUR_24.sub("00", cell, 1) if "24:00" in cell else cell for cell in cells]
    dates = pd.to_datetime(early, "coerce", format=form, utc=utc)
    late = np.array([a != b for a, b in zip(early, cells)], bool)
    return dates.where(~late, dates + _DAY.as_unit("s")) if late.any() else dates


def _iso(cell: str, date: re.Match[str] | None, dayfirst: bool, usual: int) -> tuple[str, str]:
    time = date and _TIME.fullmatch(cell, date.end())
    if not date or not time:
        return "", ""
    year = date["y1"] or date["y2"] or date["y3"] or date["y4"] or str(usual)
    if len(year) == 2:
        year = ("20" if int(year) < 69 else "19") + year  # as strptime does
    if date["a"]:
        day, month = date.group("a", "b") if dayfirst else date.group("b", "a")
    else:
        day = date["d1"] or date["d3"] or date["d4"] or date["d5"]
        name = date["m3"] or date["m4"]
        month = date["m1"] or date["m5"] or _MONTHS.index(name[:3].lower()) + 1
    hour, rest, half, zone = time.groups("")
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour or 0)
    clock = f"{hours:02d}{rest.replace(',', '.') or ':00'}"
    return f"{year}-{month:0>2}-{day:0>2}T{clock}", "Z" if zone.isalpha() else zone


def typical_years(months: Array, days: Array) -> Array:
    """Years for dates that have none: from 2017 on, or so that a 29 February falls in 2012.

    Both begin on a Sunday, as a run of EnergyPlus does by default.
    """
    # The design day of 21 December stands before the run, and ends no year.
    ends = (months[:-1] == 12) & (days[:-1] != 21) & (months[1:] == 1)
    passed = np.concatenate([[0], np.cumsum(ends)])
    leap = passed[(months == 2) & (days == 29)]
    return np.asarray(passed + (2012 - leap[0] if len(leap) else 2017))


def _formatted(cells: Array, form: str) -> pd.DatetimeIndex:
    if form == "unix":
        numbers = pd.to_numeric(pd.Series([cell.replace(",", ".") for cell in cells]), "coerce")
        dates = unix_times(numbers)
        return pd.DatetimeIndex([pd.NaT] * len(cells)) if dates is None else dates
    offsets = {_offset(cell) for cell in cells} if "%z" in form else set()
    try:
        return _to_dates(list(cells), form, utc=len(offsets) > 1)
    except (ValueError, re.error) as error:
        raise ValueError(
            f'date_format={form!r} is no format ({error}). Write it as in "%y.%m.%d %H:%M".'
        ) from None


def unix_times(values: Any) -> pd.DatetimeIndex | None:
    """UTC dates for seconds, or ms, µs or ns, since 1970; None if some fall outside 1973-2103."""
    numbers = pd.Index(values)
    if numbers.dtype.kind not in "iuf" or numbers.isna().all():
        return None
    for power, unit in enumerate(["s", "ms", "us", "ns"]):
        low, high = (bound * 1000**power for bound in _UNIX)
        if low <= numbers.min() and numbers.max() < high:
            dates = pd.to_datetime(numbers, unit=unit, utc=True)
            # A float holds today's time to a quarter of a microsecond.
            return dates.round("us") if numbers.dtype.kind == "f" else dates
    return None


def _offset(cell: str) -> int | None:
    if not (found := _OFFSET.search(cell)):
        return None
    sign, hours, minutes = found.groups("0")
    return (-1 if sign == "-" else 1) * (60 * int(hours) + int(minutes))


def offset_changes(cells: Array, dates: pd.DatetimeIndex | None = None) -> list[list[Any]]:
    """``[instant, minutes ahead of UTC]`` from each new offset on; empty if there is only one."""
    dates = read_dates(cells, None, "time") if dates is None else dates
    if dates.tz is None:
        return []
    offsets = pd.Series([_offset(cell) for cell in cells], dates, float)
    offsets = offsets[dates.notna()].dropna().sort_index(kind="stable")
    changes = offsets[offsets.diff() != 0]
    return [[at.isoformat(), int(by)] for at, by in changes.items()] if len(changes) > 1 else []
