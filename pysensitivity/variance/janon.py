"""The efficient pick-freeze estimator of Monod et al. (2006) and Janon et al. (2014).

``y`` (n,) are reference outputs and ``frozen`` (k, n) those that share some inputs with them.
Centre both first, with `standardised`.
"""

from typing import Any

import numpy as np

from .._typing import Array
from .moments import variance


def standardised(blocks: Array) -> Array:
    """Outputs near 0 and of size 1: the indices are the same, and no digits cancel."""
    centred = blocks - blocks.mean()
    centred /= max(centred.max(), -centred.min())
    return centred


def janon_features(y: Array, frozen: Array) -> Array:
    """Row-wise terms (n, 3k) whose means determine the indices."""
    return np.concatenate([y * frozen, (y + frozen) / 2, (y * y + frozen * frozen) / 2]).T


def janon_indices(means: Array) -> Array:
    return _index(*np.split(means, 3, axis=-1))


def closed_index(mean: Array, square: Array, product: Array, left: Any, right: Any) -> Array:
    """The indices of the inputs shared by the blocks ``left`` and ``right``.

    ``mean`` and ``square`` have a row a block, and ``product`` a row a pair of blocks.
    """
    return _index(product, (mean[left] + mean[right]) / 2, (square[left] + square[right]) / 2)


def _index(product: Array, mean: Array, square: Array) -> Array:
    pooled = variance(mean, square)
    return (product - mean**2) / np.where(pooled > 0, pooled, np.nan)
