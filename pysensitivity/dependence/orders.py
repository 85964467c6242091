"""Many permutations of one length: the same draws as `Stream.permutations`, in a tighter loop.

Drawing them, not the statistics, is most of the cost of a test with smooth kernels.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from .._typing import Array
from ..designs.shuffling import shuffles
from ..random.stream import RStream, Stream, picks_to_permutations

_LONG = 2000  # beyond it, array steps within a permutation are faster
_CHUNK = 1 << 16


def draw_orders(stream: Stream, count: int, n: int) -> Array:
    """``count`` permutations of 0, ..., n - 1, one a row."""
    if n > _LONG or not isinstance(stream, RStream) or stream.rounding:
        return shuffles(stream, count, n)
    picks: list[int] = []

    def chunks() -> Iterator[memoryview]:
        # Never more candidates than picks left, so the stream stops where R's does.
        while True:
            yield stream._candidates(min(_CHUNK, count * n - len(picks)), 1).data

    # A rejection shifts every later draw, so this is a loop. The mask holds from a bound to `end`.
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
    return picks_to_permutations(np.fromiter(picks, np.intp, len(picks)).reshape(count, n), n)
