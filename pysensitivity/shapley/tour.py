"""A short closed tour through points: arbitrary insertion, then steepest-descent 2-opt.

From the same order of insertion it is the tour of R's ``TSP::solve_TSP``, but it needs no matrix
of all distances.
"""

import itertools

import numpy as np
import scipy

from .._typing import Array

_HELD = 1 << 17  # distances
_LEAST_GAIN = 1e-7  # TSP's threshold


def short_tour(points: Array, order: Array) -> Array:
    """Row numbers of ``points`` (n, p) along a tour built by inserting them in ``order``."""
    points = np.ascontiguousarray(points[order])
    return order[_untangle(points, _insert(points))]


def _insert(points: Array) -> Array:
    """Put each point in turn into the edge where it lengthens the tour least."""
    n = len(points)
    # Edge i joins stops[i] to stops[i + 1]; the last stop is the first again.
    stops, edges = np.zeros(n + 1, dtype=np.intp), np.zeros(n)
    step = max(1, _HELD // n)
    for new in range(1, n):
        if (row := (new - 1) % step) == 0:
            block = scipy.spatial.distance.cdist(points[new : new + step], points[: new + step])
        reach = block[row].take(stops[: new + 1])
        longer = reach[:-1] + reach[1:]
        longer -= edges[:new]
        at = int(longer.argmin())
        stops[at + 2 : new + 2] = stops[at + 1 : new + 1]
        edges[at + 2 : new + 1] = edges[at + 1 : new]
        stops[at + 1], edges[at : at + 2] = new, reach[at : at + 2]
    return stops[:n]


def _untangle(points: Array, tour: Array) -> Array:
    """Reverse the stretch that shortens the tour most, until none does.

    A gain needs a new edge shorter than an old edge that it touches, so only points within that
    distance of each other are tried.
    """
    n, tree = len(tour), scipy.spatial.KDTree(points)
    searched, place = np.zeros(n), np.empty(n, dtype=np.intp)
    a: Array = np.empty(0, dtype=np.intp)
    b: Array = np.empty(0, dtype=np.intp)
    apart: Array = np.empty(0)

    def distance(u: Array, v: Array) -> Array:
        gaps = points.take(u, axis=0) - points.take(v, axis=0)
        return np.sqrt(np.einsum("ij,ij->i", gaps, gaps))

    # Stop i is followed by stop i + 1, and the first by the last.
    ring = np.concatenate([tour[-1:], tour, tour[:1]])
    tour, previous, following = ring[1:-1], ring[:-2], ring[2:]
    edges, place[tour] = distance(tour, following), np.arange(n)
    edges[-1] = 0  # TSP counts no gain from removing the edge that closes the tour
    while True:
        after, before = edges[place], edges[place - 1]
        radius = np.maximum(after, before) - _LEAST_GAIN / 4
        stale = np.flatnonzero(radius > searched)
        if len(stale):
            near = tree.query_ball_point(points[stale], radius[stale], return_sorted=False)
            u = np.repeat(stale, [len(rows) for rows in near])
            v = np.fromiter(itertools.chain.from_iterable(near), np.intp, len(u))
            gap = distance(u, v)
            fresh = (u != v) & (gap >= searched[u] * (1 - 1e-12))
            a, b, apart = (np.concatenate([x, y[fresh]]) for x, y in ((a, u), (b, v), (apart, gap)))
            searched[stale] = radius[stale]
        ahead, behind = np.flatnonzero(apart < after[a]), np.flatnonzero(apart < before[a])
        # Edges i and j give way to one between a and b, and one between their other ends.
        pairs, cut = np.concatenate([ahead, behind]), len(ahead)
        i, j = place[a[pairs]], place[b[pairs]]
        ends = [np.concatenate([following[k[:cut]], previous[k[cut:]]]) for k in (i, j)]
        i[cut:] -= 1
        j[cut:] -= 1
        gains = edges[i] + edges[j] - apart[pairs] - distance(*ends)
        best = gains.max(initial=0)
        if best <= max(_LEAST_GAIN, 1e-14 * edges.max()):
            return tour
        top = np.flatnonzero(gains >= best * (1 - 1e-12))
        start, stop = min(sorted(pair) for pair in zip(i[top] % n, j[top] % n))
        tour[start + 1 : stop + 1] = tour[start + 1 : stop + 1][::-1]
        ring[0], place[tour[start + 1 : stop + 1]] = tour[-1], np.arange(start + 1, stop + 1)
        edges[start + 1 : stop] = edges[start + 1 : stop][::-1]
        edges[[start, stop]], edges[-1] = distance(tour[[start, stop]], following[[start, stop]]), 0
