"""The screening methods, on models cheap enough that the method's own work is what is timed."""

import numpy as np

import pysensitivity as ps

OAT = {"type": "oat", "levels": 6, "grid.jump": 3}
SIMPLEX = {"type": "simplex", "scale.factor": 0.3}
R_SETUP = """
cheap <- function(X) rowSums(X) + X[, 1] * X[, 2]
oat <- list(type = "oat", levels = 6, grid.jump = 3)
simplex <- list(type = "simplex", scale.factor = 0.3)
unit <- function(p) replicate(p, c(1, 2), simplify = FALSE)
"""


def cheap(X):
    return X.sum(axis=1) + X[:, 0] * X[:, 1]


def workload(name, r, py, r_value="colMeans(abs(x$ee))", py_value=lambda x: x.ee.abs().mean()):
    return {
        "name": name,
        "r_setup": R_SETUP,
        "r": r,
        "py_setup": lambda: None,
        "py": lambda state: py(),
        "r_value": r_value,
        "py_value": py_value,
    }


def bifurcate(p, rounds):
    slopes, x = ps.runif(p) ** 50, ps.sb(p)
    for _ in range(rounds):
        x.tell({label: point @ slopes for label, point in x.ask().items()})
    return x


WORKLOADS = [
    workload(
        "morris: 20 factors, r = 1000",
        "morris(cheap, 20, 1000, oat)",
        lambda: ps.morris(cheap, 20, 1000, OAT),
    ),
    workload(
        "morris: 20 factors, r = (20, 500)",
        "morris(cheap, 20, c(20, 500), oat)",
        lambda: ps.morris(cheap, 20, (20, 500), OAT),
    ),
    workload(
        "morris: 300 factors, r = 50",
        "morris(cheap, 300, 50, oat)",
        lambda: ps.morris(cheap, 300, 50, OAT),
    ),
    workload(
        "morris: simplexes, 20 factors, r = 1000",
        "morris(cheap, 20, 1000, simplex)",
        lambda: ps.morris(cheap, 20, 1000, SIMPLEX),
    ),
    workload(
        "morrisMultOut: 10 factors, r = 200, 100 outputs",
        "morrisMultOut(function(X) t(atantemp.fun(X)), 10, 200, oat)",
        lambda: ps.morrisMultOut(ps.atantemp_fun, 10, 200, OAT),
    ),
    workload(
        "delsa: 20 inputs, 20,000 locations",
        "delsa(cheap, 1.01, unit(20), 20000, 'sobol')",
        lambda: ps.delsa(cheap, 1.01, [(1, 2)] * 20, 20000, "sobol"),
        "colMeans(x$delsafirst)",
        lambda x: x.delsafirst.mean(),
    ),
    workload(
        "parameterSets: 20 inputs, 500,000 points",
        "parameterSets(unit(20), 5e5)",
        lambda: ps.parameterSets([(1, 2)] * 20, 500_000),
        "x[nrow(x), ]",
        lambda x: x.iloc[-1],
    ),
    workload(
        "sb: 2,000 factors, 300 rounds",
        "{ slopes <- runif(2000)^50; s <- sb(2000)\n"
        "for (k in 1:300) tell(s, lapply(ask(s), function(v) sum(v * slopes))); s }",
        lambda: bifurcate(2000, 300),
        "x$y",
        lambda x: np.asarray(x.y),
    ),
]
