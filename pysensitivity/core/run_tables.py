"""The design as a file, going out to a simulator."""

import csv
import io
from collections.abc import Iterable
from typing import Any

import pandas as pd

from .._typing import FilePath
from ..io.atomic import replacing

_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def run_label(columns: Iterable[Any]) -> str:
    """``run``, unless an input has that name."""
    label, taken = "run", {str(name).strip().lower() for name in columns}
    while label in taken:
        label += "_"
    return label


def _as_text(value: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    risky = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA)
    return f"'{value}" if risky else value


def header(name: Any) -> str:
    return ".".join(map(str, name)) if isinstance(name, tuple) else str(name)


def write_runs(path: FilePath, chunks: Iterable[pd.DataFrame]) -> None:
    """A CSV of the design's rows, which ``chunks`` gives labelled by run number."""
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        for k, chunk in enumerate(chunks):
            table, names = chunk.copy(), [_as_text(header(name)) for name in chunk.columns]
            for j, dtype in enumerate(table.dtypes):
                if dtype.kind not in "fiub":
                    table.isetitem(j, table.iloc[:, j].astype(object).map(_as_text))
            if k == 0:
                csv.writer(text, lineterminator="\n").writerow([run_label(names), *names])
            table.to_csv(text, header=False, lineterminator="\n")
        text.detach()
