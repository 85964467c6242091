"""Tables with run numbers: the design going out to a simulator, and its outputs coming back."""

import csv
import io
import os
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array, FilePath
from ..io.atomic import replacing
from ..io.tables import read_outputs_file
from .errors import OutputError
from .outputs import Outputs, read_outputs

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


def _header(name: Any) -> str:
    return ".".join(map(str, name)) if isinstance(name, tuple) else str(name)


def write_runs(path: FilePath, chunks: Iterable[pd.DataFrame]) -> None:
    """A CSV of the design's rows, which ``chunks`` gives labelled by run number."""
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        for k, chunk in enumerate(chunks):
            table, names = chunk.copy(), [_as_text(_header(name)) for name in chunk.columns]
            for j, dtype in enumerate(table.dtypes):
                if dtype.kind not in "fiub":
                    table.isetitem(j, table.iloc[:, j].astype(object).map(_as_text))
            if k == 0:
                csv.writer(text, lineterminator="\n").writerow([run_label(names), *names])
            table.to_csv(text, header=False, lineterminator="\n")
        text.detach()


def match_runs(
    y: Any,
    runs: int,
    points: Callable[[Array], pd.DataFrame],
    known: Outputs | None,
    max_dims: int,
) -> Any:
    """``y`` in the order of the runs if it is a path or has run numbers; otherwise ``y`` itself.

    ``points`` gives rows of the design. Runs that ``y`` lacks are NaN, or come from ``known`` if
    ``y`` fills in its failed ones.
    """
    from_file = isinstance(y, str | os.PathLike)
    if from_file:
        y = read_outputs_file(y)
    if not isinstance(y, pd.Series | pd.DataFrame):
        return y
    label = run_label(points(np.arange(1)).columns)
    numbers, y = _split_numbers(y, label, runs, known)
    if numbers is None and not from_file:
        return y
    if numbers is None:
        _refuse_unnamed_numbers(y, label, runs)
        return _without_inputs(y, points, np.arange(runs)) if len(y) == runs else y
    numbers = _checked_numbers(numbers, runs)
    y = _without_inputs(y, points, numbers).reset_index(drop=True)
    if len(numbers) == runs:
        return y.iloc[np.argsort(numbers)].reset_index(drop=True)
    if known is None or not known.failed().any():
        return y.set_axis(numbers).reindex(pd.RangeIndex(runs))
    return _filled_in(known, numbers, read_outputs(y, len(y), max_dims)).as_returned()


def _split_numbers(y: Any, label: str, runs: int, known: Outputs | None) -> tuple[Any, Any]:
    for j, name in enumerate(getattr(y, "columns", [])):
        if str(name).strip().lower() == label:
            return y.iloc[:, j], y.drop(columns=name)
    if str(y.index.name).lower() == label:
        return y.index.to_series(), y
    if known is not None and 0 < len(y) < runs and y.index.dtype.kind in "iu":
        missing = np.flatnonzero(known.failed())
        # pandas' default labels are no evidence of which runs these are.
        default = y.index.equals(pd.RangeIndex(len(y)))
        if y.index.isin(missing).all() and (len(y) == len(missing) or not default):
            return y.index.to_series(), y
    return None, y


def _checked_numbers(column: pd.Series, runs: int) -> Array:
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    bad = ~((numbers >= 0) & (numbers < runs) & (numbers == np.floor(numbers)))
    if bad.any():
        raise OutputError(
            f"The outputs have run number {column.iloc[np.argmax(bad)]}, but run numbers start at "
            f"0 and end at {runs - 1}. Use those of the design's run column."
        )
    whole = numbers.astype(np.intp)
    repeated = np.flatnonzero(np.bincount(whole) > 1)
    if len(repeated) or not len(whole):
        what = f"repeat runs {repeated[:5].tolist()}" if len(repeated) else "have no rows"
        raise OutputError(f"The outputs {what}. Give one row for each run.")
    return whole


def _refuse_unnamed_numbers(y: pd.DataFrame, label: str, runs: int) -> None:
    columns = [(name, y.iloc[:, j]) for j, name in enumerate(y.columns)] if y.shape[1] > 1 else []
    for name, column in columns:
        if set(column) in (set(range(runs)), set(range(1, runs + 1))):
            raise OutputError(
                f"Column {name!r} of the outputs looks like run numbers. Name it {label!r}, with "
                "the design's numbers, which start at 0; or pass the outputs as an array."
            )


def _without_inputs(y: Any, points: Callable[[Array], pd.DataFrame], numbers: Array) -> Any:
    """The outputs alone. Inputs copied beside them prove that the rows are those runs."""
    if isinstance(y, pd.Series):
        return y
    given = {str(name).removeprefix("'"): name for name in y.columns}
    names = [_header(name) for name in points(np.arange(1)).columns]
    copied = [j for j, name in enumerate(names) if name in given]
    design = points(numbers) if copied else pd.DataFrame()
    for j in copied:
        wrong = np.flatnonzero(~_same(design.iloc[:, j], y[given[names[j]]]))
        if len(wrong):
            raise OutputError(
                f"Column {names[j]!r} of the outputs has the name of an input, but not its value "
                f"for run {numbers[wrong[0]]}. Check that the table belongs to this design and "
                "that run numbers start at 0; if the column is an output, rename it."
            )
    y = y.drop(columns=[given[names[j]] for j in copied])
    if not y.shape[1]:
        raise OutputError("The table has no column of outputs. Add one beside the run numbers.")
    for name, column in y.items():
        if column.dtype.kind == "O" and any(isinstance(value, str) for value in column):
            raise OutputError(
                f"Column {name!r} of the outputs holds text. Leave it out, as in "
                f"tell(x, ps.read_table(path).drop(columns={name!r}))."
            )
    return y.iloc[:, 0] if y.shape[1] == 1 else y


def _same(ours: pd.Series, theirs: pd.Series) -> Array:
    if ours.dtype.kind != "f":
        a, b = (
            column.astype(str).str.strip().str.removeprefix("'").str.lower().to_numpy()
            for column in (ours, theirs)
        )
        return np.asarray(a == b)
    a, b = ours.to_numpy(), pd.to_numeric(theirs, errors="coerce").to_numpy(float, na_value=np.nan)
    # Simulators and spreadsheets round what they echo, and may leave a failed run blank.
    close = np.abs(a - b) <= np.maximum(0.01 * np.ptp(a), 1e-4 * np.abs(a))
    return np.asarray(close | theirs.isna().to_numpy())


def _filled_in(known: Outputs, numbers: Array, new: Outputs) -> Outputs:
    if np.isnan(known.values).all():
        known = Outputs(np.full((len(known.values), new.values.shape[1]), np.nan), new.axes)
    fresh, values = new.arranged_as(known.axes), known.values.copy()
    failed = known.failed()[numbers]
    changed = ~failed & ~np.isclose(fresh, values[numbers], rtol=1e-12, atol=0).all(axis=1)
    if changed.any():
        raise OutputError(
            f"Runs {numbers[changed][:5].tolist()} already have other outputs. Give only the runs "
            "of x.missing(); or, to replace them all, a row for every run."
        )
    values[numbers[failed]] = fresh[failed]
    return Outputs(values, known.axes)
