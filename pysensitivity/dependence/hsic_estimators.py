"""HSIC by U- and V-statistics, on many weightings of the rows in one pass over the tiles."""

import itertools
from collections.abc import Iterator

import numpy as np

from .._typing import Array
from ..core.progress import progress
from .grams import Gram, tiles

# A kernel's HSIC with itself is rounding noise below this share of its mean square.
_NOISE = 1e-13


def hsic_fields(
    inputs: list[Gram], output: Gram, weights: Array, unbiased: bool, anova: bool
) -> dict[str, Array]:
    """R's fields, each with one column for each column of ``weights`` (n, b).

    A weight is how often a row was resampled, times its conditioning weight.
    """
    n, p = output.n, len(inputs)
    # Shifts cancel only if the weights sum to n, which R's conditional resamples do not.
    if np.allclose(weights.sum(axis=0), n, rtol=1e-12):
        output = output.stable
        inputs = inputs if anova else [gram.stable for gram in inputs]
    with np.errstate(over="ignore", invalid="ignore"):
        cross, squares, totals = _sums(inputs, output, weights, anova, unbiased)
    if not np.isfinite(squares).all():
        raise ValueError(
            "The values of a kernel overflow. Rescale the data, give the kernel a larger "
            'parameter, or use a bounded one such as "rbf".'
        )
    hsic = _statistic(cross, totals, totals[:1], weights, unbiased)[1:]
    own = _statistic(squares, totals[: p + 1], totals[: p + 1], weights, unbiased)
    own[own <= _NOISE * squares / n**2] = np.nan
    spread = np.sqrt(own)
    fields = {"HSICXY": hsic[:p], "S": hsic[:p] / (spread[0] * spread[1:])}
    if anova:
        whole, others = hsic[p : p + 1], hsic[p + 1 :][::-1]
        divisor = np.where(np.isnan(own[0]), np.nan, whole)
        fields |= {"FO": hsic[:p] / divisor, "TO": (whole - others) / divisor}
        fields |= {"TO_num": whole - others, "denom": whole}
    return fields


def _statistic(inner: Array, left: Array, right: Array, weights: Array, unbiased: bool) -> Array:
    """From the weighted inner product of two matrices, and the weighted sums of their rows."""
    n = len(weights)
    rows = (left * (right * weights)).sum(axis=1)
    both = (left * weights).sum(axis=1) * (right * weights).sum(axis=1)
    if unbiased:  # Song et al. (2012), eq. 5
        return (inner - 2 * rows / (n - 2) + both / ((n - 1) * (n - 2))) / (n * (n - 3))
    return (inner - 2 * rows / n + both / n**2) / n**2  # Gretton et al. (2005), eq. 9


def _sums(
    inputs: list[Gram], output: Gram, weights: Array, anova: bool, hollow: bool
) -> tuple[Array, Array, Array]:
    """Inner products with the output's matrix, inner products with themselves, and row sums.

    The matrices are the output's, then those of `_blocks`. ``hollow`` leaves out the diagonal of
    the resampled matrix, which is not all the pairs of a row with its copies.
    """
    (n, b), p = weights.shape, len(inputs)
    count = 1 + p + anova * (p + 1)
    cross, squares, totals = np.zeros((count, b)), np.zeros((p + 1, b)), np.zeros((count, n, b))
    plain = b == 1 and (weights == 1).all()
    for rows, columns in progress(tiles(n), "HSIC"):
        left, right, mirrored = weights[rows], weights[columns], rows != columns
        L = output.block(rows, columns)
        for k, K in enumerate(itertools.chain([L], _blocks(inputs, rows, columns, anova))):
            totals[k, rows] += K @ right
            if mirrored:
                totals[k, columns] += K.T @ left
            elif hollow:
                totals[k, rows] -= K.diagonal()[:, None]
            for sums, other in [(cross, L), (squares, K)][: 1 + (k <= p)]:
                inner = np.vdot(K, other) if plain else (left * ((K * other) @ right)).sum(axis=0)
                sums[k] += (1 + mirrored) * inner
                if hollow and not mirrored:
                    sums[k] -= (K.diagonal() * other.diagonal()) @ left
    return cross, squares, totals


def _blocks(inputs: list[Gram], rows: slice, columns: slice, anova: bool) -> Iterator[Array]:
    """A tile of each input; then of their product, and of those without the last, ..., first."""
    if not anova:
        yield from (gram.block(rows, columns) for gram in inputs)
        return
    blocks = [gram.block(rows, columns) for gram in inputs]
    yield from blocks
    after = np.ones_like(blocks[0])
    before = list(itertools.accumulate(blocks, np.multiply, initial=after))
    yield before.pop()
    for block in reversed(blocks):
        yield before.pop() * after
        after = after * block
