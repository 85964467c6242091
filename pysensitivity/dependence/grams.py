"""Gram matrices that are computed a tile at a time, so that none need be held whole."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._typing import Array
from ..core.limits import check_size

Rows: TypeAlias = slice | Array

TILE = 192  # a few tiles of this side fit in the processor's cache


def tiles(n: int) -> list[tuple[slice, slice]]:
    """The tiles on and above the diagonal of a matrix of side n."""
    spans = [slice(start, min(start + TILE, n)) for start in range(0, n, TILE)]
    return [(rows, columns) for k, rows in enumerate(spans) for columns in spans[k:]]


@dataclass
class Gram:
    """A symmetric matrix of side ``n``. ``block(rows, columns)`` must not be written to.

    ``shifted``, if any, differs from it by terms ``f[i] + f[j]``, to which HSIC is blind, and has
    entries that lose no digits to the mean of the data.
    """

    n: int
    block: Callable[[Rows, Rows], Array]
    shifted: "Gram | None" = None

    @property
    def stable(self) -> "Gram":
        return self.shifted or self

    def full(self) -> Array:
        check_size(self.n, self.n, "Use fewer rows.", "rows of a Gram matrix")
        matrix = np.empty((self.n, self.n))
        for rows, columns in tiles(self.n):
            matrix[rows, columns] = block = self.block(rows, columns)
            matrix[columns, rows] = block.T
        return matrix

    def diagonal(self) -> Array:
        spans = (slice(start, start + 64) for start in range(0, self.n, 64))
        return np.concatenate([self.block(span, span).diagonal() for span in spans])

    def sums(self) -> tuple[Array, float]:
        """The sum of each row, and the sum of all squares."""
        totals, squares = np.zeros(self.n), 0.0
        for rows, columns in tiles(self.n):
            block = self.block(rows, columns)
            totals[rows] += block.sum(axis=1)
            if rows != columns:
                totals[columns] += block.sum(axis=0)
            squares += (1 + (rows != columns)) * float(np.vdot(block, block))
        return totals, squares

    def subset(self, kept: Array) -> "Gram":
        """The rows and columns where ``kept`` is true."""
        at = np.flatnonzero(kept)
        shifted = self.shifted and self.shifted.subset(kept)
        return Gram(len(at), lambda rows, columns: self.block(at[rows], at[columns]), shifted)

    def minus(self, terms: Array) -> "Gram":
        """With ``terms[i] + terms[j]`` taken from each entry."""
        return Gram(self.n, lambda r, c: self.block(r, c) - terms[r, None] - terms[c])

    def centred(self) -> "Gram":
        """With rows and columns that sum to 0."""
        means = self.stable.sums()[0] / self.n
        return self.stable.minus(means - means.mean() / 2)


def stored(matrix: Array) -> Gram:
    def block(rows: Rows, columns: Rows) -> Array:
        if isinstance(rows, slice) or isinstance(columns, slice):
            return matrix[rows, columns]
        return matrix[np.ix_(rows, columns)]

    return Gram(len(matrix), block)


def product(factors: Sequence[Gram]) -> Gram:
    """The entrywise product, which is the Gram matrix of the tensor product of the kernels."""
    if len(factors) == 1:
        return factors[0]
    return Gram(
        factors[0].n, lambda r, c: functools.reduce(np.multiply, (f.block(r, c) for f in factors))
    )


def weighted_sum(terms: Sequence[Gram], weights: Array, constant: float) -> Gram:
    def block(rows: Rows, columns: Rows) -> Array:
        parts = (w * term.block(rows, columns) for w, term in zip(weights, terms))
        return functools.reduce(np.add, parts) + constant

    shifted = None
    if any(term.shifted for term in terms):
        shifted = weighted_sum([term.stable for term in terms], weights, 0)
    return Gram(terms[0].n, block, shifted)
