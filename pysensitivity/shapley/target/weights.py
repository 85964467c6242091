"""Whether importance weights can be trusted."""

import numpy as np

from ..._typing import Array

_HEAVY_TAIL = 0.7  # Vehtari and others (2024), "Pareto smoothed importance sampling"


def effective_size(weights: Array) -> float:
    """How many equal weights would carry as much information."""
    top = weights.max(initial=0)
    return float((weights / top).sum() ** 2 / np.square(weights / top).sum()) if top > 0 else 0.0


def degenerate(weights: Array) -> bool:
    """Whether a few of these positive weights outweigh the rest, or would in a longer run."""
    n, size = len(weights), effective_size(weights)
    if size < n / 100 or size < min(30, n / 4):
        return True
    # Hill's estimate of the tail index, which needs a long tail to be steady.
    count = int(np.sqrt(n))
    logs = np.log(np.partition(weights, n - count - 1)[n - count - 1 :])
    return bool(count >= 20 and np.mean(logs[1:] - logs[0]) > _HEAVY_TAIL)
