"""Columns as ranks, and their division into classes that never split a tie."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from .._typing import Array


class Column:
    """One input or output. ``codes`` number its distinct ``levels``, which occur ``ties`` times."""

    def __init__(self, values: Array, unordered: bool = False) -> None:
        self.values, self.unordered = values, unordered
        self.levels, self.codes, self.ties = np.unique(
            values, return_inverse=True, return_counts=True
        )

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def sorted(self) -> Array:
        return np.repeat(self.levels, self.ties)

    def is_discrete(self, count: int) -> bool:
        """Whether each level is a class of its own, when ``count`` classes are asked for."""
        return self.unordered or len(self.levels) <= count

    def resolutions(self, count: int) -> list[int]:
        """Counts of classes from which to extrapolate to classes of no width."""
        return [count] if self.is_discrete(count) or count < 4 else [count, count // 2]

    def classes(self, count: int, side: str = "right") -> "Classes":
        """Classes between quantiles. A value on an edge goes to the class on that ``side``."""
        if self.is_discrete(count):
            return Classes(self.codes, self.ties)
        # A quantile lies between two rows, so whole numbers place it without rounding.
        steps = np.arange(1, count) * (len(self) - 1)
        edges = self.sorted[-(-steps // count) if side == "right" else steps // count]
        raw = np.searchsorted(edges, self.levels, "right" if side == "right" else "left")
        if raw[0] == raw[-1]:  # one value fills nearly every row, and is set against the rest
            raw = (np.arange(len(raw)) != self.ties.argmax()).astype(np.intp)
        used = np.cumsum(np.bincount(raw) > 0) - 1
        labels = used[raw][self.codes]
        return Classes(labels, np.bincount(labels))


@dataclass
class Classes:
    """The class of each row, from 0, and the size of each class. None is empty."""

    labels: Array
    sizes: Array

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def starts(self) -> Array:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def order(self) -> Array:
        """The rows, class after class."""
        return np.argsort(self.labels.astype(np.min_scalar_type(len(self))), kind="stable")


def repeat_together(columns: Sequence[Column]) -> bool:
    """Whether rows that share the value of one finely graded input often share the others too."""
    fine = [x for x in columns if len(x.ties) >= 50]
    for a, b in pairwise(fine):
        # A value that many rows share is an atom of the input's law.
        rows = (a.ties <= max(50, 4 * len(columns)))[a.codes]
        tied = (a.ties[a.codes[rows]] - 1).sum()
        if tied < len(a):
            return False
        _, both = np.unique(a.codes[rows] * len(b.ties) + b.codes[rows], return_counts=True)
        chance = b.ties @ (b.ties - 1) / len(b) ** 2
        if both @ (both - 1) < tied * max(0.1, 10 * chance):
            return False
    return len(fine) > 1


def default_classes(n: int) -> int:
    """More classes follow the input more closely, and fewer have less noise."""
    return int(np.clip(round(np.sqrt(n) / 2), 2, 64))
