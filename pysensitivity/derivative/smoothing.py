"""Regression splines with the default knots and smoothing of R's ``smooth.spline``."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import lapack
from scipy.optimize import fminbound

from .._typing import Array
from ..variance.fitted.splines import _STEP, _bands, _roughness


def _knot_count(sites: int) -> int:
    if sites < 50:
        return sites
    if sites >= 3200:
        return int(200 + (sites - 3200) ** 0.2)
    return int(2 ** np.interp(sites, (50, 200, 800, 3200), np.log2((50, 100, 140, 200))))


def distinct_sites(x: Array) -> tuple[Array, Array]:
    """The sorted values, those within a millionth of the spread as one, and each point's site."""
    order = np.argsort(x)
    rising = x[order]
    spread = np.ptp(np.quantile(rising, [0.25, 0.75])) or np.ptp(x) or 1
    new = np.diff(np.round((rising - x.mean()) / (1e-6 * spread)), prepend=-np.inf) > 0
    site = np.empty(len(x), dtype=np.intp)
    site[order] = np.cumsum(new) - 1
    return rising[new], site


class SplineRegression:
    """Conditional means given ``x``, smoothed by generalised cross-validation."""

    def __init__(self, x: Array) -> None:
        sites, self.site = distinct_sites(x)
        self.start, self.width = sites[0], sites[-1] - sites[0]
        unit = (sites - self.start) / self.width
        chosen = np.linspace(1, len(unit), _knot_count(len(unit))).astype(np.intp) - 1
        self.knots = np.pad(unit[chosen], 3, mode="edge")
        self.basis = BSpline.design_matrix(unit, self.knots, 3)
        self.counts = np.bincount(self.site)
        weighted = self.basis.copy()
        weighted.data *= np.repeat(self.counts, np.diff(weighted.indptr))
        self.gram, self.penalty = _bands(self.basis.T @ weighted), _bands(_roughness(self.knots))
        self.penalty *= self.gram[6, 2:-3].sum() / self.penalty[6, 2:-3].sum()

    def predict(self, y: Array, at: Array) -> Array:
        """The fit of ``y`` at new points. It goes on in a straight line beyond the sample."""
        centre, spread, n = y.mean(), np.ptp(y) or 1, len(y)
        y = (y - centre) / spread
        sums = np.bincount(self.site, y)
        means, target = sums / self.counts, self.basis.T @ sums
        within = np.sum((y - means[self.site]) ** 2)
        gram = (1 + _STEP * 1j) * self.gram  # the imaginary step yields the degrees of freedom
        coefficients = np.empty(len(target))

        def score(spar: float) -> float:
            system = gram + 256 ** (3 * spar - 1) * self.penalty
            factors, _, solution, failed = lapack.zgbsv(3, 3, system, target, overwrite_ab=True)
            if failed:
                return 1e100
            coefficients[:] = solution.real
            freedom = (factors[6].imag / factors[6].real).sum() / _STEP
            residuals = self.basis @ coefficients - means
            return float(within + residuals @ (self.counts * residuals)) / (n - freedom) ** 2

        # R keeps the fit of the search's last trial, which is within its tolerance of the best.
        fminbound(score, -1.5, 1.5, xtol=1e-4)
        spline = BSpline.construct_fast(self.knots, coefficients, 3)
        unit = (at - self.start) / self.width
        inside, slopes = np.clip(unit, 0, 1), spline([0, 1], 1)
        fitted = spline(inside) + (unit - inside) * np.where(unit < 0, *slopes)
        return centre + spread * fitted
