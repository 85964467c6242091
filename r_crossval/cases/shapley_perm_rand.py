"""shapleyPermRand."""

from functools import partial

import pysensitivity as ps
from r_crossval import Suite

from .shapley_perm_ex import FIELDS, PAIRED, R_LAWS, Uniform, chain, f

suite = Suite(
    R_LAWS + "run <- function(f, law, ...) shapleyPermRand(f, law$Xall, law$Xset, ...)",
    uses=["gtools", "mvtnorm", "condMVNorm"],
)
PERMS = {"perms": ("x$perms - 1", lambda x: x.perms)}


def run(model, law, *args, **kwargs):
    return ps.shapleyPermRand(model, law.Xall, law.Xset, *args, **kwargs)


def add(name, r, *args, **kwargs):
    call = partial(run, *args, **kwargs)
    suite.add("shapleyPermRand", name, f"run({r})", call, f"{FIELDS} m No Ni", extra=PERMS)


add("Ishigami", "ishigami.fun, uniform(3), 3, 1e3, 500", ps.ishigami_fun, Uniform(3), 3, 1e3, 500)
add("Gaussian", "rowSums, paired, 3, 1e3, 300", partial(f, k=0), PAIRED, 3, 1e3, 300)
add("No and Ni", "f, chain(4), 4, 101, 40, 3, 5", f, chain(4), 4, 101, 40, 3, 5)
add("two inputs", "f, chain(2), 2, 50, 20", f, chain(2), 2, 50, 20)
add(
    "names",
    "f, chain(3), 3, 50, 30, colnames = c('u', 'v', 'w')",
    *(f, chain(3), 3, 50, 30),
    colnames=list("uvw"),
)
add("keyword for the model", "f, uniform(4), 4, 40, 30, k = 5", f, Uniform(4), 4, 40, 30, k=5)


def told():
    x = run(None, PAIRED, 3, 60, 25)
    return ps.tell(x, f(x.X))


suite.add(
    "tell", "shapleyPermRand", "x <- run(NULL, paired, 3, 60, 25); tell(x, f(x$X)); x", told, FIELDS
)
# For an input that comes first or last only once, R's error is the root of a rounding error.
suite.add(
    "shapleyPermRand",
    "some inputs never come first",
    "run(f, chain(9), 9, 50, 4)",
    partial(run, f, chain(9), 9, 50, 4),
    "X Shapley",
    extra={k: (f"x${k}$original", lambda x, k=k: x[k]["original"]) for k in ("SobolS", "SobolT")},
)
