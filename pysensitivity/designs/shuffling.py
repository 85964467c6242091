"""Long permutations: the same draws as `Stream.permutations`, with no Python step an item."""

import math

import numpy as np

from .._typing import Array
from ..random.stream import RStream, Stream, picks_to_permutations

_SHORT = 1000  # up to this many items, a loop is as fast
_TAIL = 200


def shuffles(stream: Stream, count: int, n: int, size: int | None = None) -> Array:
    """``count`` successive calls of ``sample.int(n, size) - 1``, one a row."""
    size = n if size is None else size
    if n > 1e7 and size <= n / 2:
        return np.array([stream.permutation(n, size) for _ in range(count)])
    if size <= _SHORT:
        return stream.permutations(count, n, size)
    return np.array([taken_from_pool(_falling_picks(stream, n, size), n) for _ in range(count)])


def _falling_picks(stream: Stream, n: int, size: int) -> Array:
    """Draws below n, n - 1, ..., n - size + 1."""
    bound, last, parts = n, n - size, []
    while isinstance(stream, RStream) and not stream.rounding and bound - last > _SHORT:
        bits = (bound - 1).bit_length()
        end = max(last, 1 << (bits - 1))  # from there on, candidates have one bit fewer
        while bound - end > _TAIL:
            wanted = min(bound - end, 16 * math.isqrt(1 << bits))
            candidates = stream._candidates(wanted, bits // 16 + 1) & ((1 << bits) - 1)
            parts.append(_accepted(candidates.astype(np.intp), bound))
            bound -= len(parts[-1])
        parts.append(stream.below(np.arange(bound, end, -1)))
        bound = end
    return np.concatenate([*parts, stream.below(np.arange(bound, last, -1))])


def _accepted(candidates: Array, bound: int) -> Array:
    """The candidates below a bound that falls by one with each of them."""
    slack = bound - candidates
    kept = slack > np.arange(len(candidates))  # however many were accepted before
    doubtful = np.flatnonzero((slack > 0) & ~kept)
    found: list[int] = []
    for at, room in zip(doubtful.tolist(), (slack[doubtful] - kept.cumsum()[doubtful]).tolist()):
        if room > len(found):
            found.append(at)
    kept[found] = True
    return candidates[kept]


def taken_from_pool(picks: Array, n: int) -> Array:
    """What each pick takes from a pool 0, ..., n - 1 whose last item then fills the hole."""
    size = len(picks)
    if size <= _SHORT:
        return picks_to_permutations(picks[None], n)[0]
    shift = size.bit_length()
    keys = np.sort(picks.astype(np.int64) << shift | np.arange(size))
    slots, steps = keys >> shift, keys & ((1 << shift) - 1)
    repeats = slots[1:] == slots[:-1]
    # Step t moves the item of slot n - 1 - t, which the last step to pick that slot put there.
    source = np.arange(size)
    final = np.flatnonzero(np.r_[~repeats, True] & (slots >= n - size))
    source[n - 1 - slots[final]] = steps[final]
    while not np.array_equal(further := source[source], source):
        source = further
    taken, again = picks.copy(), np.flatnonzero(repeats)
    taken[steps[again + 1]] = n - 1 - source[steps[again]]
    return taken
