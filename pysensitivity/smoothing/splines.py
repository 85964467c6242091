"""Cubic smoothing splines, with the smoothing scale of R's ``smooth.spline``."""

from collections.abc import Iterable

import numpy as np
import scipy

from .._typing import Array

_THIRD = 0.333  # as R's penalty has it
_STEP = 1e-30


def _bands(rows: Iterable[Array], first: Array, size: int) -> Array:
    """A symmetric sum of 4 by 4 blocks, stored for LAPACK's banded LU.

    ``rows`` are those of the blocks' upper triangles, and the blocks start at ``first``.
    """
    bands = np.zeros((10, size), order="F")
    starts = np.flatnonzero(np.diff(first, prepend=-1))
    for i, row in enumerate(rows):
        bands[6 : 10 - i, first[starts] + i] += np.add.reduceat(row, starts, axis=1)
    for k in range(1, 4):
        bands[6 - k, k:] = bands[6 + k, :-k]
    return bands


def _roughness(knots: Array) -> Array:
    """Integrals of products of the B-splines' second derivatives, which are piecewise linear."""
    size = len(knots) - 4
    slope = 3 / (knots[4 : size + 3] - knots[1:size])
    rate = 2 / (knots[4 : size + 2] - knots[2:size])
    # At each knot, the second derivatives of the three splines that have one there.
    bend = rate * np.array([slope[:-1], -slope[:-1] - slope[1:], slope[1:]])
    left, right = np.zeros((2, 4, size - 3))
    left[:3], right[1:] = bend[:, :-1], bend[:, 1:]
    rise, width = right - left, np.diff(knots[3:-3])
    means = (
        a * left[i:] + (a * rise[i:] + b * left[i:]) / 2 + _THIRD * b * rise[i:]
        for i, (a, b) in enumerate(zip(left, rise))
    )
    return _bands((width * mean for mean in means), np.arange(size - 3), size)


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
        values, size = self.basis.data.reshape(-1, 4).T.copy(), self.basis.shape[1]
        gram = _bands(
            (counts * values[i] * values[i:] for i in range(4)), self.basis.indices[::4], size
        )
        self._penalty = _roughness(self.knots)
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
