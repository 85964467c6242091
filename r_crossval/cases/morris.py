"""morris and morris.fun."""

from functools import partial

import numpy as np

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(
    uses=["pracma"],
    setup="""
    f <- function(X) drop(sin(X %*% seq_len(ncol(X)))) + X[, 1]^2
    oat <- function(levels, jump) list(type = "oat", levels = levels, grid.jump = jump)
    simplex <- function(h) list(type = "simplex", scale.factor = h)
    two <- function(g) function(X) { y <- g(X); cbind(y, 2 * y, deparse.level = 0) }
    four <- function(g) function(X) { y <- two(g)(X); array(c(y, 5 * y), c(nrow(X), 2, 2)) }
    stats <- function(ee) cbind(mu = colMeans(ee), mu.star = colMeans(abs(ee)),
                                sigma = apply(ee, 2, sd))
    # The package draws these coefficients when it is installed; fix them in a copy.
    set.seed(1, sample.kind = "Rejection")
    coefficients <- as.list(environment(morris.fun))
    coefficients$b0 <- rnorm(1)
    coefficients$b1[11:20] <- rnorm(10)
    coefficients$b2[1:6, 7:20] <- rnorm(84)
    coefficients$b2[7:20, ] <- rnorm(280)
    seeded.fun <- morris.fun
    environment(seeded.fun) <- list2env(coefficients)
    """,
)
SUMMARY = {"summary": ("stats(x$ee)", lambda x: x.summary())}
MATRIX = {"ee": ("aperm(x$ee, c(1, 3, 2))", lambda x: x.ee)}
ARRAY = {"ee": ("aperm(x$ee, c(1, 3, 4, 2))", lambda x: x.ee)}


def f(X):
    X = np.asarray(X)
    return np.sin(X @ np.arange(1, X.shape[1] + 1)) + X[:, 0] ** 2


def oat(levels, jump):
    return {"type": "oat", "levels": levels, "grid.jump": jump}


def simplex(h):
    return {"type": "simplex", "scale.factor": h}


def two(g):
    return lambda X: np.outer(g(X), [1, 2])


def four(g):
    return lambda X: two(g)(X)[:, :, None] * [1, 5]


def add(name, r, *args, extra=SUMMARY, fields="X y ee", seed=1, kind="Rejection", **kwargs):
    call = partial(ps.morris, *args, **kwargs)
    options = {"extra": extra, "seed": seed, "sample_kind": kind}
    if "candidates" in name:
        options["varies"] = "R's BLAS decides between tied trajectories."
    suite.add("morris", name, f"morris({r})", call, fields, **options)


fun = ps.morris_fun
add("help page", "seeded.fun, 20, 4, oat(5, 3)", fun, 20, 4, oat(5, 3))
add(
    "help page, matrix",
    "two(seeded.fun), 20, 4, oat(5, 3)",
    *(two(fun), 20, 4, oat(5, 3)),
    fields="X y",
    extra=MATRIX,
)
add(
    "help page, array",
    "four(seeded.fun), 20, 4, simplex(1)",
    *(four(fun), 20, 4, simplex(1)),
    fields="X y",
    extra=ARRAY,
)
add("array, OAT", "four(f), 3, 5, oat(6, 2)", four(f), 3, 5, oat(6, 2), fields="X", extra=ARRAY)
add(
    "matrix, simplex",
    "two(f), 3, 5, simplex(.2)",
    *(two(f), 3, 5, simplex(0.2)),
    fields="X",
    extra=MATRIX,
)
# With one input, R's ee comes out transposed.
TRANSPOSED = {"summary": ("stats(t(x$ee))", lambda x: x.summary())}
add("one input", "f, 1, 3, oat(20, 3)", f, 1, 3, oat(20, 3), extra=TRANSPOSED)
add("one trajectory", "f, 3, 1, oat(4, 2)", f, 3, 1, oat(4, 2))
add("two trajectories", "f, 2, 2, oat(4, 2)", f, 2, 2, oat(4, 2), seed=2)
add("many trajectories", "f, 7, 101, oat(8, 4)", f, 7, 101, oat(8, 4))
add("duplicates", "f, 2, 30, oat(2, 1)", f, 2, 30, oat(2, 1))
add("names", "f, c('a', 'b c'), 5, oat(6, 3)", f, ["a", "b c"], 5, oat(6, 3))
add("default type and jump", "f, 3, 5, list(levels = 4)", f, 3, 5, {"levels": 4})
add("levels and jumps per factor", "f, 3, 9, oat(4:6, 1:3)", f, 3, 9, oat([4, 5, 6], [1, 2, 3]))
add("sample kind Rounding", "f, 4, 6, oat(6, 3)", f, 4, 6, oat(6, 3), kind="Rounding")
add("simplex, two inputs", "f, 2, 7, simplex(.25)", f, 2, 7, simplex(0.25))
add("simplex, candidates", "f, 4, c(5, 30), simplex(.3)", f, 4, (5, 30), simplex(0.3))
add("candidates, 20 inputs", "f, 20, c(6, 40), oat(6, 3)", f, 20, (6, 40), oat(6, 3))
add(
    "keyword for the model",
    "function(X, k) k * f(X), 3, 4, oat(4, 2), k = 3",
    *(lambda X, k: k * f(X), 3, 4, oat(4, 2)),
    k=3,
)
for scale in (True, False):
    for r_design, design in (("oat(6, 3)", oat(6, 3)), ("simplex(.4)", simplex(0.4))):
        add(
            f"bounds, scale={scale}, {design['type']}",
            f"f, 3, 6, {r_design}, c(-1, 0, 10), c(1, .5, 30), {str(scale).upper()}",
            *(f, 3, 6, design, [-1, 0, 10], [1, 0.5, 30], scale),
        )
# Few inputs on a coarse grid: many candidates tie, and rounding picks among them.
for p, levels, seed in [
    (2, 4, 1),
    (2, 6, 2),
    (3, 4, 3),
    (3, 4, 4),
    (3, 5, 5),
    (3, 6, 6),
    (5, 4, 7),
]:
    add(
        f"tied candidates, p={p}, levels={levels}, seed {seed}",
        f"f, {p}, c(10, 40), oat({levels}, 2), {1 - seed} * pi, pi",
        *(f, p, (10, 40), oat(levels, 2), (1 - seed) * np.pi, np.pi),
        seed=seed,
    )


def told(change):
    x = ps.morris(factors=3, r=5, design=oat(6, 3))
    x.X = change(x.X)
    return ps.tell(x, f(x.X))


for name, r_change, change in [
    ("morris", "x$X", lambda X: X),
    ("morris, X changed first", "exp(x$X)", np.exp),
]:
    suite.add(
        "tell",
        name,
        f"x <- morris(NULL, 3, 5, oat(6, 3)); x$X <- {r_change}; tell(x, f(x$X)); x",
        partial(told, change),
        "X y ee",
    )

suite.add(
    "morris.fun",
    "seeded coefficients",
    "seeded.fun(matrix(runif(200), 10))",
    lambda: ps.morris_fun(ps.runif((10, 20))),
)
suite.add(
    "morris.fun",
    "other coefficients",
    "e <- environment(seeded.fun); e$b0 <- 3; e$b1 <- rnorm(20); e$b2 <- matrix(rnorm(400), 20)\n"
    "seeded.fun(matrix(runif(200), 10))",
    lambda: partial(ps.morris_fun, b0=3, b1=ps.rnorm(20), b2=ps.rnorm((20, 20)))(
        ps.runif((10, 20))
    ),
)
