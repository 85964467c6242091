"""support, and what its two plots draw."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(
    uses=["ggplot2"],
    setup="""
    f <- function(X) sin(3 * X[, 1]) * (3 + X[, 2]) + cos(3 * X[, 2]) * (3 + X[, 3]) +
      sin(2 * X[, 3]) * (3 + X[, 1])
    draw <- function(n) matrix(runif(3 * n, -2, 2), n)
    dots <- function(...) {
      pdf(NULL); on.exit(dev.off()); scatterplot(...); as.matrix(ggplot2::last_plot()$data)
    }
    """,
)
WHY = "The search for the smoothing parameter magnifies rounding errors."


def f(X):
    a, b, c = np.asarray(X).T
    return np.sin(3 * a) * (3 + b) + np.cos(3 * b) * (3 + c) + np.sin(2 * c) * (3 + a)


def draw(n):
    return ps.runif((n, 3), -2, 2)


def add(name, r, py, tol=1e-5, why=WHY):
    fields = "main total DGSM X Xnew fX gradfX"
    suite.add(
        "support", name, r, py, fields, tol={"main": tol, "total": tol}, why=why, labels=False
    )


def given_outputs():
    X = draw(300)
    return ps.support(f, X, fX=f(X), h=1e-3)


def given_gradients():
    X = draw(300)
    gradients = np.column_stack([(f(X + step) - f(X)) / 1e-3 for step in 1e-3 * np.eye(3)])
    return ps.support(None, X, fX=f(X), gradfX=gradients)


def help_page():
    grid = np.tile(np.linspace(-np.pi, np.pi, 100)[:, None], 3)
    return ps.support(ps.ishigami_fun, ps.runif((5000, 3), -np.pi, np.pi), grid)


for n in (30, 50, 150, 200, 700, 800, 2000, 3200):
    add(f"{n} points", f"support(f, draw({n}))", lambda n=n: ps.support(f, draw(n)))
add(
    "Xnew beyond the sample",
    "X <- draw(400); support(f, X, 2 * draw(20))",
    lambda: ps.support(f, draw(400), 2 * draw(20)),
)
add("fX and h", "X <- draw(300); support(f, X, fX = f(X), h = 1e-3)", given_outputs)
# R fails on gradfX, so it takes the same differences by itself.
add("gradfX", "support(f, draw(300), h = 1e-3)", given_gradients)
add(
    "a table with ties",
    "support(f, data.frame(round(draw(500), 1)))",
    lambda: ps.support(f, pd.DataFrame(draw(500).round(1))),
)
add(
    "help page",
    "support(ishigami.fun, matrix(runif(15000, -pi, pi), 5000), "
    "matrix(seq(-pi, pi, length = 100), 100, 3))",
    help_page,
)
add(
    "derivatives with a straight mean",
    "support(function(X) X[, 1]^2 * (3 + X[, 2]) + X[, 2]^2 * X[, 3], draw(150))",
    lambda: ps.support(lambda X: X[:, 0] ** 2 * (3 + X[:, 1]) + X[:, 1] ** 2 * X[:, 2], draw(150)),
    1e-3,
    "The best smoothing is ill-defined: R's own fit moves by 1e-4 if X moves by a rounding error.",
)


def dots(*options, **keywords):
    ax = ps.scatterplot(ps.support(f, draw(40)), *options, **keywords)
    plt.close(ax.figure)
    return np.asarray(ax.collections[0].get_offsets())


for name, r, py in [
    (
        "sample's probability scale",
        "2, TRUE, cex = 2, cex.lab = 2",
        lambda: dots(1, True, cex=2, cex_lab=2),
    ),
    (
        "one law",
        "1, TRUE, 'punif', list(min = -2, max = 2)",
        lambda: dots(0, True, "punif", {"min": -2, "max": 2}),
    ),
    (
        "a law an input",
        "3, TRUE, c('punif', 'pexp', 'pnorm'), list(list(), list(2), list(sd = 3))",
        lambda: dots(2, True, ["punif", "pexp", "pnorm"], [{}, [2], {"sd": 3}]),
    ),
    ("input's own scale", "2", lambda: dots(1)),
]:
    suite.add("scatterplot", name, f"dots(support(f, draw(40)), {r})", py)
