"""Pick-freeze indices of many paths at once, from the moments of their blocks of outputs.

Block 0 is on X1. Block 1 shares the input with it (first order) or all the others (total). For
``sobol2007``, block 1 is always the latter, and block 2 is on X2.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..._typing import Array
from ...core.bootstrap import count_rows
from ...random.stream import Stream

_BATCH = 1 << 20


@dataclass
class PathMoments:
    """Of blocks of n values less ``level``: ``mean[a]``, and the mean ``product[a, b]``."""

    mean: Array
    product: Array
    level: Array
    n: int

    @property
    def variance(self) -> Array:
        return (self.product[0, 0] - self.mean[0] ** 2) * self.n / (self.n - 1)

    @property
    def pooled_mean(self) -> Array:
        return (self.mean[0] + self.mean[1]) / 2

    @property
    def pooled_variance(self) -> Array:
        square = (self.product[0, 0] + self.product[1, 1]) / 2
        return (square - self.pooled_mean**2) * 2 * self.n / (2 * self.n - 1)

    @property
    def half_square_gap(self) -> Array:
        return (self.product[0, 0] + self.product[1, 1]) / 2 - self.product[0, 1]

    def gain(self, block: int) -> Array:
        """The mean of ``block`` times (block 1 - block 0), with the level put back."""
        shift = self.level * (self.mean[1] - self.mean[0])
        return self.product[block, 1] - self.product[block, 0] + shift


PathFormula: TypeAlias = Callable[[PathMoments], Array]


def _covariance_ratio(m: PathMoments) -> Array:
    return (m.product[0, 1] - m.mean[0] * m.mean[1]) / m.variance


# The first-order formula of each method, and its total one if it has any.
FORMULAS: dict[str, dict[str, PathFormula]] = {
    "sobol": {"S": _covariance_ratio},
    "sobol2002": {"S": _covariance_ratio, "T": lambda m: 1 / m.n - m.gain(0) / m.variance},
    "sobol2007": {"S": lambda m: m.gain(2) / m.variance, "T": lambda m: -m.gain(0) / m.variance},
    "sobolEff": {"S": lambda m: (m.product[0, 1] - m.pooled_mean**2) / m.pooled_variance},
    "soboljansen": {
        "S": lambda m: 1 - m.half_square_gap / m.pooled_variance,
        "T": lambda m: m.half_square_gap / m.variance,
    },
}


def resampled_indices(
    formula: PathFormula, blocks: Array, level: Array, nboot: int, stream: Stream
) -> Array:
    """Indices (1 + nboot, paths) of ``blocks`` (blocks, paths, n): as they are, then resampled."""
    n, batch = blocks.shape[-1], max(1, _BATCH // blocks.shape[-1])
    products = blocks[:, None] * blocks

    def weighted(weights: Array) -> Array:
        return formula(PathMoments(blocks @ weights, products @ weights, level[:, None], n)).T

    found = [weighted(np.full((n, 1), 1 / n))]
    for start in range(0, nboot, batch):
        rows = stream.indices(n, n * min(batch, nboot - start)).reshape(-1, n)
        found.append(weighted(count_rows(rows).T / n))
    return np.vstack(found)


def moved_indices(
    formula: PathFormula, blocks: Array, level: Array, shapes: Array, amounts: Array, center: bool
) -> Array:
    """Indices (paths, k) after each path moves by ``amounts`` (paths, k) of each of k ``shapes``.

    ``shapes`` is (blocks, n, k). The moments follow by expansion, without forming the new paths.
    """
    n = blocks.shape[-1]
    mean = blocks.mean(axis=-1)[..., None] + amounts * shapes.mean(axis=1)[:, None]
    own = np.einsum("asn,bsn->abs", blocks, blocks)[..., None]
    cross = blocks[:, None] @ shapes
    added = np.einsum("ank,bnk->abk", shapes, shapes)[:, :, None]
    product = (own + amounts * (cross + cross.swapaxes(0, 1)) + amounts**2 * added) / n
    return formula(PathMoments(mean, product, -mean[0] if center else level[:, None], n))
