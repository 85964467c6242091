"""The times of a table's rows: finding them, and counting them in steps."""

import datetime
import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ... import _checks
from ..._typing import Array
from ..._warn import warn
from ...io.reading.dates import DATE_LIKE, read_dates

_DAY, _HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
_MONDAY = pd.Timestamp("2001-01-01")
_TIME_NAME = re.compile(r"t|(?i:time|timestamp|date|datetime)")  # T is a temperature
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?", re.I)


def _holds_times(values: Any) -> bool:
    if values.dtype.kind in "mM" or isinstance(values.dtype, pd.PeriodDtype):
        return True
    first = next(iter(values.dropna()), None)
    if isinstance(first, str):
        return DATE_LIKE.match(first.strip()) is not None
    return isinstance(first, datetime.date)


def time_column(table: pd.DataFrame, taken: list[Hashable]) -> Hashable | None:
    """The column with the times, or None if the index has to serve."""
    if _holds_times(table.index.to_flat_index()):
        return None
    free = [name for name in table.columns.drop_duplicates(keep=False) if name not in taken]
    found = [name for name in free if _holds_times(table[name])]
    found = found or [name for name in free if _TIME_NAME.fullmatch(str(name).strip())]
    if len(found) > 1:
        raise ValueError(f"The columns {found} all look like times. Choose one with time=.")
    return found[0] if found else None


def hour_column(table: pd.DataFrame, days: Hashable) -> Hashable | None:
    """The column of times of day that goes with a column of repeated dates, as loggers write."""
    if not _holds_times(table[days]) or table[days].is_unique:
        return None
    found = [
        name
        for name, column in table.select_dtypes(exclude="number").items()
        if _TIME_OF_DAY.fullmatch(str(next(iter(column.dropna()), "")).strip())
    ]
    if len(found) != 1 or (read_times(table[days], f"column {days!r}", None).hour > 0).any():
        return None
    return found[0]


def joined(days: pd.Series, hours: pd.Series) -> pd.Series:
    """Dates and times of day as one column of text."""
    dates = read_times(days, f"column {days.name!r}", None).strftime("%Y-%m-%d ")
    return (dates + hours.astype(str).str.strip()).where(dates.notna() & hours.notna())


def read_times(values: Any, source: str, tz: Any) -> pd.Index:
    """Dates, durations or numbers; missing where a row has no usable time."""
    times = pd.Index(values)
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    elif times.dtype.kind not in "iufmM":
        times = _parsed(times, source)
    if tz is None:
        return times
    if not isinstance(times, pd.DatetimeIndex):
        raise ValueError(f"tz needs dates, and {source} has none. Name their column with time=.")
    try:
        pd.Timestamp(0, tz=tz)
    except (KeyError, TypeError, ValueError):
        raise ValueError(f'tz must be a time zone such as "Europe/Paris", not {tz!r}.') from None
    return times.tz_convert(tz) if times.tz else _localised(times, tz)


def _parsed(times: pd.Index, source: str) -> pd.Index:
    cells = np.array([str(value).strip() for value in times.to_flat_index()], dtype=object)
    known = ~times.to_flat_index().isna()
    advice = "Convert the times with pd.to_datetime, and give them as the index or with time=."
    try:
        dates = read_dates(np.where(known, cells, ""), None, source)
    except ValueError:
        raise ValueError(
            f"The dates of {source}, such as {cells[known][0]!r}, leave the order of day and month "
            f"or the time zone in doubt. {advice}"
        ) from None
    if (unread := known & dates.isna()).any():
        raise ValueError(f"{cells[unread][0]!r} in {source} is not a time. {advice}")
    return dates


def _localised(times: pd.DatetimeIndex, tz: Any) -> pd.DatetimeIndex:
    summer = np.ones(len(times), bool)
    skipped = times.tz_localize(tz, summer, "NaT").isna() & times.notna()
    if skipped.any():
        raise ValueError(
            f"{times[skipped][0]} does not exist in {tz}, where the clocks went forward then. The "
            "table's clock does not follow that zone: leave tz out."
        )
    # Only the order of the rows tells apart the two passes through the hour that is repeated.
    sure = times.tz_localize(tz, "NaT")
    order = slice(None, None, -1 if sure.dropna().is_monotonic_decreasing else 1)
    if sure[order].dropna().is_monotonic_increasing:
        try:
            return times[order].tz_localize(tz, "infer")[order]
        except Exception:  # its class depends on the version of pandas
            return sure
    return sure


def duration(value: Any, name: str) -> pd.Timedelta:
    """A positive length of time, such as ``"7D"``."""
    try:
        unitless = _checks.is_number(value) or str(value).strip().isdecimal()
        lead = "1" if isinstance(value, str) and value.isalpha() else ""
        length = pd.NaT if unitless else pd.Timedelta(lead + value if lead else value)
    except (TypeError, ValueError):
        length = pd.NaT
    if not length > pd.Timedelta(0):
        raise ValueError(
            f'{name} must be a whole number or a duration such as "7D", not {value!r}.'
        )
    return length


