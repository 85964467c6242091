"""The mean and variance of HSIC under independence, to which a Gamma law is fitted."""

import itertools
import math

import numpy as np

from .._typing import Array
from .grams import Gram, others_products, tiles


def squared_products(inputs: list[Gram], output: Gram, weights: Array | None = None) -> Array:
    """For each input, the sum off the diagonal of the squares of its entries times the output's."""
    sums = np.zeros(len(inputs))
    for rows, columns in tiles(output.n):
        L = output.block(rows, columns).copy()
        if weights is not None:
            L *= np.outer(weights[rows], weights[columns])
        if rows == columns:
            np.fill_diagonal(L, 0)
        terms = (gram.block(rows, columns) * L for gram in inputs)
        sums += (1 + (rows != columns)) * np.array([np.vdot(term, term) for term in terms])
    return sums


def asymptotic_moments(inputs: list[Gram], output: Gram) -> Array:
    """Of the V-statistic, for large samples (Gretton et al. 2007, theorems 3 and 4): (p, 2)."""
    n, L, centred = output.n, output.centred(), [gram.centred() for gram in inputs]
    traces = np.array([K.diagonal().sum() for K in centred])
    mean = traces * L.diagonal().sum() / (n * (n - 1) ** 2)
    scale = 2 * (n - 4) * (n - 5) / math.perm(n, 4) / math.perm(n, 2)
    return np.column_stack([mean, scale * squared_products(centred, L)])


def permutation_moments(inputs: list[Gram], output: Gram, total: bool) -> Array:
    """Of the V-statistic, exactly, over all permutations (Kazi-Aoual et al. 1995): (p, 2)."""
    n, L = output.n, output.centred()
    if total:
        terms = _total_patterns(inputs, L)
    else:
        centred = (gram.centred() for gram in inputs)
        terms = np.array([_patterns(K.diagonal(), *K.sums()) for K in centred])
        terms *= _patterns(L.diagonal(), *L.sums())
    terms *= [ways / math.perm(n, distinct) for distinct, ways in _PATTERNS]
    mean = terms[:, :2].sum(axis=1)
    return np.column_stack([mean / n**2, (terms[:, 2:].sum(axis=1) - mean**2) / n**4])


def _total_patterns(inputs: list[Gram], L: Gram) -> Array:
    """`_patterns` of each input less 1, times those of the output's product with the others."""
    n, p = L.n, len(inputs)
    (diagonals, totals), squares, ones = np.zeros((2, 2 * p, n)), np.zeros(2 * p), np.ones(n)
    for rows, columns in tiles(n):
        blocks = [gram.block(rows, columns) for gram in inputs]
        fixed = itertools.islice(others_products(blocks, L.block(rows, columns)), 1, None)
        for k, M in enumerate(itertools.chain((K - 1 for K in blocks), fixed)):
            totals[k, rows] += M @ ones[columns]
            squares[k] += (1 + (rows != columns)) * np.vdot(M, M)
            if rows == columns:
                diagonals[k, rows] = M.diagonal()
            else:
                totals[k, columns] += ones[rows] @ M
    patterns = np.array([_patterns(*each) for each in zip(diagonals, totals, squares)])
    return patterns[:p] * patterns[p:][::-1]


# For each sum of _patterns: its number of distinct indices, and of ways to arrange them.
_PATTERNS = [(1, 1), (2, 1), (1, 1), (2, 1), (2, 2), (2, 4), (3, 4), (3, 2), (4, 1)]


def _patterns(diagonal: Array, totals: Array, squares: float) -> Array:
    """Sums over distinct i, j, k, l, whose means are what a permutation leaves of a matrix."""
    rows = totals - diagonal
    ii, ij, ii_ii = diagonal.sum(), rows.sum(), diagonal @ diagonal
    ii_jj, ij_ij, ii_ij = ii**2 - ii_ii, squares - ii_ii, diagonal @ rows
    ij_ik = rows @ rows - ij_ij
    ii_jk, ij_kl = ii * ij - 2 * ii_ij, ij**2 - 2 * ij_ij - 4 * ij_ik
    return np.array([ii, ij, ii_ii, ii_jj, ij_ij, ii_ij, ij_ik, ii_jk, ij_kl])
