"""sobolEff and sobol.fun."""

from functools import partial

import numpy as np
import pandas as pd

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(
    setup="""
    draw <- function(n, p) data.frame(matrix(runif(n * p), n))
    f <- function(X, k = 1) drop(exp(k * X %*% (1 / seq_len(ncol(X)))))
    # The package's own functions, with round() switched off.
    unrounded <- local({
      round <- function(x, ...) x
      for (name in c("sobolEff", "tell.sobolEff", "estim.sobolEff")) {
        assign(name, `environment<-`(getFromNamespace(name, "sensitivity"), environment()))
      }
      tell <- tell.sobolEff
      sobolEff
    }, new.env(parent = asNamespace("sensitivity")))
    """
)
ROUNDED = {"tol": {"S": 2e-6}, "why": "R rounds the estimate and the half-width to six decimals"}


def f(X, k=1):
    return np.exp(k * X @ (1 / np.arange(1, X.shape[1] + 1)))


def run(model, n, p, **options):
    return ps.sobolEff(model, ps.runif((n, p)), ps.runif((n, p)), **options)


def add(name, r, py, **options):
    suite.add("sobolEff", name, r, py, "X y V S", **options)


add(
    "help page",
    "sobolEff(sobol.fun, draw(1000, 8), draw(1000, 8), nboot = 0)",
    lambda: run(ps.sobol_fun, 1000, 8),
    **ROUNDED,
)
add(
    "README",
    "sobolEff(sobol.fun, draw(1000, 8), draw(1000, 8), nboot = 100)",
    lambda: run(ps.sobol_fun, 1000, 8, nboot=100),
)
for order in (0, 1, 2):
    for n, p, conf in [(101, 4, 0.95), (17, 3, 0.8)]:
        add(
            f"order {order}, n={n}, asymptotic",
            f"unrounded(f, draw({n}, {p}), draw({n}, {p}), {order}, 0, {conf})",
            partial(run, f, n, p, order=order, conf=conf),
        )
        add(
            f"order {order}, n={n}, bootstrap",
            f"sobolEff(f, draw({n}, {p}), draw({n}, {p}), {order}, 59, {conf})",
            partial(run, f, n, p, order=order, nboot=59, conf=conf),
        )
    add(
        f"order {order}, as R rounds it",
        f"sobolEff(f, draw(51, 3), draw(51, 3), {order})",
        partial(run, f, 51, 3, order=order),
        **ROUNDED,
    )
for order in (0, 1):
    add(
        f"one input, order {order}",
        f"sobolEff(f, draw(33, 1), draw(33, 1), {order}, 50)",
        partial(run, f, 33, 1, order=order, nboot=50),
    )
add(
    "pairs of 11 inputs",
    "sobolEff(f, draw(40, 11), draw(40, 11), 2, 45)",
    lambda: run(f, 40, 11, order=2, nboot=45),
)
add(
    "few replicates",
    "sobolEff(f, draw(30, 2), draw(30, 2), nboot = 5)",
    lambda: run(f, 30, 2, nboot=5),
)
add(
    "keyword for the model, sample kind Rounding",
    "sobolEff(f, draw(30, 2), draw(30, 2), nboot = 50, k = 2)",
    lambda: run(f, 30, 2, nboot=50, k=2),
    sample_kind="Rounding",
)


def told():
    X1, X2 = pd.DataFrame(ps.runif((45, 3))), pd.DataFrame(ps.runif((45, 3)))
    x = ps.sobolEff(None, X1, X2, nboot=50)
    return x.tell(f(x.X) + ps.rnorm(180))


suite.add(
    "tell",
    "sobolEff, with draws in between",
    "x <- sobolEff(NULL, draw(45, 3), draw(45, 3), nboot = 50); tell(x, f(x$X) + rnorm(180))",
    told,
    "V S",
)
suite.add("sobol.fun", "values", "sobol.fun(draw(20, 9))", lambda: ps.sobol_fun(ps.runif((20, 9))))