def _wall(times: pd.Index) -> pd.Index:
    return times.tz_localize(None) if isinstance(times, pd.DatetimeIndex) else times


@dataclass
class Clock:
    """A regular time step. ``unit`` says what it counts, if it is no duration."""

    step: Any
    unit: str = ""

    @classmethod
    def of(cls, times: pd.Index) -> "Clock":
        """The commonest step between distinct times."""
        times = times.dropna().unique().sort_values()
        if len(times) < 2:
            raise ValueError(
                f"The table has {len(times)} distinct times, too few rows to fit anything. Give "
                "one row for each time step."
            )
        if times.dtype.kind in "iuf":
            gaps = np.diff(times.to_numpy(float))
            # Decimal times differ in their last bits, so steps are compared loosely.
            rough = pd.Series(np.log(gaps).round(2))
            usual = np.median(gaps[rough == rough.mode()[0]])
            return cls(float(gaps[np.abs(gaps - usual) <= 1e-3 * usual].mean()), "number")
        gaps = pd.Series(times[1:] - times[:-1])
        if isinstance(times, pd.DatetimeIndex) and gaps.min() >= 23 * _HOUR:
            wall = _wall(times)
            if gaps.min() >= 27 * _DAY and (wall.is_month_end.all() or wall.day.nunique() == 1):
                return cls(int(pd.Series(np.diff(12 * wall.year + wall.month)).mode()[0]), "month")
        return cls(gaps.mode()[0])

    def __str__(self) -> str:
        if self.unit:
            return f"{self.step:g}" + " months" * (self.unit == "month")
        units = {"D": _DAY, "h": _HOUR, "min": _HOUR / 60}
        whole = [
            f"{self.step // size}{name}" for name, size in units.items() if not self.step % size
        ]
        return whole[0] if whole else f"{self.step.total_seconds():g}s"

    def count(self, times: pd.Index) -> Array:
        """Sorted times as whole numbers of steps from the first."""
        if self.unit == "month":
            months = (12 * times.year + times.month).to_numpy()
            readings = [(months - months[0]) / self.step]
        else:
            # Local days last 23 or 25 hours when the clocks change.
            daily = not self.unit and self.step >= _DAY
            scales = [times, _wall(times)] if daily else [times]
            readings = [np.asarray((scale - scale[0]) / self.step) for scale in scales]
        for steps in readings:
            off = np.abs(steps - steps.round()) > 0.01
            off[1:] |= np.diff(steps.round()) == 0
            if not off.any():
                return steps.round().astype(np.int64)
        k = np.argmax(off)
        advice = (
            "Convert them with pd.to_datetime and give resample=. If the rows are consecutive, "
            "drop the column of times, or the index with reset_index(drop=True)."
            if self.unit == "number"
            else f'Average them on a regular grid with resample=, such as resample="{self}".'
        )
        raise ValueError(
            f"The times are irregular: most are {self} apart, but {times[k]} follows "
            f"{times[k - 1]}. {advice}"
        )

    def in_steps(self, length: Any, name: str) -> float:
        """A duration in steps."""
        length = duration(length, name)
        if self.unit:
            raise ValueError(
                f"{name} is a duration, but the table has no dates at a fixed step. Give a whole "
                "number, or name the column of dates with time=."
            )
        return float(length / self.step)

    def period(self, period: Any) -> int:
        """The length of the cycle in steps; 1 for none."""
        if period is None:
            return 1
        if not _checks.is_number(period):
            steps = self.in_steps(period, "period")
            if not steps.is_integer():
                raise ValueError(
                    f"period={period!r} is not a whole number of steps of {self}. Change it, or "
                    "the step with resample=."
                )
            return int(steps)
        if period == 24 and not self.unit and self.step < _HOUR:
            warn(
                f"period=24 counts steps of {self}, so the cycle is not a day. For a daily cycle "
                'give period="1D" or resample="1h"; to keep this one, give it as a duration.'
            )
        return _checks.count(period, "period")

    def phases(self, times: pd.Index, steps: Array, period: int) -> Array:
        """Each row's place in the cycle. A cycle of whole days follows the local clock."""
        if self.unit == "month":
            return np.asarray((12 * times.year + times.month - 1) // self.step % period)
        if isinstance(times, pd.DatetimeIndex) and not self.step * period % _DAY:
            # Half a step absorbs a clock change, and the jitter that `count` lets through.
            start = (_wall(times)[0] - _MONDAY) / self.step
            since = np.asarray((_wall(times) - _wall(times)[0]) / self.step)
            return (np.floor(since + 0.49) + np.floor(start + 0.01)).astype(np.int64) % period
        return steps % period
