"""The five perturbed-law functions."""

from functools import partial

import numpy as np

import pysensitivity as ps
from r_crossval import Suite

suite = Suite(
    setup="""
    # Each law: R's description, and a sampler. Two columns share it.
    laws <- list(
      norm = list(list("norm", c(1, 2), c(1, 2)), function(n) rnorm(n, 1, 2)),
      unif = list(list("unif", c(-1, 3), c(1, 1.2)), function(n) runif(n, -1, 3)),
      triangle = list(list("triangle", c(-1, 3, 1)), function(n) runif(n, 0, 2) + runif(n, -1, 1)),
      tnorm = list(list("tnorm", c(1, 0.5, -4)), function(n) rnorm.trunc(n, 1, 0.5, -4)),
      tgumbel = list(list("tgumbel", c(0.5, 1, -0.5)), function(n) rgumbel.trunc(n, 0.5, 1, -0.5))
    )
    # The package's function, with the two weights of its Simpson rule exchanged.
    mended <- function(f) {
      text <- paste(trimws(deparse(f, width.cutoff = 500)), collapse = "\\n")
      text <- sub("2 * sum(y[seq(2", "4 * sum(y[seq(2", text, fixed = TRUE)
      eval(parse(text = sub("4 * sum(y[seq(3", "2 * sum(y[seq(3", text, fixed = TRUE)))
    }
    study <- function(law, n = 203) {
      X <- cbind(laws[[law]][[2]](n), laws[[law]][[2]](n), rnorm(n, 1))
      list(X = X, y = 12 + 2 * X[, 1] - X[, 2] + X[, 3],
           laws = list(laws[[law]][[1]], laws[[law]][[1]], list("norm", c(1, 1), c(1, 1))))
    }
    """,
    uses=["evd"],
)
LAWS = {
    "norm": (["norm", [1, 2], [1, 2]], lambda n: ps.rnorm(n, 1, 2)),
    "unif": (["unif", [-1, 3], [1, 1.2]], lambda n: ps.runif(n, -1, 3)),
    "triangle": (["triangle", [-1, 3, 1]], lambda n: ps.runif(n, 0, 2) + ps.runif(n, -1, 1)),
    "tnorm": (["tnorm", [1, 0.5, -4]], lambda n: ps.rnorm_trunc(n, 1, 0.5, -4)),
    "tgumbel": (["tgumbel", [0.5, 1, -0.5]], lambda n: ps.rgumbel_trunc(n, 0.5, 1, -0.5)),
}
MEANS, VARIANCES = [0.6, 1, 1.3], [0.8, 1, 1.6]
NLM = {"tol": 2e-5, "why": "R finds the perturbed law with nlm, to about six digits"}
SIMPSON = {"tol": 1e-2, "why": "R's Simpson rule swaps its weights; see the mended cases"}
LOOSE = {"unif": NLM, "triangle": NLM, "tnorm": NLM, "tgumbel": SIMPSON}


def study(law, n=203):
    description, draw = LAWS[law]
    X = np.column_stack([draw(n), draw(n), ps.rnorm(n, 1)])
    laws = [description, description, ["norm", [1, 1], [1, 1]]]
    return X, 12 + 2 * X[:, 0] - X[:, 1] + X[:, 2], laws


def r_arguments(deltas, options):
    def value(v):
        return str(v).upper() if isinstance(v, bool) else repr(v)

    named = "".join(f", {key} = {value(v)}" for key, v in options.items())
    return f"c({', '.join(map(str, deltas))}), s$laws{named}"


def failure(law, deltas, options):
    X, y, laws = study(law)
    return ps.PLI(X[y > 15], np.mean(y > 15), len(y), deltas, laws, **options)


def r_function(name, mended):
    return f"mended({name})" if mended else name


def add_failure(law, deltas, loose, mended=False, **options):
    suite.add(
        "PLI",
        f"{law} {options}" + ", R's Simpson rule mended" * mended,
        f"s <- study('{law}'); {r_function('PLI', mended)}(s$X[s$y > 15, ], "
        f"sum(s$y > 15) / 203, 203, {r_arguments(deltas, options)})",
        partial(failure, law, deltas, options),
        {"PLI": ("unname(x[[1]])", lambda x: x[0]), "sd": ("x[[2]]", lambda x: x[1])},
        **loose,
    )


def tail(function, law, pair, deltas, options):
    X, y, laws = study(law)
    return getattr(ps, function)(0.8, X, y, *pair, deltas, laws, **options)


def add_tail(function, law, deltas, loose=None, mended=False, **options):
    measure = "superquantile" if function == "PLIsuperquantile" else "quantile"
    suffixes = ("", "CIinf", "CIsup") if options.get("nboot") else ("",)
    r_pair, pair = ("c(2, 1), ", [[1, 0]]) if "multivar" in function else ("", [])
    suite.add(
        function,
        f"{law} {options}" + ", R's Simpson rule mended" * mended,
        f"s <- study('{law}'); {r_function(function, mended)}"
        f"(0.8, s$X, s$y, {r_pair}{r_arguments(deltas, options)})",
        partial(tail, function, law, pair, deltas, options),
        " ".join(name + suffix for name in ("PLI", measure) for suffix in suffixes),
        labels=False,  # R has X_1, X_2, ... whatever the inputs are called
        **loose or {},
    )


for law in LAWS:
    add_failure(law, MEANS, LOOSE.get(law, {}))
add_failure("norm", [-0.5, 0, 0.5], {}, samedelta=False)
add_failure("unif", [-0.5, 0, 0.5], NLM, samedelta=False)
add_failure("norm", [0, *VARIANCES], {}, type="VAR")
add_failure("unif", VARIANCES, SIMPSON, type="VAR")
add_failure("unif", VARIANCES, NLM, mended=True, type="VAR")
add_failure("tgumbel", MEANS, NLM, mended=True)

for function in ("PLIquantile", "PLIsuperquantile"):
    for law in LAWS:
        add_tail(function, law, MEANS)
    add_tail(function, "norm", [0, *VARIANCES], type="VAR", nboot=12)
    add_tail(function, "unif", VARIANCES, mended=True, type="VAR")
for function in ("PLIquantile_multivar", "PLIsuperquantile_multivar"):
    for law in ("norm", "unif", "tnorm"):
        add_tail(function, law, MEANS)
for function in ("PLIquantile", "PLIsuperquantile"):
    for name in (function, f"{function}_multivar"):
        add_tail(name, "norm", [-0.3, 0, 0.3], samedelta=False)
        add_tail(name, "norm", MEANS, nboot=15, conf=0.8)
        add_tail(name, "norm", MEANS, nboot=15, bootsample=False)
        add_tail(name, "norm", MEANS, nboot=15, percentage=False)
for name in ("PLIsuperquantile", "PLIsuperquantile_multivar"):
    add_tail(name, "norm", MEANS, nboot=15, bias=False)
    add_tail(name, "unif", MEANS, NLM, bias=False)
add_tail("PLIsuperquantile", "norm", VARIANCES, type="VAR", nboot=15, bias=False)
