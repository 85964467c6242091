"""The minimiser behind the bivariate bandwidths.

SciPy's BFGS stops at another point near the minimum, which moves the indices in their fourth
digit. This is the variable metric method of Nash (1990, Compact Numerical Methods, algorithm 21)
with the default settings of R's ``optim``.
"""

from collections.abc import Callable

import numpy as np

from .._typing import Array

_TOLERANCE = np.sqrt(np.finfo(float).eps)
_DIFFERENCE = 1e-3
_MAX_GRADIENTS = 100

Function = Callable[..., float]  # of the coordinates, as plain numbers


def minimise(function: Function, x: Array) -> Array:
    identity = np.eye(len(x))
    value, slope = function(*x.tolist()), _gradient(function, x)
    metric, age, gradients = identity, 0, 1  # age counts the updates since the last restart
    while gradients < _MAX_GRADIENTS:
        step, progressed = -metric @ slope, False
        if step @ slope < 0:
            step, new = _backtrack(function, x, value, step, slope)
            progressed = abs(new - value) > _TOLERANCE * (abs(value) + _TOLERANCE)
            x, value = x + step, new
        if not progressed:
            if age == 0:
                break
            metric, age = identity, 0
            continue
        previous, slope, gradients = slope, _gradient(function, x), gradients + 1
        change = slope - previous
        curvature = step @ change
        if curvature > 0 and age < 2 * len(x):
            projection = identity - step[:, None] * change / curvature
            metric = projection @ metric @ projection.T + step[:, None] * step / curvature
            age += 1
        else:
            metric, age = identity, 0
    return x


def _gradient(function: Function, x: Array) -> Array:
    shifts = _DIFFERENCE * np.eye(len(x))
    ends = zip((x + shifts).tolist(), (x - shifts).tolist())
    return np.array([function(*up) - function(*down) for up, down in ends]) / (2 * _DIFFERENCE)


def _backtrack(
    function: Function, x: Array, value: float, step: Array, slope: Array
) -> tuple[Array, float]:
    """The first of ever shorter steps that goes down enough, and the value there."""
    start = (10 + x).tolist()
    while start != (10 + (trial := x + step)).tolist():
        new = function(*trial.tolist())
        if new <= value + 1e-4 * (step @ slope):
            return step, new
        step = 0.2 * step
    return step, value
