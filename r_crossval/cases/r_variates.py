"""Base R's samplers, in each branch of their algorithms."""

from functools import partial
from math import inf

import pysensitivity as ps
from r_crossval import Suite
from r_crossval.cases._calls import same_call

suite = Suite(packages=["stats"], uses=[])
add = partial(same_call, suite)

N = 10000  # enough to reach the rare steps
add("rexp", N)
add("rexp", 7, [1, 0.25, 30])
add("rlnorm", N, 1, 0.5)
add("rlnorm", 9, [1, 2], [0, 1, 2])
add("rweibull", N, 2.5, 3)
add("rweibull", 7, [0.5, 2], [1, 2, 3])
for name in ("rlogis", "rcauchy"):
    add(name, N, 1, 2)
    add(name, 9, [1, 2], [0, 1, 2])
for shape in (0.05, 0.7, 1, 2.5, 9, 40):
    add("rgamma", N, shape)
add("rgamma", 5, 2, 3)
add("rgamma", 500, [0, 0.5, 1.5, 20], scale=[1, 2, 3])
for shapes in ((2, 5), (5, 2), (3, 3), (0.5, 0.5), (1, 1), (0.3, 4), (4, 0.3), (0.002, 0.004)):
    add("rbeta", N, *shapes)
add("rbeta", 500, [0.5, 2, 7], [1, 3])
add("rbeta", 500, 2, 3, [0, 1.5, 40])
add("rchisq", N, 3)
add("rchisq", 500, [0, 1, 7.5])
add("rchisq", 500, [1, 6], [0, 2, 50])
add("rt", N, 5)
add("rt", 500, [0.8, 3, inf])
add("rt", 500, 4, [0, 2])
for size, prob in ((1, 0.5), (10, 0.3), (50, 0.9), (61, 0.5), (400, 0.8), (10**6, 0.01)):
    add("rbinom", N, size, prob, options={"tol": 0})
add("rbinom", 500, [0, 1, 12], [0, 0.2, 0.7, 1])
add("rbinom", 500, [0, 5, 300], [0, 0.4, 0.7, 1])
add("rbinom", 20, 3e9, 0.4, options={"tol": 0})
for mean in (0.2, 9.9, 10, 37.5, 1e10):
    add("rpois", N, mean, options={"tol": 0})
add("rpois", 500, [0, 1, 6])
add("rpois", 500, lambda_=[0, 3, 12, 400])
for prob in (0.6, 0.03, [1, 0.2]):
    add("rgeom", N, prob, options={"tol": 0})
suite.add(
    "rgamma",
    "a matrix, with a shape for each column",
    "matrix(rgamma(12, rep(1:3, each = 4)), 4)",
    lambda: ps.r.rgamma((4, 3), [[1, 2, 3]]),
)
for name, parameters in (("rexp", ()), ("rgamma", (2,)), ("rpois", (2,))):
    add(name, 0, *parameters)
