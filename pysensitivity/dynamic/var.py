"""Stationary vector autoregressions."""

from typing import Any

import numpy as np
import scipy

from .. import _checks
from .._typing import Array, Names, Numbers, Sample, Values
from .process import Process, check_labels, own_labels, read_names

STATIONARY_BELOW = 1 - 1e-8  # rounding can put an exact unit root just inside the circle


def companion(coefs: Array) -> Array:
    """The matrix of the VAR(1) that stacks the lags of ``coefs`` (order, p, p), latest first."""
    order, p, _ = coefs.shape
    matrix = np.eye(max(order, 1) * p, k=-p)
    if order:
        matrix[:p] = np.hstack(list(coefs))
    return matrix


def spectral_radius(coefs: Array) -> float:
    return float(np.abs(np.linalg.eigvals(companion(coefs))).max())


class VARProcess(Process, saved="VARProcess"):
    """A stationary Gaussian vector autoregression, started exactly in its stationary law.

    ``U[t] - mean = coefs[0] @ (U[t-1] - mean) + coefs[1] @ (U[t-2] - mean) + ... + noise[t]``.

    Parameters
    ----------
    coefs : list of (p, p) arrays
        One matrix a lag, from lag 1; a row holds one input's equation. ``[]`` is white noise.
    sigma : (p, p) array
        The covariance of the noise. It must be positive definite.
    mean : float, array or dict
        The mean of the process, not the intercept of its equation.
    names : list, optional
        The inputs' names; by default the columns of ``sigma``, or X1, X2, ...

    Attributes
    ----------
    coefs, sigma, mean : array
    order : int
    spectral_radius : float
        Below 1. The nearer it is to 1, the longer the process remembers.

    Examples
    --------
    >>> U = ps.VARProcess([[[0.8, 0.4], [0.1, 0.2]]], 0.1 * np.eye(2), names=["X", "Z"])
    >>> U.covariance(0).to_numpy().round(4)
    array([[0.4217, 0.0532],
           [0.0532, 0.1108]])
    >>> U.simulate(100, horizon=20, rng=1).shape
    (100, 21, 2)
    """

    coefs: Array
    sigma: Array
    mean: Array

    def __init__(
        self, coefs: Numbers, sigma: Sample, mean: Values = 0.0, names: Names | None = None
    ) -> None:
        self.sigma = _checks.covariance(sigma, "sigma")
        p = len(self.sigma)
        self._inputs = read_names(own_labels(sigma) if names is None else names, p, "sigma")
        if self._inputs.columns is not None:
            check_labels(sigma, self.names, "sigma")
            for matrix in coefs if isinstance(coefs, list | tuple) else [coefs]:
                check_labels(matrix, self.names, "coefs")
        self.coefs = _read_coefs(coefs, p)
        self.mean = _checks.per_input(mean, "mean", self.names)
        self._check_stationary()

    @classmethod
    def from_statsmodels(cls, result: Any) -> "VARProcess":
        """The process that ``statsmodels.tsa.api.VAR(data).fit(...)`` estimated.

        The fit may have a constant, but no trend and no exogenous variable.
        """
        needed = ("coefs", "sigma_u", "names", "trend", "coefs_exog")
        if not all(hasattr(result, name) for name in needed):
            raise TypeError(
                f"Expected the result of statsmodels' VAR(data).fit(), not {type(result).__name__}."
            )
        if result.trend not in ("c", "n") or getattr(result, "k_exog_user", False):
            raise ValueError(
                "A VAR with a trend or exogenous variables is not stationary. Refit it with "
                'trend="c" or trend="n", and no exog.'
            )
        process = cls(result.coefs, np.asarray(result.sigma_u), names=result.names)
        if result.trend == "c":
            gain = np.eye(len(process.sigma)) - process.coefs.sum(axis=0)
            process.mean = np.linalg.solve(gain, np.asarray(result.coefs_exog)[:, 0])
        return process

    @property
    def order(self) -> int:
        return len(self.coefs)

    @property
    def spectral_radius(self) -> float:
        return spectral_radius(self.coefs)

    def _check_stationary(self) -> None:
        if self.spectral_radius > STATIONARY_BELOW:
            raise ValueError(
                f"The VAR is not stationary: its spectral radius is {self.spectral_radius:.6g}, "
                "and must be below 1. Check coefs, or describe a non-stationary process by its "
                "covariance, with GaussianProcess."
            )

    def _autocovariances(self, steps: int) -> Array:
        """Cov(U[t + k], U[t]) for k below ``steps``."""
        self._check_stationary()
        # Solved in units of the noise, so that inputs of very different sizes lose no digits.
        p, unit = len(self.sigma), np.sqrt(np.diag(self.sigma))
        step = companion(self.coefs * unit / unit[:, None])
        noise = np.zeros_like(step)
        noise[:p, :p] = self.sigma / np.outer(unit, unit)
        state = scipy.linalg.solve_discrete_lyapunov(step, noise)
        column, result = (state + state.T)[:, :p] / 2, np.empty((steps, p, p))
        for k in range(steps):
            result[k], column = column[:p], step @ column
        return result * np.outer(unit, unit)

    def _mean(self, steps: int) -> Array:
        return np.tile(self.mean, (steps, 1))

    def _covariance(self, steps: int) -> Array:
        ahead = self._autocovariances(steps)
        both = np.concatenate([ahead[:0:-1].transpose(0, 2, 1), ahead])
        lags = np.subtract.outer(np.arange(steps), np.arange(steps))
        return both[lags + steps - 1].transpose(0, 2, 1, 3).reshape(steps * len(self.sigma), -1)

    def _colour(self, noise: Array) -> Array:
        # The Cholesky factor of the whole path, as a recursion that is linear in its length.
        n, steps, p = noise.shape
        start = min(self.order, steps)
        if start:
            noise[:, :start] = super()._colour(noise[:, :start])
        lower = np.linalg.cholesky(self.sigma)
        weights = np.hstack([*self.coefs[::-1], lower]).T
        for t in range(start, steps):
            noise[:, t] = noise[:, t - self.order : t + 1].reshape(n, -1) @ weights
        return noise

    def __repr__(self) -> str:
        return (
            f"<VARProcess of {self.names}, order {self.order}, "
            f"spectral radius {self.spectral_radius:.4f}>"
        )


def _read_coefs(coefs: Any, p: int) -> Array:
    array = _checks.finite_array(coefs, "coefs")
    if not array.size or array.shape == (p, p) or (p == 1 and array.ndim < 2):
        array = array.reshape(-1, p, p)
    if array.shape[1:] != (p, p):
        raise ValueError(
            f"coefs has shape {array.shape}, but sigma has {p} inputs. Give a list with one "
            f"({p}, {p}) matrix a lag."
        )
    return array
