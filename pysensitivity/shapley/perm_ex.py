"""``shapleyPermEx``."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _checks
from .._typing import Array, OnFailed, Rng
from .._warn import warn
from ..core.analysis import Analysis
from ..core.display import Section
from ..core.errors import OutputError
from ..core.limits import check_size
from ..core.outputs import Outputs, is_constant
from ..core.result import records_call
from ..core.tables import normal_table, stack_fields
from ..plotting.indices import plot_indices
from ..random.stream import Stream
from .aggregation import by_input, contributions
from .nested_design import nested_design

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {
    "Shapley": "Shapley effects",
    "SobolS": "Full first order Sobol' indices",
    "SobolT": "Independent total Sobol' indices",
}


class ShapleyPermEx(Analysis):
    """The result of `shapleyPermEx`."""

    d: int
    Nv: int
    No: int
    Ni: int
    colnames: list[Any]
    perms: Array
    Shapley: pd.DataFrame
    SobolS: pd.DataFrame
    SobolT: pd.DataFrame
    V: float
    E: float

    _unit_name = "independent draws"

    def _units(self) -> Array:
        nested = np.arange(len(self._design) - self.Nv) // self.Ni
        return np.concatenate([np.arange(self.Nv), self.Nv + nested])

    def _split(self, outputs: Outputs) -> tuple[Array, Array]:
        """The outputs for the variance, and the inner variances (m, d - 1, No), NaN if dropped."""
        y = outputs.values[:, 0]
        if outputs.kept is not None:
            y = np.full(len(outputs.kept), np.nan)
            y[outputs.kept] = outputs.values[:, 0]
        plain = y[: self.Nv][~np.isnan(y[: self.Nv])]
        inner = y[self.Nv :].reshape(len(self.perms), self.d - 1, self.No, self.Ni)
        variances = inner.var(axis=-1, ddof=1)
        if len(plain) < 2 or np.isnan(variances).all(axis=-1).any():
            raise OutputError(
                "Failed runs leave nothing for one step of a permutation, or for the variance. "
                "Rerun them and call tell again."
            )
        return plain, variances

    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        plain, variances = self._split(outputs)
        variance, constant = float(plain.var(ddof=1)), is_constant(plain)
        if constant and not is_constant(outputs.values[:, 0]):
            warn("The output is constant on the first Nv runs, so the indices are NaN. Raise Nv.")
        estimates = _indices(self.perms, variances / (variance if not constant else 1))
        tables = {
            # R's intervals use 1.96, not the exact quantile.
            field: normal_table(value, error, self._design.inputs.index, 1.96)
            * (np.nan if constant else 1)
            for field, (value, error) in zip(_TITLES, estimates)
        }
        return tables | {"V": variance, "E": float(plain.mean())}

    def summary(self) -> pd.DataFrame:
        """The three tables, with rows (field, input)."""
        return stack_fields({field: self[field] for field in _TITLES})

    def _report(self) -> list[Section]:
        return [(f"{title}:", self[field]) for field, title in _TITLES.items()]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        ylim: tuple[float, float] | None = None,
        title: str | None = None,
    ) -> "Axes":
        """Draw the Shapley effects beside the two Sobol' indices."""
        tables = {name: self[field] for field, name in _TITLES.items()}
        return plot_indices(tables, ax, ylim, title=title)


def _indices(permutations: Array, variances: Array) -> list[tuple[Array, Array]]:
    """Estimates and R's standard errors: Shapley, first order, total.

    ``variances`` are the inner variances over that of the output.
    """
    m, d = permutations.shape
    if d == 1:
        return [(np.ones(1), np.zeros(1))] * 3
    outer = np.count_nonzero(~np.isnan(variances)) / (m * (d - 1))
    costs, spreads = np.nanmean(variances, axis=-1), np.nanvar(variances, axis=-1)
    shapley = contributions(permutations, np.column_stack([costs, np.ones(m)])).mean(axis=0)
    spread = by_input(permutations, np.column_stack([spreads, spreads[:, -1]])).mean(axis=0)

    def grouped(values: Array, owners: Array) -> tuple[Array, Array]:
        groups = values[np.argsort(owners, kind="stable")].reshape(d, -1)
        mean = groups.mean(axis=1)
        # R takes a sum of squares less a squared mean; docs/differences-from-r.md has the effect.
        return mean, np.sqrt(np.maximum((groups**2).sum(axis=1) - mean**2, 0) / (outer * m / d))

    rest, rest_error = grouped(costs[:, -1], permutations[:, -1])
    total = grouped(costs[:, 0], permutations[:, 0])
    return [(shapley, np.sqrt(spread / outer)), (1 - rest, rest_error), total]


@records_call
def shapleyPermEx(
    model: Any = None,
    Xall: Callable[..., Any] | None = None,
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
    Xall : callable
        ``Xall(n)`` returns n draws of all inputs. `MultivariateNormal` provides it and ``Xset``.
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
    The standard errors are R's, and only rough: with two inputs, those of the Sobol' indices are
    0. Unlike R, one input works, and a design too large for memory is refused at once.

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
    x = ShapleyPermEx(model, kwargs, rng, on_failed)
    _checks.required(Xall=Xall, Xset=Xset, d=d, Nv=Nv, No=No)
    assert Xall is not None and Xset is not None
    x.d, x.Nv = _checks.count(d, "d"), _checks.count(Nv, "Nv", 2)
    x.No, x.Ni = _checks.count(No, "No"), _checks.count(Ni, "Ni", 2)
    runs = x.Nv + math.factorial(x.d) * (x.d - 1) * x.No * x.Ni
    check_size(runs, x.d, "Use shapleyPermRand, which samples the permutations, or lower No.")
    x.perms = np.array(list(itertools.permutations(range(x.d))))
    design = nested_design(Xall, Xset, x.perms, (x.Nv, x.No, x.Ni), colnames, x._stream)
    x.colnames = list(design.inputs.names)
    return x._start(design)
