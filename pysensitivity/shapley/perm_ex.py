"""``shapleyPermEx``."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _checks
from .._typing import Array, ModelLike, OnFailed, Rng
from ..core.limits import check_size
from ..core.result import records_call
from ..formulas.aggregation import by_input, contributions
from ..inputs import Inputs, MultivariateNormal
from .nested_analysis import Estimates, NestedAnalysis, group_moments, read_samplers


class ShapleyPermEx(NestedAnalysis, saved="ShapleyPermEx"):
    """The result of `shapleyPermEx`."""

    def _units(self) -> Array:
        nested = np.arange(len(self._design) - self.Nv) // self.Ni
        return np.concatenate([np.arange(self.Nv), self.Nv + nested])

    def _indices(self, variances: Array) -> Estimates:
        perms, (m, d) = self.perms, self.perms.shape
        outer = np.count_nonzero(~np.isnan(variances)) / (m * (d - 1))
        costs, spreads = np.nanmean(variances, axis=-1), np.nanvar(variances, axis=-1)
        shapley = contributions(perms, np.column_stack([costs, np.ones(m)])).mean(axis=0)
        spread = by_input(perms, np.column_stack([spreads, spreads[:, -1]])).mean(axis=0)

        def grouped(values: Array, owners: Array) -> tuple[Array, Array]:
            groups = values[np.argsort(owners, kind="stable")].reshape(d, -1)
            mean = groups.mean(axis=1)
            # R takes a sum of squares less a squared mean; confint has the true error.
            excess = np.maximum((groups**2).sum(axis=1) - mean**2, 0)
            return mean, np.sqrt(excess / (outer * m / d))

        rest, rest_error = grouped(costs[:, -1], perms[:, -1])
        total = grouped(costs[:, 0], perms[:, 0])
        return [(shapley, np.sqrt(spread / outer)), (1 - rest, rest_error), total]

    def _sampling_errors(self, variances: Array) -> list[Array]:
        perms, (m, d) = self.perms, self.perms.shape
        # Steps are independent, and those that free the same subset share one distribution.
        subsets = np.cumsum(1 << perms[:, :-1], axis=1)
        count, _, squares = group_moments(variances, subsets[..., None], 1 << d)
        noise = (squares / (count - 1))[subsets] / (~np.isnan(variances)).sum(axis=-1)
        # An input gains the step that frees it and loses the step before.
        padded = np.pad(noise, ((0, 0), (1, 1)))
        shapley = by_input(perms, padded[:, 1:] + padded[:, :-1]).sum(axis=0) / m**2
        sobol = [np.bincount(perms[:, j], noise[:, j]) / (m / d) ** 2 for j in (-1, 0)]
        return [np.sqrt(variance) for variance in (shapley, *sobol)]


@records_call
def shapleyPermEx(
    model: ModelLike | None = None,
    Xall: Callable[..., Any] | Inputs | MultivariateNormal | None = None,
    Xset: Callable[..., Any] | None = None,
    d: int | None = None,
    Nv: int | None = None,
    No: int | None = None,
    Ni: int = 3,
    colnames: Sequence[str] | None = None,
    *,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> ShapleyPermEx:
    """Shapley effects, with first-order and total Sobol' indices, over all orders of the inputs.

    The effects share the output's variance among the inputs and sum to 1. The inputs may be
    dependent, as long as they can be sampled conditionally. The cost is
    ``Nv + d! * (d - 1) * No * Ni`` runs, so the method suits up to about 7 inputs.

    Parameters
    ----------
    model : callable or object with ``predict``, optional
        Returns one value a run. Without it, run ``x.X`` and call `tell`.
    Xall : callable, Inputs or MultivariateNormal
        ``Xall(n)`` returns n draws of all inputs. A law stands for ``Xset`` and ``d`` too; the
        tables then have a row for each group and ungrouped input, and ``d`` counts those.
    Xset : callable
        ``Xset(n, Sj, Sjc, xjc)`` returns n draws of the inputs at the 0-based positions ``Sj``,
        given that those at ``Sjc`` equal ``xjc``. Both are ``None`` when nothing is given.
    d : int
        The number of inputs.
    Nv, No, Ni : int
        Sample sizes for the output's variance, the outer loop and the inner loop.
    colnames : list of str, optional
        Names of the inputs; by default those of ``Xall``'s DataFrame.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator. Calls of `runif`, `rnorm` and the
        like inside ``Xall`` and ``Xset`` draw from it too.
    on_failed : {"raise", "drop"}
        Whether NaN or inf is an error, or drops that run's inner loop.
    **kwargs
        Passed to the model.

    Returns
    -------
    result
        Tables ``Shapley``, ``SobolS`` (first order, with what correlated inputs bring) and
        ``SobolT`` (total, without it); the output's variance ``V`` and mean ``E``; ``X``, ``y``
        and ``perms``.

    Notes
    -----
    The tables carry R's standard errors, which can be several times too large or too small;
    ``x.confint()`` gives intervals that hold their level. Unlike R, one input works, and a design
    too large for memory is refused at once.

    References
    ----------
    Song, Nelson and Staum (2016), SIAM/ASA Journal on Uncertainty Quantification 4, 1060-1083.

    Examples
    --------
    >>> law = ps.MultivariateNormal([0, 0], [[1, 0], [0, 4]])
    >>> x = ps.shapleyPermEx(lambda X: X.sum(axis=1), law.Xall, law.Xset, 2, 1e4, 1e4, rng=1)
    >>> x.Shapley["original"].round(1).tolist()
    [0.2, 0.8]
    """
    Xall, Xset, d = read_samplers(Xall, Xset, d, colnames)
    _checks.required(Nv=Nv, No=No)
    x = ShapleyPermEx(model, kwargs, rng, on_failed, d=d, Nv=Nv, No=No, Ni=Ni)
    runs = x.Nv + math.factorial(x.d) * (x.d - 1) * x.No * x.Ni
    check_size(runs, x.d, "Use shapleyPermRand, which samples the permutations, or lower No.")
    return x._draw(Xall, Xset, np.array(list(itertools.permutations(range(x.d)))), colnames)
