"""Choosing well-spread trajectories among many candidates."""

import numpy as np

from .._typing import Array


def kennard_stone(candidates: Array, r: int) -> Array:
    """Start from the first trajectory, then keep adding the farthest from those chosen.

    The distance is the larger of the two mean distances from one trajectory's points to the
    nearest point of the other.
    """
    count, size, p = candidates.shape
    points = candidates.reshape(-1, p)
    centred = points - points.mean(axis=0)
    squares = np.einsum("ij,ij->i", centred, centred)
    noise = min(1e-7 * np.linalg.norm(points, axis=1).max(), 1e-4 * np.sqrt(squares.max()))
    chosen, distances, nearest = [0], np.empty((r, count)), np.full(count, np.inf)
    for k in range(r - 1):
        own = slice(chosen[-1] * size, (chosen[-1] + 1) * size)
        gaps = (-2 * centred[own]) @ centred.T
        gaps += squares
        gaps += squares[own, None]
        gaps = gaps.reshape(size, count, size)
        there = np.sqrt(np.maximum(gaps.min(axis=0), 0)).mean(axis=1)
        back = np.sqrt(np.maximum(gaps.min(axis=2), 0)).mean(axis=0)
        distances[k] = np.maximum(there, back)
        nearest = np.minimum(nearest, distances[k])
        nearest[chosen[-1]] = -np.inf
        tied = np.flatnonzero(nearest >= nearest.max() - noise)
        if len(tied) > 1:
            member, rival = np.nonzero(distances[: k + 1, tied] <= nearest[tied] + noise)
            rounded = np.full(len(tied), np.inf)
            pairs = candidates[np.array(chosen)[member]], candidates[tied[rival]]
            np.minimum.at(rounded, rival, _distance_as_r_rounds_it(*pairs))
            tied = tied[[rounded.argmax()]]
        chosen.append(int(tied[0]))
    return np.array(chosen)


def _distance_as_r_rounds_it(a: Array, b: Array) -> Array:
    """Distances between paired trajectories, rounded as in R with pracma and the reference BLAS.

    On a grid many candidates tie exactly, and rounding alone decides which one R takes. R adds
    from left to right, in extended precision except in matrix products.
    """
    products = np.zeros((len(a), a.shape[1], b.shape[1]))
    for j in range(a.shape[2]):
        products += a[:, :, None, j] * b[:, None, :, j]
    norms = [_extended_sum(points * points).astype(float) for points in (a, b)]
    gaps = np.sqrt(np.maximum(norms[0][:, :, None] + norms[1][:, None, :] - 2 * products, 0))
    minima = np.stack([gaps.min(axis=1), gaps.min(axis=2)])
    mean = _extended_sum(minima) / a.shape[1]
    mean += _extended_sum(minima - mean[..., None]) / a.shape[1]
    return mean.astype(float).max(axis=0)


def _extended_sum(values: Array) -> Array:
    return np.cumsum(values, axis=-1, dtype=np.longdouble)[..., -1]
