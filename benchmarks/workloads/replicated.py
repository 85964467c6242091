"""Replicated designs, fitted estimators and design criteria."""

import numpy as np

import pysensitivity as ps


def workload(name, r, py, r_value, py_value, r_setup="NULL", py_setup=lambda: None):
    return {
        "name": name,
        "r_setup": r_setup,
        "r": r,
        "py_setup": py_setup,
        "py": py,
        "r_value": r_value,
        "py_value": py_value,
    }


def sample(n, p):
    return {
        "r_setup": f"X <- data.frame(matrix(runif({n * p}), {n}))",
        "py_setup": lambda: ps.runif((n, p)),
    }


def process():
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    X = ps.runif((30, 3))
    model = GaussianProcessRegressor(kernels.RBF(0.4), alpha=0, optimizer=None)
    return model.fit(X, ps.ishigami_fun(X)), ps.runif((1000, 3)), ps.runif((1000, 3))


TABLE = "c(as.matrix(x$S))", lambda x: x.S.to_numpy().ravel(order="F")
LAST_STEP = "x$S[[x$steps]]$original", lambda x: x.S[-1]["original"].to_numpy()

WORKLOADS = [
    workload(
        "sobolmara: n = 100,000, 8 inputs",
        "sobolmara(sobol.fun, X)",
        lambda X: ps.sobolmara(ps.sobol_fun, X),
        *TABLE,
        **sample(100_000, 8),
    ),
    workload(
        "sobolroalhs: N = 10,000, 8 inputs, nboot = 100",
        "sobolroalhs(sobol.fun, 8, 10000, order = 1, nboot = 100)",
        lambda _: ps.sobolroalhs(ps.sobol_fun, 8, 10_000, order=1, nboot=100),
        *TABLE,
    ),
    workload(
        "sobolroauc: N = 10,201, order 2, nboot = 100",
        "sobolroauc(sobol.fun, 8, list(c(1, 3), c(4, 6)), 10201, order = 2, nboot = 100)",
        lambda _: ps.sobolroauc(ps.sobol_fun, 8, [[0, 2], [3, 5]], 10_201, order=2, nboot=100),
        *TABLE,
    ),
    workload(
        "sobolrep: N = 44,521, 8 inputs, with totals",
        "sobolrep(sobol.fun, 8, 44521, total = TRUE)",
        lambda _: ps.sobolrep(ps.sobol_fun, 8, 44_521, total=True),
        *TABLE,
    ),
    workload(
        "sobolrec: 15 layers, 8 inputs",
        "sobolrec(sobol.fun, 8, rep(2, 15), 1, c(0.01, 2))",
        lambda _: ps.sobolrec(ps.sobol_fun, 8, [2] * 15, 1, [0.01, 2]),
        *LAST_STEP,
    ),
    workload(
        "sobolrec: order 2, 5 inputs, 121 rows a step",
        "sobolrec(function(X) X[, 1] * X[, 2] + X[, 3], 5, 121, 2, c(0.002, 3), 'al')",
        lambda _: ps.sobolrec(lambda X: X[:, 0] * X[:, 1] + X[:, 2], 5, 121, 2, [0.002, 3], "al"),
        *LAST_STEP,
    ),
    workload(
        "fast99: n = 20,000, 8 inputs",
        "fast99(sobol.fun, 8, 20000, q.arg = list(min = 0))",
        lambda _: ps.fast99(ps.sobol_fun, 8, 20_000),
        "c(x$V, x$D1, x$Dt)",
        lambda x: np.r_[x.V, x.D1, x.Dt],
    ),
    workload(
        "sobolrank: n = 10,000, 8 inputs, nboot = 100",
        "sobolrank(sobol.fun, X, 100)",
        lambda X: ps.sobolrank(ps.sobol_fun, X, 100),
        *TABLE,
        **sample(10_000, 8),
    ),
    workload(
        # R's indices are wrong, so only the data are compared.
        "sobolSmthSpl: n = 1,000, 8 inputs (time only)",
        "sobolSmthSpl(sobol.fun(X), X)",
        lambda X: ps.sobolSmthSpl(ps.sobol_fun(X), X),
        "x$Y",
        lambda x: x.Y.to_numpy(),
        **sample(1000, 8),
    ),
    workload(
        "sobolGP: n = 1,000, 3 inputs, 100 paths, nboot = 20",
        "sobolGP(m, 'UK', 'sobol', X1, X2, nboot = 20)",
        lambda state: ps.sobolGP(state[0], "UK", "sobol", *state[1:], nboot=20),
        "c(x$S$mean, x$S$var)",
        lambda x: np.r_[x.S.mean, x.S.var],
        """draw <- function(n) data.frame(matrix(runif(3 * n), n)); D <- draw(30)
        m <- DiceKriging::km(design = D, response = ishigami.fun(D), covtype = "gauss",
                             coef.cov = rep(0.4, 3), coef.var = 1)
        X1 <- draw(1000); X2 <- draw(1000)""",
        process,
    ),
    workload(
        "discrepancyCriteria_cplus: 2,000 points, 8 inputs",
        "discrepancyCriteria_cplus(X, c('C2', 'L2star', 'M2', 'S2', 'W2', 'L2'))",
        ps.discrepancyCriteria_cplus,
        "unlist(x)",
        np.asarray,
        **sample(2000, 8),
    ),
    workload(
        "maximin_cplus: 3,000 points, 8 inputs",
        "maximin_cplus(X)",
        ps.maximin_cplus,
        "x",
        np.atleast_1d,
        **sample(3000, 8),
    ),
]
