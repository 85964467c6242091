"""Dependence measures and tests of independence."""

import numpy as np

import pysensitivity as ps

R_MODELS = """
f <- function(X) X[, 1] + 2 * X[, 2] * X[, 3]
curves <- function(X) X[, 1] * sin(outer(6 * X[, 2], seq(0, 5, length.out = 30), '+'))
"""
R_ANOVA = "kernelX = 'sobolev1', anova = list(obj = 'both')"
ANOVA = {"kernelX": "sobolev1", "anova": {"obj": "both"}}


def f(X):
    return X[:, 0] + 2 * X[:, 1] * X[:, 2]


def curves(X):
    return X[:, :1] * np.sin(6 * X[:, 1:2] + np.linspace(0, 5, 30))


def r_sample(n, d):
    return f"{R_MODELS}X <- matrix(runif({n * d}), {n})\n"


def indices(function, n, d, note="", r="", model=f, field="S", **options):
    return {
        "name": f"{function}: n={n:,}, d={d}{note and ', '}{note}",
        "r_setup": r_sample(n, d),
        "r": f"{function}({model.__name__}, X{r and ', '}{r})",
        "py_setup": lambda: ps.runif((n, d)),
        "py": lambda X: getattr(ps, function)(model, X, **options),
        "r_value": f"unlist(x${field})",
        "py_value": lambda x: x[field].to_numpy().ravel("F"),
    }


def of_curves(method, n):
    r = f"kernelY = list(method = '{method}')"
    return indices("sensiHSIC", n, 4, f"{method} kernel", r, curves, kernelY={"method": method})


def independence(n, d, note, r, r_sensi="", sensi=None, **options):
    return {
        "name": f"testHSIC: n={n:,}, d={d}, {note}",
        "r_setup": f"{r_sample(n, d)}sensi <- sensiHSIC(f, X{r_sensi and ', '}{r_sensi})",
        "r": f"testHSIC(sensi, {r})",
        "py_setup": lambda: ps.sensiHSIC(f, ps.runif((n, d)), **(sensi or {})),
        "py": lambda x: ps.testHSIC(x, **options),
        "r_value": "x$pval$original",
        "py_value": lambda x: x.pval["original"],
    }


WORKLOADS = [
    indices("sensiHSIC", 2000, 8),
    indices(
        "sensiHSIC", 1000, 8, "U-statistics", "estimator.type = 'U-stat'", estimator_type="U-stat"
    ),
    indices("sensiHSIC", 200, 8, "nboot=100", "nboot = 100", nboot=100),
    indices("sensiHSIC", 1000, 8, "conditional", "cond = list(c = 1.2)", cond={"c": 1.2}),
    indices("sensiHSIC", 1000, 8, "ANOVA", R_ANOVA, field="TO", **ANOVA),
    of_curves("PCA", 1000),
    of_curves("DTW", 200),
    of_curves("GAK", 200),
    independence(
        500, 8, "1,000 permutations", "'Permutation', 1000", test_method="Permutation", B=1000
    ),
    independence(1000, 8, "asymptotic", "'Asymptotic'"),
    independence(1000, 8, "Gamma", "'Gamma'", test_method="Gamma"),
    independence(
        200,
        8,
        "sequential",
        "'Seq_Permutation', seq.options = list(criterion = 'screening', alpha = 0.05,"
        " Bstart = 200, Bfinal = 5000, Bbatch = 100, Bconv = 200, graph = FALSE)",
        test_method="Seq_Permutation",
        seq_options={"graph": False},
    ),
    independence(
        200,
        8,
        "total order, 300 permutations",
        "'Tot_Permutation', 300",
        R_ANOVA,
        ANOVA,
        test_method="Tot_Permutation",
        B=300,
    ),
    independence(
        500, 8, "total order, Gamma", "'Tot_Gamma'", R_ANOVA, ANOVA, test_method="Tot_Gamma"
    ),
    indices("sensiFdiv", 400, 8),
    indices("sensiFdiv", 2000, 3),
    {
        "name": "EPtest: n=300, d=4, Kdoe=10",
        "r_setup": f"{r_sample(300, 4)}y <- f(X) - 1",
        "r": "EPtest(X, y, 1:3)",
        "py_setup": lambda: (X := ps.runif((300, 4)), f(X) - 1),
        "py": lambda data: ps.EPtest(*data, [0, 1, 2]),
        "r_value": "x$statistics",
        "py_value": lambda x: x.statistics,
    },
]
