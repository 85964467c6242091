"""shapleyLinearGaussian, shapleyBlockEstimationS and shapleyBlockEstimationX."""

import numpy as np

import pysensitivity as ps
from r_crossval import Suite

from ._shapley_samples import r_options

suite = Suite(
    """
blocks <- function(p, groups, rank = 5, ridge = 0.2) {
  g <- sample(groups, p, TRUE)
  crossprod(matrix(runif(rank * p, -1, 1), rank)) * outer(g, g, '==') + diag(ridge, p)
}
draw <- function(n, p) { S <- blocks(p, 4); matrix(rnorm(n * p), n) %*% chol(S) }
""",
    uses=["igraph", "MASS"],
)


def blocks(p, groups, rank=5, ridge=0.2):
    g, A = ps.sample(groups, p, True), ps.runif((rank, p), -1, 1)
    return A.T @ A * (g[:, None] == g) + ridge * np.eye(p)


def draw(n, p):
    S = blocks(p, 4)
    return ps.rnorm((n, p)) @ np.linalg.cholesky(S).T


for name, shape in {
    "one group": (7, 1),
    "several groups": (20, 5),
    "mostly independent": (6, 30),
}.items():
    suite.add(
        "shapleyLinearGaussian",
        name,
        f"S <- blocks{shape}; shapleyLinearGaussian(rnorm({shape[0]}), S)",
        lambda shape=shape: ps.shapleyLinearGaussian(Sigma=blocks(*shape), Beta=ps.rnorm(shape[0])),
    )
# R applies tol to covariances and we to correlations. This tol is far from every eigenvalue.
suite.add(
    "shapleyLinearGaussian",
    "singular",
    "shapleyLinearGaussian(1:6, blocks(6, 1, 3, 0), 1e-11)",
    lambda: ps.shapleyLinearGaussian(np.arange(1, 7), blocks(6, 1, 3, 0), 1e-11),
)
R_CLOSE = "c(1, -2, 3, 1), 0.95^abs(outer(1:4, 1:4, '-')), tol = 0.05"
CLOSE = ([1, -2, 3, 1], 0.95 ** abs(np.arange(4)[:, None] - np.arange(4)))
suite.add(
    "shapleyLinearGaussian",
    "tol",
    f"shapleyLinearGaussian({R_CLOSE})",
    lambda: ps.shapleyLinearGaussian(*CLOSE, tol=0.05),
)
FIELDS = "label S_B Shapley"
suite.add(
    "shapleyBlockEstimationS",
    "tol",
    f"shapleyBlockEstimationS({R_CLOSE})",
    lambda: ps.shapleyBlockEstimationS(*CLOSE, tol=0.05),
    FIELDS,
)
for name, (n, p, options) in {
    "defaults": (60, 8, {}),
    "M": (90, 18, {"M": 6}),
    "M of 1": (60, 6, {"M": 1}),
    "kappa": (90, 18, {"kappa": 0.002, "M": 9}),
    "fewer rows than inputs": (12, 16, {"M": 5}),
}.items():
    suite.add(
        "shapleyBlockEstimationS",
        name,
        f"shapleyBlockEstimationS(1:{p}, var(draw({n}, {p})){r_options(options)})",
        lambda n=n, p=p, options=options: ps.shapleyBlockEstimationS(
            np.arange(1, p + 1), np.cov(draw(n, p).T), **options
        ),
        FIELDS,
    )
for name, (p, options) in {
    "defaults": (7, {}),
    "delta": (20, {"delta": 0.75, "M": 10}),
    "M and tol": (20, {"M": 4, "tol": 1e-3}),
}.items():
    suite.add(
        "shapleyBlockEstimationX",
        name,
        f"X <- draw(100, {p}); "
        f"shapleyBlockEstimationX(X, 3 + X %*% 1:{p} + rnorm(100){r_options(options)})",
        lambda p=p, options=options: ps.shapleyBlockEstimationX(
            X := draw(100, p), 3 + X @ np.arange(1, p + 1) + ps.rnorm(100), **options
        ),
        FIELDS,
    )
