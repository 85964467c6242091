"""The laws of R's packages triangle, truncnorm, evd and MASS."""

from functools import partial
from math import inf

import pandas as pd

import pysensitivity as ps
from r_crossval import Suite
from r_crossval.cases._calls import same_call

suite = Suite(packages=["triangle", "truncnorm", "evd", "MASS"], uses=[])
add = partial(same_call, suite)

X, P = [-1, 0.3, 1, 2, 4, 7], [0, 0.001, 0.3, 0.55, 0.98, 1]
for parameters in ((), (0.3, 4, 1), (1, 4, 1), (-1, 2, 2)):
    for function, at in (("dtriangle", X), ("ptriangle", X), ("qtriangle", P), ("rtriangle", 500)):
        add(function, at, *parameters)

for parameters in ((), (0, inf, 1, 2), (0.5, 3, 1, 2)):
    add("dtruncnorm", X, *parameters)
    add("ptruncnorm", X, *parameters)
    add("qtruncnorm", P, *parameters)
BOUNDS = [
    (-inf, inf),
    (0.2, inf),
    (1, inf),
    (-3, 0.5),
    (-1, 1),
    (0, 0.4),
    (1, 1.3),
    (0.3, 3),
    (2, 5),
]
for a, b in BOUNDS:
    add("rtruncnorm", 500, a, b)
    if a not in (0, -b):
        add("rtruncnorm", 500, -b, -a)
add("rtruncnorm", 500, [0, 25], [30, inf, 50], 20, 8)
add("rtruncnorm", 1, [0, 1, 2])

add("dgumbel", X, 1, 2)
add("dgumbel", X, log=True)
for lower in (True, False):
    add("pgumbel", X, 1, 2, lower)
    add("qgumbel", P[1:-1], 1, 2, lower)
add("rgumbel", 500, 1013, 558)
add("rgumbel", 6, [1, 2], [0, 1, 2])

SIGMA = [[1, 0.3, -0.4], [0.3, 4, 1], [-0.4, 1, 2]]
add("mvrnorm", 7, [1, 2, 3], SIGMA)
add("mvrnorm", 1, [1, 2, 3], SIGMA)
add("mvrnorm", 9, [1, 2, 3], SIGMA, empirical=True)
add("mvrnorm", 5, [0, 0], [[1, -0.7], [-0.7, 1]])
add("mvrnorm", 5, [0, 0, 0], [[1, 0, 0], [0, 1, 0], [0, 0, 1]])
add("mvrnorm", 5, [0, 0, 0], [[1, 0, 0], [0, 1, 0.9], [0, 0.9, 4]])
suite.add(
    "mvrnorm",
    "names",
    "mvrnorm(3, c(a = 1, b = 2), diag(c(2, 3)))",
    lambda: ps.r.mvrnorm(3, pd.Series({"a": 1, "b": 2}), [[2, 0], [0, 3]]),
)
