"""Replicated designs: two samples that take the same values of each input, in other orders."""

import copy
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import _checks
from ..._typing import Array
from ..._warn import warn
from ...core.design import Design
from ...core.inputs import Columns
from ...designs.fields import is_prime, prime_at_least, prime_at_most, prime_power
from ...inputs.space import Space

TITLES = {1: "First-order indices", 2: "Closed second-order indices"}


class CodedDesign(Design, saved="CodedDesign"):
    """In run i, input j has the value ``table[codes[i, j], j]``.

    ``whole`` labels the model's columns if they come from laws. ``fixed`` has the value of each,
    and NaN for the ``inputs``.
    """

    table: Array
    codes: Array
    whole: Columns | None = None
    fixed: Array | None = None

    def __init__(self, inputs: Columns, table: Array, codes: Array) -> None:
        self.inputs, self.table = inputs, table
        self.codes = codes.astype(np.min_scalar_type(len(table)), copy=False)

    def __len__(self) -> int:
        return len(self.codes)

    def rows(self, start: int, stop: int) -> Array:
        values = np.take_along_axis(self.table, self.codes[start:stop], axis=0)
        if self.fixed is None:
            return values
        rows = np.tile(self.fixed, (len(values), 1))
        rows[:, np.isnan(self.fixed)] = values
        return rows

    @property
    def labelled_by(self) -> Columns:
        return self.whole or self.inputs

    def of_runs(self, runs: Array) -> "CodedDesign":
        part = copy.copy(self)
        part.codes = self.codes[runs]
        return part

    def under(self, space: Space | None) -> "CodedDesign":
        """Itself, moved from the unit cube to the laws, if there are any."""
        if space is not None:
            self.table, self.whole = space.from_unit(self.table, independent=True), space.columns
            self.fixed = space.with_fixed(np.full((1, space.d), np.nan))[0]
        return self


def cell_points(offsets: Array) -> Array:
    """One point in each of n equal cells of [0, 1], ``offsets`` (n, d) below its upper end."""
    return (np.arange(1, len(offsets) + 1)[:, None] - offsets) / len(offsets)


def relabelled(levels: Array, permutations: Array) -> Array:
    """``levels`` (n, d), with column j sent through ``permutations[j]``."""
    return np.take_along_axis(permutations.T, levels, axis=0)


def partners(first: Array, second: Array, subsets: Sequence[Sequence[int]]) -> Array:
    """For each row of ``first`` and each subset, the row of ``second`` with the same codes there.

    Rows with equal codes are paired in their order.
    """
    low = int(first.min())
    base = int(first.max()) - low + 1
    both = (np.stack([first.T, second.T], axis=1) - low).astype(np.int64)
    result = np.empty((len(subsets), len(first)), dtype=np.intp)
    for row, subset in zip(result, subsets):
        keys = both[subset[0]] if len(subset) == 1 else both[subset[0]] * base + both[subset[1]]
        small = keys.astype(np.min_scalar_type(base ** len(subset)))  # 16 bits sort much faster
        order = np.argsort(small, axis=1, kind="stable")
        row[order[0]] = order[1]
    return result.T


def checked_order(order: Any, d: int, what: str = "inputs") -> int:
    if _checks.count(order, "order") > min(d, 2):
        raise ValueError(
            f"order={order} is too high for {d} {what}: it must be 1 or 2, and at most the number "
            f"of {what}."
        )
    return int(order)


def nearest_levels(size: int, tail: bool, *, powers: bool) -> int:
    """The root of ``size`` if it is prime (or a prime power), else the prime below or above."""
    root = math.isqrt(size)
    if root * root == size and (prime_power(root) if powers else is_prime(root)):
        return root
    return prime_at_most(root) if tail else prime_at_least(root + 1)


def warn_if_resized(name: str, size: int, q: int, least: int) -> None:
    if q * q != size:
        warn(
            f"{name}={size} is replaced by {q * q}: this orthogonal array needs the square of a "
            f"prime, and a prime of at least {least}."
        )
