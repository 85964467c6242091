"""Cubic smoothing splines, with the smoothing scale of R's ``smooth.spline``."""

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.linalg import lapack

from ..._typing import Array

# With a knot at every point, rounding swamps the fit once points come very close together.
_ALL_KNOTS_UP_TO, _KNOTS = 500, 200
_THIRD = 0.333  # as R's penalty has it
_STEP = 1e-30


def _bands(matrix: sparse.sparray) -> Array:
    """A symmetric matrix of three off-diagonals, stored for LAPACK's banded LU."""
    n = matrix.shape[0]
    bands = np.zeros((10, n), order="F")
    for k in range(4):
        bands[6 + k, : n - k] = bands[6 - k, k:] = matrix.diagonal(k)
    return bands


def _roughness(knots: Array) -> sparse.sparray:
    """Integrals of products of the B-splines' second derivatives, which are piecewise linear."""
    size = len(knots) - 4
    bend = sparse.identity(size, format="csr")
    for degree in (3, 2):
        span = knots[4 : size + degree] - knots[4 - degree : size]
        bend = sparse.diags(degree / span) @ (bend[1:] - bend[:-1])
    width = sparse.diags(np.diff(knots[3:-3]))
    left, rise = bend[:-1], bend[1:] - bend[:-1]
    cross = left.T @ width @ rise
    return left.T @ width @ left + (cross + cross.T) / 2 + _THIRD * rise.T @ width @ rise


class Smoother:
    """The regression of ``y`` on ``x``, for any amount of smoothing."""

    def __init__(self, x: Array, y: Array) -> None:
        self.y = y
        # Points closer than a millionth of the interquartile range count as one.
        spread = np.ptp(np.quantile(x, [0.25, 0.75])) or np.ptp(x)
        cells = np.round((x - x.mean()) / (1e-6 * spread))
        order = np.argsort(x, kind="stable")
        starts = np.r_[True, np.diff(cells[order]) > 0]
        self.site = np.empty(len(x), dtype=np.intp)
        self.site[order] = np.cumsum(starts) - 1
        sites = x[order][starts]
        counts, sums = np.bincount(self.site), np.bincount(self.site, y)
        self.means = sums / counts if len(sites) < 4 else None
        if self.means is not None:
            return
        sites = (sites - sites[0]) / (sites[-1] - sites[0])
        inner = sites
        if len(sites) > _ALL_KNOTS_UP_TO:
            inner = sites[np.linspace(0, len(sites) - 1, _KNOTS).astype(int)]
        knots = np.pad(inner, 3, mode="edge")
        self.basis = BSpline.design_matrix(sites, knots, 3)
        self.fit = _bands(self.basis.T @ sparse.diags(counts.astype(float)) @ self.basis)
        self.penalty = _bands(_roughness(knots))
        self.penalty *= self.fit[6, 2:-3].sum() / self.penalty[6, 2:-3].sum()
        self.target = self.basis.T @ sums

    def fitted(self, spar: float) -> tuple[Array, float]:
        """The fitted values and their degrees of freedom."""
        if self.means is not None:  # too few distinct values for a cubic
            return self.means[self.site], len(self.means)
        # The degrees of freedom are the derivative of log det(t fit + penalty) at t = 1, which a
        # tiny imaginary step gives exactly from the one factorisation.
        system = (1 + _STEP * 1j) * self.fit + 256 ** (3 * spar - 1) * self.penalty
        factors, _, solution, failed = lapack.zgbsv(3, 3, system, self.target, overwrite_ab=True)
        if failed:
            return np.full(len(self.y), np.nan), np.nan
        freedom = (factors[6].imag / factors[6].real).sum() / _STEP
        return (self.basis @ solution.real)[self.site], float(freedom)

    def score(self, spar: float) -> float:
        """The generalised cross-validation error."""
        values, freedom = self.fitted(spar)
        return float(np.mean((self.y - values) ** 2) / (1 - freedom / len(self.y)) ** 2)
