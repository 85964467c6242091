"""FME's Latin hypercube."""

import pandas as pd

import pysensitivity as ps
from r_crossval import Suite
from r_crossval.cases._calls import same_call

suite = Suite(packages=["FME"], uses=[])

same_call(suite, "Latinhyper", [[0, 1], [-5, 20], [3, 3]], 50)
suite.add(
    "Latinhyper",
    "names",
    "Latinhyper(data.frame(min = 0:1, max = c(2, 9), row.names = c('a', 'b')), 7)",
    lambda: ps.r.Latinhyper(pd.DataFrame({"min": [0, 1], "max": [2, 9]}, ["a", "b"]), 7),
)
