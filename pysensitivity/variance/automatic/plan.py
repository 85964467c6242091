"""Which points are run: a scrambled Sobol' sequence, with a few of its points repeated."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..._state import Saved
from ..._typing import Array
from ...inputs.space import Space
from ...inputs.unit_samples import sobol_points
from ...random.state import as_stream


def _repeats(runs: int) -> int:
    """5 of 250 runs, 10 of 1,000."""
    return math.isqrt(runs // 10)


@dataclass
class Plan(Saved, saved="RunPlan"):
    """For each planned run, its number in the sequence; a repeat has that of an earlier run.

    A ``unit`` is the runs made from one Sobol' point: one, or for pick-freeze A, B, and A with
    each group from B.
    """

    seed: int
    unit: int
    source: Array

    def grown(self, runs: int) -> "Plan":
        total, drawn = len(self.source) + runs, int(self.source.max(initial=-1)) + 1
        repeated = len(self.source) - drawn
        if self.unit == 1:
            # Repeats have fixed places, so that a study is the same however it was extended.
            places = 10 * np.arange(1, _repeats(total) + 1) ** 2 - 1
            source = np.arange(total) - np.searchsorted(places, np.arange(total))
            source[places] = np.arange(len(places))
            return replace(self, source=source)
        units = (total - repeated) // self.unit
        # Sobol' points are most even in powers of 2, which no repeat may spoil.
        if units & (units - 1):
            spared = (total - max(repeated, _repeats(total), total // 100)) // self.unit
            units = max(spared, 1 << (units.bit_length() - 1), drawn // self.unit)
        fresh = np.arange(drawn, units * self.unit)
        again = np.arange(repeated, repeated + runs - len(fresh)) % units * self.unit
        return replace(self, source=np.r_[self.source, fresh, again])

    def values(self, space: Space, start: int) -> Array:
        """The points of the runs from ``start`` on, fixed inputs included."""
        point, block = np.divmod(self.source[start:], self.unit)
        count, stream = int(point.max()) + 1, as_stream(self.seed)
        if self.unit == 1:
            return space.with_fixed(space.from_unit(sobol_points(count, space.d, stream))[point])
        halves = np.hsplit(sobol_points(count, 2 * space.d, stream), 2)
        values, other = (space.from_unit(half) for half in halves)
        values = values[point]
        for k, members in enumerate(space.groups.values(), 2):
            rows = np.flatnonzero((block == 1) | (block == k))
            values[rows[:, None], members] = other[point[rows, None], members]
        return space.with_fixed(values)

    def units(self) -> Array:
        """For each run, the number of what is dropped with it. A repeat goes alone."""
        again = np.ones(len(self.source), dtype=bool)
        again[np.unique(self.source, return_index=True)[1]] = False
        return np.where(again, -1 - np.arange(len(again)), self.source // self.unit)
