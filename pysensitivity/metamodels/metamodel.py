"""A fitted metamodel: a sum of products of functions of one input each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._state import Saved
from .._typing import Array
from .bases import Basis
from .chaos import products
from .kriging import Kernel
from .margins import Margin
from .variances import closed_variances


def jackknife_error(statistics: Array) -> Array:
    """The standard error of a statistic, from its values on the members (the first axis)."""
    return np.sqrt((len(statistics) - 1) * np.var(statistics, axis=0))


@dataclass
class Metamodel(Saved, saved="Metamodel"):
    """`level`, plus chaos terms, plus products, plus a kernel centred on each run.

    A chaos term is a row of `terms`: for each input, one function of its basis. A product is a row
    of every one of `factors`. `coefficients` has a row for each of those, then for each run of the
    kernel. Its first column is the fit to all runs; the others, the members, each left a fold out.
    `residuals` are the members' errors on their folds, and `blend` is the weight of each rival.
    """

    bases: list[Basis]
    level: float
    terms: Array
    factors: list[Array]
    kernel: Kernel | None
    coefficients: Array
    residuals: Array
    q2: float
    blend: dict[str, float]

    @property
    def mean(self) -> float:
        """The mean under the product of the margins."""
        return float(self.component(np.zeros((1, len(self.bases))), ())[0])

    def predict(self, X: Array) -> Array:
        return self.level + self._sum(X, range(len(self.bases)), self.coefficients[:, 0])

    def members(self, X: Array) -> Array:
        """A column of predictions for each member."""
        return self.all_fits(X)[:, 1:]

    def all_fits(self, X: Array) -> Array:
        """The prediction, then the members', for the price of one."""
        return self.level + self._sum(X, range(len(self.bases)), self.coefficients)

    def component(self, X: Array, subset: Sequence[int], members: bool = False) -> Array:
        """The term of exactly these inputs in Hoeffding's decomposition, at any points."""
        inside = np.isin(np.arange(len(self.bases)), subset)
        means = np.ones(len(self.coefficients) - len(self.terms))
        kept = np.r_[((self.terms > 0) == inside).all(axis=1), means]
        coefficients = self.coefficients * kept[:, None]
        chosen = coefficients[:, 1:] if members else coefficients[:, 0]
        return self._sum(X, subset, chosen, centred=True) + (0 if len(subset) else self.level)

    def closed(
        self, subsets: Sequence[Sequence[int]], margins: Sequence[Margin] | None = None
    ) -> Array:
        """Var E[f | inputs of the subset]: a row a subset, a column for the fit and each member."""
        return closed_variances(self._factors(margins), self.coefficients, subsets)

    def closed_if_moved(self, subsets: Sequence[Sequence[int]]) -> Array:
        """The fit's `closed` with each jump at either end of its range: (jump, end, subset)."""
        factors, out = self._factors(), []
        for i, basis in enumerate(self.bases):
            for jump in (one for one in basis.breaks if not one.kink):
                for knot in (jump.low, np.nextafter(jump.high, -np.inf)):
                    breaks = [replace(b, knot=knot) if b is jump else b for b in basis.breaks]
                    moved = [*factors[:i], self._factor(i, replace(basis, breaks=breaks))]
                    moved += factors[i + 1 :]
                    out.append(closed_variances(moved, self.coefficients[:, :1], subsets))
        return np.reshape(out, (-1, 2, len(subsets)))

    def closed_under(self, margins: Sequence[Margin], subsets: Sequence[Sequence[int]]) -> Array:
        """The fit's `closed`, were these the inputs' laws."""
        return closed_variances(self._factors(margins), self.coefficients[:, :1], subsets)[:, 0]

    def variance_with(self, margins: Sequence[Margin]) -> Callable[[int, Margin], float]:
        """The fit's variance under these laws, as a function of an input and another law for it."""
        factors, every = self._factors(margins), [range(len(margins))]

        def variance(i: int, margin: Margin) -> float:
            changed = [*factors[:i], self._factor(i, self.bases[i], margin), *factors[i + 1 :]]
            return float(closed_variances(changed, self.coefficients[:, :1], every)[0, 0])

        return variance

    def where_missed(self, subsets: Sequence[Sequence[int]]) -> tuple[Array, float]:
        """The share of the fit's error to expect in each subset, and the variance that is random.

        A fit is smoother than the model, most of all in its interactions.
        """
        if self.kernel is None:
            return np.zeros(len(subsets)), 0.0
        left, nugget = self.kernel.unseen(self.bases, [*subsets, range(len(self.bases))])
        return (left[:-1] / (left[-1] or 1)).clip(0, 1), nugget

    def _factors(self, margins: Sequence[Margin] | None = None) -> list[Array]:
        return [
            self._factor(i, b, margins[i] if margins else None) for i, b in enumerate(self.bases)
        ]

    def _factor(self, i: int, basis: Basis, margin: Margin | None = None) -> Array:
        """Every term's factor in input i, in an orthonormal frame that starts with 1."""
        frame = basis.coordinates(margin)
        return np.vstack([frame[self.terms[:, i]], self._loading(i) @ frame])

    def _loading(self, i: int) -> Array:
        """The factor of each product and each run of the kernel, in the basis of input i."""
        own = self.factors[i] if self.factors else np.empty((0, self.bases[i].size))
        if self.kernel is None or len(self.coefficients) == len(self.terms) + len(own):
            return own
        return np.vstack([own, self.bases[i](self.kernel.points[:, i]).T * self.kernel.weights[i]])

    def _sum(
        self, X: Array, inputs: Sequence[int], coefficients: Array, centred: bool = False
    ) -> Array:
        if not len(inputs):
            return np.zeros((len(X), *coefficients.shape[1:])) + coefficients.sum(axis=0)
        sparse, dense = np.split(coefficients, [len(self.terms)])
        used = sparse.reshape(len(sparse), -1).any(axis=1)
        terms, sparse = self.terms[used][:, list(inputs)], sparse[used]
        first = int(centred)
        loadings = [self._loading(i)[:, first:] for i in inputs]
        out = np.empty((len(X), *coefficients.shape[1:]))
        for start in range(0, len(X), 4096):
            values = [self.bases[i](X[start : start + 4096, i]) for i in inputs]
            part = products(values, terms).T @ sparse
            for at in range(0, len(part) if len(dense) else 0, 128):
                product = np.ones((len(dense), len(part[at : at + 128])))
                for loading, table in zip(loadings, values):
                    product *= loading @ table[first:, at : at + 128]
                part[at : at + 128] += product.T @ dense
            out[start : start + 4096] = part
        return out
