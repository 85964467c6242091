"""How often the 95% intervals of HSIC and of the f-divergences hold the population's values."""

from functools import partial

import numpy as np
import scipy

import pysensitivity as ps

from ._sums import MODELS
from .given_data import shares

ANOVA = {"kernelX": "sobolev1", "anova": {"obj": "both", "is_uniform": False}}


def population(model, **options):
    """The mean of U-statistics on large samples, or of V-statistics whose bias is negligible."""
    rng, found = np.random.default_rng(0), []
    n, count = (1500, 60) if "anova" in options else (50_000, 4)
    options |= {} if "cond" in options else {"estimator_type": "U-stat"}
    for _ in range(count):
        X, y = model.sample(n, rng)
        found.append(ps.sensiHSIC(None, X, **options).tell(y).summary()["original"])
    known = sum(found) / count
    return np.where(known.index.get_level_values("input") == "X4", 0, known)


def hsic(model, n, **options):
    def analyse(rng):
        X, y = model.sample(n, rng)
        return ps.sensiHSIC(None, X, **options).tell(y)

    return analyse, population(model, **options)


def divergences(model, name):
    def analyse(rng):
        X, y = model.sample(500, rng)
        return ps.sensiFdiv(None, X, name).tell(y)

    term = {
        "TV": lambda c: np.abs(c - 1),
        "KL": lambda c: scipy.special.xlogy(c, c),
        "Hellinger": lambda c: 2 - 2 * np.sqrt(c),
        "Chi2": lambda c: c * c - 1,
    }[name]
    levels = np.linspace(0, 1, 1001)
    copulas = (1000 * np.diff(model._given(*pair, levels)) for pair in zip(model.laws, model.rests))
    return analyse, np.array([*(term(copula).mean() for copula in copulas), 0])


def cases():
    """With the share of the repeats that each takes."""
    for name, model in MODELS.items():
        event = {"c": model.whole.ppf(0.7)}
        for label, n, share, options in [
            ("V-stat", 200, 0.4, {}),
            ("U-stat", 200, 0.4, {"estimator_type": "U-stat"}),
            ("target", 200, 0.2, {"target": event, "kernelY": "categ"}),
            ("cond", 400, 0.2, {"cond": event}),
            ("ANOVA", 200, 0.2, ANOVA),
        ]:
            yield f"sensiHSIC, {label}, n = {n}", name, share, partial(hsic, model, n, **options)
        for each in ("TV", "KL", "Hellinger", "Chi2"):
            yield f"sensiFdiv, {each}, n = 500", name, 0.12, partial(divergences, model, each)


def studies(repeats):
    for method, model, share, build in cases():
        ours, field = shares(*build(), max(1, int(share * repeats)))
        yield {"method": method, "model": model, "field": field, "ours": ours, "r": None}
