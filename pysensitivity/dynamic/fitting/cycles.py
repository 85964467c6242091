"""Removing a trend, and a periodic mean and scale (the paper's Appendix B)."""

from typing import Any

import numpy as np
import pandas as pd

from ... import _checks
from ..._typing import Array
from ...core.data import check_full_rank
from .measurements import Measurements

_LEAST_CYCLES = 3  # with two, every standardised value is the same up to its sign
_MAX_DEGREE = 10


def standardise(
    data: Measurements, period: int, detrend: Any, periodic_scale: bool
) -> dict[str, pd.DataFrame]:
    """The parts of ``table = trend + mean[phase] + scale[phase] * standardized``."""
    table, names = data.table, list(data.table.columns)
    phases = data.clock.phases(table.index, data.steps, period)
    _check_cycles(data, phases, period)
    check_full_rank(table.to_numpy(), names, "the table")
    trend = pd.DataFrame(_trend(data, phases, detrend), table.index, table.columns)
    groups = (table - trend).groupby(phases)
    mean, scale = groups.mean(), groups.std()
    rest = table - trend - mean.loc[phases].to_numpy()

    noise = 1e-12 * table.abs().max()
    if (flat := rest.std() <= noise).any():
        raise ValueError(
            f"Column {flat.idxmax()!r} is constant once its cycle and trend are removed, so "
            "nothing in it is random. Drop it."
        )
    if not periodic_scale:
        scale.iloc[:] = np.tile(rest.std(), (len(scale), 1))
    elif (flat := (table.groupby(phases).std() <= noise) | (scale <= noise)).any(axis=None):
        name = flat.any().idxmax()
        raise ValueError(
            f"Column {name!r} is constant at step {flat[name].idxmax()} of the cycle, as sunlight "
            "is at night, so it has no scale there. Give periodic_scale=False, or mask those times."
        )
    # Rescaling by phase would hide a column that is a combination of others plus a cycle.
    check_full_rank(rest.to_numpy(), names, "the table, less its cycle and trend,")
    return {
        "trend": trend,
        "mean": mean.rename_axis("phase"),
        "scale": scale.rename_axis("phase"),
        "standardized": rest / scale.loc[phases].to_numpy(),
    }


def _check_cycles(data: Measurements, phases: Array, period: int) -> None:
    seen, counts = np.unique(phases, return_counts=True)
    if period > 1 and counts.min() < _LEAST_CYCLES:
        raise ValueError(
            f"There are too few rows for a cycle of {period} steps: step {seen[counts.argmin()]} "
            f"of it has {counts.min()}, and its mean and scale need at least {_LEAST_CYCLES}. The "
            f"table has {data.describe()}. Give more cycles, a shorter period, or period=None."
        )


def _trend(data: Measurements, phases: Array, detrend: Any) -> Array:
    def within(values: Any) -> Array:
        frame = pd.DataFrame(np.asarray(values))
        return (frame - frame.groupby(phases).transform("mean")).to_numpy()

    # Gaps would let the cycle leak into a trend fitted to the raw values.
    values, steps = within(data.table), data.steps
    if detrend is None or isinstance(detrend, bool | np.bool_):
        detrend = int(bool(detrend))
    elif isinstance(detrend, str) and detrend == "linear":
        detrend = 1
    if not _checks.is_number(detrend):
        half = data.clock.in_steps(detrend, "detrend") / 2
        if half < 2:
            raise ValueError(
                f"detrend={detrend!r} spans under 4 steps of {data.clock}, so its moving mean "
                "would remove the dynamics too. Give a much longer duration."
            )
        first = np.searchsorted(steps, steps - half)
        last = np.searchsorted(steps, steps + half, "right")
        sums = np.vstack([0 * values[0], values.cumsum(axis=0)])
        return np.asarray((sums[last] - sums[first]) / (last - first)[:, None])
    degree = _checks.count(detrend, "detrend", 0)
    if degree > _MAX_DEGREE:
        raise ValueError(
            f"detrend={degree} is the degree of a polynomial, and must be at most {_MAX_DEGREE}. "
            'For a moving mean give a duration, such as detrend="7D".'
        )
    if not degree:
        return np.zeros_like(values)
    basis = np.polynomial.legendre.legvander(2 * steps / steps[-1] - 1, degree)[:, 1:]
    return np.asarray((basis - basis.mean(0)) @ np.linalg.lstsq(within(basis), values, None)[0])
