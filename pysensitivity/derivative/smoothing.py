"""Regression splines with the default knots and smoothing of R's ``smooth.spline``."""

import numpy as np
import scipy

from .._typing import Array
from ..smoothing.splines import PenalisedSpline, distinct_sites


def _knot_count(sites: int) -> int:
    if sites < 50:
        return sites
    if sites >= 3200:
        return int(200 + (sites - 3200) ** 0.2)
    return int(2 ** np.interp(sites, (50, 200, 800, 3200), np.log2((50, 100, 140, 200))))


class SplineRegression:
    """Conditional means given ``x``, smoothed by generalised cross-validation."""

    def __init__(self, x: Array) -> None:
        sites, self.site = distinct_sites(x)
        self.start, self.width = sites[0], sites[-1] - sites[0]
        unit = (sites - self.start) / self.width
        chosen = np.linspace(1, len(unit), _knot_count(len(unit))).astype(np.intp) - 1
        self.counts = np.bincount(self.site)
        self.spline = PenalisedSpline(unit, self.counts, chosen)

    def predict(self, y: Array, at: Array) -> Array:
        """The fit of ``y`` at new points. It goes on in a straight line beyond the sample."""
        centre, spread, n = y.mean(), np.ptp(y) or 1, len(y)
        y = (y - centre) / spread
        sums = np.bincount(self.site, y)
        means, target = sums / self.counts, self.spline.basis.T @ sums
        within = np.sum((y - means[self.site]) ** 2)
        coefficients = np.empty(len(target))

        def score(spar: float) -> float:
            solution, freedom = self.spline.solve(target, spar)
            if np.isnan(freedom):
                return 1e100
            coefficients[:] = solution
            residuals = self.spline.basis @ coefficients - means
            return float(within + residuals @ (self.counts * residuals)) / (n - freedom) ** 2

        # R keeps the fit of the search's last trial, which is within its tolerance of the best.
        scipy.optimize.fminbound(score, -1.5, 1.5, xtol=1e-4)
        spline = scipy.interpolate.BSpline.construct_fast(self.spline.knots, coefficients, 3)
        unit = (at - self.start) / self.width
        inside, slopes = np.clip(unit, 0, 1), spline([0, 1], 1)
        fitted = spline(inside) + (unit - inside) * np.where(unit < 0, *slopes)
        return centre + spread * fitted
