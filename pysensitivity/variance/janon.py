"""The efficient pick-freeze estimator of Monod et al. (2006) and Janon et al. (2014).

``y`` (n,) are reference outputs and ``frozen`` (k, n) those that share some inputs with them.
Centre both first, with `standardised`.
"""

import numpy as np

from .._typing import Array


def standardised(blocks: Array) -> Array:
    """Outputs near 0 and of size 1: the indices are the same, and no digits cancel."""
    centred = blocks - blocks.mean()
    centred /= max(centred.max(), -centred.min())
    return centred


def janon_features(y: Array, frozen: Array) -> Array:
    """Row-wise terms (n, 3k) whose means determine the indices."""
    return np.concatenate([y * frozen, (y + frozen) / 2, (y * y + frozen * frozen) / 2]).T


def janon_indices(means: Array) -> Array:
    product, mean, square = np.split(means, 3, axis=-1)
    variance = square - mean**2
    # A resample that repeats one value has a variance of pure rounding.
    return (product - mean**2) / np.where(variance > 1e-13 * square, variance, np.nan)


def janon_errors(y: Array, frozen: Array, indices: Array) -> Array:
    """Asymptotic standard errors, from the estimator's influence function."""
    n, a = len(y), y - y.mean()
    spreads = [
        np.std(a * b - index / 2 * (a * a + b * b), ddof=1)
        for b, index in zip(frozen - y.mean(), indices)
    ]
    return np.array(spreads) / np.sqrt(n - 1) / a.var(ddof=1)
