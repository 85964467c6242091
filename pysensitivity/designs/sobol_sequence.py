"""The Sobol' sequence of R's randtoolbox. SciPy's has other direction numbers from dimension 3."""

import functools
import json
from pathlib import Path

import numpy as np

from .._typing import Array
from .._warn import warn

_BITS = 30
_MOST = 1111  # dimensions


@functools.cache
def _starts() -> list[list[int]]:
    """For each dimension from the second: a primitive polynomial, and the first direction numbers.

    They are those of Bratley and Fox (1988) and Joe and Kuo (2003), recovered from R's points.
    """
    return json.loads(Path(__file__).with_name("sobol_directions.json").read_bytes())


def sobol_points(n: int, d: int, start: int = 1) -> Array:
    """n points in the unit cube of d dimensions, from index ``start``; 0 is the origin."""
    if start + n > 2**_BITS:
        raise ValueError(f"The Sobol' sequence ends after 2**{_BITS} points. Use a lower start.")
    if d > _MOST:
        from scipy.stats import qmc

        warn(
            f"R's Sobol' sequence has at most {_MOST} dimensions, so these points come from "
            "SciPy's, which is another."
        )
        engine = qmc.Sobol(d, scramble=False)
        return np.vstack([engine.random(1), engine.random(max(start + n - 1, 0))])[
            start : start + n
        ]
    numbers = np.array([[1] * _BITS, *map(_direction_numbers, _starts()[: d - 1])])
    directions = numbers.T << np.arange(_BITS - 1, -1, -1)[:, None]
    # In Gray code order, point k differs from the one before by the direction of k's lowest bit.
    k = np.arange(start, start + n)
    steps, gray = directions[np.frexp(k & -k)[1] - 1], start ^ start >> 1
    steps[:1] = np.bitwise_xor.reduce(directions[gray >> np.arange(_BITS) & 1 == 1], axis=0)
    return np.bitwise_xor.accumulate(steps) / 2**_BITS


def _direction_numbers(start: list[int]) -> list[int]:
    polynomial, *numbers = start
    degree = len(numbers)
    lags = [k for k in range(1, degree + 1) if polynomial >> (degree - k) & 1]
    while len(numbers) < _BITS:
        following = numbers[-degree]
        for k in lags:
            following ^= numbers[-k] << k
        numbers.append(following)
    return numbers
