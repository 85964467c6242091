"""R's test functions. Each takes one run a row, as an array or a DataFrame, by position."""

import functools
import itertools

import numpy as np

from .. import _checks
from .._typing import Array, Numbers
from ..random.stream import RStream

G_WEIGHTS = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])


def columns(X: Numbers, count: int, function: str) -> Array:
    """The first ``count`` columns, as rows. As in R, further ones are inputs with no effect."""
    values = np.asarray(X, dtype=float)
    if values.ndim != 2 or values.shape[1] < count:
        raise ValueError(
            f"{function} needs a table with one run a row and at least {count} columns; got shape "
            f"{values.shape}."
        )
    return values.T[:count]


def ishigami_fun(X: Numbers) -> Array:
    """Ishigami's function, ``sin x1 + 7 sin² x2 + 0.1 x3⁴ sin x1``, for 3 inputs on [-π, π].

    Its first-order indices are 0.3139, 0.4424 and 0; its total indices 0.5576, 0.4424 and 0.2437.

    Examples
    --------
    >>> ps.ishigami_fun([[np.pi / 2, np.pi / 2, 1]])
    array([8.1])
    """
    x1, x2, x3 = columns(X, 3, "ishigami_fun")
    return np.sin(x1) * (1 + 0.1 * np.square(x3 * x3)) + 7 * np.sin(x2) ** 2


def sobol_fun(X: Numbers) -> Array:
    """Sobol's g-function, ``∏ (|4 x - 2| + a) / (1 + a)``, for 8 inputs on [0, 1].

    ``a`` is (0, 1, 4.5, 9, 99, 99, 99, 99), so the inputs matter less and less.

    Examples
    --------
    >>> ps.sobol_fun(np.full((1, 8), 0.25))
    array([1.])
    """
    values = columns(X, 8, "sobol_fun")
    y = np.ones(values.shape[1])
    # In slices, so that a large design stays in the processor's cache.
    for start in range(0, len(y), 1 << 14):
        part = slice(start, start + (1 << 14))
        for x, a in zip(values[:, part], G_WEIGHTS):
            y[part] *= (np.abs(4 * x - 2) + a) / (1 + a)
    return y


def morris_fun(
    X: Numbers,
    *,
    b0: float | None = None,
    b1: Numbers | None = None,
    b2: Numbers | None = None,
) -> Array:
    """Morris's (1991) function of 20 inputs on [0, 1]; the first 10 matter, 7 nonlinearly.

    Parameters
    ----------
    X : 2-D array or DataFrame
    b0, b1, b2 : float, array (20,) and array (20, 20), optional
        The constant, linear and pairwise coefficients; only ``b2`` above its diagonal counts.

    Notes
    -----
    The small coefficients are standard normal draws. R draws them when its package is installed,
    so no two installations agree. Ours are fixed: those that R would draw after ``set.seed(1)``.
    To match your installation, pass the values in its ``environment(morris.fun)``.

    Examples
    --------
    >>> ps.morris_fun(np.full((2, 20), 0.5)).shape
    (2,)
    """
    coefficients = []
    for name, given, default in zip(("b0", "b1", "b2"), (b0, b1, b2), _morris_coefficients()):
        value = default if given is None else _checks.finite_array(given, name).squeeze()
        if value.shape != default.shape:
            raise ValueError(f"{name} must have shape {default.shape}, not {value.shape}.")
        coefficients.append(value)
    constant, linear, pairwise = coefficients
    x = columns(X, 20, "morris_fun")
    w = 2 * x - 1
    w[[2, 4, 6]] = 2.2 * x[[2, 4, 6]] / (x[[2, 4, 6]] + 0.1) - 1
    triples = sum(a * b * c for a, b, c in itertools.combinations(w[:5], 3))
    pairs = np.einsum("in,in->n", w, np.triu(pairwise, 1) @ w)
    return constant + linear @ w + pairs - 10 * triples + 5 * w[:4].prod(axis=0)


@functools.cache
def _morris_coefficients() -> tuple[Array, Array, Array]:
    constant, linear, upper, lower = np.split(RStream(1).normal(375), [1, 11, 95])
    pairwise = np.block([[np.full((6, 6), -15), upper.reshape(14, 6).T], [lower.reshape(20, 14).T]])
    return constant.squeeze(), np.concatenate([np.full(10, 20), linear]), pairwise


def linkletter_fun(X: Numbers) -> Array:
    """Linkletter's (2006) linear function of 8 inputs on [0, 1]; each slope is half the last.

    Examples
    --------
    >>> ps.linkletter_fun(np.eye(8))[:3]
    array([0.2 , 0.1 , 0.05])
    """
    return (0.2 / 2 ** np.arange(8)) @ columns(X, 8, "linkletter_fun")


