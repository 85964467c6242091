"""Putting the outputs of batches together, whatever their order."""

from collections.abc import Hashable

import numpy as np

from ..._typing import Array
from ..outputs import Outputs


class Collector:
    """The outputs of ``runs`` runs: NaN until ``done`` says that they have come."""

    def __init__(self, runs: int) -> None:
        self.done = np.zeros(runs, dtype=bool)
        self._values: Array | None = None
        self._axes: list[list[Hashable]] = []

    def add(self, start: int, outputs: Outputs) -> None:
        rows = slice(start, start + len(outputs.values))
        # A bare NaN marks a failed run, however many outputs the others have.
        if outputs.axes or not np.isnan(outputs.values).all():
            if self._values is None:
                self._values = np.full((len(self.done), outputs.values.shape[1]), np.nan)
                self._axes = outputs.axes
            self._values[rows] = outputs.arranged_as(self._axes)
        self.done[rows] = True

    def outputs(self) -> Outputs:
        empty = self._values is None
        return Outputs(np.full((len(self.done), 1), np.nan) if empty else self._values, self._axes)  # type: ignore[arg-type]

    def head(self) -> Outputs | None:
        """The runs done so far, if they came in order."""
        count = int(self.done.sum())
        return Outputs(self.outputs().values[:count], self._axes) if count else None

    def gaps(self) -> list[tuple[int, int]]:
        """The ranges of runs still to do."""
        edges = np.flatnonzero(np.diff(np.r_[True, self.done, True])).tolist()
        return list(zip(edges[::2], edges[1::2]))
