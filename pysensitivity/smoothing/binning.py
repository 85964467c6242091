"""Linear binning of a sample on a regular grid, and interpolation back to the sample."""

import numpy as np

from .._typing import Array

NODES = {1: 401, 2: 151}  # along each axis, by dimension, as in R's package ks


class Grid:
    """It reaches 3.7 bandwidths beyond ``points`` (n, d) along each axis."""

    def __init__(self, points: Array, bandwidths: Array | float) -> None:
        d, axes = points.shape[1], np.ascontiguousarray(points.T)
        self.size = NODES[d]
        low, high = axes.min(axis=1) - 3.7 * bandwidths, axes.max(axis=1) + 3.7 * bandwidths
        self.steps = (high - low) / (self.size - 1)
        self._nodes, self._weights = np.zeros((1, len(points)), np.intp), np.ones((1, len(points)))
        for place in (axes - low[:, None]) / self.steps[:, None]:
            cells = place.astype(np.intp)
            nodes, upper = self.size * self._nodes + cells, self._weights * (place - cells)
            self._nodes = np.vstack([nodes, nodes + 1])
            self._weights = np.vstack([self._weights - upper, upper])
        counts = np.bincount(self._nodes.ravel(), self._weights.ravel(), self.size**d)
        self.masses = counts.reshape((self.size,) * d) / len(points)

    def lags(self, reach: float) -> list[Array]:
        """For each axis, the differences between nodes that are closer than ``reach``."""
        counts = np.minimum(np.ceil(reach / self.steps), self.size - 1)
        return [step * np.arange(1 - count, count) for step, count in zip(self.steps, counts)]

    def at_points(self, values: Array) -> Array:
        return (values.ravel()[self._nodes] * self._weights).sum(axis=0)
