"""A Gaussian mixture for weighted points, made safe for importance sampling.

The points are whitened, so that the input law is the standard normal.
"""

import numpy as np

from ..._typing import Array
from .mixture import Mixture, log_sum
from .weights import effective_size

_MAX_COMPONENTS = 12
_MAX_POINTS = 2000
_ITERATIONS = 15
_LEAST_WEIGHT = 0.02
_COVER = 0.15
_NARROW = 0.35  # a variance, where f has 1


def fit_mixture(points: Array, weights: Array, start: Mixture) -> Mixture:
    """Add components for as long as the information criterion gains, or refine ``start``."""
    # One huge weight must not draw the whole fit to its point (Ionides, 2008).
    weights = np.minimum(weights, weights.mean() * np.sqrt(len(weights)))
    size = min(effective_size(weights), _MAX_POINTS)
    points, weights = _thinned(points, weights / weights.sum())
    mixture = one = _maximise(points, weights[None], size)
    best, best_score, misses = mixture, _criterion(mixture, points, weights, size), 0
    while misses < 2 and len(mixture.weights) < min(_MAX_COMPONENTS, size / 5):
        count = len(mixture.weights)
        mixture = _refined(_split(mixture, points, weights), points, weights, size)
        score = _criterion(mixture, points, weights, size)
        if score > best_score:
            best, best_score, misses = mixture, score, 0
        else:
            misses += 1
        if len(mixture.weights) <= count:
            break
    if len(start.weights) > 1:
        mixture = _refined(_shares(start, points, weights), points, weights, size)
        best = mixture if _criterion(mixture, points, weights, size) > best_score else best
    # A region that looks minor at this level may matter at the next.
    shares = np.maximum(best.weights, _LEAST_WEIGHT)
    best = Mixture(shares / shares.sum(), best.means, best.covs)
    if len(shares) <= 2:
        return best
    # Many components suggest one curved region: the single Gaussian covers the gaps between them.
    shares = np.append((1 - _COVER) * best.weights, _COVER)
    return Mixture(shares, np.vstack([best.means, one.means]), np.vstack([best.covs, one.covs]))


def with_corners(g: Mixture, points: Array, weights: Array) -> Mixture:
    """Give a narrow twin to each component whose points are hemmed in from two sides or more.

    A safe width wastes half the draws on each side. The wide twin still bounds the weights.
    """
    shares = _shares(g, points, weights / weights.sum())
    d, parts = points.shape[1], []
    for share, weight, mean, cov in zip(shares, g.weights, g.means, g.covs):
        size = effective_size(share)
        if size > 2 * d:
            values, vectors = np.linalg.eigh(_moments(points, share[None] / share.max())[2][0])
            narrow = values < min(_NARROW, 0.8 * (1 - np.sqrt(d / size)) ** 2)
            if narrow.sum() > 1:
                axes, widths = vectors[:, narrow], np.clip(1.5 * values[narrow], 0.1, _NARROW)
                parts.append((0.7 * weight, mean, np.eye(d) + (axes * (widths - 1)) @ axes.T))
                weight = 0.3 * weight
        parts.append((weight, mean, cov))
    return Mixture(*map(np.array, zip(*parts)))


def _thinned(points: Array, weights: Array) -> tuple[Array, Array]:
    """Systematic resampling, if there are many points."""
    if len(points) <= _MAX_POINTS:
        return points, weights
    picks = np.searchsorted(np.cumsum(weights), (np.arange(_MAX_POINTS) + 0.5) / _MAX_POINTS)
    rows, counts = np.unique(picks, return_counts=True)
    return points[rows], counts / _MAX_POINTS


def _shares(mixture: Mixture, points: Array, weights: Array) -> Array:
    terms = mixture.log_terms(points)
    return np.exp(terms - log_sum(terms)) * weights


def _moments(points: Array, shares: Array) -> tuple[Array, Array, Array]:
    totals = shares.sum(axis=1)
    means = shares @ points / totals[:, None]
    centred = points - means[:, None]
    covs = (centred * shares[..., None]).swapaxes(1, 2) @ centred / totals[:, None, None]
    return totals, means, covs


def _maximise(points: Array, shares: Array, size: float) -> Mixture:
    totals, means, covs = _moments(points, shares[shares.sum(axis=1) > 1e-6])
    values, vectors = np.linalg.eigh(covs)
    # Variances within the Marchenko-Pastur band around 1 are sampling noise.
    noise = np.sqrt(points.shape[1] / (size * totals))[:, None]
    values[(values > np.maximum(1 - noise, 0) ** 2 - 1e-12) & (values < (1 + noise) ** 2)] = 1
    values[(values < 1) & (noise >= 1)] = 1
    # The best fit is too narrow: below half of f's variance, the weights have no variance.
    values = np.maximum(values, (1 + values) / 2)
    covs = (vectors * values[:, None]) @ vectors.swapaxes(1, 2)
    return Mixture(totals / totals.sum(), means, (covs + covs.swapaxes(1, 2)) / 2)


def _split(mixture: Mixture, points: Array, weights: Array) -> Array:
    """The shares of the points once the widest component is cut in two across its long axis."""
    shares = _shares(mixture, points, weights)
    shares = shares[shares.sum(axis=1) > 1e-6]
    totals, means, covs = _moments(points, shares)
    values, vectors = np.linalg.eigh(covs)
    k = np.argmax(totals * (values[:, -1] - 1))
    axis = vectors[k, :, -1]
    # The sign of an eigenvector depends on the linear algebra library; the draws must not.
    side = (points - means[k]) @ (axis * np.sign(axis[np.argmax(np.abs(axis))])) > 0
    return np.vstack([np.delete(shares, k, axis=0), shares[k] * side, shares[k] * ~side])


def _refined(shares: Array, points: Array, weights: Array, size: float) -> Mixture:
    mixture = _maximise(points, shares, size)
    for _ in range(_ITERATIONS):
        mixture, before = _maximise(points, _shares(mixture, points, weights), size), mixture
        same = mixture.means.shape == before.means.shape
        if same and np.abs(mixture.means - before.means).max() < 0.02:
            break
    return mixture


def _criterion(mixture: Mixture, points: Array, weights: Array, size: float) -> float:
    """Schwarz's criterion. A component costs its mean, and each axis whose variance is not 1."""
    axes = np.count_nonzero(np.abs(np.linalg.eigvalsh(mixture.covs) - 1) > 1e-9)
    parameters = len(mixture.weights) * (points.shape[1] + 1) + axes
    return float(size * weights @ mixture.logpdf(points) - parameters * np.log(size) / 2)
