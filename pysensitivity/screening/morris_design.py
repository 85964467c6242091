"""From the arguments of ``morris`` to its trajectories."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .. import _checks
from .._typing import Array
from .._warn import warn
from ..core.limits import check_size
from ..random.stream import Stream
from .selection import kennard_stone
from .trajectories import one_at_a_time, simplexes

_KEYS = {"oat": ("levels", "grid_jump"), "simplex": ("scale_factor",)}


def read_bounds(binf: Any, bsup: Any, names: list[Hashable]) -> tuple[Array, Array]:
    low, high = _checks.per_input(binf, "binf", names), _checks.per_input(bsup, "bsup", names)
    for j in np.flatnonzero(low >= high):
        raise ValueError(
            f"Factor {names[j]!r} has binf={low[j]:g} and bsup={high[j]:g}. Make binf lower than "
            "bsup, or fix that factor inside the model and leave it out."
        )
    return low, high


def read_design(design: Any, names: list[Hashable]) -> dict[str, Any]:
    """The ``design`` option list, checked and completed."""
    given = _checks.options(design, "design", ["type", *sum(_KEYS.values(), ())])
    if "type" not in given:
        warn('design has no "type"; using "oat".')
    kind = _checks.choice(given.setdefault("type", "oat"), 'design["type"]', _KEYS)
    for key in given.keys() - {"type", *_KEYS[kind]}:
        raise ValueError(f"A design of type {kind!r} does not use {key!r}. Remove that key.")
    if _KEYS[kind][0] not in given:
        raise ValueError(f"A design of type {kind!r} needs the key {_KEYS[kind][0]!r}. Add it.")
    if kind == "simplex":
        _checks.number(given["scale_factor"], 'design["scale.factor"]', positive=True)
        if len(names) < 2:
            raise ValueError('A simplex design needs at least 2 factors. Use type "oat" for one.')
        return given
    if "grid_jump" not in given:
        warn('design has no "grid.jump"; using 1. Half of levels is the usual choice.')
    levels = _checks.per_input(given["levels"], "levels", names)
    jumps = _checks.per_input(given.get("grid_jump", 1), "grid.jump", names)
    for j in np.flatnonzero((levels % 1 > 0) | (jumps % 1 > 0) | (jumps < 1) | (jumps >= levels)):
        raise ValueError(
            f"Factor {names[j]!r} has levels={levels[j]:g} and grid.jump={jumps[j]:g}. Both must "
            "be whole numbers, with the jump at least 1 and below levels."
        )
    return given | {"levels": levels.astype(int), "grid_jump": jumps.astype(int)}


def read_repetitions(r: Any) -> tuple[int, int]:
    """How many trajectories to keep, and how many to draw."""
    counts = [_checks.count(value, "r") for value in (r if np.ndim(r) == 1 else [r])]
    if len(counts) not in (1, 2) or counts[0] > counts[-1]:
        raise ValueError(
            f"r must be a number, or a pair (kept, candidates) with kept <= candidates, not {r!r}."
        )
    return counts[0], counts[-1]


def draw_trajectories(
    design: dict[str, Any], r: Any, low: Array, high: Array, names: list[Hashable], stream: Stream
) -> Array:
    wanted, drawn = read_repetitions(r)
    check_size(drawn * (len(names) + 1), len(names), "Use a smaller r.", "points")
    if design["type"] == "oat":
        points = one_at_a_time(drawn, low, high, design["levels"], design["grid_jump"], stream)
    else:
        points = simplexes(drawn, low, high, design["scale_factor"], stream)
        for j in np.flatnonzero(np.isnan(points).any(axis=(0, 1))):
            raise ValueError(
                f"A simplex of scale.factor={design['scale_factor']:g} does not fit in the range "
                f"of factor {names[j]!r}. Use a scale.factor below {(high - low).min():g}."
            )
    if len(points) < drawn:
        warn(
            f"Keeping {len(points)} repetitions out of {drawn}: the others were duplicates. "
            "More levels give more distinct trajectories."
        )
    return points[kennard_stone(points, wanted)] if wanted < len(points) else points
