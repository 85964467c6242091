"""HSIC on permuted samples."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from .._typing import Array
from ..random.stream import Stream
from .grams import Gram, product, tiles

_DRAWS = 1 << 20  # permuted rows held at once
_CACHED = 1 << 16  # values worked on at once


class PermutedHSIC(ABC):
    """The statistic of one input, as a function of the order of the rows."""

    n: int
    bound: float  # on the size of any value

    @abstractmethod
    def values(self, orders: Array) -> Array:
        """The statistic for each row of ``orders``."""

    def draw(self, count: int, stream: Stream) -> Array:
        step = max(1, _DRAWS // self.n)
        sizes = (min(step, count - start) for start in range(0, count, step))
        return np.concatenate([self.values(stream.permutations(k, self.n)) for k in sizes])

    def compare(self, values: Array) -> Array:
        """1, 0 or -1 as each value is above, tied with or below that of the sample."""
        gaps = values - self.values(np.arange(self.n)[None])
        return np.sign(gaps) * (np.abs(gaps) > 1e-12 * self.bound)


class Dense(PermutedHSIC):
    """The inner product of a fixed matrix with a permuted one: n * n / 2 steps a permutation."""

    def __init__(self, fixed: Array, moved: Array) -> None:
        self.n, self.moved = len(moved), moved
        self.bound = float(np.linalg.norm(fixed) * np.linalg.norm(moved))
        height = max(8, _CACHED // 2 // self.n)
        self.strips = []
        for start in range(0, self.n, height):
            strip = fixed[start : start + height, start:].copy()
            strip[:, height:] *= 2  # for their mirror images
            self.strips.append((start, strip))

    def values(self, orders: Array) -> Array:
        result = np.zeros(len(orders))
        for k, order in enumerate(orders):
            for start, strip in self.strips:
                rows = self.moved.take(order[start : start + len(strip)], axis=0)
                result[k] += np.vdot(strip, rows.take(order[start:], axis=1, mode="wrap"))
        return result


class Factored(PermutedHSIC):
    """For centred matrices ``A A'`` and ``B B'``: n times the two ranks a permutation."""

    def __init__(self, A: Array, B: Array, unbiased: bool) -> None:
        self.n, self.A, self.B, self.unbiased = len(A), A, B, unbiased
        self.bound = float(np.linalg.norm(A.T @ A) * np.linalg.norm(B.T @ B)) / self.n**2

    def values(self, orders: Array) -> Array:
        n, step = self.n, max(1, _CACHED // max(1, self.B.size))
        inner = np.empty(len(orders))
        for start in range(0, len(orders), step):
            cross = self.A.T @ self.B.take(orders[start : start + step], axis=0)
            inner[start : start + step] = np.einsum("bij,bij->b", cross, cross)
        if not self.unbiased:
            return inner / n**2
        # Without its diagonal, a row of a centred matrix sums to minus that diagonal.
        a, b = (self.A**2).sum(axis=1), (self.B**2).sum(axis=1)
        inner += a.sum() * b.sum() / ((n - 1) * (n - 2)) - n / (n - 2) * (b[orders] @ a)
        return inner / (n * (n - 3))


def first_order(inputs: list[Gram], output: Gram, unbiased: bool) -> Iterator[PermutedHSIC]:
    """For each input, its HSIC with the permuted output."""
    B, moved = centred_factor(output), None
    for gram in inputs:
        A = None if B is None else centred_factor(gram)
        if A is not None and B is not None:
            yield Factored(A, B, unbiased)
        else:
            moved = output.centred().full() if moved is None else moved
            yield Dense(_coefficients(gram, unbiased), moved)


def total_order(inputs: list[Gram], output: Gram, unbiased: bool) -> Iterator[PermutedHSIC]:
    """For each input, the numerator of its total index when it alone is permuted."""
    coefficients = _coefficients(output, unbiased)
    for i, gram in enumerate(inputs):
        others = inputs[:i] + inputs[i + 1 :]
        fixed = coefficients * product(others).full() if others else coefficients
        yield Dense(fixed, gram.full() - 1)


def _coefficients(gram: Gram, unbiased: bool) -> Array:
    """The matrix whose inner product with any other Gram matrix is their HSIC."""
    n, centred = gram.n, gram.centred()
    if not unbiased:
        return centred.full() / n**2
    # U-centring (Szekely and Rizzo 2014).
    rows = -centred.diagonal()
    matrix = centred.minus((rows - rows.sum() / (2 * (n - 1))) / (n - 2)).full()
    np.fill_diagonal(matrix, 0)
    return matrix / (n * (n - 3))


def centred_factor(gram: Gram) -> Array | None:
    """A thin ``A`` such that ``A A'`` is the centred matrix to rounding, if there is one.

    Smooth kernels on one variable have a numerical rank of a few tens, which pivoted Cholesky
    finds from that many rows.
    """
    gram, n = gram.stable, gram.n
    left = gram.diagonal().copy()
    noise, factor = 1e-14 * np.abs(left).max(), np.empty((int(5 * np.sqrt(n)), n))
    for rank in range(len(factor)):
        pivot = int(left.argmax())
        if left[pivot] <= noise:
            break
        row = gram.block(slice(pivot, pivot + 1), slice(None))[0]
        factor[rank] = (row - factor[:rank, pivot] @ factor[:rank]) / np.sqrt(left[pivot])
        left -= factor[rank] ** 2
    else:
        return None
    A = np.ascontiguousarray(factor[:rank].T)
    # The diagonal bounds the error only for a positive matrix, which DTW's or a user's may not be.
    for rows, columns in tiles(n):
        if np.abs(gram.block(rows, columns) - A[rows] @ A[columns].T).max() > 10 * noise:
            return None
    return A - A.mean(axis=0)
