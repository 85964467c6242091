"""The jackknife over groups of rows, for any smooth statistic of a sample."""

import numpy as np
import pandas as pd

from .._typing import Array
from .influence import shape_of, studentised
from .intervals import Uncertainty

GROUPS, _FEWEST = 200, 30
_WORK = 2e9  # multiplications that all the left-out estimates may take together


class Recentred(Uncertainty):
    """An interval around a better estimate, which also reaches the one that the result shows."""

    def limits(self, conf: float) -> Array:
        low, high = super().limits(conf)
        return np.array([np.minimum(low, self.estimate), np.maximum(high, self.estimate)])


def groups_of(n: int, work: float = 1) -> Array:
    """A group for each of n rows, whatever their order. The more ``work`` each costs, the fewer."""
    # The user's stream is not touched.
    return np.random.RandomState(0).permutation(n) % int(np.clip(_WORK / work, _FEWEST, GROUPS))


def jackknifed(
    index: pd.Index, estimate: Array, left_out: Array, skewed: bool = False
) -> Uncertainty:
    """From the estimates (groups, k) without each group. ``skewed`` intervals lean as those do."""
    count, influence = len(left_out), (left_out.mean(axis=0) - left_out).T
    error = influence.std(axis=1) * np.sqrt(count - 1)
    skewness, kurtosis = shape_of(influence / np.maximum(error, 1e-100)[:, None])
    return studentised(index, estimate, error, (skewness * skewed, kurtosis), count)


def recentred(shown: Array, better: Uncertainty) -> Recentred:
    """The interval of ``better``, for the estimates ``shown``. Their difference is the bias."""
    fields = vars(better) | {"estimate": shown, "bias": shown - better.estimate}
    return Recentred(**fields)
