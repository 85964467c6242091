"""Random trajectories for the Morris method: compact, or as (repetition, point, factor)."""

import itertools

import numpy as np

from .._typing import Array
from ..random.shuffling import picks_to_permutations
from ..random.stream import Stream
from .domain import Domain
from .paths import Trajectories


def one_at_a_time(
    r: int, domain: Domain, levels: Array, jumps: Array, stream: Stream, *, distinct: bool = True
) -> Trajectories:
    """Paths on a grid that move each group once (Morris 1991); under r if some are not distinct."""
    p, g = len(levels), len(domain.labels)
    # Each trajectory draws its directions, then its order of moves, then its lowest corner.
    bounds = np.concatenate([np.full(p, 2), np.arange(g, 0, -1), levels - jumps])
    draws = stream.below(np.tile(bounds, (r, 1)))
    if distinct:
        rows = np.ascontiguousarray(draws, np.min_scalar_type(bounds.max()))
        draws = draws[np.sort(np.unique(rows.view(f"V{rows[0].nbytes}"), return_index=True)[1])]
    upward, picks, corner = np.split(draws, [p, p + g], axis=1)
    order, turn = picks_to_permutations(picks, g), np.empty(picks.shape, np.intp)
    np.put_along_axis(turn, order, np.arange(g), axis=1)
    start, end = _ends(upward, corner, domain, levels, jumps)
    # take, unlike indexing, keeps the rows contiguous, which saves a copy of the whole design.
    return Trajectories(domain.inputs, start, end, turn.take(domain.group, axis=1), g + 1)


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
    shape = edge * _regular_simplex(p).T.copy()  # a row for each factor
    planes = list(itertools.combinations(range(p), 2))
    for plane, rotation in zip(planes, _rotations(stream.uniform(len(planes)))):
        shape[plane,] = rotation @ shape[plane,]
    picks, u = stream.picks_then_uniforms(r, np.array([p, p - 1]), p + 1)
    pairs = picks_to_permutations(picks, p)
    # Each simplex is the one before, turned in one plane. So it adds two rows to those of `shape`.
    latest = np.zeros((r + 1, p), np.intp)
    latest[0] = np.arange(p)
    np.put_along_axis(latest[1:], pairs, p + np.arange(2 * r).reshape(r, 2), axis=1)
    latest = np.maximum.accumulate(latest)
    rows = np.concatenate([shape, np.empty((2 * r, p + 1))])
    sources = np.take_along_axis(latest[:-1], pairs, axis=1)
    for rotation, source, target in zip(_rotations(u[:, 0]), sources, rows[p:].reshape(r, 2, -1)):
        rotation.dot(rows.take(source, 0), target)
    least, most = low - rows.min(axis=1)[latest[1:]], high - rows.max(axis=1)[latest[1:]]
    points = rows[latest[1:]]
    points += np.where(least <= most, least + (most - least) * u[:, 1:], np.nan)[..., None]
    return np.ascontiguousarray(points.swapaxes(1, 2))


def _regular_simplex(p: int) -> Array:
    """Vertices with unit edges, centred; vertex k stands above the centre of the k before it."""
    k = np.arange(1, p + 1)
    vertex = np.arange(p + 1)[:, None]
    return (k * (vertex == k) - (vertex < k)) / np.sqrt(2 * k * (k + 1))


def _rotations(turns: Array) -> Array:
    cos, sin = np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)
    return np.column_stack([cos, -sin, sin, cos]).reshape(-1, 2, 2)
