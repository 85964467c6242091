"""``sobol2002``, ``sobol2007`` and ``soboljansen``: three formulas on one design.

Below, ``a`` is the output on X1, ``b`` on X2, and ``c`` on X1 with one column from X2.
"""

from abc import abstractmethod
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._typing import Array, OnFailed, Rng
from ..core.design import BlockDesign
from ..core.inputs import read_samples
from ..core.result import records_call
from .docstrings import with_shared_entries
from .moments import Formula, sample_variance, variance
from .pick_freeze import Bootstrapped, single_blocks


class PartialVariances(Formula):
    """A formula whose indices follow from its table ``V``, which can be added over outputs."""

    @abstractmethod
    def variances(self, means: list[Array], n: int) -> Array:
        """The rows of ``V``, the output's variance first."""

    def indices(self, V: Array) -> dict[str, Array]:
        first, total = np.split(V[1:] / V[0], 2)
        return {"S": first, "T": total}

    def statistics(self, means: list[Array], n: int, unit: Array) -> dict[str, Array]:
        V = self.variances(means, n)
        return {"V": unit * V, **self.indices(V)}


class Saltelli(PartialVariances):
    """Saltelli (2002): covariances of the runs that share one input, or all but one."""

    def terms(self, y: Array, level: Array) -> list[Array]:
        a, b, c = np.split(y + level, [1, 2])
        return [y[:1], y[:1] ** 2, a, a * b, b * c, a * c]

    def variances(self, means: list[Array], n: int) -> Array:
        mean, square, a, ab, bc, ac = means
        whole = sample_variance(mean, square, n)
        return np.concatenate([whole, bc * n / (n - 1) - ab, ac * n / (n - 1) - a**2])

    def indices(self, V: Array) -> dict[str, Array]:
        first, others = np.split(V[1:] / V[0], 2)
        return {"S": first, "T": 1 - others}


class Mauntz(PartialVariances):
    """Sobol' et al. (2007): products with the change that one input makes."""

    def terms(self, y: Array, level: Array) -> list[Array]:
        a, b, c = np.split(y, [1, 2])
        change = c - a
        return [a, a * a, (b + level) * change, -(a + level) * change]

    def variances(self, means: list[Array], n: int) -> Array:
        mean, square, first, total = means
        return np.concatenate([variance(mean, square), first, total]) * (n / (n - 1))


class Jansen(PartialVariances):
    """Jansen (1999): half the mean squared difference of two runs."""

    def terms(self, y: Array, level: Array) -> list[Array]:
        a, b, c = np.split(y, [1, 2])
        return [a, a * a, (b - c) ** 2, (a - c) ** 2]

    def variances(self, means: list[Array], n: int) -> Array:
        mean, square, others, total = means
        whole, half = sample_variance(mean, square, n), n / (2 * n - 1)
        return np.concatenate([whole, whole - half * others, half * total])


def radial_design(X1: Any, X2: Any) -> BlockDesign:
    """X1, X2, then X1 with each column in turn from X2."""
    inputs, samples = read_samples({"X1": X1, "X2": X2})
    p = len(inputs)
    return BlockDesign(
        inputs, samples, np.vstack([np.zeros(p), np.ones(p), single_blocks(p, 1, 0)])
    )


class FirstAndTotal(Bootstrapped):
    """The fields of the estimators that give both kinds of index."""

    V: pd.DataFrame
    S: pd.DataFrame
    T: pd.DataFrame


class Sobol2002(FirstAndTotal):
    """The result of `sobol2002`."""

    center: bool

    def _formula(self) -> Formula:
        return Saltelli()


class Sobol2007(FirstAndTotal):
    """The result of `sobol2007`."""

    center: bool

    def _formula(self) -> Formula:
        return Mauntz()


class SobolJansen(FirstAndTotal):
    """The result of `soboljansen`."""

    def _formula(self) -> Formula:
        return Jansen()


