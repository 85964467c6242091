"""fitDynamic against R's ar.ols and lm, and sobolDynamic against R's estimators.

R has no dynamic indices. Its side draws the same paths from the same seed, freezes them in plain
matrix algebra, and tells the outputs to an estimator of its own.
"""

from functools import partial

import numpy as np
import pandas as pd

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(
    setup="""
    measured <- function(n = 480) {
      u <- matrix(rnorm(4 * n), n)
      for (t in 3:n) u[t, ] <- u[t, ] + .4 * u[t - 1, ] + .3 * u[t - 2, c(2, 3, 1, 1)]
      wave <- sin(2 * pi * (seq_len(n) - 1) / 24)
      20 + 3 * wave + (2 + wave) * u
    }
    standard <- function(m, period) {
      phase <- seq_len(nrow(m)) %% period
      apply(m, 2, function(v) (v - ave(v, phase)) / ave(v, phase, FUN = sd))
    }
    regress <- function(z, k) {
      rows <- embed(z, k + 1)
      past <- rows[, -(1:4)]
      own <- 4 * seq_len(k)
      list(var = coef(lm(rows[, 1:3] ~ 0 + past[, -own], subset = complete.cases(rows))),
           arx = coef(lm(rows[, 4] ~ 0 + past[, own] + past[, -own])))
    }
    fitted <- function(z, k) {
      var <- ar.ols(z[, 1:3], FALSE, k, demean = FALSE, intercept = FALSE)
      e <- na.omit(var$resid)
      list(coefs = c(aperm(var$ar)), sigma = cov(e) * (nrow(e) - 1) / (nrow(e) - 3 * k),
           arx = regress(z, k)$arx,
           white = apply(e, 2, function(v) Box.test(v, 24, "Ljung-Box", k)$p.value))
    }

    A <- rbind(c(.8, .4), c(.1, .2))
    stationary <- matrix(solve(diag(4) - A %x% A, c(diag(.1, 2))), 2)
    path_cov <- function(t) {
      power <- list(diag(2))
      for (k in seq_len(t)) power[[k + 1]] <- A %*% power[[k]]
      block <- function(i, j) if (i >= j) power[[i - j + 1]] %*% stationary else t(block(j, i))
      do.call(rbind, lapply(0:t, function(i) do.call(cbind, lapply(0:t, block, i = i))))
    }
    toy <- function(U) {
      y <- 0
      for (j in seq(1, ncol(U), 2)) y <- .5 * y + U[, j] * U[, j + 1] + .2 * exp(-U[, j + 1])
      y
    }
    outputs <- function(t, n, window = t) {
      G <- path_cov(t)
      U <- matrix(rnorm(2 * n * ncol(G)), 2 * n) %*% chol(G)
      one <- U[1:n, ]
      two <- U[-(1:n), ]
      frozen <- function(j) {
        e <- 2 * ((t - window):t) + j
        toy(two + (one - two)[, e, drop = FALSE] %*% solve(G[e, e], G[e, , drop = FALSE]))
      }
      c(toy(one), frozen(1), frozen(2))
    }
    told <- function(estimator, y, ...) {
      n <- length(y) / 3
      x <- estimator(NULL, data.frame(matrix(1:(2 * n), n)), data.frame(-matrix(1:(2 * n), n)), ...)
      tell(x, y)
      x
    }
    """
)


def measured(n=480):
    u = ps.rnorm((n, 4))
    for t in range(2, n):
        u[t] += 0.4 * u[t - 1] + 0.3 * u[t - 2, [1, 2, 0, 0]]
    wave = np.sin(2 * np.pi * np.arange(n) / 24)[:, None]
    return pd.DataFrame(20 + 3 * wave + (2 + wave) * u, columns=["a", "b", "c", "y"])


def fit(**options):
    return ps.fitDynamic(measured(), "y", **options)


ARX = {"output regression": ("x$arx", lambda x: np.r_[x.model.ar, x.model.exog[1:].ravel()])}
FIT = ARX | {
    "VAR": ("x$coefs", lambda x: x.process.coefs.ravel()),
    "noise": ("x$sigma", lambda x: x.process.sigma),
    "Ljung-Box": ("x$white", lambda x: x.summary()["Ljung-Box p"].to_numpy()[:3]),
}
for name, z, k, options in [
    ("order 1, no cycle", "scale(measured())", 1, {}),
    ("order 2, daily cycle", "standard(measured(), 24)", 2, {"period": 24}),
    ("order 5", "standard(measured(), 24)", 5, {"period": 24}),
    (
        "quadratic trend",
        "standard(resid(lm(measured() ~ factor(1:480 %% 24) + poly(1:480, 2))), 24)",
        2,
        {"period": 24, "detrend": 2},
    ),
]:
    suite.add("ar.ols", name, f"fitted({z}, {k})", partial(fit, lags=k, **options), FIT)
suite.add(
    "ar.ols",
    "order by AIC",
    "ar.ols(standard(measured(), 24)[, 1:3], TRUE, 8, demean = FALSE, intercept = FALSE)",
    partial(fit, period=24),
    {"order": ("x$order", lambda x: x.lags), "VAR": ("c(aperm(x$ar))", FIT["VAR"][1])},
)
suite.add(
    "lm",
    "five days in seven",
    "m <- measured(); m[0:479 %% 168 >= 120, ] <- NA; regress(scale(m), 2)",
    partial(fit, lags=2, mask=np.arange(480) % 168 < 120),
    ARX | {"VAR": ("x$var", lambda x: np.hstack(list(x.process.coefs)).T)},
)


def toy(paths):
    return ps.ARXModel([0.5], [1])(ps.dynamic_nonlinear_fun(paths)[..., None])


def study(t, **options):
    return ps.sobolDynamic(toy, ps.dynamic_toy_process(), times=[t], N=200, **options)


OUTPUTS = {"outputs": ("x$y", lambda x: x.y)}
for name, t, window in [("time 0", 0, 0), ("time 6", 6, 6), ("window", 6, 2)]:
    # R's sobol squares one mean where equation 7 multiplies two, so only its variance serves.
    suite.add(
        "sobolDynamic",
        f"equation 7, {name}",
        f"told(sobol, outputs({t}, 200, {window}))",
        partial(study, t, window=window),
        OUTPUTS
        | {
            "S": (
                "local({y <- matrix(x$y, 200); cov(y)[1, -1] / x$V['global', 'original']})",
                lambda x: x.S["original"].to_numpy(),
            )
        },
    )
suite.add(
    "sobolDynamic",
    "as sobolEff, with its bootstrap",
    "told(sobolEff, outputs(6, 200), nboot = 100, conf = .9)",
    partial(study, 6, estimator="janon", nboot=100, conf=0.9),
    OUTPUTS | {"S": ("x$S", lambda x: x.S.loc[6])},
    labels=False,
)
suite.add(
    "sobolDynamic",
    "total indices as sobolEff",
    "y <- matrix(outputs(6, 200), 200); told(sobolEff, c(y[, c(1, 3, 2)]), order = 0, nboot = 50)",
    partial(study, 6, estimator="janon", nboot=50, total=True),
    {"T": ("x$S[, -2]", lambda x: x.T.loc[6].drop(columns="bias"))},
    labels=False,
)
