"""Frequencies, zones and column types, in a form that every supported pandas reads."""

import contextlib
import datetime
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

# As pandas 2.1 spells them, and as later versions do.
_UNITS = {"H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns", "A": "Y", "BH": "bh"}
_UNITS |= {"CBH": "cbh", "AS": "YS", "BAS": "BYS"}
_ENDS = {old: old.replace("A", "Y") + "E" for old in "M Q A Y BM BQ BA BY SM CBM".split()}  # noqa: SIM905


def respelt(build: Callable[[str], Any], text: str, ends: bool = False) -> Any:
    """``build`` of the first spelling of a frequency that this pandas takes."""
    new = _UNITS | (_ENDS if ends else {})
    for table in ({}, new, {after: before for before, after in new.items()}):
        with contextlib.suppress(ValueError, TypeError), warnings.catch_warnings(action="ignore"):
            return build(re.sub("[A-Za-z]+", lambda m: table.get(m[0], m[0]), text))  # noqa: B023
    raise ValueError(f"pandas knows no frequency {text!r}")


def describe_step(step: Any) -> list[Any]:
    """A frequency's name and, if that does not define it, its class and arguments."""
    with contextlib.suppress(ValueError):
        if step is None or pd.tseries.frequencies.to_offset(step.freqstr) == step:
            return [step and step.freqstr]
    options = {key: value for key, value in step.kwds.items() if key != "calendar"}
    for key in options.keys() & {"start", "end"}:
        options[key] = [datetime.time.isoformat(time, "minutes") for time in options[key]]
    options |= {key: str(options[key]) for key in options.keys() & {"weekmask"}}
    return [step.freqstr, [type(step).__name__, step.n, options]]


def with_step(index: pd.Index, name: str | None, custom: list[Any] | None) -> pd.Index:
    """The dates are the data: a frequency that they do not follow in this pandas is left off."""
    with contextlib.suppress(ValueError, TypeError):
        if custom and issubclass(kind := getattr(pd.offsets, custom[0]), pd.offsets.BaseOffset):
            return type(index)(index, freq=kind(custom[1], **custom[2]))
        if name:
            return respelt(lambda text: type(index)(index, freq=text), name, ends=True)
    return index


def zoned(utc: Any, zone: Any) -> Any:
    if fixed := re.fullmatch(r"(?:pytz.FixedOffset|tzoffset)\((.*, )?(-?\d+)\)", zone):
        zone = datetime.timezone(
            datetime.timedelta(seconds=int(fixed[2]) * (1 if fixed[1] else 60))
        )
    return pd.DatetimeIndex(utc, tz="UTC").tz_convert(zone).array


def extension(items: list[Any], dtype: str) -> Any:
    plain = np.fromiter(items, dtype=object, count=len(items))
    if dtype.startswith("period["):
        return respelt(lambda step: pd.array(items, dtype=f"period[{step}]"), dtype[7:-1])
    if parts := re.match(r"dictionary<values=(\w+), indices=(\w+), ordered=(\d)", dtype):
        with contextlib.suppress(ImportError):
            import pyarrow as pa

            values = pa.array([None if v is pd.NA else v for v in items], parts[1])
            kind = pa.dictionary(pa.type_for_alias(parts[2]), values.type, parts[3] == "1")
            return pd.arrays.ArrowExtensionArray(values.dictionary_encode().cast(kind))
        return pd.Categorical(plain)
    if dtype == "str" and pd.__version__ < "3":  # text has no type of its own before pandas 3
        return plain
    with contextlib.suppress(*(Exception,) * dtype.endswith("[pyarrow]")):  # it may be absent
        return pd.array(items, dtype=dtype)
    return pd.array(items)
