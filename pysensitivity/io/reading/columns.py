"""Giving each column its type. A column is all of one type, or an error says where it is not."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..._typing import Array
from .dates import DATE_LIKE, read_dates
from .layout import plain_text
from .numbers import NUMBER_LIKE, Notation

_MISSING = {"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null"}
_MISSING |= {"NaN", "nan", "-nan", "NAN", "NaT"}
_TRUTH = {"true": True, "false": False}
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.I)


@dataclass
class Column:
    name: str
    cells: Array
    lines: Array
    na_values: Collection[str]
    as_text: bool

    @cached_property
    def present(self) -> Array:
        return ~pd.Index(self.cells, dtype=object).isin([*_MISSING, *self.na_values])

    @cached_property
    def kind(self) -> Literal["text", "number", "date", "truth"]:
        cells = self.cells[self.present]
        sample = cells[:: max(1, len(cells) // 1000)]
        if self.as_text:
            return "text"
        if len(cells) and all(cell.lower() in _TRUTH for cell in cells):
            return "truth"
        dates = sum(DATE_LIKE.match(cell) is not None for cell in sample)
        if dates and 2 * dates >= len(sample):
            return "date"
        numbers = sum(NUMBER_LIKE.fullmatch(cell) is not None for cell in sample)
        return "number" if 2 * numbers >= len(sample) else "text"

    def read(self, notation: Notation, dayfirst: bool | None) -> pd.Series:
        if self.kind == "text":
            return self._text()
        cells = self.cells[self.present]
        values: Any
        if self.kind == "truth":
            values = [_TRUTH[cell.lower()] for cell in cells]
            values = np.array(values) if self.present.all() else pd.array(values, "boolean")
        elif self.kind == "date":
            values = read_dates(cells, dayfirst, self.name)
            self._check(values.notna(), "a date")
        else:
            self._check(np.array([notation.fits(cell) for cell in cells], bool), "a number")
            values = notation.read(cells) if len(cells) else np.empty(0)
            self._refuse_serial_dates(values)
        return pd.Series(values, np.flatnonzero(self.present)).reindex(range(len(self.cells)))

    def _text(self) -> pd.Series:
        last = self.cells[-1]
        others = any(_TOTAL.fullmatch(cell) for cell in self.cells[:-1])
        if _TOTAL.fullmatch(last) and not others and not self.as_text:
            raise ValueError(
                f"Line {self.lines[-1]} has {last!r}, so it may sum up the rows and not be one. "
                f"Leave it out with skip_lines=[{self.lines[-1]}], or keep it with "
                f"text=[{self.name!r}]."
            )
        missing = {"", "NA", *self.na_values}
        return pd.Series([np.nan if cell in missing else plain_text(cell) for cell in self.cells])

    def _check(self, good: Array, what: str) -> None:
        if not good.all():
            k = np.flatnonzero(self.present)[np.argmin(good)]
            cell, line = self.cells[k], self.lines[k]
            mark = "give decimal=, " if any(Notation(m).fits(cell) for m in ".,") else ""
            raise ValueError(
                f"Column {self.name!r} has {cell!r} on line {line}, which is not {what} as its "
                f"other cells are. Mend it, {mark}mark it as missing with na_values=[{cell!r}], "
                f"leave the line out with skip_lines=[{line}], or keep the column as it is with "
                f"text=[{self.name!r}]."
            )

    def _refuse_serial_dates(self, values: Array) -> None:
        named = self.name.lower() in ("date", "datetime", "date/time", "date_time")
        if named and len(values) and ((values > 20_000) & (values < 80_000)).all():
            raise ValueError(
                f"Column {self.name!r} has numbers such as {values[0]}, which look like a "
                "spreadsheet's count of days. Format the column as dates and save it again, or "
                f"keep it as it is with text=[{self.name!r}]."
            )
