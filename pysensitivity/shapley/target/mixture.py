"""Gaussian mixtures: draws, marginal densities and conditional draws.

``held`` is always a stack (groups, k) of positions, and its points have shape (groups, n, d).
"""

from dataclasses import dataclass

import numpy as np

from ..._state import Saved
from ..._typing import Array
from ...inputs.gaussian import normal_logpdf
from ...random.stream import Stream


@dataclass
class Mixture(Saved, saved="Mixture"):
    """``weights`` (K,), ``means`` (K, d) and ``covs`` (K, d, d)."""

    weights: Array
    means: Array
    covs: Array

    @classmethod
    def centred(cls, cov: Array) -> "Mixture":
        return cls(np.ones(1), np.zeros((1, len(cov))), cov[None])

    def reordered(self, order: Array) -> "Mixture":
        return Mixture(self.weights, self.means[:, order], self.covs[:, order][:, :, order])

    def mapped(self, matrix: Array) -> "Mixture":
        """The law of ``matrix @ x``."""
        covs = matrix @ self.covs @ matrix.T
        return Mixture(self.weights, self.means @ matrix.T, (covs + covs.swapaxes(1, 2)) / 2)

    def draw(self, n: int, stream: Stream) -> Array:
        shares = np.broadcast_to(self.weights[:, None], (len(self.weights), n))
        return self._draw_from(_pick(shares, stream), stream)

    def log_terms(self, points: Array) -> Array:
        """For points (n, d), the log of each component's weighted density: (K, n)."""
        return np.log(self.weights)[:, None] + normal_logpdf(
            points - self.means[:, None], self.covs
        )

    def logpdf(self, points: Array) -> Array:
        return log_sum(self.log_terms(points))

    def marginal_logpdf(self, points: Array, held: Array) -> Array:
        return log_sum(self._marginal_terms(points, held))

    def complete(self, points: Array, held: Array, count: int, stream: Stream) -> Array:
        """``count`` draws (groups, n, count, d) that share the coordinates ``held`` of a point."""
        groups, n, _ = points.shape
        if len(self.weights) == 1:
            shares = np.ones((1, groups, n))
        else:
            terms = self._marginal_terms(points, held)
            shares = np.exp(terms - log_sum(terms))
        labels = _pick(np.repeat(shares, count, axis=-1), stream)
        draws = self._draw_from(labels, stream)
        fixed = np.repeat(_columns(points, held), count, axis=1)
        # A free draw, corrected by its regression on what is held, has the conditional law.
        gaps = fixed - _columns(draws, held)
        for k, cov in enumerate(self.covs):
            slopes = np.linalg.solve(_blocks(cov, held), cov[held])
            draws += (gaps * (labels == k)[..., None]) @ slopes
        np.put_along_axis(draws, held[:, None], fixed, axis=2)
        return draws.reshape(groups, n, count, -1)

    def _marginal_terms(self, points: Array, held: Array) -> Array:
        fixed = _columns(points, held)
        return np.stack(
            [
                np.log(weight) + normal_logpdf(fixed - mean[held][:, None], _blocks(cov, held))
                for weight, mean, cov in zip(self.weights, self.means, self.covs)
            ]
        )

    def _draw_from(self, labels: Array, stream: Stream) -> Array:
        d = self.means.shape[1]
        draws = stream.normal(labels.size * d).reshape(-1, d)
        for k, root in enumerate(np.linalg.cholesky(self.covs)):
            rows = labels.ravel() == k if len(self.weights) > 1 else slice(None)
            draws[rows] = draws[rows] @ root.T + self.means[k]
        return draws.reshape(*labels.shape, d)


def log_sum(terms: Array) -> Array:
    """``log(sum(exp(terms)))`` down the first axis, for finite terms."""
    if len(terms) == 1:
        return terms[0]
    top = terms.max(axis=0)
    return top + np.log(np.exp(terms - top).sum(axis=0))


def _columns(points: Array, held: Array) -> Array:
    return np.take_along_axis(points, held[:, None], axis=2)


def _blocks(cov: Array, held: Array) -> Array:
    return cov[held[:, :, None], held[:, None, :]]


def _pick(shares: Array, stream: Stream) -> Array:
    """A component for each point, from their probabilities (K, ...)."""
    shape = shares.shape[1:]
    if len(shares) == 1:
        return np.zeros(shape, dtype=np.intp)
    uniforms = stream.uniform(shares[0].size).reshape(shape)
    return (uniforms > np.cumsum(shares[:-1], axis=0)).sum(axis=0)
