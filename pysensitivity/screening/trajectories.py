"""Random trajectories for the Morris method, as arrays (repetition, point, factor)."""

import itertools

import numpy as np

from .._typing import Array
from ..random.shuffling import picks_to_permutations
from ..random.stream import Stream
from .domain import Domain


def one_at_a_time(
    r: int, domain: Domain, levels: Array, jumps: Array, stream: Stream, *, distinct: bool = True
) -> Array:
    """Paths on a grid that move each group once (Morris 1991); under r if some are not distinct."""
    p, g = len(levels), len(domain.labels)
    # Each trajectory draws its directions, then its order of moves, then its lowest corner.
    bounds = np.concatenate([np.full(p, 2), np.arange(g, 0, -1), levels - jumps])
    draws = stream.below(np.tile(bounds, (r, 1)))
    if distinct:
        first_seen = {row.tobytes(): k for k, row in reversed(list(enumerate(draws)))}
        draws = draws[sorted(first_seen.values())]
    upward, picks, corner = np.split(draws, [p, p + g], axis=1)
    # take, unlike indexing, keeps the rows contiguous, which saves a copy of the whole design.
    move_time = np.argsort(picks_to_permutations(picks, g), axis=1).take(domain.group, axis=1)
    start, end = _ends(upward, corner, domain, levels, jumps)
    moved = np.arange(g + 1)[:, None] > move_time[:, None, :]
    return np.where(moved, end[:, None, :], start[:, None, :])


def independent_pairs(r: int, domain: Domain, levels: Array, jumps: Array, stream: Stream) -> Array:
    """For each repetition and each group, a new point of the grid, then that point moved."""
    g = len(domain.labels)
    own = domain.group == np.arange(g)[:, None]
    # One draw a coordinate: a level if it stays; a lowest level and a direction if it moves.
    draws = stream.below(np.tile(np.where(own, 2 * (levels - jumps), levels), (r, 1, 1)))
    upward, corner = np.where(own, draws % 2, 1), np.where(own, draws // 2, draws)
    start, end = _ends(upward, corner, domain, levels, jumps)
    return np.stack([start, np.where(own, end, start)], axis=2).reshape(r, 2 * g, -1)


def _ends(
    upward: Array, corner: Array, domain: Domain, levels: Array, jumps: Array
) -> tuple[Array, Array]:
    """Each factor's value before and after its move."""
    base, width = corner / (levels - 1), domain.high - domain.low
    lower = base * width + domain.low
    upper = (base + jumps / (levels - 1)) * width + domain.low
    return np.where(upward, lower, upper), np.where(upward, upper, lower)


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
