"""``sobolDynamic``."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from .._typing import ModelLike, OnFailed, Positions, Rng
from ..core.result import records_call
from .analysis import analyse
from .estimators import Estimator
from .exact import SobolDynamicExact
from .process import Process
from .projection import Kind
from .sampled import SobolDynamic


@records_call
def sobolDynamic(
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
) -> SobolDynamic | SobolDynamicExact:
    """Sobol' indices over time, for inputs that are dependent time series.

    The index of X at time t is ``Var(E[Y[t] | X[0], ..., X[t]]) / Var(Y[t])``. It includes what X
    tells of the other inputs, so the indices can add up to more than 1.

    The inputs must be jointly Gaussian, and the model causal. Each time costs ``N * (k + 1)`` runs
    for k inputs and groups, and at most ``N * (2 * k + 1)`` with ``total=True``. A run is one
    path, up to that time.

    Parameters
    ----------
    model : callable or object with ``predict``, optional
        Maps paths (n, T, p) to outputs (n, T), for any n and T; it is called many times. Without
        it, run ``x.paths`` and call `tell`.
    process : VARProcess or GaussianProcess
        The law of the inputs.
    horizon : int
        The last time. It may be left out if ``times`` is given.
    N : int
        Pairs of paths.
    method : {"sample", "exact"}
        ``"exact"`` needs an `ARXModel`, and neither samples nor runs it.
    times : list of int, optional
        The times to compute; by default 0 to ``horizon``.
    inputs : list, optional
        The inputs whose indices are wanted, by name or position; by default all.
    groups : dict, optional
        Named lists of inputs. Their closed indices follow the inputs' in the tables.
    total : bool
        Whether to add the total indices: 1 minus the closed index of all the other inputs.
    window : int, optional
        Condition on times ``t - window`` to ``t`` only: the paper's S_{t,K}.
    projection : {"full", "filter"}
        ``"full"`` regresses the whole path on X up to t (equations 15 and 16). ``"filter"`` is the
        paper's Algorithm 1 as printed, which is biased for any model with memory.
    estimator : {"paper", "janon"}
        Equation 7, or the estimator of `sobolEff`, which is more precise for large indices.
    nboot : int
        Bootstrap replicates. With 0, the intervals are asymptotic.
    conf : float
        Confidence level.
    tol : float
        An index settles at the first time from which it stays within ``tol``, plus sampling error,
        of its last value, if it then holds for as long again and for at least 5 steps.
    stop : bool
        Whether to compute no further time once every index has settled.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.
    on_failed : {"raise", "drop"}
        Whether NaN or inf is an error, or drops that pair of paths at every time.
    **kwargs
        Passed to the model.

    Returns
    -------
    result
        ``S``, with rows (t, input), and ``settled``, a time for each input or NaN; ``T`` and
        ``settled_total`` with ``total=True``; ``times``; ``confint()`` and ``plot()``. The indices
        are NaN at a time when the output is constant. With sampling, ``paths`` is the design as an
        array (runs, T, p), ``X`` the same with one row a run, and ``y`` each run's output at its
        time in ``run_times``. `tell` takes outputs (runs, T), or one value a run like ``y``.

    Notes
    -----
    R's package has no counterpart. For a model from `fitDynamic`, these intervals leave out the
    error of the fit: ``fit.indices`` includes it.

    References
    ----------
    Grandjacques, Janon, Delinchant and Adrot, Pick and freeze estimation of sensitivity indices
    for models with dependent and dynamic input processes.

    Examples
    --------
    >>> U, model = ps.dynamic_toy_process(), ps.dynamic_linear_model()
    >>> ps.sobolDynamic(model, U, horizon=20, method="exact").S.loc[20].round(4)
           original
    input
    X        0.5185
    Z        0.8573
    >>> x = ps.sobolDynamic(ps.dynamic_nonlinear_fun, U, horizon=5, N=2000, rng=1)
    >>> x.S.loc[5, "original"].idxmax()
    'Z'
    """
    return analyse(False, **locals())
