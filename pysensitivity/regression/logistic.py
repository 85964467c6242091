"""Logistic regressions, stopped where R's ``glm`` stops them."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy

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
        if y.min() == y.max():
            return LogisticFit(np.nan, np.full(X.shape[1], np.nan), y * np.nan, np.nan, y * np.nan)
        design, saturated = np.column_stack([np.ones(len(y)), X]), _entropy(y).sum()
        start = scipy.special.logit((y + 0.5) / 2)

        def deviance_at(log_odds: Array) -> float:
            return 2 * (np.logaddexp(0, log_odds).sum() - y @ log_odds - saturated)

        log_odds, deviance, outcome = start, deviance_at(start), "stopped"
        with np.errstate(over="ignore"):
            for params in itertools.islice(_newton_steps(design, y, start), self.max_iter):
                before, log_odds = log_odds, design @ params
                previous, deviance = deviance, deviance_at(log_odds)
                if abs(previous - deviance) < _TOLERANCE * (deviance + 0.1):
                    drifting = np.abs(log_odds - before).max() > _DRIFT
                    outcome = "separated" if drifting else "converged"
                    break
        if (np.sign(log_odds) == 2 * y - 1).all():
            outcome, deviance = "separated", 0.0
        left = deviance / (2 * (len(y) * _entropy(y.mean()) - saturated))
        # Steps that overshoot can stall at a fit worse than the intercept's alone.
        self._outcomes.append("stopped" if left > 1 + 1e-6 else outcome)
        return LogisticFit(
            params[0],
            params[1:],
            log_odds,
            left,
            scipy.special.expit(before) * scipy.special.expit(-before),
        )

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Warn once of each trouble that the fits inside meet."""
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


def _newton_steps(design: Array, y: Array, start: Array) -> Iterator[Array]:
    """Successive coefficients, from the log-odds ``start``.

    statsmodels' ``GLM.fit`` takes the same steps, but its checks and diagnostics cost more than
    the fit, and its warnings cannot be silenced for one thread.
    """
    from statsmodels.discrete.discrete_model import Logit

    model, p = Logit(y, design, check_rank=False, hasconst=True), scipy.special.expit(start)
    weighted = design.T * (p * (1 - p))
    params = _solve(weighted @ design, weighted @ start + (y - p) @ design)
    while True:
        yield params
        params = params - _solve(model.hessian(params), model.score(params))


def _solve(matrix: Array, vector: Array) -> Array:
    # In a resample the matrix can be singular.
    return np.linalg.lstsq(matrix, vector, rcond=1e-15)[0]


def _entropy(p: Array) -> Array:
    return scipy.special.entr(p) + scipy.special.entr(1 - p)
