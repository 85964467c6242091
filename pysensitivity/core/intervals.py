"""The intervals of ``confint``, which allow for skewness."""

import numpy as np
from scipy.special import stdtrit

from .._typing import Array
from .tables import BIAS, ERROR, HIGH, LOW, ORIGINAL


def jackknife_columns(estimate: Array, moments: Array, n: int, conf: float) -> dict[str, Array]:
    """R's bootstrap columns, from the estimator's bias, standard error and skewness."""
    bias, error, skewness = moments
    t = stdtrit(n - 1, (1 + conf) / 2)
    low, high = (estimate - bias - skewed_quantile(z, skewness) * error for z in (t, -t))
    return {ORIGINAL: estimate, BIAS: bias, ERROR: error, LOW: low, HIGH: high}


def skewed_quantile(z: float | Array, skewness: Array) -> Array:
    """A quantile of the studentised estimator: the inverse of Hall's (1992) cubic at ``z``."""
    shifted = z - skewness / 6
    root = np.cbrt(1 + skewness * shifted)
    return 3 * shifted / (root * root + root + 1)
