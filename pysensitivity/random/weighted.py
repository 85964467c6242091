"""Sampling with unequal probabilities. Which item a uniform selects depends on R's ordering."""

import numpy as np

from .._typing import Array
from .stream import Stream


def weighted_indices(weights: Array, size: int, replace: bool, stream: Stream) -> Array:
    # cumsum adds from left to right, which fixes the rounding.
    p = weights / np.cumsum(weights)[-1]
    if replace and np.count_nonzero(len(p) * p > 0.1) > 200:
        return _by_alias(p, *stream.cells(len(p), size))
    u, order = stream.uniform(size), _decreasing(p)
    p = p[order]
    if replace:
        return order[np.searchsorted(np.cumsum(p)[:-1], u)]
    taken, mass = np.empty(size, dtype=np.intp), 1.0
    for step in range(size):
        hit = np.searchsorted(np.cumsum(p)[:-1], mass * u[step])
        taken[step] = order[hit]
        mass -= p[hit]
        p, order = np.delete(p, hit), np.delete(order, hit)
    return taken


def _decreasing(p: Array) -> Array:
    """Positions by decreasing probability, with ties where a heapsort leaves them."""
    if len(np.unique(p[p > 0])) == np.count_nonzero(p):  # zeros are never drawn
        return np.argsort(-p)
    key, heap = p.tolist(), list(range(len(p)))

    def sink(node: int, end: int) -> None:
        while (child := 2 * node + 1) < end:
            if child + 1 < end and key[heap[child + 1]] < key[heap[child]]:
                child += 1
            if key[heap[node]] <= key[heap[child]]:
                return
            heap[node], heap[child] = heap[child], heap[node]
            node = child

    for node in reversed(range(len(heap) // 2)):
        sink(node, len(heap))
    for end in reversed(range(1, len(heap))):
        heap[0], heap[end] = heap[end], heap[0]
        sink(0, end)
    return np.array(heap)


def _by_alias(p: Array, cells: Array, offsets: Array) -> Array:
    """Walker's alias method: each item with a surplus fills up the cells that fall short."""
    scaled = p * len(p)
    short, donors = np.flatnonzero(scaled < 1), np.flatnonzero(scaled >= 1)[::-1]
    # A donor that falls short itself joins the end of the queue.
    shares, served = scaled[short].tolist(), []
    queue = enumerate(shares, 1)
    for left in scaled[donors].tolist():
        for count, share in queue:
            left += share - 1
            if left < 1:
                shares.append(left)
                served.append(count)
                break
        else:
            served.append(len(shares))
            break
    order, alias = np.concatenate([short, donors])[: len(shares)], np.arange(len(p))
    scaled[order] = shares
    givers = donors[: len(served)].repeat(np.diff([0, *served]))
    alias[order[: len(givers)]] = givers
    return np.where(offsets < scaled[cells], cells, alias[cells])
