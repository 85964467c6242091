"""Logistic regressions, stopped where R's ``glm`` stops them."""

import contextlib
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import entr

from .._typing import Array
from .._warn import warn

_TOLERANCE = 1e-8  # glm stops when the deviance changes by less than this times (deviance + 0.1)
_DRIFT = 0.5  # without a maximum, each step moves some log-odds by about 1 however long it runs


class LogisticFit(NamedTuple):
    """``left`` is the deviance over the null deviance; ``weights`` are those of the last step."""

    intercept: float
    slopes: Array
    log_odds: Array
    left: float
    weights: Array


class LogisticFitter:
    """Fits regressions, on any thread, and reports their troubles once."""

    def __init__(self, max_iter: int) -> None:
        self.max_iter = max_iter
        self._outcomes: list[str] = []

    def fit(self, X: Array, y: Array) -> LogisticFit:
        """Regress ``y`` on the columns of ``X``. A constant ``y`` gives NaN."""
        from statsmodels.genmod.families import Binomial
        from statsmodels.genmod.generalized_linear_model import GLM

        if y.min() == y.max():
            return LogisticFit(np.nan, np.full(X.shape[1], np.nan), y * np.nan, np.nan, y * np.nan)
        design = np.column_stack([np.ones(len(y)), X])
        model = GLM(y, design, Binomial(), hasconst=True)
        found = model.fit(maxiter=self.max_iter, atol=_TOLERANCE / 10, rtol=_TOLERANCE)
        log_odds = design @ found.params
        moved = np.abs(log_odds - design @ found.fit_history["params"][-2]).max()
        separated = bool((np.sign(log_odds) == 2 * y - 1).all())
        if separated or (found.converged and moved > _DRIFT):
            self._outcomes.append("separated")
        else:
            self._outcomes.append("converged" if found.converged else "stopped")
        null = 2 * (len(y) * _entropy(y.mean()) - _entropy(y).sum())
        left = 0.0 if separated else found.fit_history["deviance"][-1] / null
        return LogisticFit(found.params[0], found.params[1:], log_odds, left, model.weights)

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Replace the warnings of all the fits inside by one of each kind."""
        from statsmodels.tools.sm_exceptions import ModelWarning

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)
            warnings.simplefilter("ignore", RuntimeWarning)
            yield
        share = f"of {len(self._outcomes)} logistic regressions"
        if count := self._outcomes.count("separated"):
            warn(
                f"In {count} {share} the inputs separate the two classes, wholly or in part, so "
                "the coefficients have no finite estimate. Shares of R2 from lmg still hold; for "
                "the other measures, add rows or drop the separating input."
            )
        if count := self._outcomes.count("stopped"):
            warn(
                f"{count} {share} did not converge in {self.max_iter} steps, so the indices are "
                "inexact. Raise max_iter, where the function has it, or add rows."
            )


def _entropy(p: Array) -> Array:
    return entr(p) + entr(1 - p)
