"""A fitted metamodel: a sum of products of functions of one input each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pysensitivity.metamodels.bases import Basis
from pysensitivity.metamodels.chaos import products
from pysensitivity.metamodels.variances import closed_variances


def jackknife_error(statistics: np.ndarray) -> np.ndarray:
    """The standard error of a statistic, from its values on the members (the first axis)."""
    return np.sqrt((len(statistics) - 1) * np.var(statistics, axis=0))


@dataclass
class Metamodel:
    """`level` plus chaos terms plus dense terms, such as a kernel centred on each run.

    A chaos term is a row of `terms`: for each input, one function of its basis. A dense term is a
    row of each of the `loadings`: for each input, a combination of those functions. `coefficients`
    has a row for each term of either kind. Its first column is the fit to all runs; the others,
    the members, each left a fold out. `residuals` are the members' errors on their folds.
    """

    bases: list[Basis]
    level: float
    terms: np.ndarray
    loadings: list[np.ndarray]
    coefficients: np.ndarray
    residuals: np.ndarray
    q2: float
    blend: dict[str, float]

    @property
    def mean(self) -> float:
        """The mean under the product of the margins."""
        return float(self.component(np.zeros((1, len(self.bases))), ())[0])

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.level + self._sum(X, range(len(self.bases)), self.coefficients[:, 0])

    def members(self, X: np.ndarray) -> np.ndarray:
        """A column of predictions for each member."""
        return self.all_fits(X)[:, 1:]

    def all_fits(self, X: np.ndarray) -> np.ndarray:
        """The prediction, then the members', for the price of one."""
        return self.level + self._sum(X, range(len(self.bases)), self.coefficients)

    def component(self, X: np.ndarray, subset: Sequence[int], members: bool = False) -> np.ndarray:
        """The term of exactly these inputs in Hoeffding's decomposition, at any points."""
        inside = np.isin(np.arange(len(self.bases)), subset)
        means = np.ones(len(self.loadings[0]))
        for i in np.flatnonzero(~inside):
            means *= self.loadings[i][:, 0]
        kept = np.r_[((self.terms > 0) == inside).all(axis=1), means]
        coefficients = self.coefficients * kept[:, None]
        chosen = coefficients[:, 1:] if members else coefficients[:, 0]
        return self._sum(X, subset, chosen, centred=True) + (0 if len(subset) else self.level)

    def closed(self, subsets: Sequence[Sequence[int]]) -> np.ndarray:
        """Var E[f | inputs of the subset]: a row a subset, a column for the fit and each member."""
        return closed_variances(self.factors(), self.coefficients, subsets)

    def factors(self) -> list[np.ndarray]:
        """For each input, every term's factor in an orthonormal frame that starts with 1."""
        frames = [basis.coordinates() for basis in self.bases]
        return [
            np.vstack([frame[functions], loading @ frame])
            for frame, functions, loading in zip(frames, self.terms.T, self.loadings)
        ]

    def _sum(
        self, X: np.ndarray, inputs: Sequence[int], coefficients: np.ndarray, centred: bool = False
    ) -> np.ndarray:
        if not len(inputs):
            return np.zeros((len(X), *coefficients.shape[1:])) + coefficients.sum(axis=0)
        sparse, dense = np.split(coefficients, [len(self.terms)])
        used = sparse.reshape(len(sparse), -1).any(axis=1)
        terms, sparse = self.terms[used][:, list(inputs)], sparse[used]
        first = int(centred)
        out = np.empty((len(X), *coefficients.shape[1:]))
        for start in range(0, len(X), 4096):
            values = [self.bases[i](X[start : start + 4096, i]) for i in inputs]
            part = products(values, terms).T @ sparse
            for at in range(0, len(part) if len(dense) else 0, 128):
                product = np.ones((len(dense), len(part[at : at + 128])))
                for i, table in zip(inputs, values):
                    product *= self.loadings[i][:, first:] @ table[first:, at : at + 128]
                part[at : at + 128] += product.T @ dense
            out[start : start + 4096] = part
        return out
