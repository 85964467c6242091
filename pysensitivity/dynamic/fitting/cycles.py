"""Removing a trend, smooth cycles, and a periodic mean and scale (the paper's Appendix B)."""

from typing import Any

import numpy as np
import pandas as pd

from ... import _checks
from ..._typing import Array
from ...core.data import check_full_rank
from .measurements import Measurements

_LEAST_CYCLES = 3  # with two, every standardised value is the same up to its sign
_MAX_DEGREE = 10
_HARMONICS = 3  # of a smooth cycle; crossed with a day's, a week's leave no frequency out


def by_steps(length: float, steps: Array) -> bool:
    """Whether a cycle recurs so often that a mean for each step does better than a curve."""
    return length % 1 == 0 and 10 * length <= int(steps[-1]) + 1


def read_periods(period: Any, data: Measurements) -> tuple[int, list[float]]:
    """In steps: the cycle that has a mean and scale for each step (1 if none), and smooth ones."""
    clock = data.clock
    if not pd.api.types.is_list_like(period):
        return clock.period(period), []
    lengths = sorted(clock.length(value) for value in period)
    if not lengths or len(set(lengths)) < len(lengths) or lengths[0] < 2:
        raise ValueError(
            f"period must list distinct cycles of at least 2 steps, such as [24, 8766], not "
            f"{period!r}."
        )
    if by_steps(lengths[0], data.steps):
        return int(lengths[0]), lengths[1:]
    return 1, lengths


def standardise(
    data: Measurements, period: int, smooth: list[float], detrend: Any, periodic_scale: bool
) -> dict[str, pd.DataFrame]:
    """The parts of ``table = trend + mean[phase] + scale[phase] * standardized``."""
    table, names = data.table, list(data.table.columns)
    phases = data.clock.phases(table.index, data.steps, period)
    _check_cycles(data, phases, period)
    check_full_rank(table.to_numpy(), names, "the table")
    waves = _waves(data, phases, period, smooth)
    trend = pd.DataFrame(_trend(data, phases, waves, detrend), table.index, table.columns)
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
            f"table has {data.describe()}. Give more cycles, a shorter period, or period=None; a "
            "long cycle in a list, such as period=[24, 8766], is fitted as a smooth curve."
        )


def harmonics(turns: Array, count: int) -> Array:
    angles = 2 * np.pi * np.outer(turns, np.arange(1, count + 1))
    return np.hstack([np.sin(angles), np.cos(angles)])


def _waves(data: Measurements, phases: Array, period: int, smooth: list[float]) -> Array:
    """Harmonics of the smooth cycles, and their products with those of the cycle by steps.

    The products let the shape of a day change with the season, or with the day of the week.
    """
    n, parts = len(phases), [np.empty((len(phases), 0))]
    for length in smooth:
        place = data.steps
        if length.is_integer():
            place = data.clock.phases(data.table.index, data.steps, int(length))
        # Part of a cycle does not determine its finer harmonics.
        seen = round(_HARMONICS * min((data.steps[-1] + 1) / length, 1))
        slow = harmonics(place / length, max(1, min(seen, int((length - 1) / 2))))
        room = (n // (10 * len(smooth) * slow.shape[1]) - 1) // 2  # ten rows for each term
        fast = harmonics(phases / period, min(_HARMONICS, (period - 1) // 2, room))
        parts += [slow, (slow[:, :, None] * fast[:, None]).reshape(n, -1)]
    return np.hstack(parts)


def _trend(data: Measurements, phases: Array, waves: Array, detrend: Any) -> Array:
    def within(values: Any) -> Array:
        frame = pd.DataFrame(np.asarray(values))
        return (frame - frame.groupby(phases).transform("mean")).to_numpy()

    # Gaps would let the cycle leak into a trend fitted to the raw values.
    values, steps = within(data.table), data.steps

    def fitted(basis: Array) -> Array:
        if not basis.size:
            return np.zeros_like(values)
        weights = np.linalg.lstsq(within(basis), values, 1e-9)[0]
        return np.asarray((basis - basis.mean(axis=0)) @ weights)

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
        cycles = fitted(waves)
        sums = np.vstack([0 * values[0], (values - within(cycles)).cumsum(axis=0)])
        return np.asarray(cycles + (sums[last] - sums[first]) / (last - first)[:, None])
    degree = _checks.count(detrend, "detrend", 0)
    if degree > _MAX_DEGREE:
        raise ValueError(
            f"detrend={degree} is the degree of a polynomial, and must be at most {_MAX_DEGREE}. "
            'For a moving mean give a duration, such as detrend="7D".'
        )
    basis = np.polynomial.legendre.legvander(2 * steps / steps[-1] - 1, degree)[:, 1:]
    return fitted(np.hstack([basis, waves]))
