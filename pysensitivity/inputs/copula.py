"""Any marginals, joined by a Gaussian copula."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from .._typing import Array
from ..core.inputs import Columns
from .gaussian import GaussianScores, aligned_matrix
from .marginals import as_marginal
from .normal_scores import from_scores, to_scores


class GaussianCopula(GaussianScores):
    """Inputs with any continuous marginals, whose normal scores are jointly Gaussian.

    ``Xall`` samples, ``Xset`` samples conditionally, and ``logpdf`` gives joint and marginal log
    densities. `shapleyPermEx` and `shapleyPermRand` draw from ``Xall`` and ``Xset`` in bulk.

    Parameters
    ----------
    marginals : dict or list
        One continuous ``scipy.stats`` law an input: frozen, such as ``stats.norm(0, 1)``, or of
        the newer kind, such as ``stats.Normal()``. The keys of a dict name the inputs.
    corr : 2-D array, DataFrame or dict, optional
        Correlations of the *normal scores*; by default the inputs are independent. A DataFrame is
        aligned by name. A dict such as ``{("w", "h"): -0.55}`` lists the pairs that are not 0.
        For a Spearman correlation r, give ``2 sin(pi r / 6)``.

    Notes
    -----
    Both tails are as accurate as the marginal's own ``cdf`` and ``sf``, out to 37 deviations.

    Examples
    --------
    >>> from scipy import stats
    >>> law = ps.GaussianCopula({"a": stats.expon(), "b": stats.uniform()}, {("a", "b"): 0.5})
    >>> law.Xall(2, rng=1).round(4)
            a       b
    0  0.3405  0.5061
    1  0.4257  0.9074
    >>> law.logpdf([2.0], "a").round(6)
    array([-2.])
    """

    def __init__(self, marginals: Mapping[Any, Any] | Sequence[Any], corr: Any = None) -> None:
        if isinstance(marginals, pd.Series):
            marginals = marginals.to_dict()
        if isinstance(marginals, Mapping):
            self._inputs, laws = Columns.named(marginals, "marginals"), list(marginals.values())
        elif isinstance(marginals, list | tuple) and marginals:
            self._inputs, laws = Columns.unnamed(len(marginals)), list(marginals)
        else:
            raise TypeError(
                "marginals must be a dict or a list with one scipy.stats law an input, such as "
                f'{{"a": stats.norm(0, 1)}}, not {marginals!r}.'
            )
        self._marginals = [
            as_marginal(law, name=f"The marginal of {name!r}")
            for name, law in zip(self.names, laws)
        ]
        self._cov = _correlations(corr, self.names)

    @property
    def marginals(self) -> dict[Hashable, Any]:
        """The law of each input, by name."""
        return {name: marginal.law for name, marginal in zip(self.names, self._marginals)}

    @property
    def corr(self) -> pd.DataFrame:
        """The correlations of the normal scores."""
        return pd.DataFrame(self._cov, self._inputs.index, self._inputs.index, copy=True)

    def _support(self) -> Array:
        return np.array([marginal.support() for marginal in self._marginals])

    def _from_scores(self, scores: Array, columns: Array) -> Array:
        values = np.empty(scores.shape)
        for k, j in enumerate(columns):
            values[:, k] = from_scores(self._marginals[j], scores[:, k])
        return values

    def _to_scores(self, values: Array, columns: Array) -> Array:
        scores = np.empty(values.shape)
        for k, j in enumerate(columns):
            low, high = self._marginals[j].support()
            if ((values[:, k] < low) | (values[:, k] > high)).any():
                raise ValueError(
                    f"Input {self.names[j]!r} is given a value outside its support "
                    f"[{low:g}, {high:g}]. Condition on a value that it can take."
                )
            scores[:, k] = to_scores(self._marginals[j], values[:, k])
        return scores

    def _standardise(self, values: Array, columns: Array) -> tuple[Array, Array]:
        scores, densities = np.empty(values.shape), np.empty(values.shape)
        for k, j in enumerate(columns):
            scores[:, k] = to_scores(self._marginals[j], values[:, k])
            with np.errstate(divide="ignore"):
                densities[:, k] = self._marginals[j].logpdf(values[:, k])
        return scores, densities + (scores**2 + np.log(2 * np.pi)) / 2

    def __repr__(self) -> str:
        laws = "".join(f"\n  {name}: {_describe(law)}" for name, law in self.marginals.items())
        if np.array_equal(self._cov, np.eye(self.d)):
            return f"GaussianCopula of independent inputs{laws}"
        return f"GaussianCopula{laws}\nCorrelations of the normal scores:\n{self.corr}"


def _describe(law: Any) -> str:
    if not hasattr(law, "dist"):
        return str(law)
    named = [f"{key}={value:g}" for key, value in law.kwds.items()]
    return f"{law.dist.name}({', '.join([f'{value:g}' for value in law.args] + named)})"


def _correlations(corr: ArrayLike | Mapping[Any, float] | None, names: list[Hashable]) -> Array:
    if corr is None or isinstance(corr, Mapping):
        corr = _from_pairs(corr or {}, names)
    matrix = _checks.symmetric_matrix(aligned_matrix(corr, "corr", names), "corr")
    if len(matrix) != len(names):
        raise ValueError(
            f"corr has shape {matrix.shape} for {len(names)} marginals. Give one row and one "
            "column an input."
        )
    if np.abs(np.diag(matrix) - 1).max() > 1e-8:
        raise ValueError(
            "corr must have 1 on its diagonal. Give correlations, not covariances: the spreads "
            "come from the marginals."
        )
    np.fill_diagonal(matrix, 1)
    return _checks.covariance(matrix, "corr")


def _from_pairs(pairs: Mapping[Any, float], names: list[Hashable]) -> Array:
    matrix, seen = np.eye(len(names)), set()
    for pair, value in pairs.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise ValueError(f"The keys of corr must be pairs of inputs, not {pair!r}.")
        i, j = sorted(_checks.positions(pair, "corr", names))
        if (i, j) in seen and matrix[i, j] != value:
            raise ValueError(f"corr gives two values for the pair {pair!r}. Keep one.")
        seen.add((i, j))
        matrix[i, j] = matrix[j, i] = _checks.number(value, f"corr[{pair!r}]")
    return matrix
