"""Random trajectories for the Morris method, as arrays (r, p + 1, p)."""

import itertools

import numpy as np

from .._typing import Array
from ..random.stream import Stream, picks_to_permutations


def one_at_a_time(
    r: int, low: Array, high: Array, levels: Array, jumps: Array, stream: Stream
) -> Array:
    """Distinct paths on a grid that move each factor once (Morris 1991); there may be under r."""
    p = len(low)
    # Each trajectory draws its directions, then its order of moves, then its lowest corner.
    bounds = np.concatenate([np.full(p, 2), np.arange(p, 0, -1), levels - jumps])
    draws = stream.below(np.tile(bounds, (r, 1)))
    first_seen = {row.tobytes(): k for k, row in reversed(list(enumerate(draws)))}
    upward, picks, corner = np.split(draws[sorted(first_seen.values())], 3, axis=1)
    move_time = np.argsort(picks_to_permutations(picks, p), axis=1)
    base = corner / (levels - 1)
    lower = base * (high - low) + low
    upper = (base + jumps / (levels - 1)) * (high - low) + low
    start, end = np.where(upward, lower, upper), np.where(upward, upper, lower)
    moved = np.arange(p + 1)[:, None] > move_time[:, None, :]
    return np.where(moved, end[:, None, :], start[:, None, :])


def simplexes(r: int, low: Array, high: Array, edge: float, stream: Stream) -> Array:
    """Regular simplexes, turned and placed at random (Pujol 2009).

    One that is wider than the domain comes back with NaN in that factor.
    """
    p = len(low)
    shape = edge * _regular_simplex(p)
    planes = list(itertools.combinations(range(p), 2))
    for (i, j), turn in zip(planes, stream.uniform(len(planes))):
        _rotate(shape, i, j, turn)
    result = np.empty((r, p + 1, p))
    # Each simplex is the previous one turned once more, so they cannot be made at once.
    for k in range(r):
        i, j = stream.permutation(p, 2)
        u = stream.uniform(p + 1)
        _rotate(shape, i, j, u[0])
        least, most = low - shape.min(axis=0), high - shape.max(axis=0)
        result[k] = shape + np.where(least <= most, least + (most - least) * u[1:], np.nan)
    return result


def _regular_simplex(p: int) -> Array:
    """Vertices with unit edges, centred; vertex k stands above the centre of the k before it."""
    k = np.arange(1, p + 1)
    vertex = np.arange(p + 1)[:, None]
    return (k * (vertex == k) - (vertex < k)) / np.sqrt(2 * k * (k + 1))


def _rotate(points: Array, i: int, j: int, turn: float) -> None:
    turned = (points[:, i] + 1j * points[:, j]) * np.exp(2j * np.pi * turn)
    points[:, i], points[:, j] = turned.real, turned.imag
