"""Regression of a Gaussian path on some of its own values.

A path is flattened with time slowest: input j at time t is entry ``t * p + j``.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from .. import _checks
from .._state import Saved
from .._typing import Array

Kind: TypeAlias = Literal["full", "filter"]


@dataclass
class Projection(Saved, saved="Projection"):
    """How paths of ``width`` inputs are regressed on the past of some of them."""

    width: int
    kind: Kind = "full"
    window: int | None = None

    @classmethod
    def checked(cls, width: int, kind: Any, window: Any) -> "Projection":
        _checks.choice(kind, "projection", ("full", "filter"))
        if window is None:
            return cls(width, kind)
        if kind == "filter":
            raise ValueError(
                'projection="filter" is the paper\'s Algorithm 1, which has no memory window. '
                "Leave out one of the two."
            )
        return cls(width, kind, _checks.count(window, "window", 0))

    def entries(self, members: Sequence[int], t: int) -> Array:
        """The entries that are frozen for the index at time ``t``."""
        first = 0 if self.window is None else max(0, t - self.window)
        steps = np.arange(first, t + 1)
        return (self.width * steps[:, None] + np.array(members, dtype=np.intp)).ravel()

    def innovations(self, cov: Array, entries: Array) -> tuple[Array, Array]:
        """The Cholesky factor of the entries, and their innovations' covariance with the path."""
        # NumPy's solver: SciPy's has threads of its own, which compete with those of the products.
        lower = np.linalg.cholesky(cov[np.ix_(entries, entries)])
        # Reversed, the factor is upper triangular, so the solver has no rows to exchange.
        return lower, np.linalg.solve(lower[::-1, ::-1], cov[entries[::-1]])[::-1]

    def past_only(self, loadings: Array, entries: Array) -> Array:
        """Algorithm 1: each value is regressed on no innovation later than itself."""
        steps = np.arange(loadings.shape[1]) // self.width
        return loadings * (entries[:, None] // self.width <= steps)

    def coefficients(self, cov: Array, entries: Array) -> Array:
        """The paper's Lambda (equation 15): one row a frozen entry, one column an entry."""
        if not len(entries):
            return np.zeros((0, len(cov)))
        lower, loadings = self.innovations(cov, entries)
        if self.kind == "filter":
            loadings = self.past_only(loadings, entries)
        weights = np.linalg.solve(lower.T, loadings)
        weights[:, entries] = np.eye(len(entries))
        return np.asarray(weights)
