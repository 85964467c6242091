"""The studies that `make demo` prints beside R's answers."""

import numpy as np

import pysensitivity as ps
from r_crossval import Suite
from r_crossval.cases.shapley_perm_ex import PAIRED, R_LAWS

suite = Suite(R_LAWS, uses=["boot", "gtools", "mvtnorm", "condMVNorm"])
OAT = {"type": "oat", "levels": 10, "grid.jump": 3}

suite.add(
    "morris",
    "Ishigami function",
    "morris(ishigami.fun, 3, 20, list(type = 'oat', levels = 10, grid.jump = 3), -pi, pi)",
    lambda: ps.morris(ps.ishigami_fun, 3, 20, OAT, -np.pi, np.pi),
    {
        "summary": (
            "cbind(mu = colMeans(x$ee), mu.star = colMeans(abs(x$ee)), sigma = apply(x$ee, 2, sd))",
            lambda x: x.summary(),
        )
    },
)
suite.add(
    "sobolEff",
    "Ishigami function",
    "sobolEff(ishigami.fun, uniform(3)$Xall(5000), uniform(3)$Xall(5000), nboot = 200)",
    lambda: ps.sobolEff(
        ps.ishigami_fun, *(ps.runif((5000, 3), -np.pi, np.pi) for _ in range(2)), nboot=200
    ),
    "S",
)
suite.add(
    "shapleyPermEx",
    "sum of correlated Gaussian inputs",
    "shapleyPermEx(rowSums, paired$Xall, paired$Xset, 3, 1e4, 500)",
    lambda: ps.shapleyPermEx(lambda X: X.sum(axis=1), PAIRED.Xall, PAIRED.Xset, 3, 1e4, 500),
    "Shapley SobolS SobolT",
)
