"""Cubic smoothing splines, with the smoothing scale of R's ``smooth.spline``."""

import numpy as np
import scipy

from .._typing import Array

_THIRD = 0.333  # as R's penalty has it
_STEP = 1e-30


def _bands(matrix: "scipy.sparse.sparray") -> Array:
    """A symmetric matrix of three off-diagonals, stored for LAPACK's banded LU."""
    n = matrix.shape[0]
    bands = np.zeros((10, n), order="F")
    for k in range(4):
        bands[6 + k, : n - k] = bands[6 - k, k:] = matrix.diagonal(k)
    return bands


def _roughness(knots: Array) -> "scipy.sparse.sparray":
    """Integrals of products of the B-splines' second derivatives, which are piecewise linear."""
    size = len(knots) - 4
    bend = scipy.sparse.identity(size, format="csr")
    for degree in (3, 2):
        span = knots[4 : size + degree] - knots[4 - degree : size]
        bend = scipy.sparse.diags(degree / span) @ (bend[1:] - bend[:-1])
    width = scipy.sparse.diags(np.diff(knots[3:-3]))
    left, rise = bend[:-1], bend[1:] - bend[:-1]
    cross = left.T @ width @ rise
    return left.T @ width @ left + (cross + cross.T) / 2 + _THIRD * rise.T @ width @ rise


def distinct_sites(x: Array) -> tuple[Array, Array]:
    """The sorted values, those within a millionth of the spread as one, and each point's site."""
    order = np.argsort(x)
    rising = x[order]
    spread = np.ptp(np.quantile(rising, [0.25, 0.75])) or np.ptp(x) or 1
    new = np.diff(np.round((rising - x.mean()) / (1e-6 * spread)), prepend=-np.inf) > 0
    site = np.empty(len(x), dtype=np.intp)
    site[order] = np.cumsum(new) - 1
    return rising[new], site


class PenalisedSpline:
    """Weighted least squares at the sites ``unit`` of [0, 1], with knots at the ``chosen`` ones."""

    def __init__(self, unit: Array, counts: Array, chosen: Array) -> None:
        self.knots = np.pad(unit[chosen], 3, mode="edge")
        self.basis = scipy.interpolate.BSpline.design_matrix(unit, self.knots, 3)
        weighted = self.basis.copy()
        weighted.data *= np.repeat(counts, np.diff(weighted.indptr))
        gram, self._penalty = _bands(self.basis.T @ weighted), _bands(_roughness(self.knots))
        self._penalty *= gram[6, 2:-3].sum() / self._penalty[6, 2:-3].sum()
        self._gram = (1 + _STEP * 1j) * gram

    def solve(self, target: Array, spar: float) -> tuple[Array, float]:
        """The coefficients and degrees of freedom, or NaN. ``target`` is ``basis.T @ sums``."""
        # The degrees of freedom are the derivative of log det(t gram + penalty) at t = 1, which a
        # tiny imaginary step gives exactly from the one factorisation.
        system = self._gram + 256 ** (3 * spar - 1) * self._penalty
        factors, _, solution, failed = scipy.linalg.lapack.zgbsv(
            3, 3, system, target, overwrite_ab=True
        )
        if failed:
            return np.full(len(target), np.nan), np.nan
        return solution.real, float((factors[6].imag / factors[6].real).sum() / _STEP)
