"""A law of the fire case, which SciPy lacks."""

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri

from .._typing import Array


class TruncatedLognormal(stats.rv_continuous):
    """exp of a normal that is kept between ``low`` and ``high`` deviations from its mean."""

    def _argcheck(self, s: Array, low: Array, high: Array) -> Array:
        return (s > 0) & (low < high)

    def _get_support(self, s: Array, low: Array, high: Array) -> tuple[Array, Array]:
        return np.exp(s * low), np.exp(s * high)

    def _logpdf(self, x: Array, s: Array, low: Array, high: Array) -> Array:
        return stats.lognorm.logpdf(x, s) - np.log(ndtr(high) - ndtr(low))

    def _pdf(self, x: Array, s: Array, low: Array, high: Array) -> Array:
        return np.exp(self._logpdf(x, s, low, high))

    def _cdf(self, x: Array, s: Array, low: Array, high: Array) -> Array:
        return (ndtr(np.log(x) / s) - ndtr(low)) / (ndtr(high) - ndtr(low))

    def _sf(self, x: Array, s: Array, low: Array, high: Array) -> Array:
        return self._cdf(1 / x, s, -high, -low)

    def _ppf(self, p: Array, s: Array, low: Array, high: Array) -> Array:
        return np.exp(s * ndtri(ndtr(low) + p * (ndtr(high) - ndtr(low))))

    def _isf(self, p: Array, s: Array, low: Array, high: Array) -> Array:
        return 1 / self._ppf(p, s, -high, -low)
