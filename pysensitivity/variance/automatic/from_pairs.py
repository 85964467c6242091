"""Indices by pick-freeze, with no metamodel."""

import numpy as np

from ..._typing import Array
from ...core.outputs import is_constant
from .noise import Repeats
from .shares import Shares, split

LEAST_UNITS = 4


def pick_freeze_shares(y: Array, source: Array, unit: int) -> Shares:
    """``source`` and ``unit`` are those of the plan, for the runs that are left."""
    if is_constant(y):
        return Shares.undefined({"S": unit - 2, "T": unit - 2})
    numbers, first, point = np.unique(source, return_index=True, return_inverse=True)
    size = y.std()
    y = (y - y.mean()) / size
    repeats = Repeats.of(point, y)
    whole = np.bincount(numbers // unit)[numbers // unit] == unit
    blocks = y[first[whole]].reshape(-1, unit).T
    a, b, mixed = blocks[0], blocks[1], blocks[2:]
    # Both vanish run by run for an input that the model ignores. The total is Jansen's (1999).
    terms = np.vstack([(b - (a + mixed) / 2) * (mixed - a), (mixed - a) ** 2 / 2])
    squares = (a * a + b * b) / 2
    count, n = unit - 2, len(a)
    variance = squares.mean() - np.mean([a, b]) ** 2
    noise = min(repeats.variance, terms[count:].mean(axis=1).min(), variance)
    terms[count:] -= noise
    estimate = terms.mean(axis=1) / variance
    influence = (terms - np.outer(estimate, squares)) / variance
    error = influence.std(axis=1, ddof=1) / np.sqrt(n)
    low, high = repeats.limits() if repeats.variance else (0.0, 0.0)
    total = np.arange(2 * count) >= count
    reach = np.outer([high - noise, max(noise - low, 0)], total) / variance
    table = np.vstack([estimate, error, reach])
    share = noise / variance if repeats.freedom else np.nan
    relative = squares.std() / np.sqrt(n) / variance
    fields = split(table, {"S": count, "T": count})
    return Shares(fields, variance * size**2, relative, n - 1, share)
