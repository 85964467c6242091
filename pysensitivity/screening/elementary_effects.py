"""Elementary effects and their summary statistics."""

from typing import Any

import numpy as np

from .._typing import Array
from ..core.tables import sample_sd
from .domain import Domain


def elementary_effects(points: Array, y: Array, design: dict[str, Any], domain: Domain) -> Array:
    """The effects (r, group, output) from points (r, point, factor) and y (r, point, output).

    A group of several factors has no direction, so its effect is an absolute value.
    """
    width = domain.high - domain.low
    moves = _moves(points, y, 2 if design["type"] == "pairs" else 1, domain.group)
    if moves is None:
        return _plane_slopes(points, y, design, domain) * (width[:, None] if domain.scale else 1)
    rises, steps = moves
    if domain.scale:
        steps = steps / width
        if domain.has_law.any():
            probability = design["grid_jump"] / design["levels"]
            steps = np.where(domain.has_law, np.sign(steps) * probability, steps)
    if len(domain.labels) == len(width):
        return rises / steps[..., None]
    members = domain.group[:, None] == np.arange(len(domain.labels))
    several = domain.sizes > 1
    steps = np.where(several, np.sqrt(steps**2 @ members / domain.sizes), steps @ members)
    return np.where(several[:, None], np.abs(rises), rises) / steps[..., None]


def _moves(points: Array, y: Array, stride: int, group: Array) -> tuple[Array, Array] | None:
    """Each group's change of output and each factor's step; None unless groups move in turn."""
    before, after = points[:, :-1:stride], points[:, 1::stride]
    r, g, p = before.shape
    moves = before != after
    when, path = moves.argmax(axis=1), np.arange(r)[:, None]
    turn = when[:, np.unique(group, return_index=True)[1]]
    steps = after[path, when, np.arange(p)] - before[path, when, np.arange(p)]
    once = np.count_nonzero(moves) == r * p and steps.all()
    if not once or (when != turn[:, group]).any() or (np.sort(turn, axis=1) != np.arange(g)).any():
        return None
    return (y[:, 1::stride] - y[:, :-1:stride])[path, turn], steps


def _plane_slopes(points: Array, y: Array, design: dict[str, Any], domain: Domain) -> Array:
    """The slopes of the plane through each trajectory and its outputs."""
    fault = ValueError(
        "Some repetition in X does not move every factor as the design did. Undo any rounding or "
        "reordering of X, or widen the bounds."
    )
    if design["type"] == "pairs" or domain.has_law.any() or domain.sizes.max() > 1:
        raise fault
    try:
        return np.linalg.solve(np.diff(points, axis=1), np.diff(y, axis=1))
    except np.linalg.LinAlgError:
        raise fault from None


def effect_statistics(effects: Array, signed: Array | bool = True) -> dict[str, Array]:
    """Mean, mean absolute value and standard deviation; only the second for unsigned effects."""
    return {
        "mu": np.where(signed, effects.mean(axis=0), np.nan),
        "mu.star": np.abs(effects).mean(axis=0),
        "sigma": np.where(signed, sample_sd(effects), np.nan),
    }
