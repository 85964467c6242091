"""What the Poincaré functions share in reading a law."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _checks
from .._typing import Array


def is_function(law: Any) -> bool:
    """Whether it is a plain function: a ``scipy.stats`` family can be called too."""
    return callable(law) and not hasattr(law, "cdf")


def vectorised(function: Callable[..., Any], name: str, kwargs: Any) -> Callable[[Array], Array]:
    """A user's function with its keywords, checked to give one number a point."""

    def call(points: Array) -> Array:
        values = np.asarray(function(points.copy(), **kwargs), dtype=float)
        if values.ndim and values.shape != points.shape:
            raise ValueError(
                f"{name} gave shape {values.shape} for {len(points)} points. It must take an array "
                "and return one value a point."
            )
        return np.broadcast_to(values, points.shape)

    return call


def interval(low: Any, high: Any, names: str = "min and max") -> tuple[float, float]:
    if not (_checks.is_number(low) and _checks.is_number(high) and low < high):
        raise ValueError(f"{names} must be two numbers in rising order, not {low!r} and {high!r}.")
    return float(low), float(high)
