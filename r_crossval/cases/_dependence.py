"""The models that the suites of dependence measures share."""

import numpy as np

import pysensitivity as ps

SETUP = """
draw <- function(n, p = 3) matrix(runif(n * p), n)
f <- function(X, gain = 1) gain * X[, 1] + 2 * X[, 2] * X[, 2] * X[, 1]
pair <- function(X) cbind(f(X), X[, 2] - X[, 3])
curves <- function(X, q = 12) {
  t <- seq(0, 1, length.out = q)
  2 + X[, 1] * sin(outer(6 * X[, 2], 5 * t, "+")) + outer(X[, 3], t)
}
"""


def draw(n, p=3):
    return ps.runif((n, p))


def f(X, gain=1):
    return gain * X[:, 0] + 2 * X[:, 1] * X[:, 1] * X[:, 0]


def pair(X):
    return np.column_stack([f(X), X[:, 1] - X[:, 2]])


def curves(X, q=12):
    t = np.linspace(0, 1, q)
    return 2 + X[:, :1] * np.sin(6 * X[:, 1:2] + 5 * t) + X[:, 2:] * t


def in_r(value):
    """A Python option as R code."""
    if isinstance(value, dict):
        return f"list({arguments(value)})"
    if isinstance(value, list):
        return f"c({', '.join(map(in_r, value))})"
    if isinstance(value, bool):
        return str(value).upper()
    return "NA" if value is None else repr(value)


def arguments(options):
    return ", ".join(f"{key.replace('_', '.')} = {in_r(value)}" for key, value in options.items())
