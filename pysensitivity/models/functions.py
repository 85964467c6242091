"""R's test functions. Each takes one run a row, as an array or a DataFrame, by position."""

import functools
import itertools

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._typing import Array
from ..random.stream import RStream

G_WEIGHTS = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])


def columns(X: ArrayLike, count: int, function: str) -> Array:
    """The first ``count`` columns, as rows. As in R, further ones are inputs with no effect."""
    values = np.asarray(X, dtype=float)
    if values.ndim != 2 or values.shape[1] < count:
        raise ValueError(
            f"{function} needs a table with one run a row and at least {count} columns; got shape "
            f"{values.shape}."
        )
    return values.T[:count]


def ishigami_fun(X: ArrayLike) -> Array:
    """Ishigami's function, ``sin x1 + 7 sin² x2 + 0.1 x3⁴ sin x1``, for 3 inputs on [-π, π].

    Its first-order indices are 0.3139, 0.4424 and 0; its total indices 0.5576, 0.4424 and 0.2437.

    Examples
    --------
    >>> ps.ishigami_fun([[np.pi / 2, np.pi / 2, 1]])
    array([8.1])
    """
    x1, x2, x3 = columns(X, 3, "ishigami_fun")
    return np.sin(x1) * (1 + 0.1 * np.square(x3 * x3)) + 7 * np.sin(x2) ** 2


def sobol_fun(X: ArrayLike) -> Array:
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
    X: ArrayLike,
    *,
    b0: float | None = None,
    b1: ArrayLike | None = None,
    b2: ArrayLike | None = None,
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
