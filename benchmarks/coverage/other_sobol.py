"""How often the 95% intervals of replicated designs and of given samples hold the known indices."""

from functools import partial

import numpy as np
from scipy.special import ndtr

import pysensitivity as ps

from ._variance_models import MODELS, study

N, SQUARE, NBOOT = 1000, 31**2, 100


def spline(model, d):
    X = ps.runif((N, d))
    return ps.sobolSmthSpl(model(X), X)


METHODS = {
    "sobolrank": lambda model, d: ps.sobolrank(model, ps.runif((N, d)), NBOOT),
    "sobolSmthSpl": spline,
    "sobolmara": lambda model, d: ps.sobolmara(model, ps.runif((N, d))),
    "sobolroalhs": partial(ps.sobolroalhs, N=N, order=1, nboot=NBOOT),
    "sobolroalhs, pairs": partial(ps.sobolroalhs, N=SQUARE, order=2, nboot=NBOOT),
    "sobolrep": partial(ps.sobolrep, N=SQUARE, nboot=NBOOT, nbrep=3, total=True),
    "sobolrec": partial(ps.sobolrec, layers=[256, 2, 2], order=1, precision=[0, 2]),
}


def ordered():
    """A sum of three inputs, two of them in order: the variances are 1/12 and 1/6."""
    return ps.sobolroauc(lambda X: X.sum(axis=1), 3, [[0, 1]], N, order=1, nboot=NBOOT)


def johnson():
    """Independent inputs, whose sample is so large that it is their law."""
    model = MODELS["Ishigami"][0]
    X = ps.r.qnorm(ps.r.sobol(2**14 - 1, 3))
    return lambda: ps.johnsonshap(lambda X: model(ndtr(X)), X, SQUARE, NBOOT)


def process():
    """A fit so close that the error is that of the samples."""
    from sklearn.gaussian_process import GaussianProcessRegressor, kernels

    X = ps.r.sobol(30, 2)
    fit = GaussianProcessRegressor(kernels.RBF(0.7), alpha=1e-8, optimizer=None).fit(X, X @ [1, 2])
    samples = partial(ps.runif, (200, 2))
    return lambda: ps.sobolGP(fit, "UK", "sobolEff", samples(), samples(), 4, NBOOT, max_iter=100)


def studies(repeats):
    for method, analyse in METHODS.items():
        for name in ("Ishigami", "product of lognormals"):
            model, d, known = MODELS[name]
            known = {"S": known["closed"]} if "pairs" in method else known
            yield from study(method, name, partial(analyse, model, d), known, repeats)
    yield from study("sobolroauc", "sum", ordered, {"S": np.array([1, 2]) / 3}, repeats)
    known = MODELS["Ishigami"][2]
    shapley = {"johnsonshap": (known["S"] + known["T"]) / 2}
    yield from study("johnsonshap", "Ishigami", johnson(), shapley, repeats)
    yield from study("sobolGP", "sum", process(), {"S": np.array([0.2, 0.8])}, repeats)
