"""Regression splines with the default knots and smoothing of R's ``smooth.spline``."""

import math
from collections.abc import Callable

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import lapack

from .._typing import Array
from ..variance.fitted.splines import _STEP, _bands, _roughness

_GOLDEN = (3 - math.sqrt(5)) / 2
_SPAR = 1.5  # the smoothing parameter is sought within this of 0


def _knot_count(sites: int) -> int:
    if sites < 50:
        return sites
    if sites >= 3200:
        return int(200 + (sites - 3200) ** 0.2)
    return int(2 ** np.interp(sites, (50, 200, 800, 3200), np.log2((50, 100, 140, 200))))


def _last_trial(score: Callable[[float], float]) -> float:
    """Brent's (1973) search for a minimum, ending where R's fit does: on its last trial.

    scipy's version checks a parabolic step against the current bracket, R's against the first.
    That can lead to another local minimum.
    """
    low, high = -_SPAR, _SPAR
    trial = low + _GOLDEN * (high - low)
    best = second = third = (score(trial), trial)
    step = earlier = 0.0
    for _ in range(500):
        (fx, x), (fw, w), (fv, v) = best, second, third
        middle, least = (low + high) / 2, 2e-8 * abs(x) + 1e-4 / 3
        if abs(x - middle) <= 2 * least - (high - low) / 2:
            break
        r, q = (x - w) * (fx - fv), (x - v) * (fx - fw)
        vertex = ((x - w) * r - (x - v) * q) / (2 * (q - r)) if q != r else math.inf
        if abs(earlier) > least and abs(vertex) < abs(earlier) / 2 and abs(x + vertex) < _SPAR:
            earlier, step = step, vertex
            if _SPAR - abs(x + step) < 2 * least:
                step = math.copysign(least, middle - x)
        else:
            earlier = (low if x >= middle else high) - x
            step = _GOLDEN * earlier
        trial = x + (step if abs(step) >= least else least if step >= 0 else -least)
        new = (score(trial), trial)
        if new[0] <= fx:
            low, high = (x, high) if trial >= x else (low, x)
            best, second, third = new, best, second
            continue
        low, high = (trial, high) if trial < x else (low, trial)
        if new[0] <= fw or w == x:
            second, third = new, second
        elif new[0] <= fv or v in (x, w):
            third = new
    return trial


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

        def fit(spar: float) -> tuple[Array, float]:
            system = gram + 256 ** (3 * spar - 1) * self.penalty
            factors, _, solution, failed = lapack.zgbsv(3, 3, system, target, overwrite_ab=True)
            freedom = np.nan if failed else (factors[6].imag / factors[6].real).sum() / _STEP
            return solution.real, freedom

        def score(spar: float) -> float:
            coefficients, freedom = fit(spar)
            residuals = self.basis @ coefficients - means
            error = (within + residuals @ (self.counts * residuals)) / (n - freedom) ** 2
            return float(error) if np.isfinite(error) else 1e100

        with np.errstate(divide="ignore", invalid="ignore"):
            spline = BSpline.construct_fast(self.knots, fit(_last_trial(score))[0].copy(), 3)
        unit = (at - self.start) / self.width
        inside, slopes = np.clip(unit, 0, 1), spline([0, 1], 1)
        fitted = spline(inside) + (unit - inside) * np.where(unit < 0, *slopes)
        return centre + spread * fitted
