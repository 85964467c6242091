import pysensitivity as ps
from tests.contract.registry import WithModel, uniform_sample


def two_samples(function, **fixed):
    def build(model, names, **kw):
        X1, X2 = uniform_sample(60, names, 1), uniform_sample(60, names, 2)
        return function(model, X1, X2, **fixed, **kw)

    return build


ENTRIES = [
    WithModel("sobolEff", two_samples(ps.sobolEff), random=False),
    WithModel("sobolEff bootstrap", two_samples(ps.sobolEff, order=0, nboot=50)),
]
