"""Samples and options, in both languages, for the Shapley methods that start from data."""

import numpy as np
import pandas as pd

import pysensitivity as ps

R_SAMPLES = """
plain <- function(n = 120, d = 3) {
  Z <- matrix(rnorm(n * d), n)
  Z + 0.5 * Z[, 1]
}
mixed <- function(n = 120) data.frame(
  a = rnorm(n), kind = factor(sample(c('p', 'q', 'r'), n, TRUE)), b = rnorm(n),
  count = sample(4, n, TRUE))
f <- function(X, k = 1) {
  X <- data.matrix(X)
  X[, 1] + k * X[, 2]^2 + X[, 1] * X[, ncol(X)]
}
"""


def plain(n=120, d=3):
    Z = ps.rnorm((n, d))
    return Z + 0.5 * Z[:, :1]


def mixed(n=120):
    columns = {"a": ps.rnorm(n), "kind": pd.Categorical(ps.sample(list("pqr"), n, True))}
    return pd.DataFrame(columns | {"b": ps.rnorm(n), "count": ps.sample(4, n, True) + 1})


def f(X, k=1):
    if isinstance(X, pd.DataFrame) and "kind" in X:
        X = X.assign(kind=X["kind"].cat.codes + 1)
    X = np.asarray(X, dtype=float)
    return X[:, 0] + k * X[:, 1] ** 2 + X[:, 0] * X[:, -1]


def r_options(options):
    """Scalar keyword arguments as R writes them, each after a comma."""
    return "".join(
        f", {key.replace('_', '.')} = {str(value).upper() if type(value) is bool else repr(value)}"
        for key, value in options.items()
    )
