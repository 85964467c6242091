"""Base R's densities, probabilities and quantiles."""

from functools import partial
from math import inf, nan

import numpy as np

import pysensitivity as ps
from r_crossval import Suite
from r_crossval.cases._calls import r_text, same_call

suite = Suite(packages=["stats"], uses=[])
add = partial(same_call, suite)

X, P = [-1, 0, 0.3, 1, 2, 7, inf, nan], [0, 0.001, 0.3, 0.55, 0.98, 1, nan]
LAWS = [
    ("unif", (-0.5, 3)),
    ("norm", (1, 2)),
    ("exp", (3,)),
    ("lnorm", (0.5, 0.7)),
    ("gamma", (2.5, 3)),
    ("beta", (2, 0.8)),
    ("weibull", (1.5, 2)),
    ("chisq", (3,)),
    ("t", (4,)),
    ("logis", (1, 2)),
    ("cauchy", (1, 2)),
    ("binom", (9, 0.3)),
    ("pois", (2.5,)),
    ("geom", (0.2,)),
]
for law, parameters in LAWS:
    add(f"d{law}", X, *parameters)
    add(f"d{law}", X, *parameters, log=True)
    add(f"p{law}", X, *parameters)
    add(f"p{law}", X, *parameters, lower_tail=False, log_p=True)
    add(f"q{law}", P, *parameters)
    add(f"q{law}", [-9, -2, -0.01, 0], *parameters, lower_tail=False, log_p=True)

for prefix, at in (("d", [0.2, 0.7]), ("p", [0.2, 0.7]), ("q", [0.1, 0.9])):
    add(f"{prefix}gamma", at, 2, scale=3)
    add(f"{prefix}chisq", at, 3, 1.5)
    add(f"{prefix}t", at, 5, 1.5)
    add(f"{prefix}t", at, inf)
    why = "R sums the series of the noncentral beta to 1e-9"
    add(f"{prefix}beta", at, 2, 3, 1.5, options={"tol": 1e-8, "why": why})
    # Recycling, with laws that have a single value.
    add(f"{prefix}norm", [0.5, 1, 0.2, 0.7, 0.9], [0.5, 1], [0, 1, 2])
    add(f"{prefix}binom", [0, 1, 0.5, 0.5, 0.5, 1], [0, 4], [0, 1, 0.4])
    add(f"{prefix}pois", [0, 1], 0)
add("pnorm", -50, log_p=True)
add("qnorm", -500, log_p=True)
add("qunif", [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]], [1, 2], 5)

for law, parameters in LAWS[-3:]:
    for lower in (True, False):
        p, q = (partial(getattr(ps.r, c + law), lower_tail=lower) for c in "pq")
        rest = ", ".join([*map(r_text, parameters), r_text(lower)])
        suite.add(
            f"q{law}",
            f"on its steps, lower.tail = {r_text(lower)}",
            f"q{law}(p{law}(0:8, {rest}), {rest})",
            lambda p=p, q=q, parameters=parameters: q(p(np.arange(9), *parameters), *parameters),
        )
