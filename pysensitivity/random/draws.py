"""``runif``, ``rnorm`` and ``sample``."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _checks
from .._typing import Array, Numbers, Rng
from .state import as_stream
from .weighted import weighted_indices


def runif(n: int | Sequence[int], min: Numbers = 0, max: Numbers = 1, *, rng: Rng = None) -> Array:
    """Uniform draws, equal to R's bit for bit.

    Parameters
    ----------
    n : int or tuple of int
        How many, or a shape, which fills by column like R's ``matrix()``.
    min, max : float or array
        Bounds. A vector is recycled along the draws as in R, so *down* the columns of a shape.
        For one bound a column, give a 2-D row such as ``[[0, 10, 20]]``.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator, instead of the package's stream.

    Examples
    --------
    >>> ps.runif((2, 2), rng=1).round(4)
    array([[0.2655, 0.5729],
           [0.3721, 0.9082]])
    """
    shape = _shape(n)
    if type(min) is type(max) is int and min == 0 and max == 1:
        return as_stream(rng).uniform(math.prod(shape)).reshape(shape[::-1]).T
    low, high = _parameter(min, "min", shape), _parameter(max, "max", shape)
    return _affine(as_stream(rng).uniform, shape, low, high - low, "max must not be below min.")


def rnorm(n: int | Sequence[int], mean: Numbers = 0, sd: Numbers = 1, *, rng: Rng = None) -> Array:
    """Normal draws, equal to R's to rounding.

    Parameters
    ----------
    n : int or tuple of int
        How many, or a shape, which fills by column like R's ``matrix()``.
    mean, sd : float or array
        Recycled as the bounds of `runif` are.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.

    Examples
    --------
    >>> ps.rnorm(3, rng=1).round(4)
    array([-0.6265,  0.1836, -0.8356])
    """
    shape = _shape(n)
    if type(mean) is type(sd) is int and mean == 0 and sd == 1:
        return as_stream(rng).normal(math.prod(shape)).reshape(shape[::-1]).T
    centre, spread = _parameter(mean, "mean", shape), _parameter(sd, "sd", shape)
    return _affine(as_stream(rng).normal, shape, centre, spread, "sd must not be negative.")


def sample(
    x: int | Numbers,
    size: int | Sequence[int] | None = None,
    replace: bool = False,
    prob: Numbers | None = None,
    *,
    rng: Rng = None,
) -> Array:
    """A random sample or permutation, the same as R's.

    Parameters
    ----------
    x : int or 1-D array
        The values to draw from, or ``n`` for ``0, ..., n - 1`` (R's ``sample(n)`` minus 1).
        An array of one number is that value, not a range.
    size : int or tuple of int, optional
        How many, or a shape filled by column. The default is all of ``x``.
    replace : bool
        Whether a value can be drawn again.
    prob : 1-D array, optional
        One weight a value. They need not sum to 1.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.

    Examples
    --------
    >>> ps.sample(5, rng=1) + 1
    array([1, 4, 3, 5, 2])
    """
    values = None if np.ndim(x) == 0 else np.asarray(x)
    if values is not None and values.ndim != 1:
        raise ValueError(f"x must be 1-D, not of shape {values.shape}. To draw rows, use len(x).")
    n = _checks.count(x, "x", 0) if values is None else len(values)
    shape = _shape(n if size is None else size, "size")
    total, replace = math.prod(shape), _checks.flag(replace, "replace")
    weights = None if prob is None else _weights(prob, n)
    available = n if weights is None else np.count_nonzero(weights)
    if total > available and not (replace and available):
        remedy = "Lower size, or pass replace=True." if available else "Give some values."
        raise ValueError(f"Cannot draw {total} values from the {available} available. {remedy}")
    stream = as_stream(rng)
    if weights is not None:
        picked = weighted_indices(weights, total, replace, stream)
    else:
        picked = stream.indices(n, total) if replace else stream.permutation(n, total)
    return (picked if values is None else values[picked]).reshape(shape, order="F")


def _weights(prob: Numbers, n: int) -> Array:
    weights = _checks.finite_array(prob, "prob")
    if weights.shape != (n,):
        raise ValueError(f"prob has {weights.size} weights for {n} values. Give one for each.")
    if (weights < 0).any() or not weights.any():
        raise ValueError("prob must have no negative weight, and at least one above 0.")
    return weights


def _shape(n: Any, name: str = "n") -> tuple[int, ...]:
    # Samplers that users write call this once for each few draws.
    if type(n) is tuple and len(n) == 2 and type(n[0]) is type(n[1]) is int and n[0] >= 0 <= n[1]:
        return n
    sizes = n if isinstance(n, tuple | list) else (n,)
    return tuple([_checks.count(size, name, 0) for size in sizes])


def _parameter(value: Any, name: str, shape: tuple[int, ...]) -> Any:
    """A float, or one value a draw."""
    if isinstance(value, float | int) and math.isfinite(value):
        return float(value)
    array = _checks.finite_array(value, name)
    if array.size == 0:
        raise ValueError(f"{name} is empty. Give at least one number.")
    if array.ndim > 1:
        return np.broadcast_to(array, shape).ravel(order="F")
    return array.item() if array.size == 1 else np.resize(array, math.prod(shape))


def _affine(
    draw: Callable[[int], Array], shape: tuple[int, ...], shift: Any, scale: Any, rule: str
) -> Array:
    size = math.prod(shape)
    if isinstance(scale, float) and scale > 0:
        values = draw(size)
    else:
        if np.any(scale < 0):
            raise ValueError(rule)
        # R spends no draw on a value that has no spread.
        varying = np.broadcast_to(scale > 0, size)
        values = np.zeros(size)
        values[varying] = draw(int(varying.sum()))
    values *= scale
    values += shift
    return values.reshape(shape, order="F")
