"""``sobolEff``."""

import itertools
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _checks
from .._typing import OnFailed, Rng
from .._warn import warn
from ..core.bootstrap import bootstrap_means
from ..core.design import BlockDesign
from ..core.display import Section
from ..core.inputs import Inputs, read_samples
from ..core.outputs import Outputs, is_constant
from ..core.result import records_call
from ..core.tables import HIGH, LOW, ORIGINAL, normal_quantile, normal_table
from ..plotting.indices import plot_indices
from ..random.stream import Stream
from .janon import janon_errors, janon_features, janon_indices, standardised
from .pick_freeze import PickFreeze, mixed_blocks, subset_labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = ("Total indices", "First order indices", "Second order closed indices")


class SobolEff(PickFreeze):
    """The result of `sobolEff`."""

    order: int
    V: float
    S: pd.DataFrame

    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        raw = self._blocks(outputs)
        blocks = standardised(raw)
        if is_constant(raw[0]):
            warn("The output is constant on X1, so the indices are NaN. Use more rows.")
            blocks[:] = np.nan
        y, frozen = blocks[0], blocks[1:]
        rows = _labels(self._design.inputs, self.order)
        indices = bootstrap_means(janon_features(y, frozen), self.nboot, stream).map(janon_indices)
        if self.nboot:
            table = indices.table(rows, self.conf)
        else:
            errors = janon_errors(y, frozen, indices.original)
            table = normal_table(indices.original, errors, rows, normal_quantile(self.conf))
        if self.order == 0:
            table[[ORIGINAL, LOW, HIGH]] = 1 - table[[ORIGINAL, HIGH, LOW]].to_numpy()
        return {"S": table, "V": float(outputs.values[: len(y)].var())}

    def summary(self) -> pd.DataFrame:
        """The table ``S``."""
        return self.S.copy()

    def _report(self) -> list[Section]:
        return [("Model variance:", self.V), (f"Sobol indices ({_TITLES[self.order]})", self.S)]

    def plot(self, ax: "Axes | None" = None, *, ylim: tuple[float, float] | None = None) -> "Axes":
        """Draw the indices with their intervals."""
        return plot_indices({_TITLES[self.order]: self.S}, ax, ylim, "Sobol' index")


def _subsets(p: int, order: int) -> list[tuple[int, ...]]:
    return list(itertools.combinations(range(p), max(order, 1)))


def _labels(inputs: Inputs, order: int) -> list[Any]:
    subsets = _subsets(len(inputs), order)
    if inputs.names == Inputs.unnamed(len(inputs)).names:
        return ["X" + "".join(str(j + 1) for j in subset) for subset in subsets]
    return subset_labels(inputs, subsets)


@records_call
def sobolEff(
    model: Any = None,
    X1: Any = None,
    X2: Any = None,
    order: int = 1,
    nboot: int = 0,
    conf: float = 0.95,
    *,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> SobolEff:
    """Sobol' indices by the asymptotically efficient pick-freeze estimator.

    The inputs must be independent. For p inputs and samples of n rows, the cost is ``n * (p + 1)``
    runs, or ``n * (1 + p * (p - 1) / 2)`` for ``order=2``.

    Parameters
    ----------
    model : callable or object with ``predict``, optional
        Returns one value a run. Without it, run ``x.X`` and call `tell`.
    X1, X2 : DataFrame or 2-D array
        Two independent samples of the inputs, of the same size.
    order : {1, 0, 2}
        1 for first-order indices, 0 for total indices, 2 for the closed indices of pairs (which
        include the two first-order effects).
    nboot : int
        Bootstrap replicates. With 0, the intervals are asymptotic.
    conf : float
        Confidence level.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.
    on_failed : {"raise", "drop"}
        Whether NaN or inf is an error, or drops that row of the samples from every block.
    **kwargs
        Passed to the model.

    Returns
    -------
    result
        ``S``, the table of indices; ``V``, the output's variance on ``X1``; ``X`` and ``y``.

    Notes
    -----
    R rounds the asymptotic table to six decimals and loses the indices when the output's mean
    dwarfs its spread; neither happens here. As in R, ``bias`` for ``order=0`` is that of one minus
    the total index.

    References
    ----------
    Janon, Klein, Lagnoux, Nodet and Prieur (2014), ESAIM: Probability and Statistics 18, 342-364.

    Examples
    --------
    >>> ps.set_seed(1)
    >>> X1, X2 = ps.runif((1000, 8)), ps.runif((1000, 8))
    >>> ps.sobolEff(ps.sobol_fun, X1, X2).S["original"].idxmax()
    'X1'
    """
    x = SobolEff(model, kwargs, rng, on_failed)
    inputs, samples = read_samples({"X1": X1, "X2": X2})
    p = len(inputs)
    x.order = _checks.count(order, "order", 0)
    if x.order > min(p, 2):
        raise ValueError(
            f"order={x.order} is too high for {p} inputs: it must be 0, 1 or 2, and at most the "
            "number of inputs."
        )
    x.nboot, x.conf = _checks.replicates(nboot), _checks.fraction(conf)
    inside = int(x.order == 0)
    layout = np.vstack([np.zeros(p), mixed_blocks(p, _subsets(p, x.order), inside, 1 - inside)])
    return x._start(BlockDesign(inputs, samples, layout))
