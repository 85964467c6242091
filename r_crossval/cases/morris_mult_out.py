"""morrisMultOut."""

from functools import partial

import numpy as np

import pysensitivity as ps
from r_crossval import Suite
from r_crossval.cases.morris import oat, simplex

suite = Suite(
    uses=["pracma"],
    setup="""
    curves <- function(q) function(X) t(atantemp.fun(X, q)) + rep(X[, 3]^2, each = q)
    oat <- function(levels, jump) list(type = "oat", levels = levels, grid.jump = jump)
    """,
)
SUMMARY = {
    "summary": (
        "cbind(mu = colMeans(x$ee), mu.star = colMeans(abs(x$ee)), sigma = apply(x$ee, 2, sd))",
        lambda x: x.summary(),
    )
}


def rows(q):
    return lambda X: ps.atantemp_fun(X, q) + np.asarray(X)[:, [2]] ** 2


def columns(q):
    return lambda X: rows(q)(X).T


def add(name, r, *args, **kwargs):
    call = partial(ps.morrisMultOut, *args, **kwargs)
    suite.add("morrisMultOut", name, f"morrisMultOut({r})", call, "X ee", extra=SUMMARY)


def told():
    x = ps.morrisMultOut(factors=3, r=5)
    return ps.tell(x, columns(7)(x.X))


add(
    "help page",
    "function(X) t(atantemp.fun(X)), 4, 50, oat(5, 3), -1, 5, FALSE",
    *(lambda X: ps.atantemp_fun(X).T, 4, 50, oat(5, 3), -1, 5, False),
)
add("defaults", "curves(6), 5", columns(6), 5)
add("one row a run in Python", "curves(6), 3, 4", rows(6), 3, 4)
add("more outputs than runs", "curves(40), 3, 2", columns(40), 3, 2)
add("as many outputs as runs", "curves(12), 3, 3", columns(12), 3, 3)
add("as many outputs as runs, by row", "curves(12), 3, 3", rows(12), 3, 3, runs_axis=0)
add(
    "a constant output",
    "function(X) rbind(curves(3)(X), 4), 3, 4",
    lambda X: np.c_[rows(3)(X), np.full(len(X), 4)],
    3,
    4,
)
add("one output", "function(X) t(ishigami.fun(X)), 3, 4", ps.ishigami_fun, 3, 4)
add(
    "names, bounds and candidates",
    "curves(5), c('a', 'b', 'c'), c(4, 15), oat(6:8, 3), c(-7, 0, 1), c(7, 2, 3)",
    *(columns(5), ["a", "b", "c"], (4, 15), oat([6, 7, 8], 3), [-7, 0, 1], [7, 2, 3]),
)
add(
    "simplex",
    "curves(5), 3, 6, list(type = 'simplex', scale.factor = .4), -1, 2",
    *(columns(5), 3, 6, simplex(0.4), -1, 2),
)
suite.add(
    "morrisMultOut",
    "tell",
    "x <- morrisMultOut(NULL, 3, 5); Y <- curves(7)(x$X); tell(x, Y); x",
    told,
    "X ee",
)
