"""Shapley effects and proportional marginal effects."""

import numpy as np

import pysensitivity as ps

R_MODEL = "f <- function(X) rowSums(X) + X[, 1] * X[, 2]\n"
R_UNIFORM = """
Xall <- function(n) matrix(runif(n * 5), n)
Xset <- function(n, Sj, Sjc, xjc) matrix(runif(n * length(Sj)), n)
"""
R_GAUSSIAN = """
S <- 0.5^abs(outer(1:5, 1:5, '-'))
Xall <- function(n) mvtnorm::rmvnorm(n, rep(0, 5), S)
Xset <- function(n, Sj, Sjc, xjc) {
  if (length(Sjc)) return(condMVNorm::rcmvnorm(n, rep(0, 5), S, Sj, Sjc, xjc))
  mvtnorm::rmvnorm(n, rep(0, length(Sj)), S[Sj, Sj, drop = FALSE])
}
"""


def f(X):
    return X.sum(axis=1) + X[:, 0] * X[:, 1]


def chain(d):
    return 0.5 ** abs(np.arange(d)[:, None] - np.arange(d))


def uniform():
    return lambda n: ps.runif((n, 5)), lambda n, Sj, Sjc, xjc: ps.runif((n, len(Sj)))


def gaussian():
    law = ps.MultivariateNormal(np.zeros(5), chain(5))
    return law.Xall, law.Xset


def by_permutations(name, function, size, r_law, law):
    return {
        "name": f"{function}: d = 5, {name}",
        "r_setup": R_MODEL + r_law,
        "r": f"{function}(f, Xall, Xset, 5, 1e4, {size})",
        "py_setup": law,
        "py": lambda samplers: getattr(ps, function)(f, *samplers, 5, 1e4, size),
        "r_value": "x$Shapley$original",
        "py_value": lambda x: x.Shapley["original"],
    }


def on_sample(function, n, d, arguments, py, field, note=""):
    return {
        "name": f"{function}: n = {n:,}, d = {d}{note}",
        "r_setup": f"{R_MODEL}X <- matrix(runif({n * d}), {n})",
        "r": f"{function}({arguments})",
        "py_setup": lambda: ps.runif((n, d)),
        "py": py,
        "r_value": f"as.vector(x${field})",
        "py_value": lambda x: np.ravel(x[field]),
    }


WORKLOADS = [
    by_permutations("No = 100, callbacks", "shapleyPermEx", 100, R_UNIFORM, uniform),
    by_permutations("No = 100, library law", "shapleyPermEx", 100, R_GAUSSIAN, gaussian),
    by_permutations("m = 3,000, callbacks", "shapleyPermRand", 3000, R_UNIFORM, uniform),
    on_sample("shapleysobol_knn", 10_000, 6, "f, X", lambda X: ps.shapleysobol_knn(f, X), "Shap"),
    on_sample(
        "shapleysobol_knn",
        1000,
        3,
        "f, X, 'rank'",
        lambda X: ps.shapleysobol_knn(f, X, "rank"),
        "Shap",
        ", rank",
    ),
    on_sample("sobolshap_knn", 3000, 5, "f, X", lambda X: ps.sobolshap_knn(f, X), "Shap"),
    on_sample("pme_knn", 1000, 4, "f, X", lambda X: ps.pme_knn(f, X), "PME"),
    on_sample(
        "shapleySubsetMc",
        500,
        4,
        "X, f(X), 1000",
        lambda X: ps.shapleySubsetMc(X, f(X), 1000),
        "shapley",
    ),
    on_sample(
        "shapleySubsetMc",
        500,
        4,
        "round(4 * X), f(X), 1000, discrete = 1:4",
        lambda X: ps.shapleySubsetMc(np.round(4 * X), f(X), 1000, discrete=range(4)),
        "shapley",
        ", discrete",
    ),
    on_sample(
        "shapleyBlockEstimationX",
        1000,
        150,
        "X, f(X), M = 10",
        lambda X: ps.shapleyBlockEstimationX(X, f(X), M=10),
        "Shapley",
    ),
    {
        "name": "shapleyBlockEstimationS: 150 inputs, M = 10",
        "r_setup": "S <- var(matrix(runif(150000), 1000))",
        "r": "shapleyBlockEstimationS(1:150, S, M = 10)",
        "py_setup": lambda: np.cov(ps.runif((1000, 150)).T),
        "py": lambda S: ps.shapleyBlockEstimationS(np.arange(1, 151), S, M=10),
        "r_value": "x$Shapley",
        "py_value": lambda x: x.Shapley,
    },
    {
        "name": "shapleyLinearGaussian: 13 correlated inputs",
        "r_setup": "S <- 0.5^abs(outer(1:13, 1:13, '-'))",
        "r": "shapleyLinearGaussian(1:13, S)",
        "py_setup": lambda: chain(13),
        "py": lambda S: ps.shapleyLinearGaussian(np.arange(1, 14), S),
        "r_value": "x",
        "py_value": lambda x: x,
    },
]
