"""Linear binning of a sample on a regular grid, and interpolation back to the sample."""

import itertools

import numpy as np

from .._typing import Array

NODES = {1: 401, 2: 151}  # along each axis, by dimension, as in R's package ks


class Grid:
    """It reaches 3.7 bandwidths beyond ``points`` (n, d) along each axis."""

    def __init__(self, points: Array, bandwidths: Array | float) -> None:
        d = points.shape[1]
        self.size = NODES[d]
        low, high = points.min(axis=0) - 3.7 * bandwidths, points.max(axis=0) + 3.7 * bandwidths
        self.steps = (high - low) / (self.size - 1)
        shares, cells = np.modf((points - low) / self.steps)
        corners = np.array(list(itertools.product((0, 1), repeat=d)))[:, None]
        self._nodes = (cells.astype(np.intp) + corners) @ self.size ** np.arange(d)[::-1]
        self._weights = np.where(corners, shares, 1 - shares).prod(axis=2)
        counts = np.bincount(self._nodes.ravel(), self._weights.ravel(), self.size**d)
        self.masses = counts.reshape((self.size,) * d) / len(points)

    def lags(self, reach: float) -> list[Array]:
        """For each axis, the differences between nodes that are closer than ``reach``."""
        counts = np.minimum(np.ceil(reach / self.steps), self.size - 1)
        return [step * np.arange(1 - count, count) for step, count in zip(self.steps, counts)]

    def at_points(self, values: Array) -> Array:
        return (values.ravel()[self._nodes] * self._weights).sum(axis=0)
