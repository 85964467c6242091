"""``sobolSalt``."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from .. import _checks
from .._typing import Array, OnFailed, Rng
from ..core.design import BlockDesign
from ..core.display import Section
from ..core.inputs import read_samples
from ..core.result import records_call
from .docstrings import with_shared_entries
from .janon import closed_index
from .moments import Formula, variance
from .pick_freeze import Bootstrapped, single_blocks
from .subsets import labels_of, subsets_of_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_TITLES = {"S": "First order indices", "T": "Total indices", "S2": "Second order indices"}


class Schemes(Formula):
    """Saltelli (2002), theorems 1 and 2, with the estimator of `sobolEff` on each pair of blocks.

    The blocks are X1; X2 with each column from X1; in scheme B, X1 with each column from X2; X2.
    """

    def __init__(self, p: int, scheme: str) -> None:
        one, x1, x2 = 1 + np.arange(p), np.zeros(p, int), np.full(p, -1)
        self.i, self.j = np.triu_indices(p, 1)
        # The blocks of each pair share one input, all but one, or two.
        self.pairs = [(x1, one), (x2, one)]
        if scheme == "B":
            i, j = one[self.i], one[self.j]
            self.pairs += [(x2, one + p), (x1, one + p), (i, j + p), (j, i + p)]

    def terms(self, y: Array, level: Array) -> list[Array]:
        return [y, y * y, *(y[left] * y[right] for left, right in self.pairs)]

    def statistics(self, means: list[Array], n: int, unit: Array) -> dict[str, Array]:
        mean, square, *products = means
        first, others, *more = (
            closed_index(mean, square, product, *pair)
            for product, pair in zip(products, self.pairs)
        )
        fields = {"V": unit * variance(mean[:1], square[:1])}
        if more:
            first, others = (first + more[0]) / 2, (others + more[1]) / 2
            fields["S2"] = (more[2] + more[3]) / 2 - first[self.i] - first[self.j]
        return fields | {"S": first, "T": 1 - others}


class SobolSalt(Bootstrapped):
    """The result of `sobolSalt`."""

    scheme: str
    V: float | pd.Series
    S: pd.DataFrame
    T: pd.DataFrame
    S2: pd.DataFrame

    def _formula(self) -> Formula:
        return Schemes(len(self._design.inputs), self.scheme)

    def _titles(self) -> dict[str, str]:
        return _TITLES if self.scheme == "B" else super()._titles()

    def _rows(self, field: str) -> list[Hashable] | None:
        inputs = self._design.inputs
        if field != "S2":
            return None if field == "V" else inputs.names
        return labels_of(inputs, subsets_of_size(len(inputs), 2), "X")

    def _report(self) -> list[Section]:
        return [("Model variance:", self.V), *super()._report()]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        ylim: tuple[float, float] | None = None,
        choice: Literal[1, 2] = 1,
        y_col: Any = None,
        y_dim3: Any = None,
    ) -> "Axes":
        """Draw the first-order and total indices or, with ``choice=2``, the second-order ones.

        ``y_col`` and ``y_dim3`` pick one of several outputs.
        """
        if _checks.choice(choice, "choice", (1, 2)) == 2 and self.scheme == "A":
            raise ValueError('choice=2 draws second-order indices, which need scheme="B".')
        return self._draw(["S", "T"] if choice == 1 else ["S2"], ax, ylim, y_col, y_dim3)


@records_call
@with_shared_entries
def sobolSalt(
    model: Any = None,
    X1: Any = None,
    X2: Any = None,
    scheme: Literal["A", "B"] = "A",
    nboot: int = 0,
    conf: float = 0.95,
    *,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> SobolSalt:
    """First-order, total and second-order Sobol' indices from Saltelli's two schemes.

    The inputs must be independent. For p inputs and samples of n rows, the cost is ``n * (p + 2)``
    runs for scheme A, and ``n * (2 * p + 2)`` for scheme B.

    Parameters
    ----------
    {model}
    {samples}
    scheme : {"A", "B"}
        B adds the second-order indices, and estimates the others twice over.
    {bootstrap}
    {rng}
    {running}

    Returns
    -------
    result
        ``S`` and ``T``, the first-order and total indices; for scheme B, ``S2``, the interactions
        of pairs without their first-order effects; ``V``, the output's variance on ``X1``.
        {common}

    Notes
    -----
    Unlike in R, the rows and the model get the inputs' names, and the output's mean has no effect.

    References
    ----------
    Saltelli (2002), Computer Physics Communications 145, 280-297.

    Examples
    --------
    >>> ps.set_seed(1)
    >>> X1, X2 = ps.runif((1000, 3), -np.pi, np.pi), ps.runif((1000, 3), -np.pi, np.pi)
    >>> ps.sobolSalt(ps.ishigami_fun, X1, X2, "B").S2["original"].idxmax()
    'X1X3'
    """
    x = SobolSalt(model, kwargs, rng, on_failed)._resampling(nboot, conf)
    x.scheme = _checks.choice(scheme, "scheme", ("A", "B"))
    inputs, samples = read_samples({"X1": X1, "X2": X2})
    p = len(inputs)
    if scheme == "B" and p < 2:
        raise ValueError('scheme="B" estimates pairs, but there is 1 input. Use scheme="A".')
    mirrored = [single_blocks(p, 1, 0)] if scheme == "B" else []
    layout = np.vstack([np.zeros(p), single_blocks(p, 0, 1), *mirrored, np.ones(p)])
    return x._start(BlockDesign(inputs, samples, layout))
