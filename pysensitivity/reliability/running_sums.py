"""Running sums of counts times weights, for every pairing, without forming any in full."""

import functools
import math

import numpy as np

from .._typing import Array


class RunningSums:
    """Along the n rows, for each of K ``weights`` and each of b ``counts``.

    Matrix products give the sums of blocks of rows, and a query opens one block.
    """

    def __init__(self, counts: Array, weights: Array) -> None:
        self.n = counts.shape[1]
        self.width = math.isqrt(self.n)
        self.counts, self.weights = self._in_blocks(counts), self._in_blocks(weights)
        self.blocks = self.weights.swapaxes(0, 1) @ self.counts.transpose(1, 2, 0)

    def _in_blocks(self, values: Array) -> Array:
        """With at least one 0 at the end."""
        padded = np.zeros((len(values), (self.n // self.width + 1) * self.width))
        padded[:, : self.n] = values
        return padded.reshape(len(values), -1, self.width)

    @functools.cached_property
    def _before(self) -> Array:
        return np.concatenate([np.zeros_like(self.blocks[:1]), self.blocks.cumsum(axis=0)])

    @property
    def totals(self) -> Array:
        return self._before[-1]

    def _open(self, block: Array, sums: Array) -> tuple[Array, Array]:
        """The terms of each block of (K, b), and its entry in ``sums``."""
        k, b = np.arange(len(self.weights))[:, None], np.arange(len(self.counts))
        return self.weights[k, block] * self.counts[b, block], sums[block, k, b]

    def reaching(self, targets: Array) -> Array:
        """The first row at which each sum is at least its target."""
        block = (self._before[1:-1] < targets).sum(axis=0)
        terms, before = self._open(block, self._before)
        running = terms.cumsum(axis=-1)
        inside = (running < np.minimum(targets - before, running[..., -1])[..., None]).sum(axis=-1)
        return block * self.width + inside

    def beyond(self, rows: Array) -> Array:
        """The sums from those rows on."""
        after = np.zeros_like(self.blocks)
        after[:-1] = self.blocks[:0:-1].cumsum(axis=0)[::-1]
        block, inside = np.divmod(rows, self.width)
        terms, later = self._open(block, after)
        return later + (terms * (np.arange(self.width) >= inside[..., None])).sum(axis=-1)
