"""Samples without replacement, from picks below n, n - 1, ...

R rejects a candidate that is not below its bound, which shifts every later draw to another bound.
The two ways to make picks here give the same draws as `RStream.below`, faster.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from .._typing import Array

Candidates: TypeAlias = Callable[[int, int], Array]  # (how many, words for each)

_SHORT = 1000  # up to this many items, a loop is as fast as array steps
_TAIL = 200
_CHUNK = 1 << 16


def looped_picks(draw: Candidates, count: int, n: int) -> Array:
    """For ``count`` whole permutations of fewer than 2**15 items, in one tight loop."""
    picks: list[int] = []

    def chunks() -> Iterator[memoryview]:
        # Never more candidates than picks left, so the stream stops where R's does.
        while True:
            yield draw(min(_CHUNK, count * n - len(picks)), 1).data

    # The mask holds from a bound to `end`.
    powers = [1 << bits for bits in range((n - 1).bit_length(), -1, -1)]
    stages = [(power - 1, min(n, power), power // 2) for power in powers]
    candidates = itertools.chain.from_iterable(chunks())
    for mask, bound, end in stages * count:
        for candidate in candidates:
            candidate &= mask
            if candidate < bound:
                picks.append(candidate)
                bound -= 1
                if bound == end:
                    break
    return np.fromiter(picks, np.intp, len(picks)).reshape(count, n)


def long_picks(draw: Candidates, below: Callable[[Array], Array], n: int, size: int) -> Array:
    """For one long sample, in array steps."""
    bound, last, parts = n, n - size, []
    while bound - last > _SHORT:
        bits = (bound - 1).bit_length()
        end = max(last, 1 << (bits - 1))  # from there on, candidates have one bit fewer
        while bound - end > _TAIL:
            wanted = min(bound - end, 16 * math.isqrt(1 << bits))
            candidates = draw(wanted, bits // 16 + 1) & ((1 << bits) - 1)
            parts.append(_accepted(candidates.astype(np.intp), bound))
            bound -= len(parts[-1])
        parts.append(below(np.arange(bound, end, -1)))
        bound = end
    return np.concatenate([*parts, below(np.arange(bound, last, -1))])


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


def picks_to_permutations(picks: Array, n: int) -> Array:
    """Rows of draws below n, n - 1, ... as samples without replacement.

    Each draw takes an item from a pool whose last item then fills the hole.
    """
    count, size = picks.shape
    if size > (2 * _SHORT if count >= 16 else _SHORT):
        return np.array([_take_at_once(row, n) for row in picks], np.intp).reshape(picks.shape)
    if count < 16:
        return np.array([_take_in_turn(row, n) for row in picks.tolist()], np.intp).reshape(
            picks.shape
        )
    pool = np.repeat(np.arange(n), count)
    slots = picks.T * count + np.arange(count)
    taken = np.empty((size, count), dtype=np.intp)
    for step in range(size):
        taken[step] = pool[slots[step]]
        pool[slots[step]] = pool[(n - 1 - step) * count : (n - step) * count]
    return np.ascontiguousarray(taken.T)


def _take_in_turn(picks: list[int], n: int) -> list[int]:
    pool, taken = list(range(n)), []
    for pick in picks:
        taken.append(pool[pick])
        pool[pick] = pool[-1]
        pool.pop()
    return taken


def _take_at_once(picks: Array, n: int) -> Array:
    """`_take_in_turn`, with no Python step an item."""
    size = len(picks)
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
