"""Shares of an output's variance, and how far off they may be."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ..._state import Saved
from ..._typing import Array
from ...core.intervals import Uncertainty
from ...core.tables import normal_quantile
from ...formulas.labels import subsets_of_size

Subset = tuple[int, ...]
# Rows of a table of shares. The two reaches are for what no resampling shows, at 95%.
ESTIMATE, ERROR, BELOW, ABOVE = range(4)


@dataclass
class Shares(Saved, saved="VarianceShares"):
    """By field, a table with a column an index. ``error`` is relative, and that of ``variance``."""

    fields: dict[str, Array]
    variance: float
    error: float
    freedom: float
    noise: float = np.nan

    @classmethod
    def undefined(cls, counts: dict[str, int]) -> "Shares":
        fields = {name: np.full((4, count), np.nan) for name, count in counts.items()}
        return cls(fields, 0.0, 0.0, np.inf)


def split(table: Array, counts: dict[str, int]) -> dict[str, Array]:
    return dict(zip(counts, np.hsplit(table, np.cumsum(list(counts.values()))[:-1])))


def aggregated(outputs: Sequence[Shares]) -> Shares:
    """The mean weighted by variance (Gamboa et al. 2014). The outputs' errors may all add up."""
    varying = [one for one in outputs if one.variance > 0]
    if not varying:
        return outputs[0]
    weights = np.array([one.variance for one in varying])
    total, fields = weights.sum(), {}
    slack = weights / total * [one.error for one in varying]
    for name in varying[0].fields:
        tables = np.array([one.fields[name] for one in varying])
        fields[name] = mean = np.tensordot(weights / total, tables, 1)
        mean[ERROR] = np.hypot(mean[ERROR], slack @ np.abs(tables[:, ESTIMATE] - mean[ESTIMATE]))
    return Shares(fields, total, slack.sum(), min(one.freedom for one in varying))


@dataclass
class Lopsided(Uncertainty):
    """Student's interval, with a further reach on either side."""

    below: Array | float = 0.0
    above: Array | float = 0.0

    def limits(self, conf: float) -> Array:
        radius = scipy.special.stdtrit(min(self.freedom, 1e9), (1 + conf) / 2) * self.error
        level = normal_quantile(conf) / normal_quantile(0.95)
        down, up = (np.hypot(radius, level * reach) for reach in (self.below, self.above))
        return np.array([self.estimate - down, self.estimate + up])


def contrasts(count: int, fields: Sequence[str]) -> list[dict[Subset, float]]:
    """Each of ``S``, ``T`` and ``S2``, then the variance, as a sum of closed variances."""
    every = tuple(range(count))
    rows: dict[str, list[dict[Subset, float]]] = {
        "S": [{(i,): 1} for i in every],
        "T": [{every: 1, every[:i] + every[i + 1 :]: -1} for i in every],
        "S2": [{(i, j): 1, (i,): -1, (j,): -1} for i, j in subsets_of_size(count, 2)],
    }
    return [*(row for name in fields for row in rows[name]), {every: 1}]


class Combination:
    """Sums of the closed variances of groups. ``subsets`` lists the inputs of each one needed."""

    def __init__(self, rows: list[dict[Subset, float]], groups: list[list[int]]) -> None:
        needed = {s: k for k, s in enumerate(dict.fromkeys(s for row in rows for s in row))}
        self.subsets = [sorted(j for group in subset for j in groups[group]) for subset in needed]
        at, column, weight = zip(
            *((k, needed[s], w) for k, row in enumerate(rows) for s, w in row.items())
        )
        self._matrix = scipy.sparse.csr_array((weight, (at, column)), dtype=float)

    def __call__(self, closed: Array) -> Array:
        return np.asarray(self._matrix @ closed)
