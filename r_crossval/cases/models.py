"""The test functions that no method's suite already covers."""

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(uses=[])

for name, d, low, high in [
    ("linkletter", 8, 0, 1),
    ("heterdisc", 4, 0, 20),
    ("friedman", 5, 0, 1),
    ("amandine", 15, 0, 1),
    ("matyas", 2, 0, 1),
    ("atantemp", 2, -7, 7),
]:
    for case, columns in (("own inputs", d), ("idle inputs", d + 2)):
        suite.add(
            f"{name}.fun",
            case,
            f"{name}.fun(matrix(runif({12 * columns}, {low}, {high}), 12))",
            lambda name=name, draw=((12, columns), low, high): getattr(ps, f"{name}_fun")(
                ps.runif(*draw)
            ),
        )
suite.add(
    "heterdisc.fun",
    "at the jump",
    "heterdisc.fun(matrix(c(10, 3, 4, 5), 1))",
    lambda: ps.heterdisc_fun([[10, 3, 4, 5]]),
)
suite.add(
    "atantemp.fun",
    "q",
    "atantemp.fun(matrix(runif(6, -7, 7), 3), q = 7)",
    lambda: ps.atantemp_fun(ps.runif((3, 2), -7, 7), q=7),
)
for case, r, n, theta in [
    ("one run", "campbell1D.fun(X)", 1, {}),
    ("one angle", "campbell1D.fun(X, theta = 20)", 9, {"theta": 20}),
    (
        "several runs, taken one at a time in R",
        "t(apply(X, 1, function(run) campbell1D.fun(t(run), c(-30, 0, 12.5))))",
        5,
        {"theta": [-30, 0, 12.5]},
    ),
]:
    suite.add(
        "campbell1D.fun",
        case,
        f"X <- matrix(runif({4 * n}, -1, 5), {n}); {r}",
        lambda n=n, theta=theta: ps.campbell1D_fun(ps.runif((n, 4), -1, 5), **theta),
    )
