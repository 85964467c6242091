"""Inputs that are not Gaussian: their normal scores, and linear models of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy

from .._typing import Array
from .arx import ARXModel
from .process import Process, read_paths
from .projection import Projection

_DEGREE = 12  # of the Hermite series; a curve's variance beyond it goes to the last term
_GRID = np.linspace(-6, 6, 801)


def normal_scores(values: Array) -> Array:
    """Each column's scores, with mean 0 and variance 1. Ties share one."""
    scores = scipy.special.ndtri((pd.DataFrame(values).rank().to_numpy() - 0.5) / len(values))
    return np.asarray((scores - scores.mean(axis=0)) / scores.std(axis=0, ddof=1))


def from_scores(quantiles: Array | None, scores: Array) -> Array:
    """The values of a sorted sample at these scores; with no sample, the scores."""
    if quantiles is None:
        return scores
    knots = scipy.special.ndtri((np.arange(len(quantiles)) + 0.5) / len(quantiles))
    return np.asarray(np.interp(scores, knots, quantiles))


def paths_from_scores(quantiles: Sequence[Array | None], paths: Any) -> Array:
    scores = read_paths(paths, len(quantiles))
    return np.stack([from_scores(q, scores[..., j]) for j, q in enumerate(quantiles)], axis=-1)


class ScoredARX(ARXModel, saved="ScoredARX"):
    """An `ARXModel` called on normal scores, which first become the measured values.

    ``quantiles`` has each input's sorted sample, or None where the score itself acts.
    """

    quantiles: list[Array | None]

    def __init__(self, ar: Any, exog: Any, quantiles: list[Array | None], names: Any) -> None:
        super().__init__(ar, exog, names=names)
        self.quantiles = quantiles

    def __call__(self, paths: Any) -> Array:
        return super().__call__(paths_from_scores(self.quantiles, paths))

    def _hermite(self, mean: Array, spread: Array) -> Array:
        """(degree, entries): each curve in orthonormal Hermite polynomials, from degree 1."""
        mass = np.exp(-(_GRID**2) / 2)
        mass /= mass.sum()
        basis = np.polynomial.hermite_e.hermevander(_GRID, _DEGREE)[:, 1:]
        basis /= np.sqrt(np.cumprod(np.arange(1.0, _DEGREE + 1)))
        scores = mean + _GRID[:, None, None] * spread.reshape(mean.shape)
        values = paths_from_scores(self.quantiles, scores).reshape(len(_GRID), -1)
        values -= mass @ values
        terms = (basis.T * mass) @ values
        terms[-1] = np.sqrt(np.maximum(mass @ values**2 - (terms[:-1] ** 2).sum(axis=0), 0))
        return np.asarray(terms)

    def _exact(
        self, process: Process, rule: Projection, times: Array, sets: Sequence[Sequence[int]]
    ) -> Array:
        if rule.kind == "filter":
            raise ValueError(
                'projection="filter" has no exact form for empirical marginals. Use '
                'method="sample", or the default projection.'
            )
        steps = int(times[-1]) + 1
        cov = process._covariance(steps)
        spread = np.sqrt(np.diag(cov))
        corr, terms = cov / np.outer(spread, spread), self._hermite(process._mean(steps), spread)
        forms = [
            (weights * terms)[:, : (t + 1) * rule.width]
            for t, weights in zip(times, self._weights(times))
        ]
        explained = np.zeros((len(times), len(sets)))
        for k, members in enumerate(sets):
            loadings = None
            for i in reversed(range(len(times) if members else 0)):
                entries = rule.entries(members, times[i])
                # Without a window, the last time's innovations begin with every earlier time's.
                if loadings is None or rule.window is not None:
                    loadings = rule.innovations(corr, entries)[1]
                known = loadings[: len(entries), : forms[i].shape[1]]
                explained[i, k] = _mehler(forms[i], known.T @ known)
        variance = np.array([_mehler(f, corr[: f.shape[1], : f.shape[1]]) for f in forms])
        return np.asarray(explained / np.where(variance > 0, variance, np.nan)[:, None])

    def __repr__(self) -> str:
        return f"<{super().__repr__()} of empirical marginals>"


def _mehler(forms: Array, cov: Array) -> float:
    """The variance of a conditional mean, from the covariance of the scores' conditional means.

    By Mehler's formula, Hermite terms of degree k have its k-th power as their covariance.
    """
    power, total = np.ones_like(cov), 0.0
    for form in forms:
        power *= cov
        total += form @ power @ form
    return total
