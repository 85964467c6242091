"""shapleyPermEx, the Gaussian law and ishigami.fun."""

from functools import partial

import numpy as np

import pysensitivity as ps
from r_crossval import Suite

# Shared with other suites that need conditional draws.
R_LAWS = """
uniform <- function(d) list(
  Xall = function(n) matrix(runif(n * d, -pi, pi), n),
  Xset = function(n, Sj, Sjc, xjc) matrix(runif(n * length(Sj), -pi, pi), n))
gaussian <- function(m, S) list(
  Xall = function(n) mvtnorm::rmvnorm(n, m, S),
  Xset = function(n, Sj, Sjc, xjc) {
    if (length(Sjc)) return(condMVNorm::rcmvnorm(n, m, S, Sj, Sjc, xjc))
    if (length(Sj) > 1) return(mvtnorm::rmvnorm(n, m[Sj], S[Sj, Sj]))
    rnorm(n, m[Sj], sqrt(S[Sj, Sj]))
  })
paired <- gaussian(rep(0, 3), matrix(c(1, 0, 0, 0, 1, 1.8, 0, 1.8, 4), 3))
chain <- function(d) gaussian(1:d, outer(1:d, 1:d, function(i, j) sqrt(i * j) * (-.6)^abs(i - j)))
f <- function(X, k = 1) rowSums(X) + k * X[, 1] * X[, ncol(X)]
"""
suite = Suite(
    R_LAWS + "run <- function(f, law, ...) shapleyPermEx(f, law$Xall, law$Xset, ...)",
    uses=["gtools", "mvtnorm", "condMVNorm"],
)
FIELDS = "X y Shapley SobolS SobolT V E"
PAIRED = ps.MultivariateNormal([0, 0, 0], [[1, 0, 0], [0, 1, 1.8], [0, 1.8, 4]])


class Uniform:
    def __init__(self, d):
        self.d = d

    def Xall(self, n):
        return ps.runif((n, self.d), -np.pi, np.pi)

    def Xset(self, n, Sj, Sjc, xjc):
        return ps.runif((n, len(Sj)), -np.pi, np.pi)


def chain(d):
    k = np.arange(1, d + 1)
    return ps.MultivariateNormal(k, np.sqrt(np.outer(k, k)) * (-0.6) ** abs(k[:, None] - k))


def f(X, k=1):
    X = np.asarray(X)
    return X.sum(axis=1) + k * X[:, 0] * X[:, -1]


def run(model, law, *args, **kwargs):
    return ps.shapleyPermEx(model, law.Xall, law.Xset, *args, **kwargs)


def add(name, r, *args, **kwargs):
    perms = {"perms": ("x$perms - 1", lambda x: x.perms)}
    call = partial(run, *args, **kwargs)
    suite.add("shapleyPermEx", name, f"run({r})", call, FIELDS, extra=perms)


add(
    "help page, Ishigami",
    "ishigami.fun, uniform(3), 3, 1e4, 1e3, 3",
    *(ps.ishigami_fun, Uniform(3), 3, 1e4, 1e3, 3),
)
add("help page, Gaussian", "rowSums, paired, 3, 1e4, 1e3, 3", partial(f, k=0), PAIRED, 3, 1e4, 1e3)
add("four inputs, odd sizes", "f, chain(4), 4, 101, 7, 5", f, chain(4), 4, 101, 7, 5)
add("five inputs", "f, chain(5), 5, 50, 2, 2", f, chain(5), 5, 50, 2, 2)
add("one outer draw", "f, uniform(3), 3, 9, 1, 2", f, Uniform(3), 3, 9, 1, 2)
add("names", "f, chain(3), 3, 50, 5, 3, c('u', 'v', 'w')", f, chain(3), 3, 50, 5, 3, list("uvw"))
add("keyword for the model", "f, uniform(4), 4, 40, 3, k = 5", f, Uniform(4), 4, 40, 3, k=5)
suite.add(
    "shapleyPermEx",
    "Gaussian law through callbacks",
    "run(f, chain(4), 4, 30, 4)",
    lambda: ps.shapleyPermEx(f, chain(4).Xall, partial(chain(4).Xset), 4, 30, 4),
    FIELDS,
)
# With two inputs, R's errors for the Sobol' indices are the root of a rounding error, or NaN.
suite.add(
    "shapleyPermEx",
    "two inputs",
    "run(f, chain(2), 2, 100, 25)",
    partial(run, f, chain(2), 2, 100, 25),
    "X y Shapley V E",
    extra={k: (f"x${k}$original", lambda x, k=k: x[k]["original"]) for k in ("SobolS", "SobolT")},
)


def told():
    x = run(None, PAIRED, 3, 60, 6)
    return ps.tell(x, f(x.X))


suite.add(
    "tell", "shapleyPermEx", "x <- run(NULL, paired, 3, 60, 6); tell(x, f(x$X)); x", told, FIELDS
)
for name, r, arguments in [
    ("one free input", "3, NULL, NULL", ([2], None, None)),
    ("two free inputs", "c(4, 2), NULL, NULL", ([3, 1], None, None)),
    ("one given three", "2, c(4, 1, 3), c(1, 0, -1)", ([1], [3, 0, 2], [1, 0, -1])),
    ("two given one", "c(3, 1), 2, 5", ([2, 0], [1], [5])),
]:
    call = partial(chain(4).Xset, 6, *arguments)
    suite.add("MultivariateNormal", name, f"chain(4)$Xset(6, {r})", call)
suite.add(
    "ishigami.fun",
    "values",
    "ishigami.fun(uniform(3)$Xall(20))",
    lambda: ps.ishigami_fun(Uniform(3).Xall(20)),
)
