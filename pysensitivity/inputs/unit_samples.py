"""Points in the open unit cube."""

from typing import Literal, TypeAlias

import numpy as np
import scipy

from .._typing import Array
from ..random.stream import Stream

Method: TypeAlias = Literal["random", "lhs", "sobol"]
METHODS = ("random", "lhs", "sobol")


def random_points(n: int, d: int, stream: Stream) -> Array:
    return stream.uniform(n * d).reshape((n, d), order="F")


def latin_points(n: int, d: int, stream: Stream) -> Array:
    return (stream.permutations(d, n).T + random_points(n, d, stream)) / max(n, 1)


def sobol_points(n: int, d: int, stream: Stream) -> Array:
    """The first ``n`` points of a scrambled sequence, which does not depend on ``n``."""
    scramble = np.random.default_rng(stream.indices(2**30, 4))
    engine = scipy.stats.qmc.Sobol(d, seed=scramble)
    # scipy warns when its first draw is not of a power of 2; any n is better than random.
    points = np.vstack([engine.random(1), engine.random(max(n - 1, 0))])[:n]
    return points + 2.0**-31  # the middle of its cell, so never 0


def unit_points(n: int, d: int, method: str, stream: Stream) -> Array:
    draw = {"random": random_points, "lhs": latin_points, "sobol": sobol_points}[method]
    return draw(n, d, stream)
