from functools import partial

import pysensitivity as ps
from tests.contract.registry import FromData, smooth, uniform_sample


class Measure(FromData):
    def result(self, names=None):
        X = uniform_sample(600, names, 5)  # enough rows for intervals
        return self.build(X, smooth(X))


entry = partial(Measure, random=True, takes_text=True)
ENTRIES = [
    entry(name, getattr(ps, name))
    for name in ("pawn", "borgonovo", "rbdFast", "regional", "optimalTransport")
]
