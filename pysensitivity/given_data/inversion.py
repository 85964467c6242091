"""Intervals for the size of a noisy difference.

Each index is the norm of a field: differences between conditional laws and the whole law. Noise
adds to a norm, most when the field is small, so the bootstrap's bias at the estimate is not the
bias at the truth. Here the resamples give only the noise. It is added to the field at several
scales, and the interval holds every scale at which the observed norm would not be surprising.
"""

from collections.abc import Callable

import numpy as np
import scipy

from .._typing import Array

Norm = Callable[[Array], Array]

SCALES = np.array([0, 0.3, 0.6, 1, 1.5, 3])
_DENSE = 2001


def response(field: Array, resampled: Array, norm: Norm, shape: Array) -> Array:
    """Rows: true norms from 0 up, and the mean and standard deviation of their estimates."""
    noise = resampled - field
    observed, size = norm(field[None])[0], norm(shape[None])[0]
    if size <= 0:
        shape, size = field, observed
    null = norm(noise)
    unit = max(observed, null.mean())
    step = shape * (unit / size) if size > 0 else shape
    draws = np.array([null, *(norm(noise + float(scale) * step) for scale in SCALES[1:])], float)
    if size <= 0:
        draws += unit * SCALES[:, None]
    return np.array([unit * SCALES, draws.mean(axis=1), draws.std(axis=1, ddof=1)])


def denoised(field: Array, resampled: Array, cumulative: bool = False) -> Array:
    """The cosine terms of a field (classes, cells) that stand out from its noise.

    Noise makes peaks sharper than they are and fills flat stretches, and either would hide bias.
    """
    across = scipy.fft.dct(np.eye(field.shape[0], dtype=field.dtype), norm="ortho", axis=0)
    if cumulative:  # the first term is then a drift that is steepest in the outer classes
        across[1] = scipy.special.ndtri((np.arange(len(field)) + 0.5) / len(field))
        across = np.linalg.qr(across.T)[0].T
    eye = np.eye(field.shape[1], dtype=field.dtype)
    along = (scipy.fft.dst if cumulative else scipy.fft.dct)(
        eye, 1 if cumulative else 2, norm="ortho"
    )
    terms = across @ field @ along
    z = np.abs(terms) / (across @ resampled @ along).std(axis=0).clip(
        1e-6 * np.abs(terms).max() + 1e-30
    )
    rank = np.outer(*(np.arange(1, size + 1) for size in field.shape))
    score = z / np.sqrt(1 + 5 * np.log(rank))
    return np.asarray(across.T @ (terms * (score >= min(1, score.max()))) @ along.T)


def centre(observed: float, curve: Array) -> float:
    """The true norm whose estimates have the observed mean."""
    true, mean, _ = _refined(curve)
    return float(np.interp(observed, np.maximum.accumulate(mean), true))


def limits(observed: float, curve: Array, conf: float, df: float) -> tuple[float, float]:
    """The least and the largest true norm that a test at level ``1 - conf`` accepts.

    An interval always reaches up to the estimate. Where estimates hardly ever fall below the
    truth, it cannot miss on that side, so the other side takes the whole risk.
    """
    true, mean, sd = _refined(curve)
    risk = 1 - conf
    below = np.minimum(risk / 2, scipy.special.ndtr((true - mean) / sd))
    z = scipy.special.stdtrit(df, [1 - risk, 1 - risk / 2])
    highest = mean + sd * np.interp(below, [0, risk / 2], z)
    low, high = (
        float(np.interp(observed, np.maximum.accumulate(edge), true))
        for edge in (highest, mean - sd * z[1])
    )
    return low, high


def _refined(curve: Array) -> tuple[Array, Array, Array]:
    nodes, mean, sd = curve
    true = np.linspace(0, nodes[-1], _DENSE)
    # Noise adds to the square of a norm an amount that changes slowly.
    square = true**2 + np.interp(true, nodes, mean**2 - nodes**2)
    return true, np.sqrt(square.clip(0)), np.interp(true, nodes, sd).clip(1e-12)
