"""``sobolrank``."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ... import _checks
from ..._state import checked
from ..._typing import Array, OnFailed, Rng
from ..._warn import warn
from ...core.bootstrap import Replicates, resamples
from ...core.given_sample import SampleAnalysis
from ...core.indices import Indices
from ...core.inputs import read_samples
from ...core.outputs import Outputs
from ...core.result import records_call
from ...random.stream import Stream

_BATCH = 1 << 20  # subsampled rows worked on at once


def _indices(keys: Array, y: Array, rows: Array) -> Array:
    """The indices (b, d) of the subsamples ``rows`` (b, m), from sort keys (d, n).

    Each output is paired with that of the next larger value of the input, around a circle.
    """
    outputs = y[rows]
    centred = outputs - outputs.mean(axis=1, keepdims=True)
    products = np.empty((len(rows), len(keys)))
    for j, key in enumerate(keys):
        ranked = np.take_along_axis(centred, np.argsort(key[rows], axis=1, kind="stable"), axis=1)
        products[:, j] = (ranked * np.roll(ranked, 1, axis=1)).mean(axis=1)
    variance = np.where(np.ptp(outputs, axis=1) > 0, centred.var(axis=1, ddof=1), np.nan)
    return products / variance[:, None]


def _warn_if_order_matters(keys: Array, y: Array, names: list[Hashable]) -> None:
    """Equal inputs are paired in the order of the rows, which must then say nothing of ``y``."""
    centred, n = y - y.mean(), len(y)
    if abs(centred[1:] @ centred[:-1] / (centred @ centred)) > max(0.1, 4 / np.sqrt(n)):
        tied = [name for name, key in zip(names, keys) if len(np.unique(key)) < 0.9 * n]
        if tied:
            warn(
                f"{tied} repeat values, and successive rows have related outputs, so those indices "
                "are biased. Shuffle the rows."
            )


class SobolRank(Indices, SampleAnalysis, saved="SobolRank"):
    """The result of `sobolrank`."""

    nboot: int = checked(_checks.replicates)
    conf: float = checked(_checks.fraction)
    nsample: int = checked(_checks.count, 2)
    S: pd.DataFrame

    _unit_name = "rows of X"
    _min_units = 3
    _ylabel = "Sobol' index"

    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        # As in R, the ranks are those of x.X, which the user may have changed.
        points = self._sample(outputs)[1]
        y, n, keys = outputs.varying()[:, 0], len(points), points.T
        _warn_if_order_matters(keys, y, self._design.inputs.names)
        replicates = [np.empty((0, len(keys)))]
        if self.nboot:
            # Small integers sort much faster than floats.
            ranks = [np.unique(column, return_inverse=True)[1] for column in keys]
            keys = np.array(ranks, dtype=np.min_scalar_type(n))
            size = max(2, self.nsample * n // len(self._design))
            for rows in resamples(n, self.nboot, stream, _BATCH // n, size):
                replicates.append(_indices(keys, y, rows))
        found = Replicates(_indices(keys, y, np.arange(n)[None])[0], np.vstack(replicates))
        return {"S": found.table(self._design.inputs.index, self.conf)}

    def _titles(self) -> dict[str, str]:
        return {"S": "First order indices"}


@records_call
def sobolrank(
    model: Any = None,
    X: Any = None,
    nboot: int = 0,
    conf: float = 0.95,
    nsample: int | None = None,
    *,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> SobolRank:
    """First-order Sobol' indices from a single sample, by pairing neighbours in rank.

    The rows must be independent draws. Equal values of an input are taken in the order of the
    rows, so that order must be random. The cost is one run a row, or none for existing data.

    Parameters
    ----------
    model : callable or object with ``predict``, optional
        Returns one value a run. Without it, give the outputs to `tell`.
    X : DataFrame or 2-D array
        A sample of the inputs.
    nboot : int
        The number of subsamples, drawn without replacement, behind the intervals.
    conf : float
        Confidence level.
    nsample : int, optional
        The size of each subsample; by default 80% of the rows.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.
    on_failed : {"raise", "drop"}
        Whether NaN or inf is an error, or drops that row. The subsamples shrink in proportion.
    **kwargs
        Passed to the model.

    Returns
    -------
    result
        ``S``, the table of indices; ``X`` and ``y``.

    Notes
    -----
    The intervals are R's. Subsamples overlap and their spread is not rescaled, so the intervals
    are too narrow. R drops the inputs' names; they are kept here.

    References
    ----------
    Gamboa, Gremaud, Klein and Lagnoux (2022), Bernoulli 28, 2345-2374.

    Examples
    --------
    >>> X = ps.runif((2000, 3), -np.pi, np.pi)
    >>> ps.tell(ps.sobolrank(X=X), ps.ishigami_fun(X)).S["original"].idxmax()
    'X2'
    """
    inputs, (points,) = read_samples({"X": X}, min_rows=3)
    n = len(points)
    nsample = round(0.8 * n) if nsample is None else nsample
    x = SobolRank(model, kwargs, rng, on_failed, nboot=nboot, conf=conf, nsample=nsample)
    if x.nsample > n or (x.nboot and x.nsample == n):
        raise ValueError(
            f"nsample={x.nsample} must be below the {n} rows of X: subsamples are drawn without "
            "replacement."
        )
    return x._start_on(X, inputs, points)
