"""How often the 95% intervals of the pick-freeze family hold the known indices."""

import itertools
from collections import defaultdict
from functools import partial

import numpy as np

import pysensitivity as ps
from pysensitivity.models.functions import G_WEIGHTS
from pysensitivity.models.known import g_function_indices, ishigami_indices

N, NBOOT = 1000, 100
ROUNDING = 1e-12  # an index that is exactly 0 can have an interval of no width


def ishigami():
    known = ishigami_indices()
    pairs = [0, known["total"]["X3"], 0]
    return {"S": known["first"], "T": known["total"], "S2": pairs, "tii.scaled": pairs}


def g_function():
    known, parts = g_function_indices(), 1 / (3 * (1 + G_WEIGHTS) ** 2)
    u, v = np.transpose(list(itertools.combinations(parts, 2)))
    whole = np.prod(1 + parts)
    pairs = u * v / (whole - 1)
    interactions = pairs * whole / (1 + u) / (1 + v)
    return {"S": known["first"], "T": known["total"], "S2": pairs, "tii.scaled": interactions}


def aggregated(model, X1, X2):
    # Two outputs in proportion, whose aggregated indices are therefore the model's.
    return ps.sobolMultOut(lambda X: np.outer(model(X), [1, -2]), 2, X1, X2, "soboljansen")


MODELS = {
    "Ishigami": (ps.ishigami_fun, partial(ps.runif, (N, 3), -np.pi, np.pi), ishigami()),
    "g-function": (ps.sobol_fun, partial(ps.runif, (N, 8)), g_function()),
}
# Each has R's intervals where R has any: asymptotic if it can, otherwise by the bootstrap.
METHODS = {
    "sobol": partial(ps.sobol, nboot=NBOOT),
    "sobol2002": partial(ps.sobol2002, nboot=NBOOT),
    "sobol2007": partial(ps.sobol2007, nboot=NBOOT),
    "soboljansen": partial(ps.soboljansen, nboot=NBOOT),
    "sobolEff": ps.sobolEff,
    "sobolmartinez": ps.sobolmartinez,
    "soboltouati": ps.soboltouati,
    "sobolowen": partial(ps.sobolowen, nboot=NBOOT),
    "sobolSalt": partial(ps.sobolSalt, scheme="B", nboot=NBOOT),
    "sobolTIIlo": ps.sobolTIIlo,
    "sobolTIIpf": ps.sobolTIIpf,
    "sobolMultOut": aggregated,
}
# The g-function's small, skewed indices are the hard case.
ON_G_FUNCTION = ["sobol2007", "soboljansen", "sobolEff", "sobolmartinez", "sobolowen", "sobolTIIlo"]


def holds(table, known):
    low, high, known = table["min. c.i."].to_numpy(), table["max. c.i."].to_numpy(), np.array(known)
    return (low - ROUNDING <= known) & (known <= high + ROUNDING)


def study(method, name, repeats):
    model, draw, known = MODELS[name]
    ours, theirs = defaultdict(list), defaultdict(list)
    ps.set_seed(1)
    for _ in range(repeats):
        x = METHODS[method](model, *(draw() for _ in range(2 + (method == "sobolowen"))))
        intervals = x.confint()
        for field in intervals.index.unique("field"):
            ours[field].append(holds(intervals.xs(field), known[field]))
            if "min. c.i." in x[field]:
                theirs[field].append(holds(x[field], known[field]))
    for field, held in ours.items():
        r = np.mean(theirs[field], axis=0).tolist() if field in theirs else None
        shares = np.mean(held, axis=0).tolist()
        yield {"method": method, "model": name, "field": field, "ours": shares, "r": r}


def studies(repeats):
    for method in METHODS:
        yield from study(method, "Ishigami", repeats)
    for method in ON_G_FUNCTION:
        yield from study(method, "g-function", repeats)
