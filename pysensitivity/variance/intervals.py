"""The intervals of ``confint``."""

from scipy.special import stdtrit

from .._typing import Array
from ..core.tables import BIAS, ERROR, HIGH, LOW, ORIGINAL


def jackknife_columns(estimate: Array, moments: Array, n: int, conf: float) -> dict[str, Array]:
    """R's bootstrap columns, from the estimator's bias, standard error and skewness."""
    bias, error, skewness = moments
    t = stdtrit(n - 1, (1 + conf) / 2)
    low, high = (estimate - bias + z * error for z in (-t, t))
    return {ORIGINAL: estimate, BIAS: bias, ERROR: error, LOW: low, HIGH: high}
