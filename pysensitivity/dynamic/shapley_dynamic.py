"""``shapleyDynamic``."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from .._typing import ModelLike, OnFailed, Positions, Rng
from ..core.result import records_call
from .analysis import analyse
from .estimators import Estimator
from .exact import ShapleyDynamicExact
from .process import Process
from .projection import Kind
from .sampled import ShapleyDynamic


@records_call
def shapleyDynamic(
    model: ModelLike | None = None,
    process: Process | None = None,
    horizon: int | None = None,
    N: int = 10_000,
    *,
    method: Literal["sample", "exact"] = "sample",
    times: int | Iterable[int] | None = None,
    inputs: Positions | None = None,
    groups: Mapping[Any, Positions] | None = None,
    total: bool = False,
    window: int | None = None,
    projection: Kind = "full",
    estimator: Estimator = "paper",
    nboot: int = 0,
    conf: float = 0.95,
    tol: float = 0.01,
    stop: bool = False,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> ShapleyDynamic | ShapleyDynamicExact:
    """Shapley shares of the output's variance over time, for inputs that are dependent time series.

    The value of a set of inputs at time t is ``Var(E[Y[t] | their paths up to t]) / Var(Y[t])``.
    An input's share is what it adds to that value, on average over the orders of the inputs. The
    shares sum to 1, so they rank correlated inputs whose Sobol' indices are all near 1.

    The inputs must be jointly Gaussian, and the model causal. Each time costs ``N * (2**k - 1)``
    runs for k inputs and groups, and none with ``method="exact"``; k is at most 14.

    Parameters
    ----------
    model, process, horizon, N, method, times
        As in `sobolDynamic`.
    inputs : list, optional
        The inputs whose rows are wanted. The others still take their shares, so no run is saved.
    groups : dict, optional
        Named lists of inputs, with no input in two. A group takes one share, in place of its
        members.
    window : int, optional
        Condition on times ``t - window`` to ``t`` only. The shares then sum to what all the inputs
        explain from that window.
    total, projection, estimator, nboot, conf, tol, stop, rng, on_failed, **kwargs
        As in `sobolDynamic`.

    Returns
    -------
    result
        ``Shapley``, with rows (t, input), and ``settled``, the time from which each share holds.
        All else is as in `sobolDynamic`, with ``S`` and ``T`` from the same runs.

    Notes
    -----
    R's package has no counterpart. An input with no effect of its own still gets a share if it
    tells of one that has. For a model from `fitDynamic`, ``fit.indices(field="Shapley")`` gives
    intervals that include the error of the fit.

    References
    ----------
    Owen (2014), Sobol' indices and Shapley value, with the projection of `sobolDynamic`.

    Examples
    --------
    >>> U, model = ps.dynamic_toy_process(), ps.dynamic_linear_model()
    >>> ps.shapleyDynamic(model, U, horizon=20, method="exact").Shapley.loc[20].round(4)
           original
    input
    X        0.3306
    Z        0.6694
    """
    return analyse(True, **locals())
