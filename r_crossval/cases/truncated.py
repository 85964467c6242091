"""The truncated normal and Gumbel laws."""

from functools import partial

import numpy as np

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(uses=["evd"])

FIRST = {
    "d": ("c(-3, -0.5, 0, 0.3, 1, 2.5, 9)", [-3, -0.5, 0, 0.3, 1, 2.5, 9]),
    "p": ("c(-3, -0.5, 0, 0.3, 1, 2.5, 9)", [-3, -0.5, 0, 0.3, 1, 2.5, 9]),
    "q": ("c(0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999)", [0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999]),
    "r": ("7", 7),
}
PARAMETERS = {
    "defaults": ("", ()),
    "two bounds": (", 1, 2, -0.5, 2.5", (1, 2, -0.5, 2.5)),
    "upper tail": (", -1, 0.5, 0.2, Inf", (-1, 0.5, 0.2, np.inf)),
    "lower tail": (", 3, 2, -Inf, 0.5", (3, 2, -np.inf, 0.5)),
    "vectors": (
        ", 1:7 / 7, 7:1, -(1:7), 2:8",
        (np.r_[1:8] / 7, np.r_[7:0:-1], -np.r_[1:8], np.r_[2:9]),
    ),
}

for law in ("norm", "gumbel"):
    for kind, (r_first, first) in FIRST.items():
        for name, (r_rest, rest) in PARAMETERS.items():
            suite.add(
                f"{kind}{law}.trunc",
                name,
                f"{kind}{law}.trunc({r_first}{r_rest})",
                partial(getattr(ps, f"{kind}{law}_trunc"), first, *rest),
            )
suite.add(
    "rnorm.trunc",
    "matrix, recycled mean",
    "matrix(rnorm.trunc(12, c(0, 5, 10), min = 1), 4)",
    lambda: ps.rnorm_trunc((4, 3), [0, 5, 10], min=1),
)
