"""``sobolDynamic``."""

from typing import Any, Literal

import numpy as np

from .. import _checks
from .._typing import Array, OnFailed, Rng
from .._warn import warn
from ..core.evaluation import check_model
from ..core.limits import check_size
from ..core.result import records_call
from .arx import ARXModel
from .design import PathDesign
from .estimators import Estimator
from .exact import SobolDynamicExact
from .indices import Request
from .process import Process
from .projection import Kind, Projection
from .sampled import SobolDynamic


@records_call
def sobolDynamic(
    model: Any = None,
    process: Process | None = None,
    horizon: int | None = None,
    N: int = 10_000,
    *,
    method: Literal["sample", "exact"] = "sample",
    times: Any = None,
    inputs: Any = None,
    groups: Any = None,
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
    R's package has no counterpart.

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
    exact = _checks.choice(method, "method", ("sample", "exact")) == "exact"
    check_model(model, kwargs)
    _checks.required(process=process)
    if not isinstance(process, Process):
        raise TypeError(
            f"process must be a VARProcess or a GaussianProcess, not {type(process).__name__}. "
            "For a statsmodels fit use VARProcess.from_statsmodels, and for a table fitDynamic."
        )
    if isinstance(model, ARXModel):
        model._check_fits(process)
    elif exact:
        raise TypeError(
            'method="exact" needs an ARXModel, whose coefficients it reads. For any other model '
            'use method="sample".'
        )
    rule = Projection.checked(len(process.names), projection, window)
    stop = _checks.flag(stop, "stop")

    request, times = (
        Request.checked(process.names, inputs, groups, total),
        _read_times(times, horizon),
    )
    shared = dict(request=request, times=times, projection=rule.kind, window=rule.window, tol=tol)
    steps = process._steps(int(times[-1]))
    cov = process._covariance(steps)

    if exact:
        sampling = {
            "N": N != 10_000,
            "estimator": estimator != "paper",
            "nboot": nboot != 0,
            "conf": conf != 0.95,
            "rng": rng is not None,
            "on_failed": on_failed != "raise",
        }
        if unused := [name for name, given in sampling.items() if given]:
            warn(f'method="exact" draws no sample, so it has no use for {", ".join(unused)}.')
        return SobolDynamicExact(**shared)._compute(model, cov, rule, stop)

    options = dict(N=N, nboot=nboot, conf=conf, estimator=estimator)
    x = SobolDynamic(model, kwargs, rng, on_failed, **shared, **options)
    if estimator == "janon" and projection == "filter":
        raise ValueError(
            'estimator="janon" needs frozen copies with the law of the inputs, and those of '
            'projection="filter" have another. Leave out one of the two.'
        )
    if stop and model is None:
        raise ValueError(
            "stop=True needs a model, since it decides as the runs go. Give one, or choose times=."
        )
    sets, advice = x._request.sets, "Use a smaller N, or fewer times."
    check_size(x.N * len(x.times), (1 + len(sets)) * (4 if x.nboot else 1), advice, "outputs")
    samples = process.simulate(2 * x.N, steps - 1, rng=x._stream).reshape(2, x.N, -1)
    return x._run(PathDesign(process.names, samples, cov, rule, x.times, sets), stop)


def _read_times(times: Any, horizon: Any) -> Array:
    if times is None:
        _checks.required(horizon=horizon)
        last = _checks.count(horizon, "horizon", 0)
        check_size(last, last, "Use a shorter horizon or a longer time step.", "covariance rows")
        return np.arange(last + 1)
    several = times if np.iterable(times) else [times]
    chosen = sorted({_checks.count(t, "Each of times", 0) for t in several})
    if not chosen:
        raise ValueError("times is empty. Give at least one time, or leave it out.")
    if horizon is not None and chosen[-1] > _checks.count(horizon, "horizon", 0):
        raise ValueError(
            f"times goes up to {chosen[-1]}, past horizon={horizon}. Raise horizon or leave it out."
        )
    return np.array(chosen)
