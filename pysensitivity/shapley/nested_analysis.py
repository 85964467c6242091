"""What the two double Monte Carlo methods share: their outputs, tables and plot."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _checks
from .._typing import Array
from .._warn import warn
from ..core.analysis import Analysis
from ..core.display import Section
from ..core.errors import OutputError
from ..core.outputs import Outputs, is_constant
from ..core.tables import HIGH, LOW, normal_quantile, normal_table, stack_fields
from ..plotting.indices import plot_indices
from ..random.stream import Stream

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {
    "Shapley": "Shapley effects",
    "SobolS": "Full first order Sobol' indices",
    "SobolT": "Independent total Sobol' indices",
}

# Estimates and standard errors, one an input, for each field of _TITLES.
Estimates = list[tuple[Array, Array]]


class NestedAnalysis(Analysis):
    """An analysis of `nested_design`'s runs."""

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
    _radii = (1.96, 1.96, 1.96)  # R's intervals do not use the exact quantile

    @abstractmethod
    def _indices(self, variances: Array) -> Estimates:
        """R's estimates and errors, from the inner variances over that of the output."""

    @abstractmethod
    def _sampling_errors(self, variances: Array) -> list[Array]:
        """The true standard errors of the three fields, were the output's variance known."""

    def _split(self, outputs: Outputs) -> tuple[Array, Array]:
        """The outputs for the variance, and the inner variances (m, d - 1, No), NaN if dropped."""
        y = outputs.values[:, 0]
        if outputs.kept is not None:
            y = np.full(len(outputs.kept), np.nan)
            y[outputs.kept] = outputs.values[:, 0]
        plain = y[: self.Nv][~np.isnan(y[: self.Nv])]
        inner = y[self.Nv :].reshape(len(self.perms), self.d - 1, self.No, self.Ni)
        variances = inner.var(axis=-1, ddof=1)
        if len(plain) < 2 or (self.d > 1 and not self._enough(~np.isnan(variances))):
            raise OutputError(
                "Failed runs leave nothing for one step of a permutation, or for the variance. "
                "Rerun them and call tell again."
            )
        return plain, variances

    def _enough(self, kept: Array) -> bool:
        return bool(kept.any(axis=-1).all())

    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        plain, variances = self._split(outputs)
        if is_constant(plain) and not is_constant(outputs.values[:, 0]):
            warn("The output is constant on the first Nv runs, so the indices are NaN. Raise Nv.")
        variance = float(plain.var(ddof=1))
        if is_constant(plain):
            estimates = [(np.full(self.d, np.nan),) * 2] * 3
        elif self.d == 1:
            estimates = [(np.ones(1), np.zeros(1))] * 3
        else:
            estimates = self._indices(variances / variance)
        tables = {
            field: normal_table(value, error, self._design.inputs.index, radius)
            for field, (value, error), radius in zip(_TITLES, estimates, self._radii)
        }
        return tables | {"V": variance, "E": float(plain.mean())}

    def confint(self, conf: float = 0.95) -> pd.DataFrame:
        """Intervals that hold their level, with rows (field, input). No run is added.

        Unlike those in the tables, they count the error of the output's variance ``V``. They come
        from the delta method, on the log scale for ``SobolT`` and ``1 - SobolS``.

        Examples
        --------
        >>> law = ps.MultivariateNormal([0, 0], [[1, 0], [0, 4]])
        >>> x = ps.shapleyPermEx(lambda X: X.sum(axis=1), law.Xall, law.Xset, 2, 1e4, 1e3, rng=1)
        >>> low, high = x.confint().loc[("Shapley", "X2"), ["min. c.i.", "max. c.i."]]
        >>> bool(low < 4 / 5 < high)
        True
        """
        z = normal_quantile(_checks.fraction(conf))
        plain, variances = self._split(self._outputs)
        tables = {field: self[field].copy() for field in _TITLES}
        if self.d == 1 or is_constant(plain):
            return stack_fields(tables)
        n, variances = len(plain), variances / self.V
        kurtosis = np.mean(((plain - plain.mean()) / plain.std()) ** 4)
        shared = np.sqrt((kurtosis - (n - 3) / (n - 1)) / n)  # relative error of V
        kept = ~np.isnan(variances).all(axis=(1, 2))
        last = np.bincount(self.perms[kept, -1], minlength=self.d) / kept.sum()
        # Each estimate is one of these constants, plus or minus a sum of variances over V.
        offsets = (last, 1, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            for field, offset, own in zip(_TITLES, offsets, self._sampling_errors(variances)):
                estimate = self[field]["original"].to_numpy()
                ratio = estimate - offset
                error = np.hypot(own, ratio * shared)
                tables[field] = table = normal_table(estimate, error, self[field].index, z)
                if field != "Shapley":
                    spread = z * np.where(ratio == 0, error, error / np.abs(ratio))
                    ends = offset + ratio * np.exp([-spread, spread])
                    table[LOW], table[HIGH] = ends.min(axis=0), ends.max(axis=0)
        return stack_fields(tables)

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


def group_moments(values: Array, groups: Array, size: int) -> tuple[Array, Array, Array]:
    """The count, mean and sum of squared deviations of each group, leaving NaN out."""
    kept = ~np.isnan(values)
    values, groups = values[kept], np.broadcast_to(groups, values.shape)[kept]
    count = np.bincount(groups, minlength=size)
    mean = np.bincount(groups, values, size) / count
    return count, mean, np.bincount(groups, (values - mean[groups]) ** 2, size)
