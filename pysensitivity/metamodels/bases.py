"""Functions of one input, from which every metamodel's terms are multiplied together."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from pysensitivity.metamodels.margins import Margin, Scale


@dataclass
class Basis:
    """The constant, then polynomials, then breaks, then cosines of the rank.

    The polynomials are orthonormal under the margin: `centres` and `norms` are their three-term
    recurrence. Categories have orthonormal contrasts instead. A break is a jump (power 0) or a
    kink (power 1) at a knot. All but the constant have mean 0.
    """

    margin: Margin
    scale: Scale
    centres: np.ndarray
    norms: np.ndarray
    knots: np.ndarray = field(default_factory=lambda: np.empty(0))
    powers: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=int))
    waves: int = 0

    @classmethod
    def of(cls, margin: Margin, scale: Scale, degree: int) -> Basis:
        """Stieltjes' procedure, which stops early where the law has too few points."""
        if not margin.ordered:
            return cls(margin, "value", np.empty(0), np.empty(0))
        t, w = margin.on(scale, margin.nodes), margin.weights
        before, last = np.zeros_like(t), np.ones_like(t)
        centres, norms = [], [0.0]
        for _ in range(min(degree, len(t) - 1)):
            centre = w @ (t * last**2)
            new = (t - centre) * last - norms[-1] * before
            norm = np.sqrt(w @ new**2)
            # Rounding ends the orthogonality when a few far nodes carry the polynomial.
            if not norm > 0 or (centres and abs(w @ new) > 1e-7 * norm):
                break
            centres.append(centre)
            norms.append(norm)
            before, last = last, new / norm
        return cls(margin, scale, np.array(centres), np.array(norms[1:]))

    @property
    def degree(self) -> int:
        """The number of polynomials or contrasts, the constant aside."""
        return len(self.norms) if self.margin.ordered else len(self.margin.nodes) - 1

    @property
    def size(self) -> int:
        return 1 + self.degree + len(self.knots) + self.waves

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """A row for each function, a column for each value."""
        out = np.empty((self.size, len(x)))
        out[0] = 1
        if not self.margin.ordered:
            out[1:] = self._contrasts(x)
            return out
        t = self.margin.on(self.scale, x)
        for k, (centre, norm) in enumerate(zip(self.centres, self.norms)):
            new = (t - centre) * out[k]
            if k:
                new -= self.norms[k - 1] * out[k - 1]
            np.divide(new, norm, out=out[k + 1])
        for k, (knot, power) in enumerate(zip(self.knots, self.powers), 1 + self.degree):
            out[k] = self._break(x, knot, power)
        if self.waves:
            nodes, weights = self.margin.nodes, self.margin.weights
            out[-self.waves :] = self._cosines(x) - (self._cosines(nodes) @ weights)[:, None]
        return out

    def coordinates(self) -> np.ndarray:
        """The functions in an orthonormal frame whose first member is the constant."""
        if self.size == 1 + self.degree:
            return np.eye(self.size)
        values = self(self.margin.nodes)[1:]
        spread, axes = np.linalg.eigh((values * self.margin.weights) @ values.T)
        frame = np.eye(self.size)
        frame[1:, 1:] = axes * np.sqrt(spread.clip(0))
        return frame

    def _contrasts(self, x: np.ndarray) -> np.ndarray:
        """Each category against those after it (Helmert's contrasts)."""
        own = self.margin.weights[:-1, None]
        after = np.cumsum(self.margin.weights[::-1])[::-1][1:, None]
        level = self.margin.nodes[:-1, None]
        return ((x == level) / own - (x > level) / after) / np.sqrt(1 / own + 1 / after)

    def _break(self, x: np.ndarray, knot: float, power: int) -> np.ndarray:
        def raw(values: np.ndarray) -> np.ndarray:
            return np.abs(values - knot) if power else (values > knot).astype(float)

        on_nodes = raw(self.margin.nodes)
        mean = on_nodes @ self.margin.weights
        return (raw(x) - mean) / (np.sqrt((on_nodes - mean) ** 2 @ self.margin.weights) or 1.0)

    def _cosines(self, x: np.ndarray) -> np.ndarray:
        out = np.empty((self.waves + 1, len(x)))
        out[0], out[1] = 1, np.cos(np.pi * self.margin.on("rank", x))
        twice = 2 * out[1]
        for k in range(2, self.waves + 1):
            out[k] = twice * out[k - 1] - out[k - 2]
        return np.sqrt(2) * out[1:]
