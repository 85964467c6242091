"""A value from either language, in a form that can be compared and recorded."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

_WHOLE = 96  # larger answers are recorded as a digest
_SAMPLED, _PROJECTIONS = 24, 6


@dataclass
class Answer:
    """``values`` runs in row-major order; it is a `digest` if it is shorter than ``shape`` says."""

    values: np.ndarray
    shape: list[int]
    rows: list[str] | None = None
    columns: list[str] | None = None

    @classmethod
    def from_python(cls, value: Any) -> "Answer":
        if value is None:
            return cls(np.empty(0), [0])
        array = np.asarray(value)
        if array.size and all(isinstance(item, str) for item in array.flat):
            return cls(np.zeros(array.size), [array.size], rows=[str(v) for v in array.flat])
        axes = value.axes if isinstance(value, pd.Series | pd.DataFrame) else []
        labels = [
            None if axis.nlevels > 1 or axis.dtype.kind in "iuf" else [str(v) for v in axis]
            for axis in axes
        ]
        return cls(array.astype(float).ravel(), list(array.shape), *labels)

    def to_record(self, whole: bool = False) -> dict[str, Any]:
        values = self.values if whole else digest(self.values)
        plain = [float(v) if np.isfinite(v) else str(v) for v in values]
        rows = self.rows if self.rows and len(self.rows) <= _WHOLE else None
        record = {"shape": self.shape, "rows": rows, "columns": self.columns, "values": plain}
        return {key: value for key, value in record.items() if value is not None}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Answer":
        values = np.array([float(v) for v in record["values"]])
        return cls(values, record["shape"], record.get("rows"), record.get("columns"))

    def array(self) -> np.ndarray:
        return self.values.reshape(self.shape).copy()


def digest(values: np.ndarray) -> np.ndarray:
    """Evenly spaced entries, the extremes, and weighted sums that depend on every entry."""
    if len(values) <= _WHOLE:
        return values
    sampled = values[np.linspace(0, len(values) - 1, _SAMPLED).astype(int)]
    finite = np.where(np.isfinite(values), values, 0)
    weights = np.cos(np.outer(np.arange(1, _PROJECTIONS + 1), np.arange(len(values))))
    sums = weights @ finite / np.sqrt(len(values))
    return np.concatenate([sampled, [finite.min(), finite.max()], sums])


def difference(ours: Answer, theirs: Answer, labels: bool) -> float:
    """The largest difference relative to R's scale. Any other mismatch is an AssertionError."""
    shapes = [[size for size in answer.shape if size != 1] for answer in (ours, theirs)]
    # An R array of more dimensions is a MultiIndex table here.
    folded = len(theirs.shape) > 2 and np.prod(ours.shape) == np.prod(theirs.shape)
    if shapes[0] != shapes[1] and not folded:
        raise AssertionError(f"shape {ours.shape}, but R has {theirs.shape}")
    if labels and ours.shape == theirs.shape:
        for mine, other in ((ours.rows, theirs.rows), (ours.columns, theirs.columns)):
            if mine and other and mine != other:
                raise AssertionError(f"labels {mine}, but R has {other}")
    a, b = ours.values, theirs.values
    if len(a) != len(b):
        a = digest(a)
    finite = np.isfinite(b)
    if not np.array_equal(a[~finite], b[~finite], equal_nan=True) or np.isnan(a[finite]).any():
        raise AssertionError(f"NaN or infinity in other places: {a[:12]}, but R has {b[:12]}")
    scale = np.abs(b[finite]).max(initial=0) or 1
    return float(np.abs(a[finite] - b[finite]).max(initial=0) / scale)
