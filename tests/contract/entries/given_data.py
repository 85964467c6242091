from functools import partial

import pysensitivity as ps
from tests.contract.registry import FromData, Standalone, WithModel, smooth, uniform_sample


class Measure(FromData):
    def result(self, names=None):
        X = uniform_sample(600, names, 5)  # enough rows for intervals
        return self.build(X, smooth(X))


def laws(names):
    return ps.Inputs([(0, 1)] * 3 if names is None else dict.fromkeys(names, (0, 1)))


def dgsm(model, names, **keywords):
    return ps.dgsm(model, laws(names), 300, **keywords)


def factorial(model, names, **keywords):
    return ps.fractionalFactorial(model, laws(names), **keywords)


def compare(names):
    return ps.compare(factorial(smooth, names), dgsm(smooth, names, rng=1))


entry = partial(Measure, random=True, takes_text=True)
ENTRIES = [
    entry(name, getattr(ps, name))
    for name in ("pawn", "borgonovo", "rbdFast", "regional", "optimalTransport")
]
ENTRIES += [
    Measure("ancova", ps.ancova, takes_text=True),
    WithModel("dgsm", dgsm),
    WithModel("fractionalFactorial", factorial, drops=False, random=False),
    Standalone("compare", compare),
]
