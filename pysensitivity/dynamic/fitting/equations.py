"""The two regressions of a fit, on its rows or on any resample of them."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array
from ..arx import ARXModel
from ..scored import ScoredARX, normal_scores
from .learned import LearnedModel, trained
from .regression import LeastSquares, lagged


class Equations:
    """The VAR of the inputs and the regression of the output, which is the last of ``series``.

    ``rows`` are the positions regressed. With ``empirical``, the VAR is that of the normal scores,
    and ``scored`` marks the inputs that also act on the output through their scores.
    """

    def __init__(
        self,
        series: pd.DataFrame,
        rows: Array,
        order: int,
        lag0: bool,
        empirical: bool,
        scored: Array | None = None,
    ) -> None:
        values, self._columns = series.to_numpy(), series.columns
        self.names, self.rows, self.order, self.lag0 = list(series.columns[:-1]), rows, order, lag0
        self.inputs, self.output, self.empirical = values[:, :-1], values[:, -1], empirical
        self.gaussian = normal_scores(self.inputs) if empirical else self.inputs
        self.past, self.acting = range(1, order + 1), range(0 if lag0 else 1, order + 1)
        self.scored = self._choose_scored() if scored is None else scored

    def of(self, values: Array) -> "Equations":
        """The same equations for other values of the series."""
        series = pd.DataFrame(values, columns=self._columns)
        return Equations(series, self.rows, self.order, self.lag0, self.empirical, self.scored)

    def _choose_scored(self) -> Array:
        """Each input acts through its value or its score, whichever fits the output better."""
        scored = np.zeros(len(self.names), bool)
        if self.empirical:
            best = np.linalg.norm(self._regression(scored).errors())
            for j in range(len(scored)):
                trial = scored | (np.arange(len(scored)) == j)
                if (error := np.linalg.norm(self._regression(trial).errors())) < best:
                    scored, best = trial, error
        return scored

    def _regression(self, scored: Array) -> LeastSquares:
        drivers = lagged(np.where(scored, self.gaussian, self.inputs), self.rows, self.acting)
        own = lagged(self.output[:, None], self.rows, self.past)
        return LeastSquares(self.output[self.rows], np.hstack([own, drivers]))

    @cached_property
    def var(self) -> LeastSquares:
        return LeastSquares(self.gaussian[self.rows], lagged(self.gaussian, self.rows, self.past))

    @cached_property
    def arx(self) -> LeastSquares:
        return self._regression(self.scored)

    def process(self, counts: Array | None = None) -> tuple[Array, Array]:
        """The VAR's coefficients and noise covariance."""
        weights, p = self.var.weights(counts), len(self.names)
        sigma = np.cov(self.var.errors(weights).T, ddof=self.order * p, fweights=counts)
        return weights.T.reshape(p, self.order, p).swapaxes(0, 1), np.atleast_2d(sigma)

    def _quantiles(self, counts: Array | None) -> list[Array | None]:
        values = self.inputs if counts is None else np.repeat(self.inputs[self.rows], counts, 0)
        return [
            np.sort(column) if self.empirical and not scored else None
            for column, scored in zip(values.T, self.scored)
        ]

    def linear_model(self, counts: Array | None = None) -> ARXModel:
        weights, p = self.arx.weights(counts), len(self.names)
        ar, exog = weights[: self.order], weights[self.order :].reshape(-1, p)
        exog = exog if self.lag0 else np.vstack([np.zeros(p), exog])
        if self.empirical:
            return ScoredARX(ar, exog, self._quantiles(counts), self.names)
        return ARXModel(ar, exog, names=self.names)

    def learned_model(self, regressor: Any, counts: Array | None = None) -> LearnedModel:
        features, output = self.arx.regressors, self.arx.targets
        if counts is not None:
            features, output = np.repeat(features, counts, 0), np.repeat(output, counts)
        return LearnedModel(
            regressor=trained(regressor, features, output),
            lags=self.order,
            lag0=self.lag0,
            quantiles=self._quantiles(counts),
            bounds=(float(self.output.min()), float(self.output.max())),
            names=self.names,
        )
