"""Proportional values (Ortmann 2000), extended to coalitions worth nothing (Herin et al. 2024).

A subset is a bit mask, as in `aggregation`.
"""

import numpy as np

from .._typing import Array
from .aggregation import subset_sizes


def dual(values: Array) -> Array:
    """What each subset adds to its complement: total indices from closed ones, (..., 2**d)."""
    return values[..., -1:] - values[..., ::-1]


def proportional_values(values: Array, tol: float = 0.0) -> Array:
    """Proportional values (..., d) from the values (..., 2**d) of all subsets.

    They sum to the value of the whole set. If some input is worth at most ``tol`` in size, the
    largest subsets that are count as worth nothing, and an input in all of those gets 0.
    """
    d = values.shape[-1].bit_length() - 1
    sizes, masks, bits = subset_sizes(d), np.arange(1 << d), 1 << np.arange(d)
    null = np.abs(values) <= tol
    null &= null[..., bits].any(axis=-1, keepdims=True)
    null |= values == 0
    null[..., 0] = True
    largest = np.where(null, sizes, 0).max(axis=-1, keepdims=True)
    # The reciprocal of the ratio potential, summed over the chains that start at a largest null
    # subset. Each size is scaled as a whole, which cancels in the shares and avoids overflow.
    weights = (null & (sizes == largest)).astype(float)
    with np.errstate(divide="ignore", invalid="ignore"):
        for size in range(1, d):
            layer = masks[sizes == size]
            # Flipping a bit that is off reaches a larger subset, whose weight is still 0.
            reached = sum(weights[..., layer ^ bit] for bit in bits)
            reached = np.where(reached == 0, 0, reached / values[..., layer])
            reached = reached / np.abs(reached).max(axis=-1, keepdims=True)
            weights[..., layer] = np.where(size > largest, reached, weights[..., layer])
        last = weights[..., masks[-1] ^ bits]
        shares = values[..., -1:] * last / last.sum(axis=-1, keepdims=True)
    return np.where(largest == d, 0.0, shares)
