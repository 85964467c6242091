import numpy as np

import pysensitivity as ps
from r_crossval import Suite

R_MODEL = """
deflection <- function(X) X[, 1] * X[, 2]^3 / (3 * X[, 3])
draw <- function() data.frame(matrix(runif(1500, 1, 2), 500))
"""


def deflection(X):
    load, length, stiffness = np.transpose(X)
    return load * length**3 / (3 * stiffness)


def draw():
    return ps.runif((500, 3), 1, 2)


suite = Suite(setup=R_MODEL)
suite.add(
    "soboljansen",
    "a cantilever, with bootstrap",
    "soboljansen(deflection, draw(), draw(), nboot = 100)",
    lambda: ps.soboljansen(deflection, draw(), draw(), nboot=100),
    "y S T",
    seed=42,
)
suite.add(
    "morris",
    "a cantilever",
    "morris(deflection, 3, 10, list(type = 'oat', levels = 8, grid.jump = 4), 1, 2)",
    lambda: ps.morris(deflection, 3, 10, {"type": "oat", "levels": 8, "grid.jump": 4}, 1, 2),
    "X ee",
    seed=42,
)
