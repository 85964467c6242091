"""A Gaussian process whose kernel is a product over the inputs.

Input i contributes 1 + sum_m w_im b_im(x) b_im(x'), over the functions of its basis. So the process
is a chaos with every term, each shrunk by the product of its weights. Polynomials have weights that
fall geometrically, for what is smooth; cosines have weights that fall as a power, for what is not.
"""

from __future__ import annotations

import numpy as np
import scipy

from pysensitivity.metamodels.bases import Basis

_LEAST_NUGGET = 1e-8
ITER = 30
POWER = 2.5


def _layout(bases: list[Basis]) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Each input's log weights are `offset + slopes @ (smooth, decay, rough, breaks)`."""
    offsets, slopes = [], []
    for basis in bases:
        offset, slope = np.zeros(basis.size - 1), np.zeros((basis.size - 1, 4))
        degree, waves = basis.degree, basis.size - 1 - basis.waves
        slope[:degree, 0] = 1
        if basis.margin.ordered:
            slope[:degree, 1] = np.arange(degree) / 2
        slope[degree:waves, 3] = 1
        slope[waves:, 2] = 1
        offset[waves:] = -POWER * np.log(np.arange(1, basis.waves + 1))
        offsets.append(offset)
        slopes.append(slope)
    return offsets, slopes


def kernel(
    left: list[np.ndarray], right: list[np.ndarray], weights: list[np.ndarray]
) -> np.ndarray:
    out = np.ones((left[0].shape[1], right[0].shape[1]))
    for start in range(0, len(out), 128):
        rows = slice(start, start + 128)
        for a, b, w in zip(left, right, weights):
            out[rows] *= (a[:, rows].T * w) @ b
    return out


def _inverse(matrix: np.ndarray, nugget: float) -> tuple[np.ndarray, float]:
    """The inverse and log determinant, once the diagonal is raised by the share `nugget`."""
    raised = matrix.copy()
    raised.flat[:: len(matrix) + 1] += nugget * matrix.trace() / len(matrix)
    factor, _ = scipy.linalg.lapack.dpotrf(raised.T, lower=True, overwrite_a=True)
    determinant = 2 * np.log(factor.diagonal()).sum()
    half, _ = scipy.linalg.lapack.dpotri(factor, lower=True, overwrite_c=True)
    inverse = half + half.T
    inverse.flat[:: len(matrix) + 1] /= 2
    return inverse, determinant


def learn(
    bases: list[Basis], values: list[np.ndarray], y: np.ndarray, shares: np.ndarray
) -> tuple[list[np.ndarray], float]:
    """The likeliest weights and nugget, starting from each input's share of the variance."""
    n, d = len(y), len(bases)
    offsets, slopes = _layout(bases)
    level = np.log(0.3 * shares + 0.01 / d)
    start = np.r_[np.column_stack([level, np.full(d, -3.0), level - 2, level]).ravel(), -6.0]
    factors = np.empty((d, n, n))

    def weights_at(point: np.ndarray) -> list[np.ndarray]:
        own = point[:-1].reshape(d, 4)
        return [np.r_[1.0, np.exp(o + s @ p)] for o, s, p in zip(offsets, slopes, own)]

    def deviance(point: np.ndarray) -> tuple[float, np.ndarray]:
        weights, nugget = weights_at(point), np.exp(point[-1])
        for table, w, factor in zip(values, weights, factors):
            np.matmul(table.T * w, table, out=factor)
        matrix = factors.prod(axis=0)
        inverse, determinant = _inverse(matrix, nugget)
        alpha = inverse @ y
        fit = y @ alpha
        slope = inverse
        slope -= np.outer(alpha, alpha * (n / fit))
        along_nugget = slope.trace() * nugget / n
        slope.flat[:: n + 1] += along_nugget
        slope *= matrix
        gradient = np.empty((d, 4))
        for i, (table, w, factor) in enumerate(zip(values, weights, factors)):
            factor += 1e-300
            np.divide(slope, factor, out=factor)
            gradient[i] = (np.einsum("mn,mn->m", table @ factor, table) * w)[1:] @ slopes[i]
        # A weak prior keeps the weights that the runs say nothing about where they started.
        away = (point - start) / 4
        value = n * np.log(fit) + determinant + away @ away
        return value, np.r_[gradient.ravel(), along_nugget * matrix.trace()] + away / 2

    bounds = [(-25, 4), (-14, -0.3), (-30, 4), (-25, 4)] * d + [(np.log(_LEAST_NUGGET), 2)]
    options = {"maxfun": ITER, "maxiter": ITER, "ftol": 1e-4, "maxcor": 20}
    best = scipy.optimize.minimize(
        deviance, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    ).x
    return weights_at(best), float(np.exp(best[-1]))


class Solver:
    """Kriging from all runs, and from all but each fold, with one inverse."""

    def __init__(self, matrix: np.ndarray, nugget: float, folds: list[np.ndarray]) -> None:
        self.inverse, self.folds = _inverse(matrix, nugget)[0], folds

    def __call__(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Coefficients for each column of `targets` (all runs, then each fold); held-out errors."""
        coefficients = self.inverse @ targets
        errors = np.empty(len(targets))
        for k, fold in enumerate(self.folds, 1):
            block = self.inverse[:, fold]
            errors[fold] = np.linalg.solve(block[fold], coefficients[fold, k])
            coefficients[:, k] -= block @ errors[fold]
        return coefficients, errors
