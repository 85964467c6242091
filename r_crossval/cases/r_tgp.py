"""tgp's Latin hypercube."""

from functools import partial

from r_crossval import Suite
from r_crossval.cases._calls import same_call

suite = Suite(packages=["tgp"], uses=[])
add = partial(same_call, suite, "lhs")

RECT = [[0, 1], [-5, 20], [3, 4]]
add(50, RECT)
add(50, RECT, options={"sample_kind": "Rounding"})
add(6, [2, 5])
add(30, RECT, [1, 0, 4], [0.5, 0.3, 3.2])
add(8, [2, 5], 3)
