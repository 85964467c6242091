"""How often the 95% intervals of the given-data measures hold the known values."""

from functools import partial

import numpy as np

import pysensitivity as ps

from ._sums import MODELS

N = 1000


def shares(analyse, known, repeats):
    rng, held = np.random.default_rng(1), []
    for _ in range(repeats):
        table = analyse(rng).confint()
        held.append((table["min. c.i."] <= known) & (known <= table["max. c.i."]))
    return np.mean(held, axis=0).tolist(), table.index[0][0]


def on_sample(method, model, rng, **options):
    return getattr(ps, method)(*model.sample(N, rng), rng=rng, **options)


def cases():
    for name, model in MODELS.items():
        for method in ("pawn", "borgonovo", "rbdFast", "regional", "optimalTransport"):
            yield method, name, partial(on_sample, method, model), model.known(method)
        split = partial(on_sample, "regional", model, threshold=model.whole.ppf(0.8))
        yield "regional", f"{name}, threshold", split, model.known("regional", edges=(0, 0.8, 1))


def studies(repeats):
    for method, model, analyse, known in cases():
        ours, field = shares(analyse, known, repeats)
        yield {"method": method, "model": model, "field": field, "ours": ours, "r": None}
