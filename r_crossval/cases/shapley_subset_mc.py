"""shapleySubsetMc and weightTSA."""

import itertools

import pysensitivity as ps
from r_crossval import Suite

from ._shapley_samples import R_SAMPLES, f, mixed, plain, r_options

suite = Suite(R_SAMPLES, uses=[])


def add(name, r, sample=plain, **options):
    suite.add(
        "shapleySubsetMc",
        name,
        f"X <- {sample.__name__}(50); shapleySubsetMc(X, f(X){r})",
        lambda: ps.shapleySubsetMc(X := sample(50), f(X), **options),
        "shapley cost names",
    )


add("defaults", "")
add("Ntot", ", Ntot = 200", Ntot=200)
add("Ntot of one search a subset", ", Ntot = 6", Ntot=6)
add("Ntot too small for some subsets", ", Ntot = 8, cat = 2", mixed, Ntot=8, cat=[1])
add("Ni", ", Ni = 6", Ni=6)
add("noise", ", noise = TRUE", noise=True)
add("noise with Ntot", ", Ntot = 75, noise = TRUE", Ntot=75, noise=True)
add("cat", ", cat = 2", mixed, cat=[1])
add("cat and discrete", ", cat = 2, discrete = 4", mixed, cat=["kind"], discrete=["count"])
add("weight", ", cat = c(2, 4), weight = c(0.2, 3)", mixed, cat=[1, 3], weight=[0.2, 3])
add(
    "all discrete, noise",
    ", Ni = 4, cat = 2, discrete = c(1, 3, 4), noise = TRUE",
    mixed,
    Ni=4,
    cat=1,
    discrete=[0, 2, 3],
    noise=True,
)

for kind, upper in itertools.product(("indicTh", "zeroTh", "logistic", "exp1side"), (True, False)):
    options = {"c": -0.4, "upper": upper, "type": kind, "param": 2.5}
    suite.add(
        "weightTSA",
        f"{kind}, upper={upper}",
        f"weightTSA(c(-0.4, rnorm(15)){r_options(options)})",
        lambda options=options: ps.weightTSA([-0.4, *ps.rnorm(15)], **options),
    )
suite.add("weightTSA", "defaults", "weightTSA(rnorm(9), 0)", lambda: ps.weightTSA(ps.rnorm(9), 0))
suite.add(
    "weightTSA",
    "one column, default param",
    "weightTSA(data.frame(rnorm(9)), 1, type = 'exp1side')",
    lambda: ps.weightTSA(ps.rnorm((9, 1)), 1, type="exp1side"),
)
