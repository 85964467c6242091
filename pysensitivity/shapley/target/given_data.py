"""``shapleyTarget_knn``."""

from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from ..._typing import Array, Rng
from ..._warn import warn
from ...core.data import check_varying, read_data
from ...core.display import Section
from ...core.inputs import Columns
from ...core.limits import check_size
from ...core.outputs import Outputs
from ...core.result import records_call
from ...inputs.gaussian import GaussianScores
from ...random.state import as_stream
from .effects import TargetEffects
from .event import FailureEvent
from .layout import inner_size, read_aggregation
from .neighbour_estimators import BLOCKS, Sample, from_neighbours
from .sampler import Ratios, Sampler, match_columns
from .score_mixture import ScoreMixture, check_law

_PERMUTATIONS = 500


class ShapleyTargetKnn(TargetEffects, saved="ShapleyTargetKnn"):
    """The result of `shapleyTarget_knn`."""

    X: pd.DataFrame
    y: pd.Series
    n_knn: int

    def _sections(self) -> list[Section]:
        return [("Model runs:", self.runs), *self._report()]

    def _fit(
        self, names: Columns, values: Array, outputs: Outputs, perms: Any, ratios: Any
    ) -> Self:
        self.aggregation = "subsets" if perms is None else "permutations"
        self._weighted, y = ratios is not None, outputs.values[:, 0]
        if self._is_flat(y):
            outputs.warn_if_constant()
        else:
            self._check_both_seen(
                y, "If failures are rare, let shapleyTarget draw runs that find them."
            )
        failed = self._event.margin(y) > 0
        log_weights = np.where(failed, 0.0 if ratios is None else ratios.joint(), -np.inf)
        points = (values - values.mean(axis=0)) / values.std(axis=0)
        found = from_neighbours(Sample(points, log_weights, ratios, self.n_knn, np.arange(len(names)), np.zeros(len(names), bool)), perms)
        vars(self).update(self._fields(found, names, y, np.exp(log_weights)))
        self.X, self.y, self.runs = names.frame(values), outputs.to_pandas(), len(y)
        return self


@records_call
def shapleyTarget_knn(
    X: Any,
    y: Any,
    threshold: float,
    inputs: GaussianScores | None = None,
    sampling: ScoreMixture | GaussianScores | None = None,
    *,
    failure: Literal["above", "below"] = "above",
    estimator: Literal["pick-freeze", "double-mc"] = "pick-freeze",
    n_knn: int | None = None,
    aggregation: Literal["auto", "subsets", "permutations"] = "auto",
    n_perm: int | None = None,
    conf: float = 0.95,
    rng: Rng = None,
) -> ShapleyTargetKnn:
    """Target Shapley effects from one existing sample, by nearest neighbours.

    It estimates what `shapleyTarget` does. In place of new runs that share some inputs with a
    row, it takes the rows nearest in those inputs, once standardised. The rows must be independent
    draws, from the inputs' law or from a known sampling law. It costs no model run.

    Parameters
    ----------
    X : DataFrame or 2-D array
        Continuous inputs, one run a row.
    y : 1-D array or Series
        The outputs.
    threshold : float
    inputs : GaussianCopula or MultivariateNormal, optional
        The inputs' law f. It is needed only with ``sampling``.
    sampling : ScoreMixture, GaussianCopula or MultivariateNormal, optional
        The law g that ``X`` was drawn from, if that is not f.
    failure : {"above", "below"}
        The side of ``threshold`` on which an output is a failure. Equality is not one.
    estimator : {"pick-freeze", "double-mc"}
    n_knn : int, optional
        The neighbours of double Monte Carlo, the row itself included; 3 by default.
    aggregation : {"auto", "subsets", "permutations"}
        Visit all subsets of the inputs, as ``"auto"`` does for up to 12, or those along random
        permutations, which share the rows among them.
    n_perm : int, optional
        The number of random permutations, from 20 to the number of rows; 500 by default.
    conf : float
        The level of the intervals.
    rng : int or numpy.random.Generator, optional
        The source of the permutations.

    Returns
    -------
    result
        ``Shapley``, ``closed``, ``probability``, ``probability_error``, ``V``, ``failures``,
        ``ess``, ``runs`` and ``confint``, as for `shapleyTarget`; ``X`` and ``y``.

    Notes
    -----
    Neighbours are not exact copies, so the effects are biased towards equal shares: a weak input
    looks stronger than it is, the more so with many inputs. The intervals show the sampling error
    only, from the spread over 20 separate blocks of rows.

    References
    ----------
    Demange-Chryst, Bachoc and Morio (2022), arXiv:2202.12679. Broto, Bachoc and Depecker (2020),
    SIAM/ASA Journal on Uncertainty Quantification 8, 693-716.

    Examples
    --------
    >>> f = ps.MultivariateNormal([0, 0], [[4, 0], [0, 1]])
    >>> g = ps.ScoreMixture(f, [2.8, 1.4])
    >>> X = g.Xall(5000, rng=1)
    >>> x = ps.shapleyTarget_knn(X, X.sum(axis=1), 7, inputs=f, sampling=g)
    >>> x.Shapley["original"].round(1).tolist()
    [0.6, 0.4]
    """
    event, n_knn = FailureEvent.read(threshold, failure), inner_size(estimator, n_knn, "n_knn")
    x = ShapleyTargetKnn(event=event, conf=conf, n_knn=n_knn, estimator=estimator)
    names, values, outputs = read_data(X, y, min_rows=max(BLOCKS, 8 * n_knn))
    check_varying(values, names.names)
    perms = _permutations(aggregation, n_perm, len(values), len(names), rng)
    return x._fit(names, values, outputs, perms, _ratios(names, values, inputs, sampling))


def _permutations(aggregation: Any, n_perm: Any, n: int, d: int, rng: Rng) -> Array | None:
    stream = as_stream(rng)
    how, count = read_aggregation(aggregation, n_perm, d, BLOCKS)
    if how != "permutations":
        check_size(2**d, d, 'Use aggregation="permutations".', "subsets")
        return None
    if count is not None and count > n:
        raise ValueError(f"n_perm={count} is more than the {n} rows they share. Lower it.")
    return stream.permutations(count or min(n, _PERMUTATIONS), d)


def _ratios(names: Columns, values: Array, inputs: Any, sampling: Any) -> Ratios | None:
    """The ratios f / g, with the inputs in the order of X's columns; None if g is f."""
    if inputs is None:
        if sampling is not None:
            raise TypeError("sampling needs inputs, the law to weight the sample back to. Give it.")
        return None
    sampler = Sampler.read(check_law(inputs), sampling)
    order = match_columns(inputs._inputs, names, ("inputs", "X"))
    ratios = sampler.ratios(values[:, order]).reordered(np.argsort(order))
    _warn_if_foreign(ratios, names, "inputs" if sampling is None else "sampling")
    return None if sampler.is_plain else ratios


def _warn_if_foreign(ratios: Ratios, names: Columns, argument: str) -> None:
    """Weights for the wrong law give wrong numbers with small errors, so test the means."""
    g, scores = ratios.g, ratios.g_scores
    mean = g.weights @ g.means
    variance = g.weights @ (np.einsum("kii->ki", g.covs) + (g.means - mean) ** 2)
    gaps = np.abs(scores.mean(axis=0) - mean) / np.sqrt(variance / len(scores))
    if gaps.max() > 6:
        warn(
            f"X does not look drawn from the law in {argument}=: column "
            f"{names.names[gaps.argmax()]!r} is {gaps.max():.0f} standard errors off centre. "
            "Pass the law that X was drawn from as sampling=, or the estimates are wrong."
        )
