"""delsa and parameterSets."""

from functools import partial

import numpy as np
import pandas as pd

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(
    uses=["randtoolbox"],
    setup="""
    f <- function(X, k = 1) k * X[, 1]^2 + X[, 1] * sin(X[, 2]) + exp(X[, 3])
    box <- list(a = c(1, 3), b = c(-5, -2), c = c(.1, .2))
    unit <- function(p) replicate(p, c(0, 1), simplify = FALSE)
    """,
)
BOX = {"a": (1, 3), "b": (-5, -2), "c": (0.1, 0.2)}


def f(X, k=1):
    a, b, c = np.asarray(X).T
    return k * a**2 + a * np.sin(b) + np.exp(c)


for name, r, arguments in [
    ("sobol by default", "box, 20", (BOX, 20)),
    ("sobol, one point", "box, 1, 'sobol'", (BOX, 1, "sobol")),
    ("sobol, 101 inputs", "unit(101), 5000", ([(0, 1)] * 101, 5000)),
    ("sobol, 70000 points", "box, 70000", (BOX, 70000)),
    ("grid", "box, 3, 'grid'", (BOX, 3, "grid")),
    ("grid, a count an input", "box, c(4, 1, 2), 'grid'", (BOX, [4, 1, 2], "grid")),
    ("grid, falling range", "list(a = c(2, 1)), 4, 'grid'", ({"a": (2, 1)}, 4, "grid")),
    ("innergrid", "box, 3, 'innergrid'", (BOX, 3, "innergrid")),
    ("innergrid, a count an input", "box, c(2, 5, 1), 'innergrid'", (BOX, [2, 5, 1], "innergrid")),
]:
    suite.add("parameterSets", name, f"parameterSets({r})", partial(ps.parameterSets, *arguments))

SUMMARY = {"summary": ("t(apply(x$delsafirst, 2, summary))", lambda x: x.summary())}


def add(name, r, py, **options):
    fields = "X0 X y varprior deriv delsafirst"
    suite.add("delsa", name, r, py, fields, extra=SUMMARY, **options)


def on_box(**options):
    return partial(ps.delsa, f, par_ranges=BOX, **options)


def told():
    x = ps.delsa(par_ranges=BOX, samples=6, method="sobol")
    x.X = 2 * x.X
    return ps.tell(x, f(x.X))


add(
    "help page",
    "delsa(sobol.fun, par.ranges = unit(8), samples = 100, method = 'sobol')",
    lambda: ps.delsa(ps.sobol_fun, par_ranges=[(0, 1)] * 8, samples=100, method="sobol"),
)
for method in ("sobol", "grid", "innergrid"):
    for varoutput in ("summation", "empirical"):
        add(
            f"{method}, {varoutput}",
            f"delsa(f, 1.01, box, 2, '{method}', varoutput = '{varoutput}')",
            on_box(samples=2, method=method, varoutput=varoutput),
        )
add(
    "perturb, a count an input, keyword for the model",
    "delsa(f, .9, box, c(3, 2, 1), 'grid', k = 4)",
    on_box(perturb=0.9, samples=[3, 2, 1], method="grid", k=4),
)
add(
    "X0",
    "delsa(f, X0 = matrix(rnorm(15), 5), varprior = c(1, 4, 0))",
    lambda: ps.delsa(f, X0=ps.rnorm((5, 3)), varprior=[1, 4, 0]),
)
add(
    "X0 as a table of one row",
    "delsa(f, X0 = data.frame(u = 1, v = 2, w = 3), varprior = 3:1)",
    lambda: ps.delsa(f, X0=pd.DataFrame({"u": [1], "v": [2], "w": [3]}), varprior=[3, 2, 1]),
)
add(
    "tell, X changed first",
    "x <- delsa(NULL, 1.01, box, 6, 'sobol'); x$X <- 2 * x$X; tell(x, f(x$X)); x",
    told,
)
