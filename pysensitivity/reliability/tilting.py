"""The law nearest to a given one, in Kullback-Leibler divergence, with a new mean or variance.

Its density is the given one times exp(a x + b x^2 - c) (Lemaitre et al. 2015, section 3).
"""

from dataclasses import dataclass

import numpy as np

from .._typing import Array
from ..inputs.marginals import Marginal

_STEP = 1 / 128
_REACH = 7.2  # sinh(7.2) = 670, so the outermost nodes have probability exp(-670)
_COARSEST = 0.3  # with more mass on one node, the nodes do not resolve the law


@dataclass
class Tilt:
    """K density ratios. The log of each is a polynomial in (x - centre) / spread."""

    centre: float
    spread: float
    coefficients: Array  # (K, 3), by increasing power; NaN where there is no such law

    def standardised(self, x: Array) -> Array:
        return (x - self.centre) / self.spread


def density_ratios(coefficients: Array, z: Array) -> Array:
    """Perturbed over nominal density (K, n), at the `Tilt.standardised` points."""
    logs = coefficients @ np.array([np.ones_like(z), z, z * z])
    return np.exp(logs, out=logs)


class NormalLaw:
    """A normal law, whose perturbations are normal."""

    support = (-np.inf, np.inf)

    def __init__(self, mean: float, sd: float) -> None:
        self.mean, self.sd = mean, sd

    def with_means(self, means: Array) -> Tilt:
        shift = (means - self.mean) / self.sd
        return Tilt(self.mean, self.sd, np.column_stack([-(shift**2) / 2, shift, 0 * shift]))

    def with_variances(self, variances: Array) -> Tilt:
        ratio = self.sd**2 / variances
        terms = [np.log(ratio) / 2, 0 * ratio, (1 - ratio) / 2]
        return Tilt(self.mean, self.sd, np.column_stack(terms))


def _newton_steps(hessian: Array, gap: Array) -> Array:
    if gap.shape[1] == 1:
        return np.where(hessian[:, 0] > 0, gap / hessian[:, 0], 0)
    return (np.linalg.pinv(np.nan_to_num(hessian)) @ gap[..., None])[..., 0]


class QuadratureLaw:
    """Any continuous law, as weighted quantiles: the tanh-sinh rule over probabilities."""

    def __init__(self, law: Marginal) -> None:
        self.support = law.support()
        t = np.arange(0, _REACH, _STEP)
        tail = 1 / (1 + np.exp(np.sinh(t)))
        sides = []
        for quantile, bound in zip((law.ppf, law.isf), self.support):
            p = tail[tail > 1e-20] if np.isfinite(bound) else tail
            with np.errstate(all="ignore"):
                side = np.array([quantile(p), p * (1 - p) * np.cosh(t[: len(p)])])
                # Quantiles that stop growing from rounding would make an endless tail look bounded.
                growing = np.isfinite(bound) | (np.diff(side[0], prepend=np.nan) != 0)
            sides.append(side[:, growing])
        both = np.hstack([sides[0][:, :0:-1], sides[1]])
        x, mass = both[:, np.abs(both[0]) < 1e75]
        self._log_mass = np.log(mass / mass.sum())
        self.mean = float(np.average(x, weights=mass))
        self.sd = float(np.sqrt(np.average((x - self.mean) ** 2, weights=mass)))
        self._z = (x - self.mean) / self.sd
        self._open_ends = np.array([0, -1])[np.isinf(self.support)]

    @property
    def has_variance(self) -> bool:
        return bool(self._resolved(np.exp(self._log_mass)[None])[0])

    def with_means(self, means: Array) -> Tilt:
        return self._matching((means[:, None] - self.mean) / self.sd)

    def with_variances(self, variances: Array) -> Tilt:
        return self._matching(np.column_stack([0 * variances, variances / self.sd**2]))

    def _tilted(self, multipliers: Array, powers: Array) -> tuple[Array, Array]:
        """The log of the normalising constant, and the probabilities of the nodes."""
        logs = multipliers @ powers + self._log_mass
        top = logs.max(axis=1, keepdims=True)
        mass = np.exp(np.maximum(logs - top, -300))
        total = mass.sum(axis=1, keepdims=True)
        return (top + np.log(total))[:, 0], mass / total

    def _matching(self, targets: Array) -> Tilt:
        """Match K rows of m standardised moments, by damped Newton steps on the convex dual."""
        count, m = targets.shape
        powers = np.cumprod(np.tile(self._z, (2 * m, 1)), axis=0)
        products = np.add.outer(np.arange(m), np.arange(m)) + 1
        multipliers, steps = np.zeros((2, count, m))
        constant, dual = np.full(count, np.nan), np.full(count, np.inf)
        active = np.arange(count)
        with np.errstate(all="ignore"):
            for _ in range(200):
                trial = multipliers[active] + steps[active]
                log_total, mass = self._tilted(trial, powers[:m])
                value = log_total - (trial * targets[active]).sum(axis=1)
                better = value <= dual[active] + 1e-12 * (1 + np.abs(trial).sum(axis=1))
                steps[active[~better]] /= 2
                rows, mass = active[better], mass[better]
                multipliers[rows], dual[rows] = trial[better], value[better]
                moments = mass @ powers.T
                gap = targets[rows] - moments[:, :m]
                hessian = moments[:, products] - moments[:, :m, None] * moments[:, None, :m]
                steps[rows] = _newton_steps(hessian, gap)
                done = np.abs(gap).max(axis=1) < 1e-11
                valid = done & self._resolved(mass)
                constant[rows[valid]] = log_total[better][valid]
                active = np.delete(active, np.flatnonzero(better)[done])
                if not len(active):
                    break
        terms = np.column_stack([-constant, multipliers, np.zeros((count, 2 - m))])
        return Tilt(self.mean, self.sd, terms)

    def _resolved(self, mass: Array) -> Array:
        """False for a law that is too narrow, or that leans on the last node of an endless tail."""
        leaning = mass[:, self._open_ends] @ (1 + self._z[self._open_ends] ** 2)
        return (mass.max(axis=1) < _COARSEST) & (leaning < 1e-9)
