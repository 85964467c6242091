"""qosa."""

import numpy as np
import pandas as pd

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(
    uses=["boot", "ks"],
    varies="ks changed its binned density estimates after 1.14.0.",
    setup="""
    f <- function(X, gain = 1) gain * (X[, 1] - 2 * X[, 2] * X[, 1] + sin(X[, 2]))
    draw <- function(n) data.frame(matrix(rnorm(2 * n), n))
    """,
)


def f(X, gain=1):
    a, b = np.asarray(X).T
    return gain * (a - 2 * b * a + np.sin(b))


def draw(n):
    return pd.DataFrame(ps.rnorm((n, 2)), columns=["X1", "X2"])


def add(name, r, py, **options):
    suite.add("qosa", name, r, py, "X1 X2 X y S", labels=False, **options)


def add_options(*sizes, **options):
    # Drawn before the call, since R would evaluate X2 first.
    drawn = "".join(f"X{k} <- draw({n}); " for k, n in enumerate(sizes, 1))
    samples = "X1" if len(sizes) == 1 else "X1, X2"
    named = "".join(f", {key.replace('_', '.')} = {value!r}" for key, value in options.items())
    add(
        f"{sizes} {options}",
        f"{drawn}qosa(f, {samples}{named})",
        lambda: ps.qosa(f, *map(draw, sizes), **options),
    )


add_options(75)
add_options(40, 15, alpha=0.7, nsample=300)
add_options(50, alpha=0.4, split_sample=0.45, nsample=200)
add_options(45, type="mean", nsample=100)
add_options(60, alpha=0.8, nsample=50, gain=1000)
add_options(30, alpha=0.5, nsample=50, nboot=12, conf=0.8)
add_options(25, 12, type="mean", nsample=50, nboot=10, conf=0.7)
# Bandwidths come from binned data above 500 rows, and many weights are drawn by another method.
add_options(500, 10, type="mean", nsample=400)
add_options(501, 10, type="mean", nsample=400)
add_options(2000, 60, alpha=0.3, nsample=400)
add_options(1500, 15, alpha=0.5, nsample=100, nboot=4, conf=0.5)
add(
    "sample kind Rounding",
    "X1 <- draw(1500); qosa(f, X1, draw(10), 'mean', nsample = 100)",
    lambda: ps.qosa(f, draw(1500), draw(10), "mean", nsample=100),
    sample_kind="Rounding",
)
add(
    "whole numbers, as matrices",
    "qosa(f, matrix(floor(runif(120, -5, 5)), 60), type = 'mean', nsample = 100)",
    lambda: ps.qosa(f, np.floor(ps.runif((60, 2), -5, 5)), type="mean", nsample=100),
)
add(
    "a row out of reach",
    "X1 <- draw(40); qosa(f, X1, rbind(draw(9), c(90, 0.5)), 'mean', nsample = 100)",
    lambda: ps.qosa(f, draw(40), np.vstack([draw(9), [90, 0.5]]), "mean", nsample=100),
)


def told():
    x = ps.qosa(None, draw(70), alpha=0.6, nsample=100)
    return ps.tell(x, f(x.X) + ps.runif(70))


suite.add(
    "tell",
    "qosa",
    "x <- qosa(NULL, draw(70), alpha = .6, nsample = 100); tell(x, f(x$X) + runif(70)); x",
    told,
    "S",
)
