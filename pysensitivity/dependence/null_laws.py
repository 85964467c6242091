"""The mean and variance of HSIC under independence, to which a Gamma law is fitted."""

import math

import numpy as np

from .._typing import Array
from .grams import Gram, product


def asymptotic_moments(inputs: list[Gram], output: Gram) -> Array:
    """Of the V-statistic, for large samples (Gretton et al. 2007, theorems 3 and 4): (p, 2)."""
    n, L = output.n, output.centred()
    moments, output_diagonal = [], L.diagonal()
    for gram in inputs:
        K = gram.centred()
        diagonal = K.diagonal()
        off_diagonal = product([K, L]).sums()[1] - np.sum((diagonal * output_diagonal) ** 2)
        mean = diagonal.sum() * output_diagonal.sum() / (n * (n - 1) ** 2)
        variance = 2 * (n - 4) * (n - 5) / math.perm(n, 4) * off_diagonal / math.perm(n, 2)
        moments.append((mean, variance))
    return np.array(moments)


def permutation_moments(inputs: list[Gram], output: Gram, total: bool) -> Array:
    """Of the V-statistic, exactly, over all permutations (Kazi-Aoual et al. 1995): (p, 2)."""
    n, L = output.n, output.centred()
    if total:
        halves = np.full(n, 0.5)
        pairs = [
            (_patterns(product([L, *inputs[:i], *inputs[i + 1 :]])), _patterns(K.minus(halves)))
            for i, K in enumerate(inputs)
        ]
    else:
        of_output = _patterns(L)
        pairs = [(_patterns(K.centred()), of_output) for K in inputs]
    terms = np.array([a * b for a, b in pairs])
    terms *= [ways / math.perm(n, distinct) for distinct, ways in _PATTERNS]
    mean = terms[:, :2].sum(axis=1)
    return np.column_stack([mean / n**2, (terms[:, 2:].sum(axis=1) - mean**2) / n**4])


# For each sum of _patterns: its number of distinct indices, and of ways to arrange them.
_PATTERNS = [(1, 1), (2, 1), (1, 1), (2, 1), (2, 2), (2, 4), (3, 4), (3, 2), (4, 1)]


def _patterns(gram: Gram) -> Array:
    """Sums over distinct i, j, k, l, whose means are what a permutation leaves of a matrix."""
    diagonal, (totals, squares) = gram.diagonal(), gram.sums()
    rows = totals - diagonal
    ii, ij, ii_ii = diagonal.sum(), rows.sum(), diagonal @ diagonal
    ii_jj, ij_ij, ii_ij = ii**2 - ii_ii, squares - ii_ii, diagonal @ rows
    ij_ik = rows @ rows - ij_ij
    ii_jk, ij_kl = ii * ij - 2 * ii_ij, ij**2 - 2 * ij_ij - 4 * ij_ik
    return np.array([ii, ij, ii_ii, ii_jj, ij_ij, ii_ij, ij_ik, ii_jk, ij_kl])
