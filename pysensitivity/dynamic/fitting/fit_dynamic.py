"""``fitDynamic``."""

from typing import Any

import numpy as np
import pandas as pd

from ... import _checks
from ..._typing import Array
from ..._warn import warn
from ...core.display import Section
from ...core.record import note_data
from ...core.result import records_call
from ..arx import ARXModel
from ..var import STATIONARY_BELOW, VARProcess, spectral_radius
from . import regression
from .cycles import standardise
from .measurements import Measurements, read_measurements
from .result import DynamicFit

# A short table underestimates a unit root: n (1 - radius) is up to 21 (Dickey and Fuller, 1%).
_UNIT_ROOT_REACH = 21
_NEAR_UNIT = (0.9, 0.99)  # the radius that warns, in the shortest and the longest tables


@records_call
def fitDynamic(
    data: Any,
    output: Any,
    inputs: Any = None,
    period: Any = None,
    lags: int | None = None,
    *,
    max_lags: int | None = None,
    lag0: bool = False,
    detrend: Any = False,
    periodic_scale: bool = True,
    time: Any = None,
    tz: Any = None,
    resample: Any = None,
    mask: Any = None,
) -> DynamicFit:
    """From measured time series, an input process and a linear model for `sobolDynamic`.

    Each series loses its periodic mean and scale. A VAR is fitted to the inputs, and the output is
    regressed on the same lags of itself and of the inputs, by least squares with no intercept. The
    indices of the fit are therefore about departures from the usual cycle.

    What is left must be stationary, and roughly Gaussian. No regression crosses a gap, a masked
    row or a row with a missing value. It costs no model run.

    Parameters
    ----------
    data : DataFrame, array or path
        One row a time, in any order. A path is read by `read_table`.
    output : name or position
        The column to explain.
    inputs : list, optional
        The columns that explain it; by default all but the times and the mask.
    period : int or duration, optional
        The cycle, in steps (24) or as a duration (``"1D"``). A cycle of whole days follows the
        local clock; for one that follows the sun, give zoned times and ``tz="UTC"``.
    lags : int, optional
        The order of both regressions. By default, the VAR's order of least AIC.
    max_lags : int, optional
        The highest order that AIC tries; by default 8, or fewer for a short or broken table.
    lag0 : bool
        Whether the output also depends on the inputs of the same step. In the paper it does not,
        so the model's output at time 0 is constant.
    detrend : bool, int or duration
        ``True`` or ``"linear"`` removes a line, a number a polynomial of that degree, and a
        duration such as ``"7D"`` a centred moving mean of that width.
    periodic_scale : bool
        With False, a series has one scale for the whole cycle.
    time : name or position, optional
        The column of times, as dates or numbers. By default it is an index of dates, else the
        column of dates, else a column named ``t``, ``time`` or the like, else the index, in which
        a skipped number is a gap. A column of times of day beside repeated dates is joined to them.
    tz : str, optional
        The time zone of times that have none, which settles clock changes; zoned times are
        converted to it.
    resample : str, optional
        A pandas frequency, such as ``"1h"``, on which to average the rows. Irregular times need it.
    mask : array, Series, callable or str, optional
        The rows to use, before resampling: one boolean a row, the name of such a column, a function
        of the table indexed by its times, or ``"weekdays"`` for Monday to Friday.

    Returns
    -------
    result
        ``process``, a `VARProcess`, and ``model``, an `ARXModel`, both in standardised units;
        ``lags``, ``aic`` (by order; None if ``lags`` was given), ``spectral_radius``, and ``nobs``,
        the rows regressed; ``residuals``; ``summary()`` and ``plot()`` for diagnostics. The data
        are ``trend + mean + scale * standardized``, where ``mean`` and ``scale`` have one row for
        each step of the cycle, from midnight for a day and from Monday for a week.

    Warns
    -----
    SensitivityWarning
        Of a near-unit root, and of times repeated with different values. Those become gaps, or
        with ``resample`` are averaged.

    Notes
    -----
    R's package has no counterpart. The VAR's coefficients are those of ``ar.ols``; its noise
    covariance is that of the centred residuals, divided by their degrees of freedom. The indices
    leave out the output's residual, and their intervals the error of the fit.

    References
    ----------
    Grandjacques, Janon, Delinchant and Adrot, Pick and freeze estimation of sensitivity indices
    for models with dependent and dynamic input processes, Appendix B.

    Examples
    --------
    >>> paths = ps.dynamic_toy_process().simulate(1, horizon=2000, rng=1)
    >>> table = pd.DataFrame(paths[0], pd.date_range("2024-01-01", periods=2001, freq="h"))
    >>> table.columns = ["X", "Z"]
    >>> table["Y"] = table["X"].shift() + ps.rnorm(2001, sd=0.1, rng=2)
    >>> fit = ps.fitDynamic(table, output="Y", period=24, mask="weekdays")
    >>> fit.lags
    1
    >>> x = ps.sobolDynamic(fit.model, fit.process, times=[10], method="exact")
    >>> x.S["original"].round(1).tolist()
    [1.0, 0.4]
    """
    lags = None if lags is None else _checks.count(lags, "lags")
    max_lags = None if max_lags is None else _checks.count(max_lags, "max_lags")
    if lags and max_lags:
        raise ValueError("max_lags bounds the order that AIC picks, and lags fixes it. Give one.")
    lag0, periodic_scale = (
        _checks.flag(lag0, "lag0"),
        _checks.flag(periodic_scale, "periodic_scale"),
    )
    measured = read_measurements(data, output, inputs, time, tz, mask, resample)
    highest = lags or max_lags or regression.affordable_order(measured)
    regression.check_enough(measured, highest, "max_lags" if max_lags else "lags")

    cycle = measured.clock.period(period)
    fit = standardise(measured, cycle, detrend, periodic_scale)
    fit["period"] = None if period is None else cycle
    series, steps = fit["standardized"], measured.steps
    regression.check_identified(series, regression.usable_rows(steps, highest), highest)
    fit["aic"] = (
        None if lags else regression.aic_by_order(series.to_numpy()[:, :-1], steps, highest)
    )
    fit["lags"] = highest if fit["aic"] is None else int(fit["aic"].idxmin())
    cautions = _regress(fit, steps, lag0)
    fit["notes"] = [*_describe(fit, measured), *(("Caution:", text) for text in cautions)]
    for text in cautions:
        warn(text)
    note_data(*np.split(measured.table.to_numpy(), [-1], axis=1))
    return DynamicFit(**fit)


