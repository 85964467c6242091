"""The R² of every subset of the inputs, and results that share the whole among them."""

from collections.abc import Callable, Hashable
from typing import Any, Self

import numpy as np
import pandas as pd

from .._state import stored
from .._typing import Array, Rng
from ..core.bootstrap import Replicates
from ..core.parallel import parallel_map
from ..core.tables import ORIGINAL
from ..formulas.subsets import all_by_size, by_size, check_subset_count, masks_of
from ..random.state import as_stream
from ..random.stream import Stream
from .linear import unexplained_by_subset
from .result import RegressionMeasure
from .sample import RegressionSample


class SubsetRegressions:
    """``left`` is 1 - R² for every subset of the inputs, as a bit mask, on the whole sample."""

    def __init__(self, sample: RegressionSample) -> None:
        check_subset_count(len(sample.widths), "Use johnson, whose shares are close to lmg's.")
        self.sample = sample
        self.left = self._unexplained(sample.all_rows)[0]

    def bootstrap(self, share: Callable[[Array], Array], nboot: int, stream: Stream) -> Replicates:
        """Replicates of ``share``, which maps tables (b, 2**d) like ``left`` to values (b, d)."""

        def statistic(rows: Array) -> Array:
            whole = np.array_equal(rows, self.sample.all_rows)
            left = self.left[None] if whole else self._unexplained(rows)
            return np.where(np.isnan(left[:, -1:]), np.nan, share(left))

        widths = self.sample.widths
        held = max((sum(widths[j:]) + 1) ** 2 << j for j in range(len(widths)))
        return self.sample.bootstrap(statistic, nboot, stream, held)

    def _unexplained(self, rows: Array) -> Array:
        if self.sample.logistic:
            return np.array([self._logistic(resample) for resample in rows])
        workers = min(self.sample.workers, len(rows))
        parts = parallel_map(self._linear, np.array_split(rows, workers), workers, "resamples")
        return np.concatenate(parts)

    def _linear(self, rows: Array) -> Array:
        with np.errstate(invalid="ignore"):  # a constant output gives NaN
            return unexplained_by_subset(self.sample.roots(rows), self.sample.widths)

    def _logistic(self, rows: Array) -> Array:
        d = len(self.sample.widths)
        bits = np.repeat(1 << np.arange(d), self.sample.widths)

        def left(mask: int) -> float:
            return self.sample.fit(rows, (mask & bits) > 0).left

        return np.array([1.0, *parallel_map(left, range(1, 1 << d), self.sample.workers, "fits")])


def listed_by_size(table: Array, names: list[Hashable]) -> dict[str, list[Any]]:
    """A table over bit masks as R lists it."""
    subsets = all_by_size(len(names))
    return by_size(subsets, table[masks_of(subsets)], names)


class R2Decomposition(RegressionMeasure):
    """Shares of R², and the regressions behind them."""

    boot: bool
    parl: int | None
    conf_int: pd.DataFrame | None

    _left: Array = stored("left")

    def _share(self, sample: RegressionSample, rule: Callable[[Array], Array], rng: Rng) -> Self:
        with sample.fitting():
            subsets = SubsetRegressions(sample)
            found = subsets.bootstrap(rule, self.nboot, as_stream(rng))
        table = found.table(sample.inputs.index, self.conf)
        self.boot, self._left = self.nboot > 0, subsets.left
        self.conf_int = table if self.boot else None
        setattr(self, self._names()[0], table[[ORIGINAL]])
        return self

    def _title(self, measure: str) -> str:
        model = "logistic" if self.logistic else "linear"
        return f"{measure} decomposition of R2 for {model} model"

    def _table(self, field: str) -> pd.DataFrame:
        return self[field] if self.conf_int is None else self.conf_int

    @property
    def R2s(self) -> list[pd.Series]:
        """Item k holds the R² of every subset of k inputs."""
        return listed_by_size(1 - self._left, self.summary().index.tolist())["VE"]

    @property
    def indices(self) -> list[Array]:
        """Item k holds the positions of those subsets' inputs, one column a subset."""
        return listed_by_size(self._left, self.summary().index.tolist())["indices"]
