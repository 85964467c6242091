"""Similarities of curves that allow for shifts in time.

Both fill a table of time against time for every pair of curves. The cells of an antidiagonal
depend only on the two before it, so a step handles one antidiagonal of many pairs.
"""

from collections.abc import Callable, Iterator

import numpy as np

from .._typing import Array
from ..core.limits import check_size
from ..core.progress import progress

_CELLS = 1 << 15  # cells in one step, so that the tables stay in the processor's cache


def warping_distances(curves: Array) -> Array:
    """Dynamic time warping (Sakoe and Chiba 1978): absolute gaps, counted twice on a diagonal."""
    return _all_pairs(curves, _warping, curves.shape[1], "DTW")


def global_alignment(curves: Array, sigma: float, window: int) -> Array:
    """The normalised triangular global alignment kernel (Cuturi 2011); 0 is no window."""
    scaled = (curves - curves.mean()) / (sigma * np.sqrt(2))
    logs = _all_pairs(scaled, lambda a, b: _log_alignment(a, b, window), window, "GAK")
    own = logs.diagonal() / 2
    logs -= own[:, None] + own
    return np.exp(logs, out=logs)


def _all_pairs(
    curves: Array, measure: Callable[[Array, Array], Array], band: int, label: str
) -> Array:
    n, q = curves.shape
    check_size(n, n, 'Use fewer rows, or kernelY={"method": "PCA"}.', "rows of a Gram matrix")
    by_time, result = np.ascontiguousarray(curves.T), np.empty((n, n))
    firsts = np.arange(n + 1).cumsum()  # the number of the first pair of each row
    step = max(64, _CELLS // min(2 * band or q, q))
    for start in progress(range(0, firsts[-1], step), label):
        pairs = np.arange(start, min(start + step, firsts[-1]))
        i = np.searchsorted(firsts, pairs, side="right") - 1
        j = pairs - firsts[i]
        result[i, j] = result[j, i] = measure(by_time.take(i, axis=1), by_time.take(j, axis=1))
    return result


def _antidiagonals(a: Array, b: Array, window: int) -> Iterator[tuple[int, int, int, Array]]:
    """For each i + j after the first: that sum, the range of i, and ``a[i] - b[j]``."""
    q = len(a)
    backwards, reach, gaps = b[::-1].copy(), window or q, np.empty_like(a)
    for s in range(1, 2 * q - 1):
        low = max(0, s - q + 1, (s - reach) // 2 + 1)
        high = min(s, q - 1, (s + reach - 1) // 2) + 1
        against = backwards[q - 1 - s + low : q - 1 - s + high]
        yield s, low, high, np.subtract(a[low:high], against, out=gaps[: high - low])


def _warping(a: Array, b: Array) -> Array:
    # Row i + 1 holds the cell of time i, so that there is a border on each side.
    older, last, new = np.full((3, len(a) + 2, a.shape[1]), np.inf)
    last[1] = np.abs(a[0] - b[0])
    for _, low, high, gaps in _antidiagonals(a, b, 0):
        np.abs(gaps, out=gaps)
        cells = np.add(older[low:high], gaps, out=new[low + 1 : high + 1])
        np.minimum(cells, last[low:high], out=cells)
        np.minimum(cells, last[low + 1 : high + 1], out=cells)
        cells += gaps
        older, last, new = last, new, older
    return last[len(a)]


@np.errstate(over="ignore")
def _log_alignment(a: Array, b: Array, window: int) -> Array:
    """The curves are in units of the bandwidth times the root of 2."""
    lags = np.arange(1 - len(a), len(a))[:, None]
    halves = (1 - np.abs(lags) / (window or np.inf)) / 2

    def local(gaps: Array, lag: int) -> Array:
        """s / (2 - s), for the Gaussian similarity s times the triangular weight of each lag."""
        half = halves[len(a) - 1 + lag :: 2][: len(gaps)]
        np.exp(np.square(gaps, out=gaps), out=gaps)
        gaps -= half
        return np.divide(half, gaps, out=gaps)

    older, last, new = np.zeros((3, len(a) + 2, a.shape[1]))
    last[1:2] = local(a[:1] - b[:1], 0)
    log_scale = np.zeros(a.shape[1])
    for s, low, high, gaps in _antidiagonals(a, b, window):
        cells = np.add(older[low:high], last[low:high], out=new[low + 1 : high + 1])
        cells += last[low + 1 : high + 1]
        cells *= local(gaps, 2 * low - s)
        new[low] = new[high + 1] = 0
        older, last, new = last, new, older
        if s % 128 == 0:  # the number of alignments of long curves overflows
            scale = np.maximum(1, cells.max(axis=0))
            older /= scale
            last /= scale
            log_scale += np.log(scale)
    with np.errstate(divide="ignore"):
        return np.log(last[len(a)]) + log_scale