def heterdisc_fun(X: Numbers) -> Array:
    """A function of 4 inputs on [0, 20] that jumps at ``x1 = 10``.

    It is ``0.01 (x2 - 10) x3``, plus ``sin(π x1 / 5) + 0.2 cos(4 π x1 / 5)`` below the jump and
    ``0.1 (x4 - 20)`` from it on.

    Examples
    --------
    >>> ps.heterdisc_fun([[0, 10, 5, 0], [10, 10, 5, 0]])
    array([ 0.2, -2. ])
    """
    x1, x2, x3, x4 = columns(X, 4, "heterdisc_fun")
    wave = np.sin(np.pi * x1 / 5) + 0.2 * np.cos(4 * np.pi * x1 / 5)
    # This way round, a missing x1 gives NaN.
    return 0.01 * (x2 - 10) * x3 + np.where(x1 >= 10, 0.1 * (x4 - 20), wave)


def friedman_fun(X: Numbers) -> Array:
    """Friedman's (1991) ``10 sin(π x1 x2) + 20 (x3 - ½)² + 10 x4 + 5 x5``, on [0, 1].

    Examples
    --------
    >>> ps.friedman_fun([[1, 0.5, 0, 1, 1]])
    array([30.])
    """
    x1, x2, x3, x4, x5 = columns(X, 5, "friedman_fun")
    return 10 * np.sin(np.pi * x1 * x2) + 20 * (x3 - 0.5) ** 2 + 10 * x4 + 5 * x5


def amandine_fun(X: Numbers) -> Array:
    """Marrel, Iooss and Chabridon's (2022) variant of Friedman's function: 15 inputs on [0, 1].

    It is ``5 sin(6 π x1^2.5 (x2 - ½)) + 20 (x3 - ½)² + 8 x4 + 5 x5``, plus a centred linear term
    in the last ten inputs whose standard deviation is 1.5.

    Examples
    --------
    >>> ps.amandine_fun(np.full((1, 15), 0.5))
    array([6.5])
    """
    x = columns(X, 15, "amandine_fun")
    slopes = np.arange(6, 16)
    minor = (1.5 * np.sqrt(12) * slopes / np.linalg.norm(slopes)) @ (x[5:] - 0.5)
    wave = 5 * np.sin(6 * np.pi * x[0] ** 2.5 * (x[1] - 0.5))
    return wave + 20 * (x[2] - 0.5) ** 2 + 8 * x[3] + 5 * x[4] + minor


def matyas_fun(X: Numbers) -> Array:
    """Matyas's ``0.26 (z1² + z2²) - 0.48 z1 z2``, with ``z = 20 x - 10``, for 2 inputs on [0, 1].

    Examples
    --------
    >>> ps.matyas_fun([[0.5, 0.5], [0, 1]])
    array([  0., 100.])
    """
    z1, z2 = 20 * columns(X, 2, "matyas_fun") - 10
    return 0.26 * (z1 * z1 + z2 * z2) - 0.48 * z1 * z2


def atantemp_fun(X: Numbers, q: int = 100) -> Array:
    """Auder's (2011) curves ``atan x1 cos t + atan x2 sin t``, for 2 inputs on [-7, 7].

    Each run gives a row of ``q`` values, at times evenly spaced from 0 to 2π.

    Examples
    --------
    >>> ps.atantemp_fun([[1, 0]], q=3) / np.pi
    array([[ 0.25, -0.25,  0.25]])
    """
    t = np.linspace(0, 2 * np.pi, _checks.count(q, "q", 2))
    return np.arctan(columns(X, 2, "atantemp_fun")).T @ np.array([np.cos(t), np.sin(t)])


def campbell1D_fun(X: Numbers, theta: Numbers = range(-90, 91)) -> Array:
    """Curves after Campbell, McKay and Williams (2006), for 4 inputs on [-1, 5].

    ``10 + x1 exp(-(θ - 10 x2)² / (60 x1² + x3²)) + (x2 + x4) exp(0.002 x1 θ)``. Each run gives a
    row with one value for each angle of ``theta``, in degrees; a scalar angle gives one value.

    Notes
    -----
    R's function takes one run at a time: given several, it recycles them along the angles.

    Examples
    --------
    >>> ps.campbell1D_fun([[1, 0, 1, 2], [2, 0, 1, 3]], theta=0)
    array([13., 15.])
    >>> ps.campbell1D_fun(np.ones((2, 4))).shape
    (2, 181)
    """
    angle = _checks.finite_array(theta, "theta")
    if angle.ndim > 1 or not angle.size:
        raise ValueError(f"theta must be an angle or a list of angles, not of shape {angle.shape}.")
    x = columns(X, 4, "campbell1D_fun")
    x1, x2, x3, x4 = x[..., None] if angle.ndim else x
    width = 60 * x1 * x1 + x3 * x3
    # The peak has no width only where it has no height.
    peak = x1 * np.exp(-((angle - 10 * x2) ** 2) / np.where(width == 0, 1, width))
    return 10 + peak + (x2 + x4) * np.exp(0.002 * x1 * angle)
