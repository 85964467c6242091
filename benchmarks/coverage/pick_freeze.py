"""How often the 95% intervals of the pick-freeze family hold the known indices."""

from functools import partial

import numpy as np

import pysensitivity as ps

from ._variance_models import MODELS, study

N, NBOOT = 1000, 100


def aggregated(model, X1, X2):
    # Two outputs in proportion, whose aggregated indices are therefore the model's.
    return ps.sobolMultOut(lambda X: np.outer(model(X), [1, -2]), 2, X1, X2, "soboljansen")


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


def analyse(method, model, d):
    return METHODS[method](model, *(ps.runif((N, d)) for _ in range(2 + (method == "sobolowen"))))


def studies(repeats):
    for name, (model, d, known) in MODELS.items():
        for method in ON_G_FUNCTION if name == "g-function" else METHODS:
            yield from study(method, name, partial(analyse, method, model, d), known, repeats)