def _regress(fit: dict[str, Any], steps: Array, lag0: bool) -> list[str]:
    """Fill in both regressions, and return what the user must be told of them."""
    series, order = fit["standardized"], fit["lags"]
    values, names = series.to_numpy(), list(series.columns[:-1])
    rows, past, p = regression.usable_rows(steps, order), range(1, order + 1), len(names)
    inputs, output = values[:, :-1], values[:, -1:]

    weights, noise = regression.least_squares(inputs[rows], regression.lagged(inputs, rows, past))
    coefs = weights.T.reshape(p, order, p).swapaxes(0, 1)
    drivers = regression.lagged(inputs, rows, range(0 if lag0 else 1, order + 1))
    regressors = np.hstack([regression.lagged(output, rows, past), drivers])
    weights, errors = regression.least_squares(output[rows], regressors)
    ar, exog = weights[:order, 0], weights[order:].reshape(-1, p)

    fit["nobs"] = len(rows)
    cautions = _check_roots(
        spectral_radius(coefs), spectral_radius(ar.reshape(-1, 1, 1)), fit["nobs"]
    )
    fit["process"] = VARProcess(coefs, np.cov(noise.T, ddof=order * p), names=names)
    fit["model"] = ARXModel(ar, exog if lag0 else np.vstack([np.zeros(p), exog]), names=names)
    fit["residuals"] = pd.DataFrame(np.hstack([noise, errors]), series.index[rows], series.columns)
    fit["correlations"], pairs = regression.autocorrelations(fit["residuals"], steps[rows], order)
    fit["equations"] = regression.diagnostics(
        fit["residuals"], values[rows], fit["correlations"], pairs, order
    )
    return cautions


def _check_roots(inputs: float, output: float, n: int) -> list[str]:
    remedy = (
        'Remove slow changes with detrend=True (a line) or detrend="7D" (a moving mean; shorter '
        "removes more), or fit a shorter stretch or the differences."
    )
    for subject, radius in (("inputs' VAR", inputs), ("output's regression on its past", output)):
        if radius > STATIONARY_BELOW:
            raise ValueError(
                f"The fit is not stationary: the {subject} has spectral radius {radius:.4f}, and "
                f"the indices need it below 1. {remedy}"
            )
    near = np.clip(1 - _UNIT_ROOT_REACH / n, *_NEAR_UNIT)
    if inputs > near:
        return [
            f"The inputs' VAR is near a unit root (spectral radius {inputs:.4f}, from {n} rows). A "
            "slow drift, such as the season, then dominates the variance. Each input that follows "
            "it stands in for the others, so their indices are all high, say little of which input "
            f"acts on the output, and change with the stretch of data. {remedy}"
        ]
    if output > near:
        return [
            f"The output's regression on its past is near a unit root (spectral radius "
            f"{output:.4f}, from {n} rows). It hardly forgets, so the indices keep changing with "
            f"the horizon, and may reflect a drift that no input explains. {remedy}"
        ]
    return []


def _describe(fit: dict[str, Any], measured: Measurements) -> list[Section]:
    first, last = measured.table.index[[0, -1]]
    order = str(fit["lags"])
    if fit["aic"] is not None:
        order += f", by AIC among 1 to {len(fit['aic'])}"
        order += " (raise max_lags to try more)" * (fit["lags"] == len(fit["aic"]))
    notes: list[Section] = [
        ("Data:", f"{measured.describe()}, from {first} to {last}; {fit['nobs']} are regressed"),
        ("Rows left out:", measured.losses()),
        ("Cycle removed:", fit["period"] and f"{fit['period']} steps"),
        ("Order:", order),
    ]
    return [note for note in notes if note[1]]
