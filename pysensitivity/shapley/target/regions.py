"""Failure regions that a sampling law has missed. Points are whitened, as in the fit."""

import numpy as np

from ..._typing import Array
from .mixture import Mixture

_REACH = 1.5  # deviations short of its mean at which a component still draws often
_MAX_REGIONS = 12


def missed_regions(failures: Array, g: Mixture, spread: float) -> Array:
    """A centre (regions, d) for each group of the ``failures`` that g does not reach.

    They were drawn with the standard deviation ``spread`` in every direction. A region is taken
    to be a half-space, so that the inputs which play no part in it do not matter.
    """
    radii = np.linalg.norm(g.means, axis=1)
    reached = failures @ g.means.T > radii * np.maximum(radii - _REACH, radii / 2)
    # A component near the origin points at no region.
    left = failures[~reached[:, radii > spread].any(axis=1)]
    centres: list[Array] = []
    while len(left) and len(centres) < _MAX_REGIONS:
        members = _largest_group(left[:500], left, 1.5 * spread)
        mean = left[members].mean(axis=0)
        length = np.linalg.norm(mean)
        # Wide draws overshoot the boundary by about spread² over its distance.
        centres.append(mean * max(0.5, 1 - (spread / length) ** 2))
        left = left[~members]
    return np.reshape(centres, (-1, failures.shape[1]))


def _largest_group(starts: Array, points: Array, distance: float) -> Array:
    """Mean shift on half-spaces that lie ``distance`` from the origin."""
    centres = starts
    for _ in range(5):
        reach = centres @ points.T / np.linalg.norm(centres, axis=1, keepdims=True)
        members = reach >= np.minimum(distance, reach.max(axis=1, keepdims=True))
        centres = members @ points
    # A half-space between two regions holds more points, but they agree less on the direction.
    agreement = np.linalg.norm(centres, axis=1) / members.sum(axis=1) ** 0.5
    return members[np.argmax(agreement)]
