"""Target Shapley effects without importance sampling, against R's effects of the indicator.

R estimates E[Var(ψ | X_v)] by m - T, where m is the failure rate of the runs used for v and T the
mean product of two of them. The target estimators take p - T, and have their own Var ψ. On the
same runs the two agree exactly once those are exchanged; on other runs they agree statistically.
"""

from functools import partial

import numpy as np
from scipy.spatial import KDTree

import pysensitivity as ps
from pysensitivity.formulas.aggregation import subset_members
from pysensitivity.shapley.target.estimators import subset_gains
from r_crossval import Suite

from .shapley_perm_ex import R_LAWS

suite = Suite(
    R_LAWS
    + """
S <- matrix(c(4, 0.5, 0, 0.5, 1, -0.3, 0, -0.3, 0.5), 3)
law <- gaussian(rep(0, 3), S)
# Many times quicker than condMVNorm, for the long designs.
quick <- function(n, Sj, Sjc, xjc) {
  if (!length(Sjc)) return(law$Xset(n, Sj, NULL, NULL))
  B <- solve(S[Sjc, Sjc], S[Sjc, Sj, drop = FALSE])
  root <- chol(S[Sj, Sj] - S[Sj, Sjc, drop = FALSE] %*% B)
  matrix(rnorm(n * length(Sj)), n) %*% root + rep(xjc %*% B, each = n)
}
fails <- function(X) as.numeric(rowSums(X) > 1.5)
# shapleyPermEx meets each subset twice, and shapleyTarget once: repeat the first outputs.
once_a_subset <- function(Ni) {
  x <- shapleyPermEx(NULL, law$Xall, law$Xset, 3, 200, 100, Ni)
  y <- fails(x$X)
  held <- c(apply(x$perms, 1, function(p) c(sum(2^p[2:3]), 2^p[3])))
  tell(x, c(y[1:200], matrix(y[-(1:200)], ncol = 12)[, match(held, held)]))
  x$Shapley$original
}
""",
    uses=["gtools", "mvtnorm", "condMVNorm", "RANN"],
)
LAW = ps.MultivariateNormal([0, 0, 0], [[4, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 0.5]])
THRESHOLD = 1.5
ESTIMATORS = {2: "pick-freeze", 3: "double-mc", 5: "double-mc"}
EXCHANGED = "R has no target estimator: the failure rates and the variance are exchanged for R's."


def total(X):
    return np.asarray(X).sum(axis=1)


def as_in_r(x, rates, variance):
    """The effects with R's failure rates (by bit mask) and R's variance in place of ours."""
    return 1 / 3 + ((x.Shapley["original"] - 1 / 3) * x.V - subset_gains(rates)) / variance


def on_the_runs_of_perm_ex(Ni, Nv=200, No=100):
    r = ps.shapleyPermEx(total, LAW.Xall, LAW.Xset, 3, Nv, No, Ni)
    y = r.y.to_numpy()
    groups = y[Nv:].reshape(12, -1)
    held = np.array([(1 << order[j:]).sum() for order in np.asarray(r.perms) for j in (1, 2)])
    # shapleyTarget runs the subsets by size, then by mask.
    by_subset = {mask: groups[held == mask][0] for mask in (1, 2, 4, 3, 5, 6)}
    options = {"sampling": None, "estimator": ESTIMATORS[Ni], "Ni": Ni}
    x = ps.shapleyTarget(None, LAW, THRESHOLD, groups.size // 2, **options)
    x.tell(np.concatenate(list(by_subset.values())))
    rates = np.zeros(8)
    rates[list(by_subset)] = [np.mean(runs > THRESHOLD) for runs in by_subset.values()]
    return as_in_r(x, rates, np.var(y[:Nv] > THRESHOLD, ddof=1))


def from_sample(n, k):
    X = LAW.Xall(n)
    return ps.shapleyTarget_knn(X, total(X), THRESHOLD, estimator=ESTIMATORS[k], n_knn=k)


def on_the_same_sample(n, k):
    x = from_sample(n, k)
    points, failed = (x.X / x.X.std()).to_numpy(), x.y.to_numpy() > THRESHOLD
    rates = np.zeros(8)
    for mask, held in list(enumerate(subset_members(3)))[1:-1]:
        rates[mask] = failed[KDTree(points[:, held]).query(points[:, held], k)[1]].mean()
    return as_in_r(x, rates, failed.var(ddof=1))


def effects(x):
    return x.Shapley["original"]


exact = partial(suite.add, level="same design", why=EXCHANGED, labels=False)
for k, estimator in ESTIMATORS.items():
    exact(
        "shapleyTarget",
        f"{estimator}, Ni = {k}, on the runs of shapleyPermEx",
        f"once_a_subset({k})",
        partial(on_the_runs_of_perm_ex, k),
    )
    exact(
        "shapleyTarget_knn",
        f"{estimator}, {k} neighbours, against shapleysobol_knn",
        "X <- law$Xall(500); "
        f"x <- shapleysobol_knn(NULL, scale(X), n.knn = {k}); tell(x, fails(X)); x$Shap",
        partial(on_the_same_sample, 500, k),
    )
exact(
    "shapleyTarget_knn",
    "against shapleySubsetMc",
    "X <- law$Xall(150); shapleySubsetMc(scale(X), fails(X), Ni = 3)$shapley",
    partial(on_the_same_sample, 150, 3),
)

# The largest effect is 0.7, and equal shares would be 50% of that away.
statistical = partial(suite.add, level="statistical", labels=False)
for name, r, options in [
    ("subsets, against shapleyPermEx", "shapleyPermEx(%s, 800)", {}),
    (
        "double-mc by permutations, against shapleyPermRand",
        "shapleyPermRand(%s, 1200, 4)",
        {"estimator": "double-mc", "n_perm": 2000},
    ),
]:
    statistical(
        "shapleyTarget",
        name,
        r % "fails, law$Xall, quick, 3, 1e4" + "$Shapley$original",
        lambda options=options: effects(
            ps.shapleyTarget(total, LAW, THRESHOLD, 300_000, sampling=None, **options)
        ),
        tol=0.06,
        why="Separate runs: a few standard errors of the difference.",
    )
statistical(
    "shapleyTarget_knn",
    "as returned, against shapleysobol_knn",
    "X <- law$Xall(1e4); x <- shapleysobol_knn(NULL, scale(X)); tell(x, fails(X)); x$Shap",
    lambda: effects(from_sample(10_000, 2)),
    tol=0.03,
    why="The same sample, but the failure rate of the neighbours differs from that of all rows.",
)
