"""From NumPy and pandas to `RValue`."""

import datetime
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .values import RValue, integers, strings

_LARGEST_INTEGER = 2**31 - 1
_SCALARS = str, int, float, complex, np.generic, datetime.date, datetime.timedelta
Special = Callable[[Any], RValue | None]


def from_python(value: Any, special: Special | None = None) -> RValue:
    """``special`` is offered every object of another type, and returns None to decline it."""
    if isinstance(value, RValue):
        return value
    if value is None:
        return RValue()
    if isinstance(value, pd.DataFrame):
        return _frame(value)
    if isinstance(value, Mapping):
        items = [from_python(item, special) for item in value.values()]
        return RValue("list", items, {"names": strings(map(str, value))})
    if isinstance(value, list | tuple):
        return RValue("list", [from_python(item, special) for item in value])
    if isinstance(value, _SCALARS) or value is pd.NA:
        return _vector(pd.Series([value]))
    if isinstance(value, np.ndarray):
        flat = value if np.ma.isMaskedArray(value) else np.asarray(value)
        found = _vector(pd.Series(flat.ravel(order="F")))
        if value.ndim > 1:
            found.attributes["dim"] = integers(value.shape)
        return found
    if isinstance(value, pd.Series | pd.Index | pd.api.extensions.ExtensionArray | range):
        column = pd.Series(value)
        found = _vector(column)
        if not _counts(column.index):
            found.attributes["names"] = _labels(column.index)
        return found
    other = special(value) if special else None
    if other is None:
        raise TypeError(
            f"R has nothing like a {type(value).__name__}. Save tables, arrays, numbers, text, "
            "dates, and lists or dicts of these."
        )
    return other


def _counts(index: pd.Index) -> bool:
    return index.equals(pd.RangeIndex(len(index)))


def _labels(index: pd.Index) -> RValue:
    if index.nlevels > 1:
        return strings(".".join(map(str, label)) for label in index)
    return strings(index.astype(str) if index.dtype.kind == "M" else map(str, index))


def _frame(table: pd.DataFrame) -> RValue:
    if _counts(table.index):
        rows = RValue("integer", np.ma.array([0, -len(table)], np.int32, mask=[True, False]))
    else:
        rows = _vector(pd.Series(table.index.to_flat_index()))
        if rows.kind != "integer" or rows.attributes:
            rows = _labels(table.index)
        if not pd.Index(rows.data).is_unique:
            raise ValueError("R needs distinct row names, and the index repeats. Use reset_index.")
    names = _labels(table.columns)
    if _counts(table.columns):
        names = strings(f"X{k + 1}" for k in range(table.shape[1]))
    attributes = {"names": names, "class": strings(["data.frame"]), "row.names": rows}
    return RValue("list", [_vector(column) for _, column in table.items()], attributes)


def _vector(column: pd.Series) -> RValue:
    missing = column.isna().to_numpy()
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = np.ma.array(column.cat.codes.to_numpy(np.int32) + 1, mask=missing)
        classes = strings(["ordered"] * bool(column.cat.ordered) + ["factor"])
        levels = _labels(column.cat.categories)
        return RValue("integer", codes, {"levels": levels, "class": classes})
    kind = pd.api.types.infer_dtype(column[~missing] if column.dtype == object else column)
    if kind == "string":
        return strings(None if gone else str(text) for text, gone in zip(column, missing))
    if kind in ("boolean", "empty"):
        return RValue("logical", np.ma.array(column.to_numpy(bool, na_value=False), mask=missing))
    if kind == "integer":
        whole = column[~missing].tolist()
        largest = max(map(abs, whole), default=0)
        if largest <= _LARGEST_INTEGER:
            data = np.ma.masked_all(len(column), np.int32)
            data[~missing] = whole
            return RValue("integer", data)
        if largest > 2**53:
            raise ValueError(f"R's numbers cannot hold {largest} exactly. Convert it to text.")
    if kind in ("integer", "floating", "mixed-integer-float", "decimal"):
        return RValue("double", column.to_numpy(float, na_value=np.nan))
    if kind == "complex":
        return RValue("complex", column.to_numpy(complex))
    if kind in ("datetime64", "datetime", "date"):
        return _times(pd.DatetimeIndex(column))
    if kind in ("timedelta64", "timedelta"):
        seconds = pd.TimedeltaIndex(column).total_seconds().to_numpy()
        attributes = {"class": strings(["difftime"]), "units": strings(["secs"])}
        return RValue("double", seconds, attributes)
    return RValue("list", [from_python(item) for item in column])


def _times(times: pd.DatetimeIndex) -> RValue:
    """Midnights with no zone are dates; other times with no zone are taken as UTC."""
    instants = (times if times.tz is None else times.tz_convert(None)).to_numpy()
    seconds = (instants - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    if times.tz is None and times.dropna().is_normalized:
        return RValue("double", seconds / 86400, {"class": strings(["Date"])})
    zone = getattr(times.tz, "key", None) or getattr(times.tz, "zone", None) or "UTC"
    attributes = {"class": strings(["POSIXct", "POSIXt"]), "tzone": strings([zone])}
    return RValue("double", seconds, attributes)
