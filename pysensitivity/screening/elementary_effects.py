"""Elementary effects and their summary statistics."""

import numpy as np

from .._typing import Array
from ..core.tables import sample_sd


def elementary_effects(points: Array, y: Array) -> Array:
    """The slopes (r, p, k) of the plane through each trajectory (r, p + 1, p) and its outputs."""
    r, _, p = points.shape
    rises = np.diff(y, axis=1)
    moves = points[:, 1:] != points[:, :-1]
    when = moves.argmax(axis=1)
    if np.count_nonzero(moves) == r * p and (np.sort(when, axis=1) == np.arange(p)).all():
        # One factor a step: the system is a permuted diagonal.
        path, factor = np.arange(r)[:, None], np.arange(p)
        steps = points[path, when + 1, factor] - points[path, when, factor]
        if steps.all():
            return rises[path, when] / steps[..., None]
    return np.linalg.solve(np.diff(points, axis=1), rises)


def effect_statistics(effects: Array) -> dict[str, Array]:
    """Mean, mean absolute value and standard deviation over the trajectories."""
    return {
        "mu": effects.mean(axis=0),
        "mu.star": np.abs(effects).mean(axis=0),
        "sigma": sample_sd(effects),
    }
