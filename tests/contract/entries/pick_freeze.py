import numpy as np

import pysensitivity as ps
from tests.contract.registry import WithModel, smooth, uniform_sample


def samples(function, count=2, n=20, **fixed):
    def build(model, names, **kw):
        given = {f"X{k}": uniform_sample(n, names, k) for k in range(1, count + 1)}
        return function(model, **given, **fixed, **kw)

    return build


def two_outputs(X):
    return np.column_stack([smooth(X), np.asarray(X)[:, 0] - np.asarray(X)[:, 2]])


ENTRIES = [
    WithModel("sobolEff", samples(ps.sobolEff), random=False),
    WithModel("sobolEff bootstrap", samples(ps.sobolEff, order=0, nboot=50)),
    WithModel("sobol", samples(ps.sobol, order=2, nboot=50)),
    WithModel("sobol2002", samples(ps.sobol2002, center=True), random=False),
    WithModel("sobol2007", samples(ps.sobol2007), random=False),
    WithModel("soboljansen", samples(ps.soboljansen, nboot=50)),
    WithModel("soboljansen outputs", samples(ps.soboljansen), two_outputs, random=False),
    WithModel("sobolmartinez", samples(ps.sobolmartinez), random=False),
    WithModel("soboltouati", samples(ps.soboltouati), random=False),
    WithModel("sobolowen", samples(ps.sobolowen, 3), random=False),
    WithModel("sobolSalt", samples(ps.sobolSalt, scheme="B"), random=False),
    WithModel("sobolTIIlo", samples(ps.sobolTIIlo), random=False),
    WithModel("sobolTIIpf", samples(ps.sobolTIIpf), random=False),
    WithModel(
        "sobolMultOut",
        samples(ps.sobolMultOut, q=2, MCmethod="soboljansen", ubiquitous=True),
        two_outputs,
        random=False,
    ),
    WithModel(
        "sobolMultOut sobolmara",
        samples(ps.sobolMultOut, 1, q=2, MCmethod="sobolmara"),
        two_outputs,
        drops=False,
    ),
]