@records_call
@with_shared_entries
def sobol2002(
    model: Any = None,
    X1: Any = None,
    X2: Any = None,
    nboot: int = 0,
    conf: float = 0.95,
    *,
    center: bool = False,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> Sobol2002:
    """First-order and total Sobol' indices by Saltelli's 2002 estimator.

    The inputs must be independent. For p inputs and samples of n rows, the cost is ``n * (p + 2)``
    runs.

    Parameters
    ----------
    {model}
    {samples}
    {bootstrap}
    {center}
    {rng}
    {running}

    Returns
    -------
    result
        ``S`` and ``T``, the first-order and total indices. ``V``: the output's variance (row
        ``global``), the part due to each input, and in the rows ``-X1``, ... the part due
        to all the others.
        {common}

    Notes
    -----
    R has no ``center``, does not warn, and takes one output only.

    References
    ----------
    Saltelli (2002), Computer Physics Communications 145, 280-297.

    Examples
    --------
    >>> ps.set_seed(1)
    >>> X1, X2 = ps.runif((1000, 8)), ps.runif((1000, 8))
    >>> ps.sobol2002(ps.sobol_fun, X1, X2).T["original"].idxmax()
    'X1'
    """
    x = Sobol2002(model, kwargs, rng, on_failed)._resampling(nboot, conf)
    x.center = _checks.flag(center, "center")
    return x._start(radial_design(X1, X2))


@records_call
@with_shared_entries
def sobol2007(
    model: Any = None,
    X1: Any = None,
    X2: Any = None,
    nboot: int = 0,
    conf: float = 0.95,
    *,
    center: bool = False,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> Sobol2007:
    """First-order and total Sobol' indices by the estimator of Mauntz, good for small indices.

    The inputs must be independent. For p inputs and samples of n rows, the cost is ``n * (p + 2)``
    runs.

    Parameters
    ----------
    {model}
    {samples}
    {bootstrap}
    {center}
    {rng}
    {running}

    Returns
    -------
    result
        ``S`` and ``T``, the first-order and total indices. ``V``: the output's variance (row
        ``global``), the part due to each input, and in the rows ``-X1``, ... its total
        variance (that of its effect and all its interactions).
        {common}

    Notes
    -----
    R has no ``center``, does not warn, and takes one output only.

    References
    ----------
    Sobol', Tarantola, Gatelli, Kucherenko and Mauntz (2007), Reliability Engineering and System
    Safety 92, 957-960.

    Examples
    --------
    >>> ps.set_seed(1)
    >>> X1, X2 = ps.runif((1000, 8)), ps.runif((1000, 8))
    >>> ps.sobol2007(ps.sobol_fun, X1, X2).T["original"].idxmax()
    'X1'
    """
    x = Sobol2007(model, kwargs, rng, on_failed)._resampling(nboot, conf)
    x.center = _checks.flag(center, "center")
    return x._start(radial_design(X1, X2))


@records_call
@with_shared_entries
def soboljansen(
    model: Any = None,
    X1: Any = None,
    X2: Any = None,
    nboot: int = 0,
    conf: float = 0.95,
    *,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> SobolJansen:
    """First-order and total Sobol' indices by Jansen's estimator, good for total indices.

    The inputs must be independent. For p inputs and samples of n rows, the cost is ``n * (p + 2)``
    runs.

    Parameters
    ----------
    {model}
    {samples}
    {bootstrap}
    {rng}
    {running}

    Returns
    -------
    result
        ``S`` and ``T``, the first-order and total indices. ``V``: the output's variance (row
        ``global``), the part due to each input, and in the rows ``-X1``, ... its total
        variance (that of its effect and all its interactions).
        {common}

    Notes
    -----
    The output's mean has no effect. Small first-order indices are noisy: `sobol2007` and
    `sobolowen` estimate them better. As in R, each output has its own bootstrap resamples.

    References
    ----------
    Jansen (1999), Computer Physics Communications 117, 35-43.

    Examples
    --------
    >>> ps.set_seed(1)
    >>> X1, X2 = ps.runif((1000, 8)), ps.runif((1000, 8))
    >>> ps.soboljansen(ps.sobol_fun, X1, X2).T["original"].idxmax()
    'X1'
    """
    x = SobolJansen(model, kwargs, rng, on_failed)._resampling(nboot, conf)
    return x._start(radial_design(X1, X2))
